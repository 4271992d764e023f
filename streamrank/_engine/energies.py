"""The energy that each match holds at equilibrium."""

from typing import NamedTuple

import numpy as np
from scipy.special import entr

from streamrank._engine.error_bars import Solved
from streamrank._model.observations import margins_of
from streamrank._model.rows import rows_of
from streamrank._network.arrays import Floats, sums


class Energies(NamedTuple):
    left: Floats  # a logistic spring's is its deviance
    level: Floats  # what it would be if everybody were equal
    results: Floats  # how many results the match stands for


def energies_of(solved: Solved) -> Energies:
    table, settings = solved.design.table, solved.design.settings
    real = np.flatnonzero(solved.network.sources >= 0)
    matches, observations = solved.network.sources[real], solved.system.observations[real]
    results = table.matches["weight"][matches] * rows_of(table, 0, len(table)).weight
    floor = np.zeros(len(real))
    if settings.paper:
        # Each set is a spring of its own, so the sets' scatter about their mean is energy too.
        measured = ~np.isnan(margins_of(table, settings, matches))
        sets = np.where(measured, table.matches["sets"][matches], 1)
        results *= sets
        floor = -observations.weight / sets * table.matches["scatter"][matches] * measured
    else:
        share = np.where(observations.logistic, observations.target, 0.0)
        floor = 2 * observations.weight * (entr(share) + entr(1 - share))
    left, level = (
        observations.energies(lengths) - floor
        for lengths in (solved.system.lengths[real], np.zeros(len(real)))
    )
    return Energies(*(sums(matches, values, len(table)) for values in (np.maximum(left, 0), level, results)))
