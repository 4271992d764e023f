"""The springs of the presets with priors: logistic wins, softened margins, contexts and effects."""

from collections.abc import Iterator

import numpy as np
from scipy.special import entr

from streamrank._model.design import Design, Terms
from streamrank._model.dynamics import dynamics_of
from streamrank._model.experience import Experience
from streamrank._model.facets import HOME, NUMBERS, OWN_HOME
from streamrank._model.link import MarginScale
from streamrank._model.observations import (
    Scales,
    margins_of,
    matches_on_scale,
    may_have_margins,
    rest_lengths,
    scale_of,
    strengths_of,
)
from streamrank._model.rows import Rows
from streamrank._network.arrays import Floats, Ints, sums
from streamrank._network.keys import LEAGUE, MAIN, pack
from streamrank._network.springs import Observations


class BayesianDesign(Design):
    def _derive(self) -> None:
        self.dynamics = dynamics_of(self.table, self.settings, self.timeline, self._beliefs)
        self._scales = Scales.of(self.table, self.settings)

    def _competitors(self, rows: Rows, steps: Ints) -> Iterator[Terms]:
        table, row, share = self.table, rows.part_row, rows.part_share
        owners = table.entries["competitor"][rows.part_entry] + 1
        if table.entries.has("dimension"):
            dimension = table.entries["dimension"][rows.part_entry]
            terms = dimension > 0
            yield row[terms], pack(owners, dimension, steps[row])[terms], share[terms]
            yield row[terms], pack(LEAGUE, dimension[terms] + 1, 0), share[terms]
        yield row, pack(owners, MAIN, steps[row]), share
        if table.matches.has("context"):
            context = table.matches["context"][rows.match[row]]
            placed = context > 0
            yield row[placed], pack(owners[placed], context[placed], 0), share[placed]
        if table.matches.has("home") and self.settings.home_spread:
            hosts = table.matches["home"][rows.match[row]] & (share > 0)
            yield row[hosts], pack(owners[hosts], OWN_HOME, 0), share[hosts]

    def _effects(
        self, rows: Rows, steps: Ints, start: int, end: int, experience: Experience | None
    ) -> Iterator[Terms]:
        table = self.table

        def totals(values: Floats) -> Floats:
            return sums(rows.part_row, rows.part_share * values, len(steps))

        if table.matches.has("home"):
            hosted = table.matches["home"][rows.match].nonzero()[0]
            keys = pack(LEAGUE, HOME, steps[hosted] * (self.dynamics.drift[HOME] > 0))
            yield hosted, keys, np.ones(len(hosted))
        if table.entries.has("size"):
            numbers = totals(np.log(table.entries["size"][rows.part_entry]))
            uneven = (np.abs(numbers) > 1e-12).nonzero()[0]
            yield uneven, np.full(len(uneven), pack(LEAGUE, NUMBERS, 0)), numbers[uneven]
        if experience is not None:
            entries = rows.part_entry - table.entry_range(start, end).start
            # Every row has these entries, even at zero, so that a recount can revise them in place.
            for facet, counted in experience.terms(self.settings):
                yield (
                    np.arange(len(steps)),
                    np.full(len(steps), pack(LEAGUE, facet, 0)),
                    totals(counted[entries]),
                )
        if table.covariates.size:
            given = slice(*table.covariates["match"].searchsorted([start, end]))
            row = rows.match.searchsorted(table.covariates["match"][given])
            yield row, pack(LEAGUE, table.covariates["facet"][given], 0), table.covariates["value"][given]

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
