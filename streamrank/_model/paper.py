"""The springs of Timár (2021): each result is a normal spring as long as its margin, with no prior."""

from collections.abc import Iterator

import numpy as np

from streamrank import _policy as policy
from streamrank._model.design import Design, Terms
from streamrank._model.experience import Experience
from streamrank._model.link import MarginScale
from streamrank._model.members import quitting_rows
from streamrank._model.observations import margins_of, matches_on_scale, strengths_of
from streamrank._model.rows import Rows
from streamrank._network.arrays import Floats, Ints
from streamrank._network.chains import FLAT, VAST, Beliefs, Dynamics
from streamrank._network.keys import pack
from streamrank._network.springs import Observations, Springs


class PaperDesign(Design):
    def _basis(self) -> tuple[int, ...]:
        # The usual variance takes a pass over the matches, and only exact answers depend on it at all.
        return *super()._basis(), self.table.has_groups and min(len(self.table), policy.EXACT_BELOW)

    def _derive(self) -> None:
        count = len(self.table.facets)
        # Results may be unable to part terms, or two who always play together. A prior that is vast beside
        # the results' own variance keeps those finite, and moves nothing else.
        prior = VAST * self._usual_variance() if self.table.has_groups else FLAT
        nobody = Beliefs(np.empty(0, np.int64), np.empty(0), np.empty(0))
        self.dynamics = Dynamics(
            np.full(count, prior),
            np.zeros(count),
            np.zeros(count),
            0.0,
            1,
            nobody,
            np.empty((0, 4)),
            flat=True,
        )

    def _usual_variance(self) -> float:
        """Of one result, and at least 1."""
        given = self.table.matches["variance"]
        variances = np.where(np.isnan(given), 2 * self.settings.variance, given)
        return max(float(np.median(variances / self.table.matches["weight"])), 1.0)

    def _competitors(self, rows: Rows, steps: Ints) -> Iterator[Terms]:
        # With no prior to part a dimension from overall skill, a dimension stands alone.
        entries, part = self.table.entries, rows.part_entry
        keys = pack(entries["competitor"][part] + 1, entries["dimension"][part], steps[rows.part_row])
        yield rows.part_row, keys, rows.part_share

    def _effects(
        self, rows: Rows, steps: Ints, start: int, end: int, experience: Experience | None
    ) -> Iterator[Terms]:
        return iter(())

    def _member_springs(self, start: int, end: int, experience: Experience | None) -> Iterator[Springs]:
        """Stats have no worth without tuning. A quitter gets their part of a loss by the match's margin."""
        if rows := quitting_rows(self.table, start, end):
            given = self.observations(rows)
            lost = Observations(-np.maximum(np.abs(given.target), 1), given.weight, given.gain)
            yield self._springs_of(rows, list(self._competitors(rows, np.zeros_like(rows.match))), lost)

    def observations(self, rows: Rows) -> Observations:
        margins = margins_of(self.table, self.settings, rows.match)
        # A spring for each set pulls just as one spring at their mean, stiffer by their number.
        stiffness = strengths_of(self.table, self.settings, rows) * self._sets(rows)
        rest_lengths = np.where(np.isnan(margins), 2 * rows.outcome - 1, margins)
        return Observations(rest_lengths, stiffness, np.zeros(len(margins)))

    def _sets(self, rows: Rows) -> Floats:
        has_margin = ~np.isnan(margins_of(self.table, self.settings, rows.match))
        return np.where(has_margin, self.table.matches["sets"][rows.match], 1)

    def results_in(self, rows: Rows, observations: Observations) -> tuple[Floats, Floats]:
        # Each set is a spring of its own, so the sets' scatter about their mean is energy too.
        given, sets = self.table.matches, self._sets(rows)
        scatter = observations.weight / sets * given["scatter"][rows.match] * (sets > 1)
        return given["weight"][rows.match] * rows.weight * sets, scatter

    def gains(self, kinds: Ints) -> Floats:
        return np.ones(np.shape(kinds))

    def margin_scale(self, scale: int) -> MarginScale | None:
        found = matches_on_scale(self.table, self.settings, scale)
        return None if found is None else MarginScale.unsoftened(1.0)
