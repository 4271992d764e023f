"""Matches and settings to springs: the design matrix, what was observed, and the priors.

It is a pure function of arrays, so a log can be built in parts. This is what all presets share.
`bayesian.py` and `paper.py` supply what differs, and `designs.py` chooses between them.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from itertools import chain
from typing import Self

import numpy as np

from streamrank import _policy as policy
from streamrank._kernels.kernel import long_kernel
from streamrank._kernels.steps import every, grouped
from streamrank._kernels.types import Int64s
from streamrank._model.experience import Appearances, Experience, experience_of
from streamrank._model.facets import FIELD
from streamrank._model.link import MarginScale
from streamrank._model.members import quitting_rows
from streamrank._model.pairings import first_meetings
from streamrank._model.rows import Rows, rows_of
from streamrank._model.settings import Settings
from streamrank._model.table import MatchTable
from streamrank._model.timeline import Timeline
from streamrank._network.arrays import Floats, Ints, distinct, run_starts, shallow_copy
from streamrank._network.chains import Beliefs, Dynamics
from streamrank._network.keys import LEAGUE, MAIN, STEPS, pack
from streamrank._network.network import Network
from streamrank._network.pairing import Meetings
from streamrank._network.springs import Observations, Springs
from streamrank._network.walk import Walk
from streamrank._records.batch import MatchBatch
from streamrank._records.match import Match

Terms = tuple[Ints, Ints, Floats]
"""Entries of the design matrix: rows, keys and coefficients."""


class Design(ABC):
    """One table under one set of settings."""

    dynamics: Dynamics

    def __init__(
        self, table: MatchTable, settings: Settings, timeline: Timeline, beliefs: Beliefs | None = None
    ) -> None:
        """What `beliefs` say of a track outranks its seed."""
        self.table, self.settings, self.timeline, self._beliefs = table, settings, timeline, beliefs
        self.counts_experience = settings.newcomers or settings.layoffs
        self._derived_from = self._basis()
        self._derive()

    def over(self, table: MatchTable) -> Self:
        """The same for a later state of the table, or for another that numbers its names alike."""
        design = shallow_copy(self)
        design.table = table
        design._derived_from = design._basis()
        if design._derived_from != self._derived_from:
            design._derive()
        return design

    def network(self, experience: Experience | None = None) -> Network:
        """Of a table that has no removed matches: their springs in order, and then the pairing springs."""
        pairings = [self.meetings().springs()] if self.settings.pairing_spread else []
        return Network.of(chain(self._all_springs(experience), pairings), self.settings.lanes)

    def walk(self, network: Network, unit: float = 1.0) -> Walk:
        """Through the results in a network of this design, whose table is in order of time."""
        meetings = self.meetings() if self.settings.pairing_spread else None
        return Walk(network.first(int(np.count_nonzero(network.sources >= 0))), self.dynamics, meetings, unit)

    def meetings(self, appearances: Appearances | None = None) -> Meetings:
        """Behind the pairing springs of everybody, or of those whose whole careers these are.

        Each ties a competitor's first node to the others as they were when they met. A seed takes its place.
        """
        table = self.table
        appearances = Appearances.of_all(table) if appearances is None else appearances
        own, others, weights = first_meetings(table, appearances, self.settings.pairing_meetings)
        steps, competitors = self.timeline.steps(appearances.time), appearances.competitor
        firsts = distinct(pack(competitors + 1, MAIN, steps))
        own_keys = firsts[firsts.searchsorted(pack(competitors[own] + 1, MAIN, 0))]
        other_keys = pack(table.entries["competitor"][others] + 1, MAIN, steps[own])
        order = np.lexsort((other_keys, own_keys))
        order = order[~self.dynamics.has_seed(own_keys[order])]
        variance = self.settings.variance_of(Settings.pairing_spread)
        return Meetings(
            own_keys[order], other_keys[order], weights[order], appearances.match[own[order]], variance
        )

    def _all_springs(self, experience: Experience | None) -> Iterator[Springs]:
        if experience is None and self.counts_experience:
            experience = experience_of(self.table)
        for start in range(0, len(self.table), policy.BUILD_CHUNK):
            end = min(start + policy.BUILD_CHUNK, len(self.table))
            yield self.springs(start, end, experience and experience.take(self.table.entry_range(start, end)))

    def trial(self, matches: Sequence[Match], experience: Callable[[Ints], Experience]) -> Springs:
        """The springs that these matches would be. Every name in them must be known to the table."""
        design = shallow_copy(self)
        design.table = MatchTable(self.table)
        batch = MatchBatch.of(matches)
        if batch.has("stats") or batch.has("left"):  # which nobody knows before a match
            batch = MatchBatch.of([match._replace(stats=None, left=None) for match in matches])
        design.table.append(batch, [0] * len(matches))
        counted = experience(design.table.entries["competitor"]) if self.counts_experience else None
        return design.springs(0, len(matches), counted)

    def springs(self, start: int, end: int, experience: Experience | None) -> Springs:
        """The springs of a range of matches. `experience` is for the entries of that range."""
        table = self.table
        rows = rows_of(table, start, end)
        steps = self.timeline.steps(table.times(rows.match))
        pieces = list(self._competitors(rows, steps))
        if len(rows.against_field):
            number = table.matches["large_field"][rows.match[rows.against_field]] % STEPS
            pieces.append((rows.against_field, pack(LEAGUE, FIELD, number), np.full(len(number), -1.0)))
        pieces += self._effects(rows, steps, start, end, experience)
        results = self._springs_of(rows, pieces, self.observations(rows))
        if not table.has_member_rows or not (more := list(self._member_springs(start, end, experience))):
            return results
        return Springs.by_source([results, *more])

    def _springs_of(self, rows: Rows, pieces: list[Terms], observations: Observations) -> Springs:
        row, keys, coefficients = (
            pieces[0] if len(pieces) == 1 else map(np.concatenate, zip(*pieces, strict=True))
        )
        if self.table.entries.has("dimension"):
            row, keys, coefficients = _merged(row, keys, coefficients)
        widths, keys, coefficients = _by_row(row, keys, coefficients, len(rows.match))
        return Springs(widths, keys, coefficients, observations, rows.match)

    def member_rows(self, table: MatchTable) -> list[Rows]:
        """Behind `_member_springs`, for all of a table that numbers its names alike."""
        return list(filter(None, [quitting_rows(table, 0, len(table))]))

    def margin_doubts(self) -> Floats | None:
        """For each match, the share by which the worth of its margin is in doubt. None if none is."""
        return None

    def _basis(self) -> tuple[int, ...]:
        """Changes whenever `_derive` would find something else."""
        return len(self.table.facets), len(self.table.kinds)

    @abstractmethod
    def _derive(self) -> None:
        """Work out `dynamics`, and whatever else is the same for every match."""

    @abstractmethod
    def _competitors(self, rows: Rows, steps: Ints) -> Iterator[Terms]:
        """The entries on competitors' tracks."""

    @abstractmethod
    def _effects(
        self, rows: Rows, steps: Ints, start: int, end: int, experience: Experience | None
    ) -> Iterator[Terms]:
        """The entries on league-wide effects."""

    @abstractmethod
    def _member_springs(self, start: int, end: int, experience: Experience | None) -> Iterator[Springs]:
        """Those of single members' stats, and those on quitters."""

    @abstractmethod
    def observations(self, rows: Rows) -> Observations:
        """What each row measured, and how surely."""

    @abstractmethod
    def results_in(self, rows: Rows, observations: Observations) -> tuple[Floats, Floats]:
        """How many results each row stands for, and what to add to its energy to get theirs."""

    @abstractmethod
    def gains(self, kinds: Ints) -> Floats:
        """How much a difference in rating counts toward winning in each kind."""

    @abstractmethod
    def margin_scale(self, scale: int) -> MarginScale | None:
        """For a kind and measure, numbered as by `scale_of`. None if that measure has no margins."""


@long_kernel
def _by_row(rows: Int64s, keys: Int64s, coefficients: Floats, count: int) -> tuple[Ints, Ints, Floats]:
    """The width of each row, and the entries in order of row."""
    order, widths = grouped(rows, count)
    own_keys, own_coefficients = np.empty(len(rows), np.int64), np.empty(len(rows))
    for at in every(len(rows)):
        own_keys[at], own_coefficients[at] = keys[order[at]], coefficients[order[at]]
    return widths, own_keys, own_coefficients


def _merged(row: Ints, keys: Ints, coefficients: Floats) -> Terms:
    """Sorted by row, with the coefficients of a key that is twice in a row summed."""
    order = np.lexsort((keys, row))
    row, keys = row[order], keys[order]
    first = np.flatnonzero(run_starts(row) | run_starts(keys))
    return row[first], keys[first], np.add.reduceat(coefficients[order], first)
