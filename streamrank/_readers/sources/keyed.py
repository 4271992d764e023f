"""Records with named fields, from JSON, PGN or Python, as a grid with a column for every key."""

import marshal
import re
from bisect import bisect_left
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack
from itertools import islice
from pathlib import Path
from typing import Any

from streamrank._errors import InputError
from streamrank._readers.cells.vocabulary import CONTESTS
from streamrank._readers.grid import HEAD_ROWS, Chunk, Grid, Row, check_width
from streamrank._readers.sources.opening import scratch_file
from streamrank._readers.sources.typed_values import cell_text
from streamrank._records import limits
from streamrank._records.fields import FIELDS
from streamrank._records.match import Match
from streamrank._records.names import name_key
from streamrank._records.text import quoted
from streamrank._records.writing import match_fields

_PART_ROWS = 5_000
_PART_CHARACTERS = 2**24
_FLATTENED_DEPTH = 4
_FLATTENED_KEYS = 200
# An export has no init, config, settings or tune. They are near misses, which the importer refuses with a
# list of the real events. As rows they would be skipped for having no names, and the setting lost.
_EVENTS = ("init", "preset", "config", "setting", "settings", "tune", "tuning", "seed", "anchor")
_OWN_LISTS = frozenset(FIELDS) - {"stats", "left"}  # elsewhere those two may list members
_KEPT_WHOLE = ("a", "b", "covariates", "winner")

_Part = tuple[list[int], list[dict[str, str]], dict[int, str]]


class Keyed(Grid):
    """Takes all the records at once, as a key may first appear in the last. Many are kept on disk."""

    def __init__(
        self, records: Iterable[tuple[int, Any]], unit: str, stack: ExitStack, paths: Iterable[str] = ()
    ) -> None:
        self.unit = unit
        self.paths = list(paths)
        self.rosters: dict[str, dict[str, str]] = {}  # the document's lists of names, by path and then by id
        self.holds_results = False  # once it is recognised. The lists inside its records are then details.
        self.events: list[dict[str, Any]] = []
        self.first_fault: tuple[int, str] | None = None
        self._keys: dict[str, str] = {}
        self._count = 0
        self._are_lists = False
        self._first: _Part = ([], [], {})
        self._rest: Path | None = None
        self._firsts: list[tuple[int, dict[str, str]]] = []  # the row that each key first has a value in
        for number, part in enumerate(self._parts(records)):
            self._count += 1
            if number == 0:
                self._first = part
                continue
            self._rest = self._rest or scratch_file(stack)
            with self._rest.open("ab") as file:
                data = marshal.dumps(part)
                file.write(len(data).to_bytes(8) + data)
        self.is_empty = not self._count
        # Records that are plain lists have their header, if any, as the first of them.
        self.header = None if self._are_lists else list(self._keys)
        # Some services wrap each record in its type, as in {"match": {...}}.
        wrappers = {key.partition(".")[0] if "." in key else "" for key in self._keys}
        if len(wrappers) == 1 and wrappers <= CONTESTS:
            self.header = [key.partition(".")[2] for key in self._keys]

    def _parts(self, records: Iterable[tuple[int, Any]]) -> Iterator[_Part]:
        part: _Part = ([], [], {})
        size = 0
        for line, record in records:
            if _is_event(record):
                self.events.append(dict(record))
                continue
            if type(record) in (list, tuple) and (self._are_lists or not self._keys):
                self._are_lists, record = True, dict(enumerate(record))
            try:
                row = _flatten(record, has_stats="stats" in self._keys)
            except InputError as error:
                row = {}
                part[2][len(part[0])] = str(error)
                self.first_fault = self.first_fault or (line, str(error))
            if not row.keys() <= self._keys.keys():
                self._keys.update(dict.fromkeys(row, ""))
                check_width(len(self._keys))
                if len(self._firsts) < _FLATTENED_KEYS:
                    self._firsts.append((line, row))
            part[0].append(line)
            part[1].append(row)
            size += sum(map(len, row.values()))
            if len(part[0]) == _PART_ROWS or size > _PART_CHARACTERS:
                yield part
                part, size = ([], [], {}), 0
        if part[0]:
            yield part

    def head(self) -> list[Row]:
        rows = list(islice(zip(self._first[0], self._first[1], strict=True), HEAD_ROWS))
        rows += [(line, row) for line, row in self._firsts if line > rows[-1][0]]
        return [(line, [row.get(key, "") for key in self._keys]) for line, row in rows if row]

    def _stored(self) -> Iterator[_Part]:
        yield self._first
        if self._rest:
            with self._rest.open("rb") as file:
                while size := file.read(8):
                    yield marshal.loads(file.read(int.from_bytes(size)))

    def chunks(self, first_line: int, width: int, wanted: Sequence[int]) -> Iterator[Chunk]:
        keys = [*self._keys, *[""] * (width + 1 - len(self._keys))]
        for number, (lines, rows, broken) in enumerate(self._stored(), 1):
            if above := bisect_left(lines, first_line):
                lines, rows = lines[above:], rows[above:]
                broken = {row - above: fault for row, fault in broken.items() if row >= above}
            chunk = Chunk(lines, {}, broken, done=number / max(self._count, 1))
            for column in wanted:
                key = keys[column]
                chunk.columns[column] = [row.get(key, "") for row in rows]
            yield chunk


