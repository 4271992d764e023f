"""Football.TXT, the openfootball project's format: a title, then lines of dates and of matches."""

import re
from collections.abc import Iterator
from contextlib import suppress
from datetime import date
from typing import Any

from streamrank._errors import InputError
from streamrank._readers.sources.charsets import TextFile
from streamrank._records.text import quoted

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_WEEKDAYS = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")
_MONTH = rf"(?:{'|'.join(_MONTHS)})(?:[a-z]*(?:ary|ber)|ch|il|e|y|ust|t)?\b"
_DAY = (
    rf"\[?(?:(?P<weekday>{'|'.join(_WEEKDAYS)})[a-z]*,? +)?"
    rf"(?:(?P<month>{_MONTH})[/ ](?P<day>\d\d?)|(?P<day2>\d\d?)[./ ] ?(?P<month2>{_MONTH}|\d\d?\.))"
    r"(?:[ ,/]*(?P<year>\d{4}))?\]?(?= |$)"
)
# A match may follow its number, its date, and its time of day with a zone.
_START = re.compile(
    rf"(?:\(\d+\) +)?(?:{_DAY} *)?(?:(?P<clock>\d\d?[.:]\d\d)(?P<zone> UTC[+-]\d\d?)?(?: +|$))?",
    re.IGNORECASE,
)
_PAIR = r"\d\d?-\d\d?"
_SCORE = rf"{_PAIR}(?:,? *(?:{_PAIR}|\([^()]*\)|a\.?e\.?t\b\.?|pens?\b\.?))*"
_MATCHES = (
    re.compile(rf"(?P<home>\S.*?) +vs?\.? +(?P<away>\S.*?)(?: +(?P<score>{_SCORE}))?"),
    re.compile(rf"(?P<home>\S.*?) +- +(?P<away>\S.*?) +(?P<score>{_SCORE})"),
    re.compile(rf"(?P<home>\S.*?) +(?:(?P<score>{_SCORE})|-) +(?P<away>[^\s(].*)"),
)
_HEADING = re.compile(r"[▪»•:]|(?:matchday|round|group|week)\b(?!.* \d+-\d+ )|.*\|", re.IGNORECASE)
_LONGEST_LINE = 300
_PLAIN_MARKS = str.maketrans({"\t": "  ", "\xa0": " ", "–": "-"})


def looks_like_football_txt(start: str) -> bool:
    """A title or a line with only a date, and then a match. A table has neither."""
    lines = list(filter(None, map(_tidy, start.split("\n", 300)[:300])))
    marks = (
        at
        for at, line in enumerate(lines)
        if re.match(r"=+ ?\w", line) or re.fullmatch(_DAY, line, re.IGNORECASE)
    )
    found = (
        _match_in(_START.sub("", line, 1))
        for line in lines[next(marks, len(lines)) :]
        if not _HEADING.match(line)
    )
    return any(match and not re.search("[,;]", match["home"] + match["away"]) for match in found)


def matches(file: TextFile) -> Iterator[tuple[int, Any]]:
    """Each match's line, and its record or the reason that it has none."""
    calendar = _Calendar("")
    day = clock = ""
    open_brackets = 0  # of a list of scorers, which may run over several lines
    for first, block, _ in file.blocks():
        for line, text in enumerate(map(_tidy, block.split("\n")), first):
            start = _START.match(text)
            assert start  # every part of it is optional
            rest = text[start.end() :]
            if text.startswith("="):
                calendar, day, clock = _Calendar(text) if re.search(r"\d{4}", text) else calendar, "", ""
            elif rest.startswith(("(", "[")) or (open_brackets > 0 and not re.search(rf" {_PAIR} ", text)):
                open_brackets = (
                    max(open_brackets, 0) + len(re.findall(r"[(\[]", rest)) - len(re.findall(r"[)\]]", rest))
                )
            elif not _HEADING.match(text):
                open_brackets = 0
                if start["month"] or start["month2"]:
                    day, clock = calendar.date_of(start), ""
                clock = start["clock"] + (start["zone"] or "") if start["clock"] else clock
                if match := _match_in(rest):
                    neutral = " @ " in rest and not calendar.is_season
                    yield line, {"date": day, "time": clock.replace(".", ":"), **match, "neutral": neutral}
                elif re.search(rf"(?<!\S){_PAIR}(?!\S)", rest) and not re.match(r"[\w ]+:|\d", rest):
                    yield line, InputError(f"{quoted(text)} is not a match, such as: Ash 2-1 Birch.")


def _tidy(line: str) -> str:
    return line[:_LONGEST_LINE].partition("#")[0].translate(_PLAIN_MARKS).strip()


def _match_in(text: str) -> dict[str, str] | None:
    remark = re.search(r"\[([a-z .]+)\]", text)
    text = re.sub(r"\[[^][]*\]|  \((?:aet|\d+-\d+ pen).*", "", text).partition("@")[0].strip()
    found = next(filter(None, (form.fullmatch(text) for form in _MATCHES)), None)
    # A line of a league table has a pair of numbers too, among wide gaps and more numbers.
    if found is None or any("  " in found[side] or found[side].isdigit() for side in ("home", "away")):
        return None
    # The first pair that is not a shoot-out's is the score after any extra time.
    score = re.search(_PAIR, re.sub(rf"{_PAIR} *pen", "", found["score"] or ""))
    status = remark[1].replace("awarded", "walkover") if remark else ""
    return {
        "home": found["home"],
        "away": found["away"],
        "score": score[0] if score else "",
        "status": status,
    }


class _Calendar:
    """Gives each date its year, which is written only in the title or on the first date of a year."""

    def __init__(self, title: str) -> None:
        found = re.search(r"\b(\d{4})([/-]\d\d)?", title)
        self.is_season = bool(found and found[2])
        self._years = [int(found[1]) + later for later in range(1 + self.is_season)] if found else []

    def date_of(self, written: re.Match[str]) -> str:
        name, day = (written["month"] or written["month2"]).lower(), int(written["day"] or written["day2"])
        month = int(name[:-1]) if name[0].isdigit() else _MONTHS.index(name[:3]) + 1
        if written["year"] and int(written["year"]) not in self._years:
            self._years = [int(written["year"])]
        # A season begins after June, and any match may be put off to the next year. A weekday shows that.
        years = self._years[::-1] if month <= 6 else self._years
        dates = []
        for year in [int(written["year"])] if written["year"] else [*years, *(year + 1 for year in years)]:
            with suppress(ValueError):
                dates.append(date(year, month, day))
        weekday = (written["weekday"] or "").lower()
        dates.sort(key=lambda each: _WEEKDAYS[each.weekday()] != weekday)
        return dates[0].isoformat() if dates else f"{day} {name}"
