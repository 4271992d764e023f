"""The springs of the presets with priors: logistic wins, softened margins, contexts and effects."""

from collections.abc import Iterator

import numpy as np
from scipy.special import entr

from streamrank._kernels.kernel import long_kernel
from streamrank._kernels.steps import add_at, every, numbers
from streamrank._kernels.types import Int32Column, Int64s
from streamrank._model.design import Design, Terms
from streamrank._model.dynamics import dynamics_of
from streamrank._model.experience import Experience
from streamrank._model.facets import CLUSTER, HOME, NUMBERS, OWN_HOME, RESULT_IN_STATS, STYLE
from streamrank._model.link import MarginScale
from streamrank._model.members import StatScales, quitting_rows, result_leads, showing_rows
from streamrank._model.observations import (
    UNTUNED_DOUBT,
    Scales,
    margins_of,
    matches_on_scale,
    may_have_margins,
    rest_lengths,
    scale_of,
    strengths_of,
)
from streamrank._model.rows import Rows
from streamrank._model.settings import Settings
from streamrank._model.table import MatchTable
from streamrank._network.arrays import Floats, Ints, distinct
from streamrank._network.keys import LEAGUE, MAIN, key_of, owner_of, pack
from streamrank._network.springs import Observations, Springs

_SURE, _FAR = 4.0, 1e4  # log-odds: a lead that wins 98 times in 100, and far more than any lead


