"""JSON Lines, and JSON documents that hold a list of matches somewhere inside."""

import re
from collections.abc import Iterator
from contextlib import ExitStack
from typing import Any

from streamrank._errors import InputError
from streamrank._readers.charsets import TextFile
from streamrank._readers.keyed import Keyed
from streamrank._readers.table import FileError
from streamrank._records import limits
from streamrank._records.fields import FIELDS
from streamrank._records.values import parse_json

_COMMENTS = ("//", "#", "```")
_COMMENT_LINE = re.compile(r"^[ \t]*(?://|```).*", re.MULTILINE)
_STRING_OR_LAST_COMMA = re.compile(r'("[^"\\]*+(?:\\.[^"\\]*+)*+")|,(?=\s*[]}])')
_LISTS_TRIED = 8


def looks_like_json(start: str) -> bool:
    return re.match(r'\s*(\{\s*["}]|\[\s*[]{["])', _COMMENT_LINE.sub("", start)) is not None


def json_grids(file: TextFile, start: str, suffix: str, stack: ExitStack) -> Iterator[Keyed]:
    """One grid for JSON Lines. For a document, one for each list of objects in it, the longest first."""
    if _is_lines(start, suffix):
        yield Keyed(_lines(file), "line", stack)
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
    found: dict[str, list[Any]] = {}
    _gather(document, "", {}, found)
    if isinstance(document, dict):
        found["."] = [document]
    # A list of matches may well hold longer lists, of moves or goals, so the outermost goes first.
    for path in sorted(found, key=lambda path: (path != "", -len(found[path])))[:_LISTS_TRIED]:
        yield Keyed(enumerate(found[path], 1), "record", stack)


def _is_lines(start: str, suffix: str) -> bool:
    lines = [
        line for line in map(str.strip, start.split("\n", 50)) if line and not line.startswith(_COMMENTS)
    ]
    if not lines or lines[0].startswith("[") and not any(line.startswith("{") for line in lines[1:2]):
        return not lines
    if lines[0].startswith("[") and not lines[0].endswith("]"):
        return False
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


def _gather(value: Any, path: str, inherited: dict[str, Any], found: dict[str, list[Any]]) -> None:
    """Collects the objects of every list by its path. They inherit from the listed objects around them."""
    if isinstance(value, list):
        if _is_rows(value) and all(isinstance(cell, str) for cell in value[0]) and not path:
            found[path] = _with_header(value[0], value[1:])
        elif not path or any(isinstance(item, dict) for item in value):
            records = found.setdefault(path, [])
            for item in value:
                records.append(inherited | item if inherited and isinstance(item, dict) else item)
                if isinstance(item, dict) and any(isinstance(inner, list) for inner in item.values()):
                    _gather(item, path + "[]", inherited | _scalars(item), found)
    elif isinstance(value, dict):
        if not path.endswith("[]") and (records := _tabular(value)):
            found[path] = records
            return
        for key, inner in value.items():
            if key not in FIELDS:
                _gather(inner, f"{path}.{key}", inherited, found)


def _scalars(item: dict[str, Any]) -> dict[str, Any]:
    renamed = {"name": "event", "id": "event_id"}
    return {renamed.get(key, key): value for key, value in item.items() if not isinstance(value, list | dict)}


def _is_rows(value: Any) -> bool:
    return isinstance(value, list) and bool(value) and all(isinstance(row, list) for row in value)


def _with_header(header: list[Any], rows: list[list[Any]]) -> list[Any]:
    too_long = InputError("it has more values than there are columns.")
    return [
        dict(zip(map(str, header), row, strict=False)) if len(row) <= len(header) else too_long
        for row in rows
    ]


def _tabular(value: dict[str, Any]) -> list[Any]:
    """The records of the shapes that data frames are saved in, and of objects keyed by id."""
    if isinstance(value.get("columns"), list) and _is_rows(value.get("data")):
        return _with_header(value["columns"], value["data"])
    parts = list(value.values())
    if len(parts) < 2:
        return []
    if all(isinstance(part, dict) and part for part in parts):
        if all(key.isdecimal() for key in parts[0]):
            return [{key: part.get(index) for key, part in value.items()} for index in parts[0]]
        flat = not any(isinstance(inner, list) for inner in parts[0].values())
        return parts if flat and parts[0].keys() & parts[1].keys() else []
    columns = all(isinstance(part, list) and part and not isinstance(part[0], dict | list) for part in parts)
    if columns and len(set(map(len, parts))) == 1 and "sides" not in value:
        return _with_header(list(value), [list(row) for row in zip(*parts, strict=True)])
    return []
