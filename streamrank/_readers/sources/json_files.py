"""JSON Lines, and JSON documents that hold a list of matches somewhere inside."""

import re
from collections.abc import Iterator
from contextlib import ExitStack
from typing import Any

from streamrank._errors import InputError
from streamrank._readers.grid import FileError
from streamrank._readers.sources.charsets import TextFile
from streamrank._readers.sources.json_lists import find_rosters, inner_lists, inner_records, record_lists
from streamrank._readers.sources.keyed import Keyed
from streamrank._records import limits
from streamrank._records.values import parse_json

_LISTS_TRIED = 50
_COMMENTS = ("//", "#", "```")
_COMMENT_LINE = re.compile(r"^[ \t]*(?://|```).*", re.MULTILINE)
_STRING_OR_LAST_COMMA = re.compile(r'("[^"\\]*+(?:\\.[^"\\]*+)*+")|,(?=\s*[]}])')


def looks_like_json(start: str) -> bool:
    return re.match(r'\s*(\{\s*["}]|\[\s*[]{["])', _COMMENT_LINE.sub("", start)) is not None


def json_grids(
    file: TextFile, start: str, suffix: str, notes: list[str], stack: ExitStack
) -> Iterator[Keyed]:
    """A grid for each list of records that may be the matches, the likeliest first."""
    if _is_lines(start, suffix):
        yield Keyed(_lines(file), "line", stack)
        yield from _inner_grids(file, notes, stack)
        return
    if file.path.stat().st_size > limits.DOCUMENT_BYTES:
        limit = limits.DOCUMENT_BYTES // 2**20
        raise FileError(f"it is over the limit of {limit} MB for one JSON document. Save it as JSON Lines.")
    with file.open() as opened:
        text = opened.read().lstrip("\ufeff")
    try:
        document = _parse(text)
    except InputError as error:
        raise FileError(f"{error} Correct it.") from None
    lists = record_lists(document)
    rosters = find_rosters(document)
    read: tuple[str, ...] = ()
    for paths, records in lists[:_LISTS_TRIED]:
        if not paths or not all(path.startswith(read) for path in paths):
            grid = Keyed(enumerate(records, 1), "record", stack, paths)
            grid.rosters = rosters
            yield grid
            if grid.holds_results:
                read += tuple(path + "[]" for path in paths)
    _note_untried(sum(not paths[0].startswith(read) for paths, _ in lists[_LISTS_TRIED:]), notes)
    if isinstance(document, dict) and not read:
        yield Keyed([(1, document)], "record", stack)


def _inner_grids(file: TextFile, notes: list[str], stack: ExitStack) -> Iterator[Keyed]:
    """The first list of every line, whatever its key. Then the later lists, key by key."""
    firsts: dict[str, None] = {}
    later: dict[str, None] = {}

    def first_lists() -> Iterator[tuple[int, Any]]:
        for line, record in _lines(file):
            keys = inner_lists(record)
            firsts.update(dict.fromkeys(keys[:1]))
            later.update(dict.fromkeys(keys[1:]))
            for each in inner_records(record, keys[0], line) if keys else [record]:
                yield line, each

    grid = Keyed(first_lists(), "line", stack)
    grid.paths = list(firsts)
    yield grid
    for key in list(later)[:_LISTS_TRIED]:
        holders = ((line, record) for line, record in _lines(file) if key in inner_lists(record)[1:])
        records = ((line, each) for line, record in holders for each in inner_records(record, key, line))
        yield Keyed(records, "line", stack, [key])
    _note_untried(len(later) - _LISTS_TRIED, notes)


def _note_untried(count: int, notes: list[str]) -> None:
    if count > 0:
        notes.append(f"only {_LISTS_TRIED} kinds of list are looked at, which leaves {count:,} not read.")


def _is_lines(start: str, suffix: str) -> bool:
    lines = [
        line for line in map(str.strip, start.split("\n", 50)) if line and not line.startswith(_COMMENTS)
    ]
    if not lines or (lines[0].startswith("[") and not any(line.startswith("{") for line in lines[1:2])):
        return not lines or (len(lines) > 1 and all(line[0] + line[-1] == "[]" for line in lines[:2]))
    if lines[0].startswith("[") and not lines[0].endswith("]"):
        return False
    if lines[0].endswith("},") and lines[0].count("[") > lines[0].count("]"):
        return False  # a document whose list begins on its first line
    if len(lines) > 1:
        return lines[0].rstrip(",").endswith("}") or (lines[1].startswith("{") and not lines[0].endswith("["))
    return suffix in (".jsonl", ".ndjson") or not re.search(r":\s*(\[|\{)", lines[0])


def _parse(text: str) -> Any:
    """Forgives the comment lines and last commas of JSON that was written by hand."""
    try:
        return parse_json(text)
    except InputError as error:
        tidied = _STRING_OR_LAST_COMMA.sub(lambda found: found[1] or " ", _COMMENT_LINE.sub("", text))
        tidied = tidied.rstrip().removesuffix(",")
        if tidied == text:
            raise error
        return parse_json(tidied)


def _lines(file: TextFile) -> Iterator[tuple[int, Any]]:
    for first, block, _ in file.blocks():
        for line, text in enumerate(block.split("\n"), first):
            text = text.strip()
            if text and not text.startswith(_COMMENTS):
                try:
                    yield line, _parse(text)
                except InputError as error:
                    yield line, error
