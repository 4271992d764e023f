"""The matches as columns of numbers, with one entry for each competitor in each match."""

import math
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from streamrank._kernels.kernel import kernel, part
from streamrank._kernels.steps import every, largest, total, where
from streamrank._kernels.types import Float32Column, FloatColumn, Int8Column
from streamrank._model.entries import ENTRIES, entry_columns
from streamrank._model.facets import Facets, cluster_number
from streamrank._model.quitting import forfeited
from streamrank._model.results import Result, judge
from streamrank._model.roster import Roster
from streamrank._network.arrays import (
    Arrays,
    Columns,
    Floats,
    Ints,
    among,
    distinct,
    offsets,
    prefixed,
    section,
    shallow_copy,
    spans,
)
from streamrank._records.batch import MatchBatch
from streamrank._records.coded import are_all_text, as_array, factorised, interleaved, zipped

DUEL, FIELD_OF_SIDES, TERMS = range(3)

LARGEST_PAIRED_FIELD = 40
"""In a larger field each side meets the field's own level instead, so that its rows grow in step with it."""

_MATCHES = Columns(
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
    # As the match finished, where a head start makes that differ from what is rated.
    final_outcome=np.float32(math.nan),
    final_margin=np.float64(math.nan),
    weight=np.float64(1),
    variance=np.float64(math.nan),
    home=np.False_,
    context=np.int16(0),
    kind=np.int32(0),
    cluster=np.int32(0),  # from 1, by a hash of its label
    large_field=np.int32(0),  # from 1, which tells apart the levels of large fields
)
_COVARIATES = Columns(match=np.int64(0), facet=np.int16(0), value=np.float64(0))

_STATED = ("score", "margin", "winner", "head_start")
_OF_DRAWS = ("weight", "shape", "outcome", "margin", "sets")
_PARTS = ("roster", "kinds", "facets", "matches", "entries", "covariates")


