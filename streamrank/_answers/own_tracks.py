"""Ratings in a context or a dimension, in a league too large to invert.

A competitor's own tracks are solved together, with everybody else held still. Doubt about the opponents is
taken to add what it adds to the overall rating. One competitor then costs only their own matches, and gets
the same figures as in the whole table.
"""

from collections.abc import Iterable, Iterator

import numpy as np
from scipy.sparse import csr_array

from streamrank._engine.ratings import Ratings
from streamrank._network.arrays import Floats, Ints
from streamrank._network.keys import LEAGUE, MAIN, owner_of, pack
from streamrank._network.projection import project
from streamrank._network.solver import conjugate_gradients
from streamrank._network.system import System

_REDUCTION = 1e-8  # of the error of a whole league's solve, which leaves each variance good to a millionth


def is_from_own_tracks(view: Ratings) -> bool:
    """Without priors, too much of an error comes from far away."""
    return not (view.design.dynamics.flat or view.is_cheap_to_invert)


def in_facets(
    view: Ratings, system: System, positions: Floats, who: Ints, facets: Iterable[int]
) -> Iterator[tuple[Floats, Floats]]:
    """The positions and uncertainties of `who` in each facet. `system` holds their tracks, linearised."""
    board, dynamics = view.board, view.design.dynamics
    apart = system if len(who) == 1 else _uncoupled(system)

    def variances(rows: csr_array) -> Floats:
        """No two rows are coupled, so one solve serves them all."""
        forces = rows.T @ np.ones(len(who))
        return rows @ conjugate_gradients(apart, forces, 0.0, _REDUCTION).checked()

    main = project(system.keys, dynamics, pack(who + 1, MAIN, board.summary.step))
    own = board.gauged(who, variances(main.matrix) + main.unseen)
    from_opponents = np.maximum(board.uncertainties(who) ** 2 - own, 0)
    for facet in facets:
        extra = project(system.keys, dynamics, pack(who + 1, facet, board.summary.step))
        own = board.gauged(who, variances(main.matrix + extra.matrix) + main.unseen + extra.unseen)
        yield board.positions(who) + extra.values(positions), np.sqrt(own + from_opponents)


def _uncoupled(system: System) -> System:
    """Each spring becomes one for each of its competitors, as stiff as before and tied to nobody else."""
    entries = system.matrix.tocoo()
    owners = owner_of(system.keys)[entries.col]
    kept = owners != LEAGUE
    stride = int(owners.max(initial=0)) + 1
    pairs, rows = np.unique(entries.row[kept].astype(np.int64) * stride + owners[kept], return_inverse=True)
    springs = pairs // stride
    matrix = csr_array((entries.data[kept], (rows, entries.col[kept])), shape=(len(pairs), len(system.keys)))
    apart = System(system.keys, system.prior, matrix, system.observations[springs])
    apart.stiffness = system.stiffness[springs]
    apart.factorise()
    return apart
