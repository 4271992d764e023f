"""The energy that each match holds at equilibrium."""

from typing import NamedTuple

import numpy as np

from streamrank._engine.posterior import Posterior
from streamrank._model.members import results_among
from streamrank._model.rows import rows_of
from streamrank._network.arrays import Floats, sums


class Energies(NamedTuple):
    left: Floats  # a logistic spring's is its deviance
    level: Floats  # what it would be if everybody were equal
    results: Floats  # how many results the match stands for


def energies_of(posterior: Posterior) -> Energies:
    table, sources = posterior.design.table, posterior.network.sources
    real = results_among(table, sources)
    observations = posterior.system.observations[real]
    results, offset = posterior.design.results_in(rows_of(table, 0, len(table)), observations)
    left = np.maximum(observations.energies(posterior.system.lengths[real]) + offset, 0)
    level = observations.energies(np.zeros(len(real))) + offset
    return Energies(*(sums(sources[real], values, len(table)) for values in (left, level, results)))