class MatchTable:
    """Rows are only appended. One that no longer counts is listed in `removed` until `surviving` drops it."""

    def __init__(self, like: "MatchTable | None" = None) -> None:
        """`like` lends its names, so that numbers mean the same in both tables."""
        self.roster: Roster = like.roster if like is not None else Roster()
        self.kinds: Roster = like.kinds if like is not None else Roster("kind", [""])
        self.facets: Facets = like.facets if like is not None else Facets()
        self.matches, self.entries = _MATCHES.emptied(), ENTRIES.emptied()
        self.covariates = _COVARIATES.emptied()
        self.removed: Ints = np.empty(0, np.intp)  # sorted
        # The rest is of the matches that count.
        self.earliest = self.latest = math.nan
        self.undated = 0
        self._more_games = 0.0  # than there are matches
        self.total_draws_and_duels: Floats = np.zeros(3)

    def frozen(self) -> "MatchTable":
        """The table as it is now, to be read by any thread."""
        table = shallow_copy(self)
        table.roster, table.kinds, table.facets = (
            self.roster.frozen(),
            self.kinds.frozen(),
            self.facets.frozen(),
        )
        table.matches, table.entries = self.matches.frozen(), self.entries.frozen()
        table.covariates = self.covariates.frozen()
        return table

    def thawed(self) -> "MatchTable":
        """A copy that can be changed without any effect on this one."""
        table = shallow_copy(self)
        for name, held in self._parts().items():
            setattr(table, name, held.thawed())
        return table

    # Reading

    def __len__(self) -> int:
        """Counts the removed matches too."""
        return self.matches.size

    @property
    def count(self) -> int:
        return self.matches.size - len(self.removed)

    @property
    def games(self) -> float:
        """A match counts as its weight, or as one if that is less."""
        return round(self.count + self._more_games, 3) if self._more_games else float(self.count)

    @property
    def dated(self) -> bool:
        return self.undated < self.matches.size - len(self.removed)

    @property
    def has_groups(self) -> bool:
        """True if there may be teams or terms."""
        return self.entries.has("share") or self.entries.has("size") or self.entries.has("dimension")

    @property
    def has_partners(self) -> bool:
        """True if a result may hold a competitor's track together with team-mates', or another of theirs."""
        has_labels = self.matches.has("context") or self.matches.has("cluster")
        return self.has_groups or has_labels or self.entries.has("stat")

    @property
    def has_member_rows(self) -> bool:
        """True if a match may have springs beside those of its result."""
        return self.entries.has("stat") or self.entries.has("stake")

    @property
    def now(self) -> float:
        return self.latest if self.dated else 0.0

    @property
    def start(self) -> float:
        return self.earliest if self.dated else 0.0

    @property
    def span(self) -> float:
        return self.now - self.start

    def times(self, matches: Ints | slice = slice(None)) -> Floats:
        """An undated match counts at the earliest time."""
        times = self.matches["time"][matches]
        return np.where(np.isnan(times), self.start, times) if self.undated or len(self.removed) else times

    def counting(self) -> Ints:
        """The matches that are not removed."""
        return np.delete(np.arange(len(self)), self.removed)

    def at(self, log_positions: Sequence[int]) -> Ints:
        """The matches that count at any of these log positions."""
        found = np.flatnonzero(among(self.matches["log_position"], np.array(log_positions, np.int64)))
        return found[~among(found, self.removed)]

    def as_finished(self, column: str, matches: Ints) -> Floats:
        """The `outcome` or the `margin` with any head start left in, as a record counts it."""
        is_as_rated = np.isnan(self.matches["final_outcome"][matches])
        return np.where(is_as_rated, self.matches[column][matches], self.matches[f"final_{column}"][matches])

    def games_in(self, matches: Ints | slice) -> Floats:
        return np.maximum(self.matches["weight"][matches], 1.0)

    def draws_and_duels(self, matches: Ints | slice = slice(None)) -> Floats:
        """Rows of each match's weight as a draw, as a duel, and as a duel with one score or margin."""
        columns = (self.matches[name][matches] for name in _OF_DRAWS)
        return np.array(_draws_and_duels(*columns))

    def entry_range(self, start: int, end: int) -> slice:
        starts, count, last = self.matches["start"], self.matches.size, self.entries.size
        return slice(starts.item(start) if start < count else last, starts.item(end) if end < count else last)

    def competitors_from(self, start: int) -> Ints:
        """The competitor of each entry of the matches from `start` on."""
        return self.entries["competitor"][self.entry_range(start, len(self))]

    def entry_matches(self, start: int = 0, end: int | None = None) -> Ints:
        """The match of each entry of these matches."""
        widths = self.matches["width"][start:end]
        return np.arange(start, start + len(widths), dtype=np.int32).repeat(widths)

    def entries_of(self, matches: Ints) -> Ints:
        return spans(self.matches["start"][matches], self.matches["width"][matches])

    def competitors_of(self, matches: Ints) -> Ints:
        """The competitor of each entry of these matches."""
        return self.entries["competitor"][self.entries_of(matches)]

    # Changing

    def append(self, batch: MatchBatch, log_positions: Sequence[int]) -> None:
        count, start, first = len(batch), len(self), self.entries.size
        if not count:
            return
        if batch.has("left"):
            batch = MatchBatch.of(list(map(forfeited, batch.matches())))
        columns = {
            "log_position": as_array(log_positions),
            "time": as_array(batch["time"]),
            **_results(batch),
        }
        if batch.has("head_start"):
            final = np.array(list(map(judge, batch["score"], batch["margin"], batch["winner"])))
            columns |= {"final_outcome": final[:, 0], "final_margin": final[:, 1]}
        columns |= {name: as_array(batch[name]) for name in ("weight", "variance", "home") if batch.has(name)}
        if batch.has("context"):
            numbers = {
                c: self.facets.number("context", c) if c else 0 for c in dict.fromkeys(batch["context"])
            }
            columns["context"] = list(map(numbers.get, batch["context"]))
        if batch.has("kind"):
            columns["kind"] = self.kinds.enter_all([kind or "" for kind in batch["kind"]])
        if batch.has("cluster"):
            numbers = {c: cluster_number(c) if c else 0 for c in dict.fromkeys(batch["cluster"])}
            columns["cluster"] = list(map(numbers.get, batch["cluster"]))
        if batch.has("covariates"):
            self._append_covariates(batch["covariates"])

        sides = interleaved(batch["a"], batch["b"])
        if are_all_text(sides) and not (batch.has("stats") or batch.has("left")):
            pairs = {"competitor": self.roster.enter_all(sides), "side": np.arange(len(sides)) & 1}
            self.entries.append(len(sides), pairs)
            columns["start"] = np.arange(first, first + 2 * count, 2)
        else:
            matches = batch.matches()
            entries, widths = entry_columns(matches, self.roster, self.facets)
            self.entries.append(int(widths.sum()), entries)
            shapes = [TERMS if match.terms else FIELD_OF_SIDES if match.sides else DUEL for match in matches]
            columns |= {"start": first + offsets(widths)[:-1], "width": widths}
            if any(shapes):
                columns["shape"] = shapes
            large = np.array([len(match.sides or ()) > LARGEST_PAIRED_FIELD for match in matches])
            if large.any():
                columns["large_field"] = large * (large.cumsum() + self.matches["large_field"].max(initial=0))
        self.matches.append(count, columns)
        self._count_from(start)

    def _count_from(self, start: int) -> None:
        columns = [self.matches[name][start:] for name in ("time", *_OF_DRAWS)]
        earliest, latest, undated, more_games, totals = _counted(*columns)
        if earliest <= latest:
            self.earliest, self.latest = (
                min(earliest, self.earliest),
                max(latest, self.latest),
            )  # over a NaN too
        self.undated += int(undated)
        self._more_games += float(more_games)
        self.total_draws_and_duels = self.total_draws_and_duels + totals

    def remove(self, matches: Ints) -> None:
        """Stops these matches from counting, and forgets the kinds and facets that only they had."""
        self.removed = distinct(np.append(self.removed, matches))
        times = self.matches["time"][matches]
        self.undated -= int(np.count_nonzero(np.isnan(times)))
        self._more_games -= float(np.sum(self.games_in(matches) - 1))
        # Sums of fractions may not cancel exactly, and a league without draws must forecast none.
        totals = self.total_draws_and_duels - self.draws_and_duels(matches).sum(axis=1)
        self.total_draws_and_duels = totals * (totals > 1e-9)
        if self.earliest in times:
            self.earliest = self._extreme_time(np.fmin)
        if self.latest in times:
            self.latest = self._extreme_time(np.fmax)
        self._forget_labels(matches)

    def enter_labels(self, contexts: Sequence[str], kinds: Sequence[str]) -> None:
        """Makes them known ahead of their first match."""
        for label in contexts:
            self.facets.number("context", label)
        self.kinds.enter_all(kinds)

    def forget_unplayed(self, contexts: Sequence[str], kinds: Sequence[str]) -> None:
        """Those of these labels that no match has."""
        named = [f"context:{label}" for label in contexts]
        for column, roster, labels in (("context", self.facets, named), ("kind", self.kinds, kinds)):
            if numbers := {number for number in map(roster.find, labels) if number is not None}:
                roster.forget(numbers.difference(distinct(self.matches[column][self.counting()]).tolist()))

    def _extreme_time(self, extreme: np.ufunc) -> float:
        """Over the runs between removed matches, which spares a copy of every time."""
        times, edges = self.matches["time"], [-1, *self.removed.tolist(), len(self)]
        runs = (times[after + 1 : until] for after, until in pairwise(edges))
        return float(extreme.reduce([extreme.reduce(run, initial=math.nan) for run in runs]))

    def _forget_labels(self, matches: Ints) -> None:
        def only_in_removed(column: Ints, rows: Ints, removed_rows: Ints) -> list[int]:
            labels, gone = set(column[rows].tolist()) - {0}, column[removed_rows]
            return [n for n in labels if np.count_nonzero(column == n) == np.count_nonzero(gone == n)]

        self.kinds.forget(only_in_removed(self.matches["kind"], matches, self.removed))
        self.facets.forget(only_in_removed(self.matches["context"], matches, self.removed))
        for column, rows_of in (
            (self.entries["dimension"], self.entries_of),
            (self.covariates["facet"], lambda chosen: spans(*self._covariates_of(chosen))),
        ):
            self.facets.forget(only_in_removed(column, rows_of(matches), rows_of(self.removed)))

    def _append_covariates(self, given: Sequence[Any]) -> None:
        rows = [
            (match, self.facets.number("covariate", name), value)
            for match, covariates in enumerate(given, len(self))
            for name, value in covariates or ()
        ]
        self.covariates.append(
            len(rows), dict(zip(("match", "facet", "value"), np.array(rows).T, strict=True))
        )

    def _covariates_of(self, matches: Ints) -> tuple[Ints, Ints]:
        """Where each match's covariates start, and how many it has."""
        first = self.covariates["match"].searchsorted(matches)
        return first, self.covariates["match"].searchsorted(matches, "right") - first

    # Other tables, which share this one's names

    def subset(self, matches: Ints, weights: Floats | None = None) -> "MatchTable":
        """These matches, in this order. Nothing of the others is left, not even a column of theirs."""
        table = MatchTable(self)
        entries = self.entries_of(matches)
        starts = offsets(self.matches["width"][matches])[:-1]
        changed = {"start": starts} | ({} if weights is None else {"weight": weights})
        table.matches.append(len(matches), self.matches.varying(matches) | changed)
        table.entries.append(len(entries), self.entries.varying(entries))
        if self.covariates.size:
            first, counts = self._covariates_of(matches)
            owners = np.arange(len(matches)).repeat(counts)
            table.covariates.append(
                len(owners), self.covariates.take(spans(first, counts)) | {"match": owners}
            )
        table._count_from(0)
        return table

    def surviving(self) -> "MatchTable":
        """Without the removed matches: this very table, if there are none."""
        return self.subset(self.counting()) if len(self.removed) else self

    # Saving

    def save(self) -> Arrays:
        """Of a table with no removed matches. The roster is left out, as it is saved with the board."""
        saved = (
            prefixed(held.save(), f"{name}.") for name, held in self._parts().items() if name != "roster"
        )
        return {name: array for arrays in saved for name, array in arrays.items()}

    def load(self, arrays: Mapping[str, np.ndarray]) -> None:
        for name, held in self._parts().items():
            if name != "roster":
                held.load(section(arrays, f"{name}."))
        self._count_from(0)

    def _parts(self) -> dict[str, Columns | Roster]:
        return {name: getattr(self, name) for name in _PARTS}


