"""The surviving matches as columns of numbers, with one entry for each competitor in each match."""

import math
from collections.abc import Mapping, Sequence
from itertools import chain
from typing import Any

import numpy as np

from streamrank._model.facets import Facets
from streamrank._model.results import Result, judge
from streamrank._model.roster import Roster
from streamrank._network.arrays import Arrays, Columns, Floats, Ints, offsets, prefixed, section, spans
from streamrank._records.match import Match, members, sides_of

DUEL, FIELD_OF_SIDES, TERMS = range(3)


class MatchTable:
    def __init__(self, like: "MatchTable | None" = None) -> None:
        """`like` lends its names, so that numbers mean the same in both tables."""
        self.roster: Roster = like.roster if like is not None else Roster()
        self.kinds: Roster = like.kinds if like is not None else Roster("kind", [""])
        self.facets: Facets = like.facets if like is not None else Facets()
        self.matches = Columns(
            log_position=np.int64(0),
            time=np.float64(math.nan),
            shape=np.int8(DUEL),
            start=np.int64(0),  # of its entries
            width=np.int32(2),
            outcome=np.float32(1),
            margin=np.float64(math.nan),
            standard=np.float64(0),
            sets=np.float32(1),
            scatter=np.float64(0),
            weight=np.float64(1),
            variance=np.float64(math.nan),
            home=np.False_,
            context=np.int16(0),
            kind=np.int32(0),
        )
        self.entries = Columns(
            competitor=np.int32(0),
            side=np.int16(0),
            share=np.float64(1),  # of their side, or a term's coefficient
            size=np.float64(1),  # of their side: the sum of its members' shares of play
            place=np.float64(0),
            dimension=np.int16(0),
        )
        self.covariates = Columns(match=np.int64(0), facet=np.int16(0), value=np.float64(0))
        self.earliest = self.latest = math.nan
        self.undated = 0
        self._tally = (0, np.zeros(3))

    def __len__(self) -> int:
        return self.matches.size

    @property
    def dated(self) -> bool:
        return self.undated < len(self)

    @property
    def has_groups(self) -> bool:
        """True if there may be teams or terms."""
        return any(map(self.entries.has, ("share", "size", "dimension")))

    @property
    def now(self) -> float:
        return self.latest if self.dated else 0.0

    @property
    def span(self) -> float:
        return self.latest - self.earliest if self.dated else 0.0

    def times(self, matches: Ints | slice = slice(None)) -> Floats:
        """An undated match counts at the earliest time."""
        times = self.matches["time"][matches]
        return np.fmax(times, self.earliest if self.dated else 0.0) if self.undated else times

    def draws_and_duels(self, start: int = 0) -> Floats:
        """Rows of each match's weight as a draw, as a duel, and as a duel with one score or margin."""
        given = self.matches
        duels = given["weight"][start:] * (given["shape"][start:] == DUEL)
        scored = ~np.isnan(given["margin"][start:]) & (given["sets"][start:] == 1)
        return np.array([duels * (given["outcome"][start:] == 0.5), duels, duels * scored])

    def total_draws_and_duels(self) -> Floats:
        counted, totals = self._tally
        self._tally = (len(self), totals + self.draws_and_duels(counted).sum(axis=1))
        return self._tally[1]

    def entry_range(self, start: int, end: int) -> slice:
        starts = self.matches["start"]
        return slice(
            *(int(starts[match]) if match < len(self) else self.entries.size for match in (start, end))
        )

    def competitors_from(self, start: int) -> Ints:
        """The competitor of each entry of the matches from `start` on."""
        return self.entries["competitor"][self.entry_range(start, len(self))]

    def entry_matches(self, start: int = 0, end: int | None = None) -> Ints:
        """The match of each entry of these matches."""
        widths = self.matches["width"][start:end]
        return np.arange(start, start + len(widths), dtype=np.int32).repeat(widths)

    def matches_of(self, competitor: int) -> Ints:
        entries = np.flatnonzero(self.entries["competitor"] == competitor)
        return np.unique(self.matches["start"].searchsorted(entries, "right") - 1)

    def append(self, matches: Sequence[Match], log_positions: Sequence[int]) -> None:
        count = len(matches)
        if not count:
            return
        given = dict(zip(Match._fields, zip(*matches, strict=True), strict=True))
        columns = {"log_position": log_positions, "time": np.array(given["time"], float), **_results(given)}
        for name in ("weight", "variance", "home"):
            if given[name].count(Match._field_defaults[name]) < count:
                columns[name] = np.array(given[name], float)
        if any(given["context"]):
            numbers = {
                c: self.facets.number("context", c) if c else 0 for c in dict.fromkeys(given["context"])
            }
            columns["context"] = list(map(numbers.get, given["context"]))
        if any(given["kind"]):
            columns["kind"] = [self.kinds.enter(kind or "") for kind in given["kind"]]
        if any(given["covariates"]):
            self._append_covariates(given["covariates"])

        first = self.entries.size
        sides = list(chain.from_iterable(zip(given["a"], given["b"], strict=True)))
        if set(map(type, sides)) == {str}:
            self._append_pairs(sides)
            columns["start"] = np.arange(first, first + 2 * count, 2)
        else:
            widths = self._append_entries(matches)
            shapes = [TERMS if match.terms else FIELD_OF_SIDES if match.sides else DUEL for match in matches]
            columns |= {"start": first + offsets(widths)[:-1], "width": widths}
            if any(shapes):
                columns["shape"] = shapes
        self.matches.append(count, columns)
        self._note_times(columns["time"])

    def _note_times(self, times: Floats) -> None:
        self.earliest = float(np.fmin.reduce(times, initial=self.earliest))
        self.latest = float(np.fmax.reduce(times, initial=self.latest))
        self.undated += int(np.count_nonzero(np.isnan(times)))

    def _append_pairs(self, names: list[str]) -> None:
        numbers = list(map(self.roster.by_spelling.get, names))
        if None in numbers:
            enter = self.roster.enter
            numbers = [
                enter(name) if known is None else known for name, known in zip(names, numbers, strict=True)
            ]
        self.entries.append(len(names), {"competitor": numbers, "side": np.arange(len(names)) & 1})

    def _append_entries(self, matches: Sequence[Match]) -> Ints:
        enter = self.roster.enter
        rows: list[tuple[float, ...]] = []
        ends = [0]
        for match in matches:
            for name, dimension, coefficient in match.terms or ():
                rows.append((enter(name), 0, coefficient, 1, 0, self.facets.number("dimension", dimension)))
            for number, side in enumerate(sides_of(match)):
                team = members(side)
                size = sum(share for _, share in team)
                place = match.places[number] if match.places else 0
                rows += [(enter(name), number, share / size, size, place, 0) for name, share in team]
            ends.append(len(rows))
        names = ("competitor", "side", "share", "size", "place", "dimension")
        columns = dict(zip(names, np.array(rows).T, strict=True))
        for name, default in (("share", 1), ("size", 1), ("place", 0), ("dimension", 0)):
            if (columns[name] == default).all():
                del columns[name]
        self.entries.append(len(rows), columns)
        return np.diff(ends)

    def _append_covariates(self, given: Sequence[Any]) -> None:
        rows = [
            (match, self.facets.number("covariate", name), value)
            for match, covariates in enumerate(given, len(self))
            for name, value in covariates or ()
        ]
        self.covariates.append(
            len(rows), dict(zip(("match", "facet", "value"), np.array(rows).T, strict=True))
        )

    def entries_of(self, matches: Ints) -> Ints:
        return spans(self.matches["start"][matches], self.matches["width"][matches])

    def subset(self, matches: Ints) -> "MatchTable":
        """These matches, in this order."""
        table = MatchTable(self)
        entries = self.entries_of(matches)
        starts = offsets(self.matches["width"][matches])[:-1]
        table.matches.append(len(matches), self.matches.take(matches) | {"start": starts})
        table.entries.append(len(entries), self.entries.take(entries))
        if self.covariates.size:
            first = self.covariates["match"].searchsorted(matches)
            counts = self.covariates["match"].searchsorted(matches, "right") - first
            owners = np.arange(len(matches)).repeat(counts)
            table.covariates.append(
                len(owners), self.covariates.take(spans(first, counts)) | {"match": owners}
            )
        table._note_times(table.matches["time"])
        return table

    def save(self) -> Arrays:
        """All but the roster, which is saved with the board."""
        return {
            name: array for key, part in self._parts() for name, array in prefixed(part.save(), key).items()
        }

    def load(self, arrays: Mapping[str, np.ndarray]) -> None:
        for key, part in self._parts():
            part.load(section(arrays, key))
        self._note_times(self.matches["time"])

    def _parts(self) -> list[tuple[str, Columns | Roster]]:
        return [
            ("match.", self.matches),
            ("entry.", self.entries),
            ("covariate.", self.covariates),
            ("kind.", self.kinds),
            ("facet.", self.facets),
        ]


def _results(given: Mapping[str, Sequence[Any]]) -> dict[str, Any]:
    """The columns of `Result`, each distinct result judged once."""
    numbers: dict[tuple[Any, ...], int] = {}
    stated = zip(given["score"], given["margin"], given["winner"], strict=True)
    which = np.array([numbers.setdefault(result, len(numbers)) for result in stated])
    judged = [judge(*result) for result in numbers]
    needed = 1 if all(math.isnan(r.margin) for r in judged) else 3 if all(r.sets == 1 for r in judged) else 5
    values = np.array(judged)
    return {name: values[which, column] for column, name in enumerate(Result._fields[:needed])}
