"""What one cell says about how a match ended."""

import re
from functools import lru_cache

from streamrank._errors import InputError
from streamrank._readers.cells import vocabulary as v
from streamrank._readers.cells.dates import clock_seconds, readings
from streamrank._readers.cells.header_words import header_words
from streamrank._readers.cells.numbers import loose_number
from streamrank._readers.problems import UNPLAYED, WALKOVER, Problem
from streamrank._records.match import Winner
from streamrank._records.scores import Score, parse_score
from streamrank._records.text import quoted

OPPOSITE: dict[Winner, Winner] = {"a": "b", "b": "a", "draw": "draw"}
CHESS_RESULTS: dict[str, Winner] = {"1-0": "a", "0-1": "b", "0.5-0.5": "draw"}
VOID = Problem("abandoned")

_LISTED_PAIR = re.compile(r'\[\s*"?(-?[\d.]+)"?\s*,\s*"?(-?[\d.]+)"?\s*\]')
_SHOOT_OUT_AROUND = re.compile(r"\(\d+\)\s*(\d+\s*\D\s*\d+)\s*\(\d+\)")
_WALKOVER = re.compile(r"\bw[/.]o\b|\bwalk-?over\b|^(?:[01] ?f? ?- ?[01] ?f+|\+ ?[-/:]? ?-|- ?[-/:]? ?\+)$")
_OF_ANOTHER_MATCH = re.compile(
    r"\b(?:not?|after|since|from|last|previous|rematch|replay\w*|instead of)\b.*\bw"
)
_LETTER_FIRST = re.compile(r"(w|won|win|l|lost|loss|d|drew|draw|t)[ ,]+(\d.*)", re.IGNORECASE)
_CUT_SHORT = re.compile(r"(?<=[\d)]) (?:played and (?:unfinished|abandoned)|(?:\?-\? ?)+)$", re.IGNORECASE)
_SLASHED_SETS = re.compile(r"(?:\d\d?/\d\d?(?:\(\d+\))?(?:[ ,;]+|$)){2,}")
_GO_RESULT = re.compile(r"([BW])\+(?:[\d.,]*|R|T|Resign|Time)", re.IGNORECASE)
_VERDICTS: dict[str, Winner] = {"a>b": "a", "b<a": "a", "b>a": "b", "a<b": "b", "a=b": "draw", "b=a": "draw"}
_LABELS = v.words("win won loss lost lose draw tie true false yes no home away neutral")
_AROUND_A_SIDE = v.PLAYER | v.TEAM | v.WINS | v.words("is better much slightly significantly response answer")
_POINTS = r"-?\d+(?:\.\d+)?"


def no_contest(cell: str) -> Problem | None:
    """Why there was no match, if the cell says so."""
    word, text = v.phrase(cell), cell.strip().lower()
    if word in v.WALKOVERS or (_WALKOVER.search(text) and not _OF_ANOTHER_MATCH.search(text)):
        return WALKOVER
    return VOID if word in v.VOIDED else UNPLAYED if word in v.NOT_PLAYED else None


def read_score(cell: str) -> Score:
    """`parse_score`, with the forms that only files have and an eye for what spreadsheets do to scores."""
    text = cell.strip()
    if quoted_formula := re.fullmatch(r"""="(.*)"|'(.*)""", text):
        text = quoted_formula[1] or quoted_formula[2] or ""
    if text.startswith("[") and "," in text:
        text = _LISTED_PAIR.sub(r"\1-\2", text).strip("[] ").replace('"', "")
    if around := _SHOOT_OUT_AROUND.fullmatch(text):
        text = around[1]
    if was_a_score(text):
        raise InputError(
            f"{quoted(text)} is a date or time, so Excel or another spreadsheet has probably converted a "
            "score. Format the column as text and type the score again."
        )
    text = _CUT_SHORT.sub(" RET", text.rstrip("*† "))  # a star points to a footnote
    if _SLASHED_SETS.fullmatch(text):
        text = text.replace("/", "-")
    text = text.replace(" to ", "-")
    if lettered := _LETTER_FIRST.fullmatch(text):
        # "L 2-0" and "L 0-2" are both in use for the same loss.
        score = parse_score(lettered[2])
        backwards = {score.winner, read_won(lettered[1])} == {"a", "b"}
        return parse_score(mirror_score(score.text)) if backwards else score
    return parse_score(text)


def was_a_score(text: str) -> bool:
    """Whether the text is what a spreadsheet makes of 3-1 or 3:1."""
    if re.fullmatch(r"\d\d?:\d\d:00( [AP]M)?|0\d:0\d|[34]\d{4}(\.0)?", text):
        return True
    if re.fullmatch(r"\d\d?[-. /]+[^\W\d]{3,9}\.?|[^\W\d]{3,9}[-. /]+\d\d?", text):
        return bool(readings("1 " + re.sub(r"[\d\W]", "", text) + " 2000"))
    is_dated = re.match(r"\d{4}-\d\d-\d\d|\d\d?([/.-])\d\d?\1\d{2,4}($| \d\d?:)", text)
    return bool(is_dated and readings(text))