@part
def _draws_and_duels(weight: Any, shape: Any, outcome: Any, margin: Any, sets: Any) -> tuple[Any, Any, Any]:
    duels = weight * (shape == DUEL)
    return duels * (outcome == 0.5), duels, duels * ((margin == margin) & (sets == 1))


@kernel
def _counted(
    time: FloatColumn,
    weight: FloatColumn,
    shape: Int8Column,
    outcome: Float32Column,
    margin: FloatColumn,
    sets: Float32Column,
) -> tuple[float, float, int, float, Floats]:
    """The earliest and latest time, the undated, the games beyond one each, and the draws and duels."""
    before, latest, undated, more_games, totals = -math.inf, -math.inf, 0, 0.0, np.zeros(3)
    for at in every(len(time)):
        is_undated = np.isnan(time[at])
        before = largest(before, where(is_undated, -math.inf, -time[at]))
        latest = largest(latest, where(is_undated, -math.inf, time[at]))
        undated += total(is_undated)
        more_games += total(np.maximum(weight[at] - 1, 0.0))
        counts = _draws_and_duels(weight[at], shape[at], outcome[at], margin[at], sets[at])
        for which in range(3):
            totals[which] += total(counts[which])
    return -before, latest, undated, more_games, totals


def _results(given: MatchBatch) -> dict[str, Any]:
    """The columns of `Result`, each distinct result judged once."""
    stated = [name for name in _STATED if given.has(name)] or ["winner"]
    results, which = factorised(zipped([given[name] for name in stated]))
    judged = [judge(*map(dict(zip(stated, result, strict=True)).get, _STATED)) for result in results]
    needed = 1 if all(math.isnan(r.margin) for r in judged) else 3 if all(r.sets == 1 for r in judged) else 5
    columns = judged[0] if len(judged) == 1 else np.array(judged)[which].T
    return dict(zip(Result._fields[:needed], columns, strict=False))
