"""Measures a workbook before it is loaded, and finds the cells that hold errors, which load as empty.

A sheet is loaded as a full rectangle, with a copy of its text in each cell. So a small file with one far-off
cell, or one long text in many cells, could take all memory.
"""

import re
import zipfile
from itertools import product
from pathlib import Path
from typing import IO
from xml.etree import ElementTree
from xml.parsers import expat

from streamrank._readers.grid import FileError
from streamrank._records import limits

AS_CSV = "Save the sheet with the results as CSV."

_BLOCK = 2**22
_CELL = re.compile(rb"""<(?:\w+:)?c\s[^>]*?\br=["']([A-Za-z]{1,7})(\d{1,10})["'][^>]*(?<!/)>""")
_ERROR = re.compile(
    rb"""<(?:\w+:)?c\s(?=[^>]*\bt=["']e["'])[^>]*?\br=["']([A-Za-z]{1,7})(\d{1,10})["'][^>]*>"""
    rb"""(?:<(?:\w+:)?f\b[^<]*(?:</(?:\w+:)?f>)?)?<(?:\w+:)?v>(#[\w/!?]{1,20})<"""
)
_SHARED_TEXT = re.compile(rb"""\bt=["']s["'][^>]*>\s*<(?:\w+:)?v>(\d{1,10})<""")


Errors = dict[tuple[int, int], str]
"""Such as #REF!, by row and column from 0."""


def survey(path: Path) -> dict[str, Errors]:
    """Refuses a workbook that is too large. Gives the errors in each sheet, by its name."""
    _check_bytes(path.stat().st_size)
    with path.open("rb") as file:
        if file.read(2) != b"PK":
            return {}  # the old binary format has no room for far-off cells
    with zipfile.ZipFile(path) as archive:
        _check_bytes(sum(member.file_size for member in archive.infolist()))
        names = archive.namelist()
        if "xl/workbook.bin" in names:
            raise FileError("it is a binary workbook (.xlsb). Save it as .xlsx or CSV.")
        if "content.xml" in names:
            with archive.open("content.xml") as part:
                return _OpenDocument().measure(part)
        shared = [name for name in names if name.lower().endswith("sharedstrings.xml")]
        lengths = _text_lengths(archive.open(shared[0])) if shared else []
        errors = {}
        for name in names:
            with archive.open(name) as part:
                errors[name] = _check_excel_part(part, lengths)
        if not any(errors.values()):
            return {}
        links, sheets = (
            ElementTree.fromstring(archive.read(f"xl/{name}"))
            for name in ("_rels/workbook.xml.rels", "workbook.xml")
        )
    parts = {link.get("Id"): "xl/" + link.get("Target", "").removeprefix("/xl/") for link in links}
    return {
        sheet.get("name", ""): errors.get(parts.get(link, ""), {})
        for sheet in sheets.iterfind(".//{*}sheet")
        for key, link in sheet.items()
        if key.endswith("}id")
    }


def check_cells(rows: int, columns: int) -> None:
    if rows * columns > limits.WORKBOOK_CELLS:
        raise FileError(
            f"a sheet spans {rows:,} rows and {columns:,} columns, over the limit of "
            f"{limits.WORKBOOK_CELLS:,} cells. {AS_CSV}"
        )


def _check_bytes(size: int) -> None:
    if size > limits.WORKBOOK_BYTES:
        limit = limits.WORKBOOK_BYTES // 2**20
        raise FileError(f"the workbook is over the limit of {limit} MB unpacked. {AS_CSV}")


def _text_lengths(part: IO[bytes]) -> list[int]:
    lengths = [0]

    def text(data: str) -> None:
        lengths[-1] += len(data)

    parser = expat.ParserCreate()
    parser.CharacterDataHandler = text
    parser.EndElementHandler = lambda name: lengths.append(0) if name.rpartition(":")[2] == "si" else None
    with part:
        parser.ParseFile(part)
    return lengths


def _check_excel_part(part: IO[bytes], lengths: list[int]) -> Errors:
    rows = columns = size = 0
    errors = {}
    block = b""
    while more := part.read(_BLOCK):
        block = block[-1000:] + more  # a cell may lie across two reads
        if cells := _CELL.findall(block):
            rows = max(rows, *(int(row) for _, row in cells))
            columns = max(columns, *map(_column_number, {letters for letters, _ in cells}))
            check_cells(rows, columns)
        size += sum(lengths[index] for index in map(int, _SHARED_TEXT.findall(block)) if index < len(lengths))
        _check_bytes(size)
        for letters, row, error in _ERROR.findall(block) if b">#" in block else ():
            errors[int(row) - 1, _column_number(letters) - 1] = error.decode()
    return errors


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**power for power, letter in enumerate(reversed(letters.upper())))


class _OpenDocument:
    """Rows and cells there have no address, and each may say that it is repeated."""

    def __init__(self) -> None:
        self._row = self._column = self._widest = self._size = 0
        self._rows = self._cells = 1  # repeats of the current row and cell
        self._errors: dict[str, Errors] = {}
        self._sheet: Errors = {}
        self._in_error = False

    def measure(self, part: IO[bytes]) -> dict[str, Errors]:
        parser = expat.ParserCreate()
        parser.StartElementHandler = self._start
        parser.CharacterDataHandler = self._text
        parser.ParseFile(part)
        return self._errors

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        if name == "table:table":
            self._row = self._widest = 0
            self._sheet = self._errors[attributes.get("table:name", "")] = {}
        elif name == "table:table-row":
            self._rows = _repeats(attributes.get("table:number-rows-repeated", ""))
            self._row, self._column = self._row + self._rows, 0
        elif name in ("table:table-cell", "table:covered-table-cell"):
            self._cells = _repeats(attributes.get("table:number-columns-repeated", ""))
            self._column += self._cells
            self._in_error = attributes.get("calcext:value-type") == "error"
            if "office:value-type" in attributes:
                self._widest = max(self._widest, self._column)
                check_cells(self._row, self._widest)

    def _text(self, data: str) -> None:
        self._size += len(data.strip()) * self._rows * self._cells
        _check_bytes(self._size)
        if self._in_error and data.strip():
            rows = range(self._row - self._rows, self._row)
            columns = range(self._column - self._cells, self._column)
            self._sheet.update(dict.fromkeys(product(rows, columns), data.strip()))


def _repeats(text: str) -> int:
    return int(text[:20]) if text.isdecimal() else 1