@lru_cache(maxsize=4096)
def loose_score(cell: str) -> Score | None:
    try:
        return read_score(cell)
    except InputError:
        return None


def may_be_score(cell: str) -> bool:
    return bool(loose_score(cell) or no_contest(cell) or was_a_score(cell))


def is_plain_score(cell: str) -> bool:
    """Not a season such as 2019-20, nor a time of day or of a race."""
    score = loose_score(cell)
    is_time = re.fullmatch(r"[^:]*:(\d\d[ap]?m?|\d+\.\d+)", cell)
    return score is not None and max(score.sets[0]) < 1000 and not is_time


def unlike_name(cell: str) -> str:
    """What the cell is, if that is something that nobody is called. Whole numbers may be names."""
    if v.phrase(cell) in _LABELS:
        return "results or venues"
    if cell.isdecimal() or cell.startswith("[") or not re.search(r"\d[-–:./, ]|\d[ap]m", cell, re.IGNORECASE):
        return ""
    if ":" in cell and clock_seconds(cell) is not None:
        return "times of day"
    if (number := loose_number(cell)) is not None:
        return "measurements" if number % 1 else ""
    return "dates" if readings(cell) else "scores" if loose_score(cell) else ""


def mirror_score(text: str) -> str:
    """A canonical score from the other side."""
    return re.sub(rf"({_POINTS})-({_POINTS})", r"\2-\1", text)


def read_flag(cell: str) -> bool | None:
    word = v.phrase(cell)
    number = loose_number(cell)
    if number is not None:
        return bool(number) if number in (0, 1) else None
    return True if word in v.YES or cell.strip() in ("✓", "✔") else False if word in v.NO else None


def is_flag(cell: str) -> bool:
    return read_flag(cell) is not None


def read_won(cell: str) -> Winner | None:
    """From a column that says whether the first side won: 1, 0.5 or 0; yes or no; W, D or L."""
    word = v.phrase(cell)
    number = loose_number(cell)
    if number is not None:
        by_number: dict[float, Winner] = {1: "a", 0.5: "draw", 0: "b", -1: "b"}
        return by_number.get(number)
    if word in v.DRAWS and word not in v.YES:
        return "draw"
    return "a" if word in v.WINS or word in v.YES else "b" if word in v.LOSSES or word in v.NO else None


def is_outcome(cell: str) -> bool:
    """Whether it is a word for a win, a loss or a draw."""
    return (word := v.phrase(cell)) in v.WINS or word in v.LOSSES or word in v.DRAWS


def read_venue(cell: str) -> str | None:
    """Who is at home: "a", "b", or "" on neutral ground. None if the cell does not say."""
    word = v.phrase(cell)
    if word in v.HOME.first or word in ("h", "vs"):
        return "a"
    if word in v.HOME.second or word in ("a", "at") or cell.strip() == "@":
        return "b"
    return "" if word in v.NEUTRAL or word == "n" else None


def go_winner(cell: str) -> Winner | None:
    """From a result such as B+R or W+2.5, with White as side a."""
    found = _GO_RESULT.fullmatch(cell.strip())
    return None if not found else "a" if found[1] in "Ww" else "b"


def side_word(cell: str, family: v.Family) -> Winner | None:
    """The winner meant by a word such as `left`, `model_b`, `H`, `home win`, `tie` or `1-0`."""
    word = v.phrase(cell)
    if word in v.DRAWS or cell.strip() in ("=", "½", "1/2"):
        return "draw"
    if (score := loose_score(cell)) is not None:
        return CHESS_RESULTS.get(score.text)
    if loose_number(cell) is not None:
        return None
    if len(each_side := [read_won(part) for part in cell.split("/")]) == 2 and each_side[0]:  # as in W/L
        return each_side[0] if each_side[1] == OPPOSITE[each_side[0]] else None
    if verdict := _VERDICTS.get(re.sub(r"[][ ]|(?<=>)>|(?<=<)<", "", cell.lower())):
        return verdict
    if family is v.CHESS and (won := go_winner(cell)):
        return won
    words = set(header_words(cell)) - _AROUND_A_SIDE
    if len(words) == 1:
        (only,) = words
        for each in (family, v.LETTERED, v.NUMBERED):
            if only in each.of(0) or only in each.of(1):
                return "a" if only in each.of(0) else "b"
            if each in (v.HOME, v.CHESS):
                break  # where A may be away, and B black
    if family is v.CHESS:
        return "a" if word == "w" else "b" if word == "b" else None
    return "a" if word in v.WINS else "b" if word in v.LOSSES else None
