"""A report in the format that was asked for: a view for people, or JSON or CSV for programs."""

import csv
import dataclasses
import io
import json
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from operator import attrgetter
from typing import Any, TextIO

from streamrank._cli.terminal import Screen

# JSON is always ASCII: it then reads the same in every locale, and holds nothing that a terminal acts on.
_encode = json.JSONEncoder(allow_nan=False, check_circular=False).encode


View = Callable[[Screen, Any], Iterable[str]]


def report(value: Any, format: str, view: View) -> None:
    if format == "json":
        print_json(value)
    else:
        screen = Screen()
        screen.write(view(screen, value))


def report_rows(rows: Sequence[Any], format: str, row_type: type, view: View) -> None:
    if format == "table":
        report(rows, format, view)
    else:
        print_rows(rows, format, row_type)


def json_line(report: Any) -> str:
    """A report on one line. Most are plain already, and then skip the slower walk through their parts."""
    try:
        return _encode(report)
    except (TypeError, ValueError):
        from streamrank._reports.tables import plain

        return _encode(plain(report))


def print_json(report: Any) -> None:
    from streamrank._reports.tables import plain

    Screen().write([json.dumps(plain(report), indent=2)])


def print_rows(rows: Sequence[Any], format: str, row_type: type) -> None:
    """Reports of one type, as CSV or as a JSON list."""
    fields = [field.name for field in dataclasses.fields(row_type)]
    values = map(attrgetter(*fields), rows)
    if format == "csv":
        print_csv(fields, values)
    else:
        print_json_list(dict(zip(fields, row, strict=True)) for row in values)


def print_json_list(rows: Iterable[Any]) -> None:
    """A JSON list with one item to a line."""

    def lines() -> Iterator[str]:
        held = None
        for row in rows:
            yield "[" if held is None else held + ","
            held = "  " + json_line(row)
        yield "[]" if held is None else held + "\n]"

    Screen().write(lines())


def print_matches_csv(matches: Sequence[dict[str, Any]]) -> None:
    """With a column for each field that some match has."""
    from streamrank._records.fields import FIELDS

    used = set().union(*matches) or {"id", "time", "a", "b"}
    header = [name for name in dict.fromkeys(("id", "time", *FIELDS)) if name in used]
    print_csv(header, (list(map(match.get, header)) for match in matches))


def write_features(file: TextIO, features: Iterable[Sequence[Any]]) -> None:
    """To six decimals. What a match lacks is empty."""
    from decimal import Decimal

    from streamrank._reports.backtest import MatchFeatures

    # As text, a negative number would be guarded like a formula.
    rows = ([Decimal(f"{x:z.6f}") if isinstance(x, float) else x for x in row] for row in features)
    write_csv(file, MatchFeatures._fields, rows)


def print_csv(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    if isinstance(sys.stdout, io.TextIOWrapper) and not sys.stdout.isatty():
        sys.stdout.reconfigure(encoding="utf-8", errors="backslashreplace")  # no locale may cost a letter
    write_csv(sys.stdout, header, rows)


def write_csv(file: TextIO, header: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    """No cell becomes a formula in a spreadsheet. Lists and maps are written as JSON text."""
    from streamrank._records.text import csv_cell

    def cell(value: Any) -> Any:
        if isinstance(value, str):
            return csv_cell(value)
        if isinstance(value, bool):
            return "true" if value else "false"
        return _encode(value) if isinstance(value, list | dict) else value

    numbers = {int, float}
    writer = csv.writer(file, lineterminator="\n")
    writer.writerow(header)
    writer.writerows([value if type(value) in numbers else cell(value) for value in row] for row in rows)
    file.flush()
