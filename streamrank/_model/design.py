"""Matches and settings to springs. It is a pure function of arrays, so a log can be built in parts."""

from collections.abc import Callable, Iterator, Sequence
from copy import copy

import numpy as np

from streamrank._model.dynamics import dynamics_of
from streamrank._model.experience import Experience, experience_of
from streamrank._model.facets import FIELD, HOME, LAYOFF, NEWCOMER, NUMBERS, OWN_HOME
from streamrank._model.observations import Scales, observations_of
from streamrank._model.rows import LARGEST_PAIRED_FIELD, Rows, rows_of
from streamrank._model.settings import Settings
from streamrank._model.table import FIELD_OF_SIDES, MatchTable
from streamrank._model.timeline import Timeline
from streamrank._network.arrays import Floats, Ints, run_starts, sums
from streamrank._network.chains import Beliefs, Dynamics
from streamrank._network.keys import LEAGUE, MAIN, STEPS, pack
from streamrank._network.network import Network
from streamrank._network.springs import Springs
from streamrank._network.system import Meter
from streamrank._records.match import Match

_CHUNK = 200_000  # matches at a time, which bounds the memory of a build

Piece = tuple[Ints, Ints, Floats]
"""Rows, keys and coefficients."""


class Design:
    """One table under one set of settings."""

    def __init__(
        self,
        table: MatchTable,
        settings: Settings,
        timeline: Timeline | None = None,
        beliefs: Beliefs | None = None,
    ) -> None:
        self._beliefs = beliefs
        self.table, self.settings = table, settings
        self.timeline = timeline or Timeline.of(table, settings)
        self.counts_experience = settings.newcomers or settings.layoffs
        self._known = (0, 0, False)
        self._dynamics: Dynamics
        self._scales: Scales

    def _keep_up(self) -> None:
        if self._known != (known := (len(self.table.facets), len(self.table.kinds), self.table.has_groups)):
            self._dynamics = dynamics_of(self.table, self.settings, self.timeline, self._beliefs)
            self._scales = Scales.of(self.table, self.settings)
            self._known = known

    @property
    def dynamics(self) -> Dynamics:
        self._keep_up()
        return self._dynamics

    @property
    def scales(self) -> Scales:
        self._keep_up()
        return self._scales

    def trial(self, matches: Sequence[Match], experience: Callable[[Ints], Experience]) -> Springs:
        """The springs that these matches would be. Every name in them must be known to the table."""
        self._keep_up()
        design = copy(self)
        design.table = MatchTable(self.table)
        design.table.append(matches, [0] * len(matches))
        design._known = (*self._known[:2], design.table.has_groups)
        counted = experience(design.table.entries["competitor"]) if self.counts_experience else None
        return design.springs(0, len(matches), counted)

    def network(self, meter: Meter, experience: Experience | None = None) -> Network:
        return Network.of(self._all_springs(experience), self.settings.lanes, meter)

    def _all_springs(self, experience: Experience | None) -> Iterator[Springs]:
        if experience is None and self.counts_experience:
            experience = experience_of(self.table)
        for start in range(0, len(self.table), _CHUNK):
            end = min(start + _CHUNK, len(self.table))
            yield self.springs(start, end, experience and experience.take(self.table.entry_range(start, end)))

    def springs(self, start: int, end: int, experience: Experience | None) -> Springs:
        """The springs of a range of matches. `experience` is for the entries of that range."""
        table = self.table
        rows = rows_of(table, start, end)
        steps = self.timeline.steps(table.times(rows.match))
        pieces = list(self._competitors(rows, steps))
        if len(rows.against_field):
            pieces.append(self._field_levels(rows))
        if not self.settings.paper:
            pieces += self._circumstances(rows, steps, start, end, experience)
        row, keys, coefficients = (
            pieces[0] if len(pieces) == 1 else map(np.concatenate, zip(*pieces, strict=True))
        )
        if table.entries.has("dimension"):
            row, keys, coefficients = _merged(row, keys, coefficients)
        elif len(pieces) > 1:
            order = row.argsort(kind="stable")
            keys, coefficients = keys[order], coefficients[order]
        observations = observations_of(table, self.settings, self.scales, rows)
        return Springs(np.bincount(row, minlength=len(steps)), keys, coefficients, observations, rows.match)

    def _competitors(self, rows: Rows, steps: Ints) -> Iterator[Piece]:
        table, settings = self.table, self.settings
        row, share = rows.part_row, rows.part_share
        owners = table.entries["competitor"][rows.part_entry] + 1
        main = pack(owners, MAIN, steps[row])
        if table.entries.has("dimension"):
            dimension = table.entries["dimension"][rows.part_entry]
            terms = dimension > 0
            yield row[terms], pack(owners, dimension, steps[row])[terms], share[terms]
            if settings.paper:
                # With no prior to part a dimension from overall skill, the dimension stands alone.
                yield row[~terms], main[~terms], share[~terms]
                return
            yield row[terms], pack(LEAGUE, dimension[terms] + 1, 0), share[terms]
        yield row, main, share
        if settings.paper:
            return
        if table.matches.has("context"):
            context = table.matches["context"][rows.match[row]]
            placed = context > 0
            yield row[placed], pack(owners[placed], context[placed], 0), share[placed]
        if table.matches.has("home") and settings["home_spread"]:
            hosts = table.matches["home"][rows.match[row]] & (share > 0)
            yield row[hosts], pack(owners[hosts], OWN_HOME, 0), share[hosts]

    def _circumstances(
        self, rows: Rows, steps: Ints, start: int, end: int, experience: Experience | None
    ) -> Iterator[Piece]:
        table, settings = self.table, self.settings

        def effect(facet: int, values: Floats) -> Piece:
            total = sums(rows.part_row, rows.part_share * values, len(steps))
            kept = np.abs(total) > 1e-12
            # Ratings have these terms even if no result does, so their doubt needs a node.
            kept[:1] |= start == 0 and facet in (NEWCOMER, LAYOFF)
            felt = kept.nonzero()[0]
            return felt, np.full(len(felt), pack(LEAGUE, facet, 0)), total[felt]

        if table.matches.has("home"):
            hosted = table.matches["home"][rows.match].nonzero()[0]
            yield (
                hosted,
                pack(LEAGUE, HOME, steps[hosted] * (self.dynamics.drift[HOME] > 0)),
                np.ones(len(hosted)),
            )
        if table.entries.has("size"):
            yield effect(NUMBERS, np.log(table.entries["size"][rows.part_entry]))
        if experience is not None:
            entries = rows.part_entry - table.entry_range(start, end).start
            if settings.newcomers:
                yield effect(NEWCOMER, experience.newcomer[entries])
            if settings.layoffs:
                yield effect(LAYOFF, experience.layoff[entries])
        if table.covariates.size:
            given = slice(*table.covariates["match"].searchsorted([start, end]))
            row = rows.match.searchsorted(table.covariates["match"][given])
            yield row, pack(LEAGUE, table.covariates["facet"][given], 0), table.covariates["value"][given]

    def _field_levels(self, rows: Rows) -> Piece:
        """Each large field has a node of its own, numbered by the large fields before it."""
        matches = self.table.matches
        large = np.flatnonzero(
            (matches["shape"] == FIELD_OF_SIDES) & (matches["width"] > LARGEST_PAIRED_FIELD)
        )
        number = large.searchsorted(rows.match[rows.against_field]) % STEPS
        return rows.against_field, pack(LEAGUE, FIELD, number), np.full(len(number), -1.0)


def _merged(row: Ints, keys: Ints, coefficients: Floats) -> Piece:
    """Sorted by row, with the coefficients of a key that is twice in a row summed."""
    order = np.lexsort((keys, row))
    row, keys = row[order], keys[order]
    first = np.flatnonzero(run_starts(row) | run_starts(keys))
    return row[first], keys[first], np.add.reduceat(coefficients[order], first)
