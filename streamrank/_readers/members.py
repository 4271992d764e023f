"""A members' list: names with ratings from elsewhere, and perhaps their errors."""

import os
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from dataclasses import dataclass, field
from typing import Any

from streamrank._errors import InputError
from streamrank._readers.cells import vocabulary as v
from streamrank._readers.cells.numbers import loose_number
from streamrank._readers.grid import FileError, Grid
from streamrank._readers.layouts.given_columns import find_columns
from streamrank._readers.layouts.header_rows import tables
from streamrank._readers.options import ReadOptions
from streamrank._readers.rows.number_columns import NumberColumns
from streamrank._readers.rows.row_reader import TOTALS
from streamrank._readers.sources.formats import Source
from streamrank._readers.sources.opening import is_url, source_name
from streamrank._readers.table import Column, Table
from streamrank._records.names import clean_name, name_key
from streamrank._records.text import printable, quoted

_FIELDS = ("name", "rating", "error")
_NAMES = v.ranked("name fullname playername membername player member competitor team model")
_FIRST_NAMES = v.words("firstname first forename givenname vorname prenom nombre voornaam")
_LAST_NAMES = v.words("lastname last surname familyname nachname nom name apellido apellidos achternaam")
_RATINGS = v.words("rating elo rtg grade dwz ttr wertung classement")
_ERRORS = v.ranked("error ratingerror rd ratingdeviation deviation sd stderr sigma uncertainty")
_UNRATED = v.words("unrated unr ungraded nr new none")
_NAME_THEM = "Name them, as in --column name=Member --column rating=Elo."

Limits = tuple[float, float]


@dataclass
class Members:
    source: str
    columns: dict[str, str] = field(default_factory=dict)
    rated: list[tuple[str, float, float | None]] = field(default_factory=list)  # name, rating and error
    unrated: list[str] = field(default_factory=list)
    skipped: list[str] = field(default_factory=list)  # the faults of unreadable rows


def read_members(source: Any, options: ReadOptions, ratings: Limits, errors: Limits) -> Members:
    members = Members(source_name(source))
    label = members.source or "The records"
    if unknown := options.columns.keys() - set(_FIELDS):
        raise InputError(
            f"A members' list has no field {quoted(min(unknown))}. They are {', '.join(_FIELDS)}."
        )
    is_path = isinstance(source, str | os.PathLike) and source != "-" and not is_url(source)
    if is_path and not os.path.exists(os.path.expanduser(source)):
        raise InputError(f"{printable(label)}: there is no such file. Check the path.")
    try:
        with ExitStack() as stack:
            table, roles = _recognised(Source(source, stack).grids(options, []), options)
            members.columns = {
                role: " + ".join(c.title for c in found) for role, found in roles.items() if found
            }
            _read(table, roles, options, members, {"rating": ratings, "error": errors})
    except FileError as error:
        raise InputError(printable(f"{', '.join(filter(None, (label, error.place)))}: {error}")) from None
    except UnicodeError:
        raise InputError(f"{printable(label)}: name the encoding of its text with --encoding.") from None
    except OSError as error:
        raise InputError(f"{printable(label)}: it cannot be read ({error.strerror or error}).") from None
    return members


def _recognised(grids: Iterator[Grid], options: ReadOptions) -> tuple[Table, dict[str, list[Column]]]:
    """The first table, of any sheet and under any title, that has names and ratings."""
    for grid in grids:
        head = grid.head()
        for table in tables(grid, head, None):
            roles = _roles(table, options)
            if roles["name"] and roles["rating"]:
                return table, roles
        for table in tables(grid, head, "no-header") if grid.header is None else ():
            roles = _roles(table, options) if options.columns else _in_order(table)
            if roles["name"] and roles["rating"]:
                return table, roles
    raise FileError(f"it has no column of names with one of ratings beside it. {_NAME_THEM}")


