"""Bytes to records, for a stream that may stop anywhere: JSON Lines, or CSV under a header of field names.

A record is one line. So a stray quote spoils its own record only, and no line waits for a later one.
"""

import codecs
import csv
from collections import Counter
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, NamedTuple

from streamrank._errors import InputError
from streamrank._records.limits import LINE_BYTES
from streamrank._records.text import quoted
from streamrank._records.values import parse_json

GROUP_LINES = 10_000

Record = dict[str, Any] | InputError

_SHAPES = ({"a", "b"}, {"sides", "places"}, {"terms", "margin"})
_OTHER_FORMATS = (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE, b"\x1f\x8b", b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


class Group(NamedTuple):
    """Records to commit together."""

    lines: list[int]
    records: list[Record]
    cursor: str | None = None  # where to resume once they are in


@dataclass
class LineParser:
    """Its fields are plain JSON values and all that it remembers, so a saved copy can carry on."""

    line: int = 0  # the last one taken
    json: bool = False
    header: list[str] | None = None
    separator: str = ","
    discarding: bool = False  # inside an over-long line that has been refused already

    def take(self, data: bytes, final: bool = False) -> tuple[Group, int]:
        """The records on the first whole lines of `data`, and how many bytes are used up.

        With `final` nothing will follow, so a last line needs no line end.
        """
        group = Group([], [])
        if self.line == 0 and data.startswith(_OTHER_FORMATS):
            raise InputError("feed reads UTF-8 text, and this is something else. Load it with replay.")
        *lines, rest = data.split(b"\n", GROUP_LINES)
        unended = bool(rest) and len(lines) < GROUP_LINES
        cut = unended and (final or len(rest) > LINE_BYTES or (self.discarding and not lines))
        if cut:
            lines.append(rest)
        for line in lines[self.discarding :]:
            self.line += 1
            try:
                record: Record | None = self._record(line)
            except InputError as error:
                record = error.with_traceback(None)  # or its frames would keep the line alive
            if record is not None:
                group.lines.append(self.line)
                group.records.append(record)
        if lines:
            self.discarding = cut
        return group, len(data) if cut else len(data) - len(rest)

    def _record(self, line: bytes) -> dict[str, Any] | None:
        if len(line) > LINE_BYTES:
            raise InputError(
                f"it is longer than the limit of {LINE_BYTES // 2**20} MB. Send one match a line."
            )
        try:
            text = line.decode().lstrip("\ufeff").rstrip("\r")
        except UnicodeDecodeError as error:
            raise InputError(f"byte {error.start + 1} is not UTF-8. Send the text as UTF-8.") from None
        if not text or text.isspace():
            return None
        if self.header is not None:
            return self._row(text, self.header)
        if self.json or text.lstrip().startswith(("{", "[")):
            fields = _json_object(text)
            self.json = True
            return fields
        self._take_header(text)
        return None

    def _take_header(self, text: str) -> None:
        for separator in ",;\t|":
            if separator not in text:
                continue
            try:
                header = [cell.strip().lower() for cell in _cells(text, separator)]
            except InputError:
                continue
            if any(shape.issubset(header) for shape in _SHAPES):
                if twice := [name for i, name in enumerate(header) if name and name in header[:i]]:
                    raise InputError(f"the header has the column {quoted(twice[0])} twice. Keep one.")
                self.header, self.separator = header, separator
                return
        raise InputError(
            f"{quoted(text)} is not a JSON object, and no CSV header such as a,b,score came before it. "
            "For a file in another layout, use replay."
        )

    def _row(self, text: str, header: list[str]) -> dict[str, Any] | None:
        cells = _cells(text, self.separator)
        if cells[0].strip().lower() == header[0] and [cell.strip().lower() for cell in cells] == header:
            return None  # the header again, as where files were joined
        if any(cell.strip() for cell in cells[len(header) :]):
            raise InputError(
                f"it has {len(cells)} cells and the header has {len(header)}. "
                f"Put quotes around a cell that holds {quoted(self.separator)}."
            )
        return {name: cell for name, cell in zip(header, cells, strict=False) if cell} or None


def _cells(text: str, separator: str) -> list[str]:
    if "\r" in text:
        raise InputError("it holds a carriage return without a line feed. Load such a file with replay.")
    if '"' not in text:
        return text.split(separator)
    if csv.field_size_limit() < LINE_BYTES:
        csv.field_size_limit(LINE_BYTES)
    # A lone quote inside a cell would pass the csv module, but may be the end of a record that was split.
    if text.count('"') % 2 == 0:
        with suppress(csv.Error):
            return next(csv.reader([text], delimiter=separator, strict=True, skipinitialspace=True))
    raise InputError("its quotes do not pair up. Keep a row on one line, and double inner quotes.")


def record_of_fields(fields: list[str]) -> Record:
    """From a broker's entry, given as names and values in turn: a match's fields, or one field `json`."""
    record = dict(zip(fields[::2], fields[1::2], strict=True))
    if 2 * len(record) < len(fields):
        twice = Counter(fields[::2]).most_common(1)[0][0]
        return InputError(f"it has the field {quoted(twice)} twice. Keep one.")
    if "json" not in record:
        return record
    if len(record) > 1:
        return InputError('it has other fields beside "json". Put them all inside it.')
    if len(record["json"]) > LINE_BYTES:
        return InputError(
            f"it is longer than the limit of {LINE_BYTES // 2**20} MB. Send one match an entry."
        )
    try:
        return _json_object(record["json"])
    except InputError as error:
        return error.with_traceback(None)


def _json_object(text: str) -> dict[str, Any]:
    fields = parse_json(text)
    if not isinstance(fields, dict):
        raise InputError(
            'it is not a JSON object. Send one match, such as {"a": "Ada", "b": "Bo", "score": "3-1"}.'
        )
    if "event" in fields:
        raise InputError("it is an event from an export, not a match. Load an export with replay.")
    return fields
