"""Dates as people and programs write them. The caller decides whether the day or the month comes first."""

import re
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from functools import lru_cache

from streamrank._errors import InputError
from streamrank._readers.cells.vocabulary import fold, words
from streamrank._records.times import parse_time, plain_clock

_MONTH_NAMES = (
    "january januar janner janvier enero gennaio janeiro januari stycznia января",
    "february februar fevrier febrero febbraio fevereiro februari lutego февраля",
    "march marz maerz mrz mars marzo marco maart mrt marts marca марта",
    "april avril abril aprile kwietnia апреля",
    "may mai mayo maggio maio mei maj maja мая",
    "june juni juin junio giugno junho czerwca июня",
    "july juli juillet julio luglio julho lipca июля",
    "august aout agosto augustus augusti sierpnia августа",
    "september septembre septiembre settembre setembro wrzesnia сентября",
    "october oktober octobre octubre ottobre outubro pazdziernika октября",
    "november novembre noviembre novembro listopada ноября",
    "december dezember decembre diciembre dicembre dezembro desember grudnia декабря",
)
_STARTS = {
    (name[:n], m) for m, names in enumerate(_MONTH_NAMES, 1) for name in names.split() for n in range(3, 13)
}
_MONTHS = {start: month for start, month in _STARTS if start != "jui"}
_WEEKDAYS = (
    "monday tuesday wednesday thursday friday saturday sunday montag dienstag mittwoch donnerstag freitag "
    "samstag sonntag lundi mardi mercredi jeudi vendredi samedi dimanche lunes martes miercoles jueves "
    "viernes sabado domingo lunedi martedi mercoledi giovedi venerdi sabato domenica segunda terca quarta "
    "quinta sexta maandag dinsdag woensdag donderdag vrijdag zaterdag zondag"
)
_FILLERS = {day[:n] for day in _WEEKDAYS.split() for n in range(2, 11)}
_FILLERS |= words("st nd rd th er of the at de del um uhr feira t г r")
_ZONE_HOURS = {"z": 0, "utc": 0, "gmt": 0, "bst": 1, "cet": 1, "cest": 2, "mez": 1, "mesz": 2, "jst": 9}
_ZONE_HOURS |= {"est": -5, "edt": -4, "cdt": -5, "mst": -7, "mdt": -6, "pst": -8, "pdt": -7}
_ZONE_HOURS |= {"aest": 10, "aedt": 11}
_CLOCK = re.compile(
    r"(?<![\d:])(?P<hour>\d{1,2})(?:[:h](?P<minute>\d\d)(?::(?P<second>\d\d(?:[.,]\d+)?))?|(?=\s*[ap]\.?m\b))"
    r"(?:\s*(?P<half>[ap])\.?m?\b\.?)?"
    rf"(?:\s*(?P<zone>{'|'.join(_ZONE_HOURS)})\b)?"
    r"(?:\s*(?P<sign>[+-])(?P<hours>\d\d?)(?::?(?P<minutes>\d\d))?(?![\d./-]))?"
)
# As databases and web pages write it: "08.00.00.000000 pm", or "19 : 00 -" before the date.
_ODD_CLOCK = re.compile(r"(?<= )(\d\d)\.(\d\d)\.(\d\d)(?:\.\d+)?(?= [ap]m)|^(\d\d?) : (\d\d)(?: +-)?")
_RANGE_OF_DAYS = re.compile(r"\b\d\d? ?[-–] ?\d\d?[ ,]\D*\d{4}$")
_NUMBER = re.compile(r"-?\d+(\.\d+)?(e\+?\d+)?")
_DAY = 86_400
_SERIAL_OF_1970 = 25_569


def clock_seconds(text: str) -> float | None:
    """Seconds from midnight UTC, for a time of day alone."""
    text = text.partition("(")[0].strip().lower().removesuffix(" uhr")
    found = _CLOCK.fullmatch(plain_clock(text))
    return _clock(found) if found else None


def _clock(found: re.Match[str]) -> float | None:
    hour, minute = int(found["hour"]), int(found["minute"] or 0)
    second = float((found["second"] or "0").replace(",", "."))
    if found["half"] and hour <= 12:
        hour = hour % 12 + 12 * (found["half"] == "p")
    if minute > 59 or second >= 61 or hour * 60 + minute > 24 * 60:
        return None
    offset = _ZONE_HOURS.get(found["zone"], 0) * 3600
    if found["sign"]:
        offset = int(found["sign"] + "1") * (int(found["hours"]) * 3600 + int(found["minutes"] or 0) * 60)
    return hour * 3600 + minute * 60 + second - offset


