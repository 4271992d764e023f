"""Which setting governs each spring."""

from collections.abc import Container

import numpy as np

from streamrank import _policy as policy
from streamrank._model.definitions import Role
from streamrank._model.design import Design
from streamrank._model.dynamics import TRACK_SETTINGS, TrackSettings
from streamrank._model.facets import STYLE
from streamrank._model.members import results_among
from streamrank._model.observations import MEASURES, scale_of
from streamrank._model.settings import DAY, Settings, definition_of
from streamrank._network.arrays import Ints
from streamrank._network.chains import Beliefs, Chain
from streamrank._network.keys import FACET_BITS, facet_of, owner_of
from streamrank._network.network import Network
from streamrank._network.springs import PAIRING

HALF_LIFE = Settings.form_half_life_days.name
# One value says too little about its own prior. Style is learned from wins, with the worth of its stat.
_UNTUNED = ("numbers", "newcomer", "layoff", "covariate", STYLE)


def families_of(
    design: Design, network: Network, chain: Chain, started: Container[str], outsiders: Beliefs | None = None
) -> tuple[list[str], tuple[Ints, Ints]]:
    """The settings to tune, and the number among them of each result spring and chain spring.

    A kind's noise is tuned only if it is among those `started`. The half-life, if it is tuned, comes first.
    The tracks of a sample's `outsiders` are left out. Their few matches show nothing of how skill moves, and
    would only press every variance down to make up for beliefs that are a little too cautious.
    """
    table, settings, lanes = design.table, design.settings, network.lanes
    types = (table.facets.describe(facet)[0] for facet in range(len(table.facets)))
    tracks = (TRACK_SETTINGS.get(t) if t not in _UNTUNED else None for t in types)
    names = [setting.name if setting else None for track in tracks for setting in track or TrackSettings()]
    of_lanes = 3 * facet_of(network.keys).repeat(lanes)
    of_lanes[::lanes] += ~chain.first
    of_lanes[1::2] += 2 * (lanes - 1)
    of_lanes[::lanes][chain.first & design.dynamics.has_seed(network.keys)] = -1
    if outsiders is not None:
        of_lanes[np.isin(owner_of(network.keys), outsiders.tracks >> FACET_BITS).repeat(lanes)] = -1
    of_rows, results = np.full(len(network.sources), -1), results_among(table, network.sources)
    measured = results[~network.observations.logistic[results]]
    of_rows[measured] = len(names) + scale_of(table, network.sources[measured])
    noises = [measure.noise.named(kind) for kind in table.kinds.names() for measure in MEASURES]
    names += [name if name in started else None for name in noises]
    of_rows[network.sources == PAIRING] = len(names)
    names.append(Settings.pairing_spread.name)

    sizes: dict[str, int] = {}
    counts = np.bincount(np.concatenate([of_rows, of_lanes]) + 1, minlength=len(names) + 1)[1:]
    for name, count in zip(names, counts.tolist(), strict=True):
        if name and count and name not in settings.rules.pinned and settings.named(name):
            sizes[name] = sizes.get(name, 0) + count
    tuned = sorted(
        sizes, key=lambda name: (definition_of(name).role is Role.MARGIN_NOISE, -sizes[name], name)
    )
    is_long = table.span > policy.SETTLED_DAYS * DAY
    if settings.form and is_long and HALF_LIFE not in settings.rules.pinned:
        tuned.insert(0, HALF_LIFE)
    numbers = np.array([tuned.index(name) if name in sizes else len(tuned) for name in [*names, None]])
    return tuned, (numbers[of_rows], numbers[of_lanes])
