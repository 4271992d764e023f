"""Scores: `3-1`, or sets such as `6-4 3-6 7-6(5)`, with the notes that people add to them."""

import re
from functools import lru_cache
from typing import NamedTuple

from streamrank._errors import InputError
from streamrank._records import limits
from streamrank._records.match import Match, Winner
from streamrank._records.text import quoted


class Score(NamedTuple):
    sets: tuple[tuple[float, float], ...]  # a plain 3-1 is one set; a match tie-break is the set (1, 0)
    finished: bool
    winner: Winner  # whoever took more sets
    text: str  # canonical: it parses to this same score


_DASHES = str.maketrans(dict.fromkeys("‐‑‒–—―−－：:×", "-"))
_POINTS = r"-?\d+(?:\.\d+)?"
_PAIR = rf"({_POINTS})\s*[-x]\s*({_POINTS})"
_SET = re.compile(_PAIR + r"(?![-\d.]*\d)", re.ASCII)
_BRACKET = re.compile(r"[(\[]([^][()]*)[)\]]")
_GAP = re.compile(r"[\s,;/|]*")
_STOPPED = re.compile(
    r"ret(?:ired|'?d|\b)|rtd|def(?:ault(?:ed)?)?|ab(?:n|d|andon(?:ed)?)|dq|disq(?:ualified)?|unfinished|aufg(?:abe)?"
)
_EXTRA = re.compile(
    r"a\.?e\.?t|e\.?t|\d?\s?o\.?t|s\.?o|f\.?t|n\.?\s?[vp]|a\.?\s?p|d\.?t\.?s|(?:after )?extra time"
)
_PENALTIES = r"(?:on )?(?:p|pen|pens|penalties|pso|so|tab|t\.a\.b|[in]\.?\s?e|dcr)\.?"
_SHOOT_OUT = re.compile(rf"{_PENALTIES}:?[\s-]*{_PAIR}|{_PAIR}\s*{_PENALTIES}(?![a-z])", re.ASCII)
_WORD = re.compile(r"\d?[a-z][a-z.' ]*")


@lru_cache(maxsize=65_536)
def parse_score(text: str) -> Score:
    """Reads a score from the first side's point of view.

    Tie-break points stay in the text. Half-time scores, shoot-outs and notes such as "aet" are dropped.
    """
    if len(text) > limits.SCORE_LENGTH:
        raise InputError(f"the score {quoted(text)} is over the limit of {limits.SCORE_LENGTH:,} characters.")
    reader = _Reader()
    if not reader.read(_normalise(text)) or not reader.sets:
        raise InputError(f"{quoted(text)} is not a score. Write it like 3-1, or 6-4 3-6 7-6(5) for sets.")
    if any(abs(points) > limits.LARGEST_NUMBER for pair in reader.sets for points in pair):
        raise InputError(f"the score {quoted(text)} is over the limit of {limits.LARGEST_NUMBER:g} points.")
    lead = reader.lead()
    words = reader.words if reader.finished else [*reader.words, "RET"]
    winner: Winner = "a" if lead > 0 else "b" if lead < 0 else "draw"
    return Score(tuple(reader.sets), reader.finished, winner, " ".join(words))


def _normalise(text: str) -> str:
    text = text.strip().lower().translate(_DASHES)
    text = (
        re.sub(r"(?<![\d/])1/2(?=\s*-)|(?<=-)\s*1/2(?![\d/-])", "½", text) if text.count("1/2") == 2 else text
    )
    text = re.sub(r"(\d*)½", lambda found: (found[1] or "0") + ".5", text)
    if re.fullmatch(r"\d+(,\d\d?)?\s*-\s*\d+(,\d\d?)?", text):
        return text.replace(",", ".")
    return text


def _digits(points: float) -> str:
    return f"{points + 0.0:.6f}".rstrip("0").rstrip(".")


class _Reader:
    def __init__(self) -> None:
        self.sets: list[tuple[float, float]] = []
        self.words: list[str] = []
        self.finished = True

    def lead(self) -> int:
        return sum((a > b) - (a < b) for a, b in self.sets)

    def read(self, text: str) -> bool:
        """False if any part of the text is not understood."""
        position = 0
        while position < len(text):
            if self.sets and (found := _SHOOT_OUT.match(text, position)):
                understood = self.lead() == 0
            elif found := _SET.match(text, position):
                a, b = round(float(found[1]), 6), round(float(found[2]), 6)
                self.sets.append((a, b))
                self.words.append(f"{_digits(a)}-{_digits(b)}")
                understood = self.finished
            elif found := _BRACKET.match(text, position):
                attached = position > 0 and text[position - 1].isdigit()
                understood = self._bracket(found[1].strip(), attached, square=found[0][0] == "[")
            elif found := _WORD.match(text, position):
                understood = self._note(found[0])
            else:
                return False
            if not understood:
                return False
            gap = _GAP.match(text, found.end())
            position = gap.end() if gap else len(text)
        return True

    def _note(self, text: str) -> bool:
        text = text.strip(" .")
        if _STOPPED.fullmatch(text):
            self.finished = False
            return True
        return _EXTRA.fullmatch(text) is not None or re.fullmatch(_PENALTIES, text) is not None

    def _bracket(self, text: str, attached: bool, square: bool) -> bool:
        close_set = bool(self.sets) and abs(self.sets[-1][0] - self.sets[-1][1]) == 1
        takes_points = close_set and self.words[-1][-1].isdigit()
        if text.isascii() and text.isdigit():
            if takes_points:
                self.words[-1] += f"({int(text)})"
            return bool(self.sets)
        if pair := re.fullmatch(r"(\d+)\s*-\s*(\d+)", text, re.ASCII):
            a, b = int(pair[1]), int(pair[2])
            deciding = self.lead() == 0 and (len(self.sets) > 1 or (square and not self.sets))
            if deciding and not (close_set and (attached or (not square and max(a, b) < 10))):
                self.sets.append((float(a > b), float(b > a)))
                self.words.append(f"[{a}-{b}]")
            elif takes_points and min(self.sets[-1]) >= 3 and max(a, b) > max(self.sets[-1]) - 1:
                self.words[-1] += f"({min(a, b)})"
            return bool(self.sets)
        # What is left can only add detail to one overall score: periods, a shoot-out, extra time.
        detail = _SET.sub("", re.sub(r"\bht\b[\s-]*", "", _SHOOT_OUT.sub("", text))).strip(" ,;/|")
        return bool(self.sets) and (not detail or self._note(detail))


def winner_of(duel: Match) -> Winner:
    """A stated winner outranks the score."""
    if duel.winner is not None:
        return duel.winner
    if duel.score is not None:
        return parse_score(duel.score).winner
    return "draw" if not duel.margin else "a" if duel.margin > 0 else "b"


def sets_without(score: Score, head_start: float) -> list[tuple[float, float]]:
    """The points that were played for. A match tie-break counts only as won or lost, and stays so."""
    of_a, of_b = max(head_start, 0), max(-head_start, 0)
    return [
        (a, b) if word.startswith("[") else (round(a - of_a, 6), round(b - of_b, 6))
        for (a, b), word in zip(score.sets, score.text.split(), strict=False)
    ]