def _is_event(record: Any) -> bool:
    """Whether this is a line of an export. Elsewhere "event" is often the name of a tournament."""
    if not isinstance(record, Mapping) or not isinstance(record.get("event"), str):
        return False
    if record["event"] == "season":  # which may as well be said of a match that is no play-off
        return {"name", "start"} <= record.keys() <= {"event", "name", "start", "keep", "average"}
    return record["event"] in _EVENTS and not record.keys() & {"a", "b", "sides", "terms", "winner", "place"}


def _flatten(record: Any, has_stats: bool) -> dict[str, str]:
    """`has_stats` is true once an earlier record has shown that field to be our own."""
    if isinstance(record, InputError):
        raise record
    if not isinstance(record, dict):
        if isinstance(record, Match):
            record = match_fields(record)
        elif hasattr(record, "_asdict"):
            record = record._asdict()
        elif not isinstance(record, Mapping):
            raise InputError(
                f'a match must be an object with fields such as "a" and "b", not {quoted(record)}.'
            )
    row: dict[str, str] = {}
    if isinstance(record.get("stats"), Mapping) and (has_stats or _are_stats_of_members(record)):
        record = {**record, "stats": cell_text(record["stats"])}
    _add_fields(row, "", record, 1)
    return row


def _are_stats_of_members(record: Mapping[Any, Any]) -> bool:
    """As our own field is. Others keep a match's shots or scores under that word."""
    sides = name_key("+".join(cell_text(record.get(key)) for key in ("a", "b", "sides")))
    return any(
        re.search(rf"(?<!\w){re.escape(name_key(spelling))}(?!\w)", sides)
        for name in map(str, record["stats"])
        for spelling in (name, cell_text([name])[2:-2])  # the second is as inside JSON
    )


def _has_name(value: Mapping[Any, Any]) -> bool:
    return isinstance(value.get("name", value.get("title")), str)


def _add_fields(row: dict[str, str], prefix: str, fields: Mapping[Any, Any], depth: int) -> None:
    for key, value in fields.items():
        name = f"{prefix}{key}"
        if type(value) is str:
            row[name] = value
        elif isinstance(value, Mapping) and (name not in _KEPT_WHOLE or _has_name(value)):
            if depth < _FLATTENED_DEPTH and len(value) <= _FLATTENED_KEYS:
                _add_fields(row, name + ".", value, depth + 1)
        elif name in ("weight", "variance") and isinstance(value, float) and value != value:
            row[name] = "NaN"
        elif name in ("a", "b") and isinstance(value, bool):
            raise InputError(f'"{name}" must be a name, not {quoted(value)}.')
        elif key == "dates" and type(value) is list and value and type(value[0]) is str:
            row[name] = value[0]  # a match over several days counts on its first
        elif type(value) is list and len(value) == 1 and type(value[0]) is int:
            row[name] = cell_text(value[0])  # a team of one, by id. As text, [7] would be a name.
        elif name not in _OWN_LISTS and isinstance(value, list) and value and isinstance(value[0], dict):
            # Members are worth keeping. Moves and conversations are not.
            if all(isinstance(item, dict) and isinstance(item.get("name"), str) for item in value):
                row[name] = cell_text([item["name"] for item in value])
        else:
            row[name] = cell_text(value)
            if len(row[name]) > limits.LINE_BYTES:
                raise InputError(f"{quoted(name)} is over the limit of {limits.LINE_BYTES // 2**20} MB.")
