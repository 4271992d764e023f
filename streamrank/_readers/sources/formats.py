"""Tells a source's format from its content, and gives the grids that it may be read as."""

import os
import re
from collections.abc import Iterable, Mapping
from contextlib import ExitStack
from typing import Any

from streamrank._readers.options import ReadOptions
from streamrank._readers.sources import frames, json_files, pgn
from streamrank._readers.sources.charsets import text_file
from streamrank._readers.sources.delimited import delimited_grids
from streamrank._readers.sources.keyed import Keyed
from streamrank._readers.sources.opening import local_file
from streamrank._readers.table import FileError, Grid
from streamrank._records.text import quoted

_START_CHARACTERS = 2**16
_WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


def grids(source: Any, options: ReadOptions, notes: list[str], stack: ExitStack) -> Iterable[Grid]:
    if not isinstance(source, str | os.PathLike):
        records = frames.frame_records(source)
        if records is not None:
            return [Keyed(enumerate(records, 1), "row", stack)]
        if not hasattr(source, "read"):
            if isinstance(source, Mapping | bytes) or not isinstance(source, Iterable):
                raise FileError(
                    f"give a path, a URL, a list of matches or a data frame, not {quoted(source)}."
                )
            return [Keyed(enumerate(source, 1), "record", stack)]
    path, suffix = local_file(source, stack)
    with path.open("rb") as opened:
        mark = opened.read(5)
    if mark.startswith(_WORKBOOK_MARKS):
        from streamrank._readers.sources.workbooks import workbook_grids

        return workbook_grids(path, options.sheet, stack)
    if mark.startswith(b"PAR1") and not mark[4:].isalnum():
        return [Keyed(enumerate(frames.parquet_records(path), 1), "row", stack)]
    if mark == b"%PDF-":
        raise FileError("it is a PDF. Copy its table into a spreadsheet, and give that.")
    file = text_file(path, options.encoding)
    if file.note:
        notes.append(file.note)
    with file.open() as text:
        start = text.read(_START_CHARACTERS).lstrip("\ufeff")
        if len(start) >= _START_CHARACTERS - 1:
            start += text.readline(2**23) + text.readline(_START_CHARACTERS)
    if not start.strip():
        raise FileError("it is empty.")
    if suffix in (".jsonl", ".ndjson", ".json") or json_files.looks_like_json(start):
        return json_files.json_grids(file, start, suffix, notes, stack)
    if pgn.looks_like_pgn(start):
        return [Keyed(pgn.games(file), "line", stack)]
    if re.match(r"\s*<(!doctype|html|\?xml|table)", start, re.IGNORECASE):
        raise FileError(
            "it is a web page or XML. Give the address of the raw file, or save the table as CSV."
        )
    return delimited_grids(file, options.separator)