class BayesianDesign(Design):
    def _derive(self) -> None:
        self.dynamics = dynamics_of(self.table, self.settings, self.timeline, self._beliefs)
        self._scales = Scales.of(self.table, self.settings)
        self._stat_scales = StatScales.of(self.table, self.settings)

    def _competitors(self, rows: Rows, steps: Ints) -> Iterator[Terms]:
        yield from self._strengths(rows, steps)
        if self.table.matches.has("home") and self.settings.home_spread:
            row, share = rows.part_row, rows.part_share
            hosts = self.table.matches["home"][rows.match[row]] & (share > 0)
            owners = self.table.entries["competitor"][rows.part_entry[hosts]] + 1
            yield row[hosts], pack(owners, OWN_HOME, 0), share[hosts]

    def _strengths(self, rows: Rows, steps: Ints) -> Iterator[Terms]:
        table, row, share = self.table, rows.part_row, rows.part_share
        main = _main_keys(table.entries["competitor"], rows.part_entry, row, steps)
        owners = owner_of(main)
        if table.entries.has("dimension"):
            dimension = table.entries["dimension"][rows.part_entry]
            terms = dimension > 0
            yield row[terms], pack(owners, dimension, steps[row])[terms], share[terms]
            yield row[terms], pack(LEAGUE, dimension[terms] + 1, 0), share[terms]
        yield row, main, share
        if table.matches.has("context"):
            context = table.matches["context"][rows.match[row]]
            placed = context > 0
            yield row[placed], pack(owners[placed], context[placed], 0), share[placed]
        if table.matches.has("cluster") and self.settings.cluster_spread:
            cluster = table.matches["cluster"][rows.match[row]]
            placed = cluster > 0
            yield row[placed], pack(owners[placed], CLUSTER, cluster[placed]), share[placed]

    def _effects(
        self, rows: Rows, steps: Ints, start: int, end: int, experience: Experience | None
    ) -> Iterator[Terms]:
        table = self.table
        parts = rows.part_row, rows.part_entry, rows.part_share, len(steps)
        if table.matches.has("home"):
            hosted = table.matches["home"][rows.match].nonzero()[0]
            keys = pack(LEAGUE, HOME, steps[hosted] * (self.dynamics.drift[HOME] > 0))
            yield hosted, keys, np.ones(len(hosted))
        if table.entries.has("size"):
            entries = table.entry_range(start, end)
            row, keys, totals = _effect(
                NUMBERS, np.log(table.entries["size"][entries]), entries.start, *parts
            )
            uneven = np.abs(totals) > 1e-12
            yield row[uneven], keys[uneven], totals[uneven]
        yield from self._experience(rows, start, experience)
        if table.covariates.size:
            given = slice(*table.covariates["match"].searchsorted([start, end]))
            row = rows.match.searchsorted(table.covariates["match"][given])
            yield row, pack(LEAGUE, table.covariates["facet"][given], 0), table.covariates["value"][given]

    def _experience(self, rows: Rows, start: int, experience: Experience | None) -> Iterator[Terms]:
        """Every row has these entries, even at zero, so that a recount can revise them in place."""
        if experience is not None:
            parts = rows.part_row, rows.part_entry, rows.part_share, len(rows.match)
            for facet, counted in experience.terms(self.settings):
                yield _effect(facet, counted, self.table.entry_range(start, start).start, *parts)

    def _member_terms(self, rows: Rows, start: int, experience: Experience | None) -> list[Terms]:
        steps = self.timeline.steps(self.table.times(rows.match))
        return [*self._strengths(rows, steps), *self._experience(rows, start, experience)]

    def member_rows(self, table: MatchTable) -> list[Rows]:
        showings = showing_rows(table, 0, len(table), self._stat_scales)
        return [*filter(None, [showings]), *super().member_rows(table)]

    def _member_springs(self, start: int, end: int, experience: Experience | None) -> Iterator[Springs]:
        if showings := self.showing_springs(start, end, experience):
            yield showings
        if rows := quitting_rows(self.table, start, end):
            yield self._springs_of(rows, self._member_terms(rows, start, experience), self._quitting(rows))

    def showing_springs(self, start: int, end: int, experience: Experience | None) -> Springs | None:
        table, scales = self.table, self._stat_scales
        if (rows := showing_rows(table, start, end, scales)) is None:
            return None
        pieces, kinds = self._member_terms(rows, start, experience), table.matches["kind"][rows.match]
        leads = result_leads(table, start, end, rows)
        for kind in distinct(kinds).tolist():
            label = table.kinds[kind]
            if self.settings.of(Settings.stats_spread, label):
                parts = np.flatnonzero(kinds[rows.part_row] == kind)
                owners = table.entries["competitor"][rows.part_entry[parts]] + 1
                keys = pack(owners, table.facets.require(f"{STYLE}:{label}"), 0)
                pieces.append((rows.part_row[parts], keys, rows.part_share[parts]))
            # Winners' stats are higher by the very luck that won, which the result has counted already.
            own = np.flatnonzero((kinds == kind) & (np.abs(leads) > 1e-9))
            key = pack(LEAGUE, table.facets.require(f"{RESULT_IN_STATS}:{label}"), 0)
            pieces.append((own, np.full(len(own), key), leads[own]))
        stiffness = strengths_of(table, self.settings, rows) / scales.noise[kinds] ** 2
        return self._springs_of(rows, pieces, Observations(rows.outcome, stiffness, np.zeros(len(kinds))))

    def _quitting(self, rows: Rows) -> Observations:
        """So long and so soft a spring pulls alike at any length: as a loss pulls on a sure favourite."""
        result = self.observations(rows)
        pulls = result.weight * np.where(result.logistic, result.gain, np.abs(result.target) + _SURE)
        return Observations(np.full(len(pulls), -_FAR), pulls / _FAR, np.zeros(len(pulls)))

    def observations(self, rows: Rows) -> Observations:
        table, scales, matches = self.table, self._scales, rows.match
        strengths = strengths_of(table, self.settings, rows)
        wins = Observations(
            rows.outcome, strengths * self.settings.win_weight, self.gains(table.matches["kind"][matches])
        )
        if not table.matches.has("margin"):
            return wins
        measured = ~np.isnan(margins_of(table, self.settings, matches))
        return Observations(
            np.where(measured, rest_lengths(table, scales, matches), wins.target),
            np.where(measured, strengths / scales.noise[scale_of(table, matches)] ** 2, wins.weight),
            np.where(measured, 0.0, wins.gain),
        )

    def results_in(self, rows: Rows, observations: Observations) -> tuple[Floats, Floats]:
        # A logistic spring's energy is its deviance, which is zero where the share won is as forecast.
        share = np.where(observations.logistic, observations.target, 0.0)
        entropy = entr(share) + entr(1 - share)
        return self.table.matches["weight"][rows.match] * rows.weight, -2 * observations.weight * entropy

    def margin_doubts(self) -> Floats | None:
        table = self.table
        if not may_have_margins(table, self.settings, 0):
            return None
        doubts = np.where(np.isnan(self._scales.unit), UNTUNED_DOUBT, self.settings.margin_doubt)
        doubts[1::2] = 0.0  # terms are not tied to the odds of winning
        doubts = doubts[scale_of(table, np.arange(len(table)))] * ~np.isnan(table.matches["margin"])
        return doubts if doubts.any() else None

    def gains(self, kinds: Ints) -> Floats:
        return self._scales.gain[kinds]

    def margin_scale(self, scale: int) -> MarginScale | None:
        table, scales = self.table, self._scales
        if np.isnan(scales.unit[scale]) or not may_have_margins(table, self.settings, scale):
            if (matches := matches_on_scale(table, self.settings, scale)) is None:
                return None
            scale = int(scale_of(table, matches[:1])[0])
            if np.isnan(scales.unit[scale]):
                total = np.abs(table.matches["margin"][matches]).sum()
                unit = total and np.abs(rest_lengths(table, scales, matches)).sum() / total
                return MarginScale.unsoftened(unit or 1.0)
        return MarginScale(scales.unit[scale], scales.softening[scale], scales.noise[scale])


@long_kernel
def _main_keys(competitors: Int32Column, entries: Int64s, rows: Int64s, steps: Int64s) -> Ints:
    keys = np.empty(len(entries), np.int64)
    for at in every(len(entries)):
        keys[at] = key_of(np.int64(1) + competitors[entries[at]], MAIN, steps[rows[at]])
    return keys


@long_kernel
def _effect(
    facet: int, values: Floats, first_entry: int, rows: Int64s, entries: Int64s, shares: Floats, count: int
) -> Terms:
    """For every row, an entry on a league-wide effect: the sum of its parts' values times their shares."""
    own_rows, keys, totals = np.empty(count, np.int64), np.empty(count, np.int64), np.zeros(count)
    for row in numbers(count):
        own_rows[row], keys[row] = row, key_of(LEAGUE, facet, 0)
    for at in every(len(rows)):
        add_at(totals, rows[at], shares[at] * values[entries[at] - first_entry])
    return own_rows, keys, totals
