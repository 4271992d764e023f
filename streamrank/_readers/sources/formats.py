"""Tells a source's format from its content, and gives the grids that it may be read as."""

import os
import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack
from itertools import tee
from pathlib import Path
from typing import Any

from streamrank._readers.grid import FileError, Grid
from streamrank._readers.options import ReadOptions
from streamrank._readers.sources import football_txt, frames, json_files, pgn, trf
from streamrank._readers.sources.charsets import text_file
from streamrank._readers.sources.delimited import delimited_grids
from streamrank._readers.sources.keyed import Keyed
from streamrank._readers.sources.opening import local_file
from streamrank._records.text import quoted

_START_CHARACTERS = 2**16
_WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


class Source:
    """Takes what it is given once, so that a stream or a download can be read in more than one way."""

    def __init__(self, source: Any, stack: ExitStack) -> None:
        self._stack = stack
        self._records: Grid | None = None
        if isinstance(source, str | os.PathLike):
            self._file = local_file(source, stack)
        elif (grid := frames.frame_grid(source, stack)) is not None:
            self._records = grid
        elif hasattr(source, "read"):
            self._file = local_file(source, stack)
        elif isinstance(source, Mapping | bytes) or not isinstance(source, Iterable):
            raise FileError(f"give a path, a URL, a list of matches or a data frame, not {quoted(source)}.")
        else:
            self._records = Keyed(enumerate(source, 1), "record", stack)
        self._opened: dict[object, Iterator[Grid]] = {}

    def grids(self, options: ReadOptions, notes: list[str]) -> Iterator[Grid]:
        """The likeliest first."""
        key = (options.sheet, options.encoding, options.separator)
        if key not in self._opened:
            self._opened[key] = iter(
                [self._records] if self._records else _grids(*self._file, options, notes, self._stack)
            )
        self._opened[key], grids = tee(self._opened[key])
        return grids


def _grids(path: Path, name: str, options: ReadOptions, notes: list[str], stack: ExitStack) -> Iterable[Grid]:
    suffix = Path(name).suffix
    with path.open("rb") as opened:
        mark = opened.read(5)
    if mark.startswith(_WORKBOOK_MARKS):
        from streamrank._readers.sources.workbooks import workbook_grids

        return workbook_grids(path, options.sheet, stack)
    if mark.startswith(b"PAR1") and not mark[4:].isalnum():
        return [frames.parquet_grid(path, stack)]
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
        return [Keyed(pgn.games(file, name), "line", stack)]
    if trf.looks_like_trf(start):
        return [Keyed(trf.games(file), "line", stack)]
    if football_txt.looks_like_football_txt(start):
        return [Keyed(football_txt.matches(file), "line", stack)]
    if re.match(r"\s*<(!doctype|html|\?xml|table)", start, re.IGNORECASE):
        raise FileError(
            "it is a web page or XML. Give the address of the raw file, or save the table as CSV."
        )
    return delimited_grids(file, options.separator)
