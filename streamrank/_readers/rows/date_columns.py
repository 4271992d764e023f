"""A table's times. Day-first or month-first is decided once, from every date in the column."""

import re
from collections.abc import Iterable, Iterator, Sequence
from datetime import UTC, datetime, timedelta
from functools import cached_property
from itertools import compress, count, repeat
from operator import is_, sub

from streamrank._errors import InputError
from streamrank._readers.cells.dates import clock_seconds, full_year, readings
from streamrank._readers.cells.vocabulary import is_missing
from streamrank._readers.grid import Chunk, FileError
from streamrank._readers.options import DATE_ORDERS
from streamrank._readers.problems import Memo, Problems, by_distinct
from streamrank._readers.table import Column
from streamrank._records.coded import mapped, zipped
from streamrank._records.text import quoted

# What follows a dash may be an end and not an offset, unless it is early in the day.
_ISO_TIMES = re.compile(r"(?:[12]\d\d\d-\d\d-\d\d[T ]\d\d:[\d:.+Z]++(?:\n|-0[0-8]:00\n))++", re.ASCII)
_TIME_OF_DAY = re.compile(r"(?<=\d) \d\d?:\d\d.*")
_UNIX_TIMES = re.compile(r"(?:[1-3]\d{9}\n)++", re.ASCII)
_SHORT_YEAR = re.compile(r"['’]?([0-9]{1,2})")
_UNKNOWN_YEAR = re.compile(r"\d\d[\d?]\?|\?{4}")
_ORDERS = "--day-first or --month-first"


class DateColumn:
    """`columns` is one column of dates, or three of year, month and day. `clock` may add a time of day."""

    def __init__(self, columns: Sequence[Column], clock: Column | None, order: str | None) -> None:
        self._table, self._columns, self._clock, self._given_order = columns[0].table, columns, clock, order
        self._dates = Memo(self._parse, columns[0])
        self._clocks = Memo(clock_seconds)
        self._bad_clocks = 0
        self._first_bad_clock = ""
        self.ways: dict[str, None] = {}  # of writing a date, in the order met

    def convert(self, chunk: Chunk, problems: Problems) -> Sequence[float | None]:
        times = by_distinct(self._cells(chunk), self, self._times, problems)
        if self._clock is None:
            return times
        clocks = self._clocks.convert(chunk[self._clock], problems)
        for row in compress(count(), map(is_, clocks, repeat(None))):
            cell, time = chunk[self._clock][row].strip(), times[row]
            if time is not None and not time % 86_400 and row not in problems and not is_missing(cell):
                self._bad_clocks += 1
                place = f"{self._table.grid.unit} {chunk.lines[row]}"
                self._first_bad_clock = self._first_bad_clock or f"{quoted(cell)} in {place}"
        pairs = zip(times, clocks, strict=True)
        return [t if t is None or clock is None or t % 86_400 else t + clock for t, clock in pairs]

    def _times(self, cells: Sequence[str], problems: Problems) -> Sequence[float | None]:
        return self._iso_times(cells) or self._unix_times(cells) or self._dates.convert(cells, problems)

    def notes(self) -> Iterator[str]:
        if rows := self._bad_clocks:
            yield (
                f"in {rows:,} row{'s' * (rows > 1)} the time of day cannot be read and counts as midnight, "
                f"such as {self._first_bad_clock}."
            )

    def _cells(self, chunk: Chunk) -> Sequence[str]:
        if len(self._columns) == 1:
            return chunk[self._columns[0]]
        return mapped(_joined, zipped([chunk[column] for column in self._columns]))

    def _iso_times(self, cells: Sequence[str]) -> Sequence[float | None] | None:
        """Timestamps seldom repeat, so remembering them would only cost time."""
        if not cells or len(cells[0]) < 16 or not _ISO_TIMES.fullmatch("\n".join(cells) + "\n"):
            return None
        try:
            moments = list(map(datetime.fromisoformat, cells))
            epoch = datetime(1970, 1, 1, tzinfo=UTC if moments[0].tzinfo else None)
            times = list(map(timedelta.total_seconds, map(sub, moments, repeat(epoch))))
        except (ValueError, TypeError):
            return None
        self.ways["ISO"] = None
        return times

    def _unix_times(self, cells: Sequence[str]) -> Sequence[float | None] | None:
        if not cells or not _UNIX_TIMES.fullmatch("\n".join(cells) + "\n") or "\n" in "".join(cells):
            return None
        self.ways["seconds since 1970"] = None
        return list(map(float, cells))

    def _parse(self, text: str) -> float | None:
        if is_missing(text) or _UNKNOWN_YEAR.search(text):
            return None
        found = readings(text)
        if not found:
            raise InputError(f"{quoted(text.strip())} is not a date.")
        way = next(iter(found))
        if way in DATE_ORDERS:
            way = self._given_order or self._order
            if way not in found:
                raise InputError(f"{quoted(text.strip())} is not a date when read {way}.")
        self.ways[way] = None
        return found[way]

    @cached_property
    def _order(self) -> str:
        only: dict[str, str] = {}  # an order, and a date that no other can read
        either = ""
        years: dict[str, set[float]] = {"day-first": set(), "year-first": set()}
        year_first = True
        chunks = self._table.chunks(self._columns)
        texts = (text.strip() for chunk in chunks for text in dict.fromkeys(self._cells(chunk)))
        for text in dict.fromkeys(map(_TIME_OF_DAY.sub, repeat(""), texts)):
            found = readings(text)
            ways = [way for way in ("day-first", "month-first") if way in found]
            if len(ways) == 1:
                only.setdefault(ways[0], text)
            elif ways and found["day-first"] != found["month-first"]:
                either = either or text
            if ways and year_first:
                year_first = "year-first" in found
                for way in years.keys() & found.keys():
                    years[way].add(found[way] // (365.2425 * 86_400))
        place = self._columns[0].place
        remedies = [{"dates": order} for order in DATE_ORDERS]
        if len(only) == 2:
            day, month = quoted(only["day-first"]), quoted(only["month-first"])
            raise FileError(
                f"{day} has its day first and {month} its month. Correct one, or pass {_ORDERS}.", place
            )
        # Dates like 24-03-15, 24-03-22, 24-04-05 are real both ways, but scatter over decades if misread.
        if year_first and len(years["day-first"]) > len(years["year-first"]) + 1:
            message = f"{quoted(only.get('day-first', either))} may begin with its year. Pass --year-first,"
            raise FileError(f"{message} {_ORDERS}.", place, remedies)
        if not only and either:
            message = f"every date, like {quoted(either)}, reads both ways round. Pass {_ORDERS}."
            raise FileError(message, place, remedies[:2])
        return next(iter(only), "day-first")


def _joined(cells: Iterable[str]) -> str:
    """A year, a month and a day as one date. The year is written in full, or it could pass for the day."""
    parts = [cell.strip().removesuffix(".0") for cell in cells]
    if (short := _SHORT_YEAR.fullmatch(parts[0])) and not re.fullmatch(r"\d{4}", parts[-1]):
        parts[0] = str(full_year(int(short[1])))
    return " ".join(parts).strip()