def readings(text: str) -> dict[str, float]:
    """Seconds since 1970 under each way of reading the text that gives a real date, by that way's name."""
    text = fold(text).strip()
    if len(text) > 100:
        return {}
    if _NUMBER.fullmatch(text):
        return _number_readings(text)
    if text[:4].isdigit():
        with suppress(InputError):
            # A year and a month alone could as well be a season, like 2011-12.
            return {"ISO": parse_time(text)} if len(text) > 7 else {}
    clock: float | None = 0.0
    if "(" in text:
        text = re.sub(r"\([^()]*\)", " ", text)
    if len(text) > 12:
        text = plain_clock(_ODD_CLOCK.sub(lambda found: ":".join(filter(None, found.groups())) + " ", text))
    if found := _CLOCK.search(text):
        clock = _clock(found)
        text = text[: found.start()] + " " + text[found.end() :]
    if clock is None:
        return {}
    return {way: _whole_microseconds(day + clock) for way, day in _days(text)}


@lru_cache(maxsize=16_384)
def _days(text: str) -> list[tuple[str, float]]:
    days = ((way, _midnight(*parts)) for way, parts in _date_parts(text).items())
    return [(way, day) for way, day in days if day is not None]


def _date_parts(text: str) -> dict[str, tuple[str, str, str]]:
    """Year, month and day, under each way of reading."""
    text = re.sub(r"[年月日년월일]", " ", text.replace("??", "01"))
    if re.search(r"[^\w\s,./'’–-]", text):
        return {}
    numbers = re.findall(r"[0-9]+", text)
    said = re.findall(r"[^\W\d_]+", text)
    if any(word not in _MONTHS and word not in _FILLERS for word in said):
        return {}
    months = [str(_MONTHS[word]) for word in said if word in _MONTHS]
    if len(months) == 1 and len(numbers) == 3 and _RANGE_OF_DAYS.search(text):
        del numbers[1]  # a match over several days counts on its first
    if len(numbers) == 3 and all(word in _FILLERS for word in said):
        first, second, third = numbers
        if len(first) == 4:
            return {"year, month, day": (first, second, third)}
        ways = {"day-first": (third, second, first), "month-first": (third, first, second)}
        return ways | {"year-first": (first, second, third)}
    if months and len(numbers) == 2:
        day, year = numbers[::-1] if len(numbers[0]) == 4 else numbers
        return {"with month names": (year, months[-1], day)}
    if len(months) == 1 and len(numbers) == 1 and len(numbers[0]) == 4:
        return {"with month names": (numbers[0], months[0], "1")}
    return {}


def full_year(short: int) -> int:
    latest = datetime.now(UTC).year + 1  # fixtures run into next year
    return latest - (latest - short) % 100


def _midnight(year: str, month: str, day: str) -> float | None:
    if len(year) not in (2, 4) or len(month) > 2 or len(day) > 2:
        return None
    number = full_year(int(year)) if len(year) == 2 else int(year)
    try:
        return parse_time(datetime(number, int(month), int(day)))
    except ValueError:
        return None


def _number_readings(text: str) -> dict[str, float]:
    number = float(text)
    digits = str(int(number)) if abs(number) < 1e15 and number == int(number) else ""
    if len(digits) == 4 and 1000 <= number <= 2200:
        return {"years": parse_time(digits)}
    if len(digits) in (8, 14) and 1000 <= int(digits[:4]) <= 2200:
        day = _midnight(digits[:4], digits[4:6], digits[6:8])
        clock = clock_seconds(f"{digits[8:10]}:{digits[10:12]}:{digits[12:]}") if digits[8:] else 0.0
        return {} if day is None or clock is None else {"yyyymmdd": day + clock}
    if 10_000 <= number < 73_051:  # 1927 to 2099
        return {"spreadsheet day numbers": float(round((number - _SERIAL_OF_1970) * _DAY))}
    return since_1970(number)


def since_1970(number: float) -> dict[str, float]:
    """The seconds, under the name of the one unit that makes the number a time of our day. Or nothing."""
    for unit, per_second in (
        ("seconds", 1),
        ("milliseconds", 1e3),
        ("microseconds", 1e6),
        ("nanoseconds", 1e9),
    ):
        if 1e8 <= number / per_second < 4.2e9:  # 1973 to 2103
            return {f"{unit} since 1970": _whole_microseconds(number / per_second)}
    return {}


def _whole_microseconds(seconds: float) -> float:
    """A time must survive being written as text."""
    return timedelta(seconds=seconds).total_seconds() if seconds % 1 else seconds
