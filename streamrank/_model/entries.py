"""The entries of a table: one for each competitor in each match, or for each of its terms."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from streamrank._model.facets import OF_STATS, Facets
from streamrank._model.quitting import parts_in
from streamrank._model.roster import Roster
from streamrank._network.arrays import Columns, Floats, Ints
from streamrank._records.match import Match, members, sides_of

ENTRIES = Columns(
    competitor=np.int32(0),
    side=np.int16(0),
    share=np.float64(1),  # of their side, or a term's coefficient
    size=np.float64(1),  # of their side: the sum of its members' shares of play
    place=np.float64(0),
    dimension=np.int16(0),
    stat=np.float64(math.nan),
    left=np.False_,
    stake=np.float64(0),  # a quitter's share of their side had they stayed; 0 if they were alone in it
    played=np.float64(1),  # their share of play, where they have a stat
)


def entry_columns(matches: Sequence[Match], roster: Roster, facets: Facets) -> tuple[dict[str, Floats], Ints]:
    """The columns that are not at their default, and each match's width. New names and facets are entered."""
    enter = roster.enter
    rows: list[tuple[float, ...]] = []
    ends = [0]
    for match in matches:
        for name, dimension, coefficient in match.terms or ():
            rows.append((enter(name), 0, coefficient, 1, 0, facets.number("dimension", dimension)))
        for number, side in enumerate(sides_of(match)):
            team = members(side)
            size = sum(share for _, share in team)
            place = match.places[number] if match.places else 0
            rows += [(enter(name), number, share / size, size, place, 0) for name, share in team]
        ends.append(len(rows))
    names = ("competitor", "side", "share", "size", "place", "dimension")
    columns = dict(zip(names, np.array(rows).T, strict=True))
    for match, start in zip(matches, ends, strict=False):
        if match.stats or match.left:
            _note_members(match, facets, start, columns)
    for name in ("share", "size", "place", "dimension"):
        if (columns[name] == ENTRIES.default(name)).all():
            del columns[name]
    return columns, np.diff(ends)


def _note_members(match: Match, facets: Facets, start: int, columns: dict[str, Floats]) -> None:
    """Puts a match's stats and quitters into the columns of new entries, in which its own `start`."""
    stats, left = dict(match.stats or ()), frozenset(match.left or ())
    teams = list(map(members, sides_of(match)))
    everybody = [member for team in teams for member in team]
    given: dict[str, list[Any]] = {}
    if stats:
        for type_ in OF_STATS:
            facets.number(type_, match.kind or "")
        given["stat"] = [stats.get(name, math.nan) for name, _ in everybody]
        if any(share != 1 for _, share in everybody):
            given["played"] = [share for _, share in everybody]
    if left:
        given["left"] = [name in left for name, _ in everybody]
        parts = [part for team in teams for part in parts_in(team, left)]
        given |= dict(zip(("share", "size", "stake"), map(list, zip(*parts, strict=True)), strict=True))
    for name, values in given.items():
        if name not in columns:
            columns[name] = np.full(len(columns["side"]), ENTRIES.default(name))
        columns[name][start : start + len(values)] = values
