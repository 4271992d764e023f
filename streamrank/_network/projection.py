"""Reading tracks at a time: each from its latest node until then, carried forward by its dynamics."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from streamrank._network.arrays import Flags, Floats, Ints
from streamrank._network.chains import Dynamics
from streamrank._network.keys import facet_of, step_of, track_of


class Projection(NamedTuple):
    found: Flags  # the track has a node
    nodes: Ints  # of the tracks that were found
    kept: Floats  # the share of those nodes' form that is left
    matrix: csr_array  # from lanes to the tracks' values
    rest: Floats  # the value of a track without nodes
    unseen: Floats  # the variance that no node holds

    def values(self, positions: Floats) -> Floats:
        return self.matrix @ positions + self.rest


def project(keys: Ints, dynamics: Dynamics, wanted: Ints) -> Projection:
    """`keys` are sorted. A time before a track's first node reads that node."""
    tracks = np.append(track_of(keys), -1)
    nodes = keys.searchsorted(wanted, "right") - 1
    nodes += tracks[nodes] != track_of(wanted)
    found = tracks[nodes] == track_of(wanted)
    nodes, facets = nodes[found], facet_of(wanted)
    rest, unseen = dynamics.start(wanted)
    rest[found] = 0.0
    unseen = np.zeros(len(wanted)) if dynamics.flat else unseen + dynamics.form[facets]
    kept, unseen[found] = dynamics.since(
        facets[found], np.maximum(step_of(wanted[found]) - step_of(keys[nodes]), 0)
    )
    lanes = dynamics.lanes
    data = np.column_stack([np.ones(len(nodes)), kept][:lanes]).ravel()
    columns = (nodes[:, None] * lanes + np.arange(lanes)).ravel()
    starts = np.append(0, found.cumsum() * lanes)
    matrix = csr_array((data, columns, starts), shape=(len(wanted), len(keys) * lanes))
    return Projection(found, nodes, kept, matrix, rest, unseen)
