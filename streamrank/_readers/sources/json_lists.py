"""Finds the lists of records in a JSON value, however deep they lie."""

from collections.abc import Iterator
from itertools import count
from typing import Any

from streamrank._errors import InputError
from streamrank._readers.cells import vocabulary as v
from streamrank._readers.cells.header_words import header_words
from streamrank._readers.sources.typed_values import cell_text
from streamrank._records.fields import FIELDS

_PATHS = 1_000


def record_lists(document: Any) -> list[tuple[list[str], list[Any]]]:
    """Each table's paths and records.

    Outermost first, as a match may hold longer lists, of its goals or moves; then the longest first.
    """
    found: dict[str, list[Any]] = {}
    _gather(document, "", {}, found, count(1))
    lists: list[tuple[int, set[str], list[Any], list[str]]] = []
    for path, records in found.items():
        depth = path.count("[]")
        keys = set(records[0]) if records and isinstance(records[0], dict) else set()
        # Lists of like records, such as one for each season, are one table.
        for other_depth, other_keys, others, paths in lists[:_PATHS]:
            if other_depth == depth and len(keys & other_keys) > 0.6 * len(keys | other_keys):
                others.extend(records)
                paths.append(path)
                break
        else:
            lists.append((depth, keys, records, [path] if path else []))
    lists.sort(key=lambda entry: (entry[0], -len(entry[2])))
    return [(paths, records) for _, _, records, paths in lists]


def find_rosters(value: Any, path: str = "") -> dict[str, dict[str, str]]:
    """The lists and objects outside any record that give names for ids, by their paths."""
    found: dict[str, dict[str, str]] = {}
    items = value.items() if isinstance(value, dict) else enumerate(value) if isinstance(value, list) else ()
    names = {}
    for key, item in items:
        if isinstance(item, dict) and len(item) == 1 and isinstance(inner := next(iter(item.values())), dict):
            item = inner if isinstance(key, int) else item  # as in [{"participant": {...}}]
        fields = {v.phrase(k): x for k, x in item.items()} if isinstance(item, dict) else {"name": item}
        name = next((x for k in v.NAME_KEYS if isinstance(x := fields.get(k), str) and x.strip()), None)
        id = next((fields[k] for k in v.ID_KEYS if k in fields), key if isinstance(key, str) else None)
        if name and isinstance(id, int | float | str):
            names[id := cell_text(id)] = name
        if isinstance(key, str) and (str(id) not in names or inner_lists(item)):
            found |= find_rosters(item, f"{path}.{key}")
        elif not names:
            break
    return found | {path: names} if names else found


def inner_lists(record: Any) -> list[str]:
    """The keys of a record's lists of objects, such as a race's finishers."""
    return [
        key
        for key, inner in (record.items() if isinstance(record, dict) else ())
        if isinstance(inner, list) and inner and all(isinstance(item, dict) for item in inner)
    ]


def inner_records(record: dict[str, Any], key: str, number: int) -> list[Any]:
    occasion = _occasion(record, number)
    return [occasion | item for item in record[key]]


def _gather(
    value: Any, path: str, inherited: dict[str, Any], found: dict[str, list[Any]], numbers: Iterator[int]
) -> None:
    if isinstance(value, list):
        if not path or any(isinstance(item, dict) for item in value):
            records = found.setdefault(path, [])
            for item in value:
                records.append(inherited | item if inherited and isinstance(item, dict) else item)
                if isinstance(item, dict) and any(isinstance(inner, list) for inner in item.values()):
                    _gather(item, path + "[]", inherited | _occasion(item, next(numbers)), found, numbers)
    elif isinstance(value, dict):
        if not path.endswith("[]") and (records := _tabular(value)):
            found.setdefault(path, []).extend(records)
            return
        for key, inner in value.items():
            # Outside any record, "home" may be a club's home matches, and "a" a group.
            if (
                key not in FIELDS
                or key in ("stats", "left")
                or ("[]" not in path and key in ("home", "a", "b"))
            ):
                _gather(inner, f"{path}.{key}", inherited, found, numbers)


def _occasion(item: dict[str, Any], number: int) -> dict[str, Any]:
    """What the records inside an item inherit: when and where. Its sides would make each goal a match."""
    return {"event_id": number} | {
        key: value
        for key, value in item.items()
        if not isinstance(value, list | dict)
        and (
            v.phrase(key) in (*v.DATES, *v.YEARS, *v.CONTEXTS) or v.DATE_WORDS.intersection(header_words(key))
        )
    }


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
        flat = not inner_lists(parts[0])
        return parts if flat and parts[0].keys() & parts[1].keys() else []
    columns = all(isinstance(part, list) and part and not isinstance(part[0], dict | list) for part in parts)
    if columns and len(set(map(len, parts))) == 1 and "sides" not in value:
        return _with_header(list(value), [list(row) for row in zip(*parts, strict=True)])
    return []
