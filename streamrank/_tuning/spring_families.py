"""Which setting governs each spring."""

from collections.abc import Container

import numpy as np

from streamrank._model.design import Design
from streamrank._model.dynamics import TUNED_BY_TYPE
from streamrank._model.observations import MEASURES, scale_of
from streamrank._model.rules import setting_name
from streamrank._network.arrays import Ints
from streamrank._network.chains import Chain
from streamrank._network.keys import facet_of
from streamrank._network.network import Network

_FIXED = (None, None, None)


def families_of(
    design: Design, network: Network, chain: Chain, started: Container[str]
) -> tuple[list[str], tuple[Ints, Ints]]:
    """The settings to tune, and the number among them of each result spring and chain spring.

    A kind's noise is tuned only if it is among those `started`.
    """
    table, settings, lanes = design.table, design.settings, network.lanes
    types = (table.facets.describe(facet)[0] for facet in range(len(table.facets)))
    names = [
        n for t in types for n in (_FIXED if t in ("newcomer", "layoff") else TUNED_BY_TYPE.get(t, _FIXED))
    ]
    of_lanes = 3 * facet_of(network.keys).repeat(lanes)
    of_lanes[::lanes] += ~chain.first
    of_lanes[1::2] += 2 * (lanes - 1)
    of_lanes[::lanes][chain.first & design.dynamics.has_seed(network.keys)] = -1
    of_rows = np.where(network.observations.logistic, -1, len(names) + scale_of(table, network.sources))
    noises = [setting_name(f"{measure}_noise", kind) for kind in table.kinds.names for measure in MEASURES]
    names += [name if name in started else None for name in noises]

    sizes: dict[str, int] = {}
    counts = np.bincount(np.concatenate([of_rows, of_lanes]) + 1, minlength=len(names) + 1)[1:]
    for name, count in zip(names, counts.tolist(), strict=True):
        if name and count and name not in settings.rules.pinned and settings[name]:
            sizes[name] = sizes.get(name, 0) + count
    tuned = sorted(sizes, key=lambda name: ("_noise" in name, -sizes[name], name))
    numbers = np.array([tuned.index(name) if name in sizes else len(tuned) for name in [*names, None]])
    return tuned, (numbers[of_rows], numbers[of_lanes])
