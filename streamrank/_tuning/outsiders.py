"""What a huge league knows of the opponents that its tuning sample meets only in passing.

Taken as unknown, they would all seem average. Where like is paired with like, everybody in the sample would
then win half their matches against average opponents, and tuning would find no differences in skill.
"""

import math
from dataclasses import replace

import numpy as np

from streamrank._model.designs import design_of
from streamrank._model.presets import STATIC
from streamrank._model.rules import Rules, Tuning
from streamrank._model.settings import POINTS, Settings
from streamrank._model.table import MatchTable
from streamrank._network.arrays import Flags, Ints
from streamrank._network.chains import Beliefs
from streamrank._network.influence import Influence
from streamrank._network.keys import LEAGUE, MAIN, facet_of, owner_of, pack, track_of
from streamrank._network.solver import newton_solve

_ROUNDS = 3
_TOLERANCE = 0.03  # errors, for a typical competitor


def beliefs_in(
    table: MatchTable, rules: Rules, values: dict[str, float], sampled: Ints, outside: Flags
) -> Beliefs:
    """From a fit of the whole league without drift, less the pull of the sampled matches."""
    values = dict(values)
    design = design_of(table, Settings(replace(rules, preset=STATIC, tuned=Tuning(values))))
    network = design.network()
    main = (facet_of(network.keys) == MAIN) & (owner_of(network.keys) != LEAGUE)
    free = np.flatnonzero(main & ~design.dynamics.has_seed(network.keys))
    for round_ in range(_ROUNDS):
        system = network.system(design.dynamics)
        network.positions[:] = newton_solve(
            system, network.positions, _TOLERANCE * math.sqrt(len(network.keys))
        ).positions
        if round_ < _ROUNDS - 1 and len(free):
            # The spread under which the ratings' own priors hold as much energy as noise would give them.
            determined = np.sum(1 - system.blocks.filtered(free)[0] / design.dynamics.prior[MAIN])
            values["spread"] = max(POINTS * math.sqrt(np.sum(network.positions[free] ** 2) / determined), 1.0)
            design = design_of(table, Settings(replace(rules, preset=STATIC, tuned=Tuning(values))))
            del system
    in_sample = np.zeros(len(table), bool)
    in_sample[sampled] = True
    parts = Influence.of(system, np.flatnonzero(in_sample[network.sources]))
    parts = parts.where(outside[parts.competitor])
    who, parts = parts.summed(parts.competitor)
    keys = pack(who + 1, MAIN, 0)
    means = network.positions[network.keys.searchsorted(keys)] - parts.moves()
    return Beliefs(track_of(keys), means, parts.cavity_variance())