def _roles(table: Table, options: ReadOptions) -> dict[str, list[Column]]:
    guesses: dict[str, Callable[[], list[Column]]] = {
        "name": lambda: _names(table),
        "rating": lambda: _rating(table),
        "error": lambda: _first(table, _ERRORS),
    }
    roles = {}
    for role, guess in guesses.items():
        if role not in options.columns:
            roles[role] = guess()
            continue
        # A name may be joined from several columns, as a side's may.
        found = find_columns("a" if role == "name" else role, str(options.columns[role] or ""), table)
        if found is None:
            return {"name": [], "rating": []}
        roles[role] = found
    return roles


def _first(table: Table, headers: Any) -> list[Column]:
    return [column for header in headers for column in table.columns if column.phrase == header][:1]


def _names(table: Table) -> list[Column]:
    whole, first = _first(table, _NAMES), _first(table, sorted(_FIRST_NAMES))
    last = _first(table, sorted(_LAST_NAMES - {"name"})) or _first(table, ["name"])
    if first and last and whole in ([], last) and not last[0].holds(lambda name: " " in name, 0.8):
        return first + last
    # Beside a surname, a column headed "Name" has the first names, unless it has the whole ones.
    given = [column for column in whole if column.phrase == "name" and column not in last]
    surnames = [column for column in last if column.is_text and column.phrase != "last"]
    if given and surnames and not first and not given[0].holds(lambda name: " " in name, 0.8):
        return given + surnames
    return whole or [column for column in table.columns if column.says(v.NAMING) and column.is_text][:1]


def _rating(table: Table) -> list[Column]:
    errors = _first(table, _ERRORS)
    found = _first(table, ["rating"]) or [
        column
        for column in table.columns
        if column.says(_RATINGS) and not column.says(v.CODE) and column.is_numeric and column not in errors
    ]
    if len(found) > 1:
        raise FileError(
            f"both {found[0]} and {found[1]} hold ratings. Choose one, as in "
            f"--column rating={quoted(found[0].spelt)}."
        )
    return found


def _in_order(table: Table) -> dict[str, list[Column]]:
    """Without a header, only a name and then a rating is safe to assume."""
    name, rating, *more = table.columns
    is_plain = not more and name.is_text and loose_number(rating.cells[0]) is not None
    return {"name": [name] * is_plain, "rating": [rating], "error": []}


def _is_no_member(name: str) -> bool:
    """A row of totals, or the end of a table pasted from a chat."""
    return v.phrase(name) in TOTALS or name == "```"


def _read(
    table: Table,
    roles: dict[str, list[Column]],
    options: ReadOptions,
    members: Members,
    limits: dict[str, Limits],
) -> None:
    numbers = NumberColumns(roles["rating"] + roles["error"], options.decimal)
    seen: dict[str, tuple[str, float, float | None]] = {}

    def number(role: str, cells: dict[str, str]) -> float | None:
        """Federations write a rating of 0 for somebody who has none."""
        cell = cells[role]
        if v.is_missing(cell) or v.phrase(cell) in _UNRATED or (role == "rating" and loose_number(cell) == 0):
            return None
        return numbers.parse(cell, f"the {role}", *limits[role])

    def take(place: str, cells: dict[str, str]) -> None:
        name, rating = clean_name(cells["name"]), number("rating", cells)
        if rating is None:
            members.unrated.append(name)
            return
        error = number("error", cells)
        first_place, *first = seen.setdefault(name_key(name), (place, rating, error))
        if first != [rating, error]:
            raise InputError(f"{quoted(name)} has another rating on {first_place}. Namesakes need two names.")
        if first_place == place:
            members.rated.append((name, rating, error))

    for chunk in table.chunks(column for columns in roles.values() for column in columns):
        for row, line in enumerate(chunk.lines):
            cells = {role: " ".join(chunk[c][row].strip() for c in roles[role]).strip() for role in _FIELDS}
            place = f"{table.grid.unit} {line}"
            try:
                if row in chunk.broken:
                    raise InputError(chunk.broken[row])
                if any(cells.values()) and not _is_no_member(cells["name"]):
                    take(place, cells)
            except FileError:
                raise
            except InputError as error:
                if not options.skip_bad:
                    raise FileError(f"{error} Correct it, or pass --skip-bad.", place) from None
                members.skipped.append(f"{place}: {error}")
