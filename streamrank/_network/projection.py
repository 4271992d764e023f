"""Reading tracks at a time: each from its latest node until then, carried forward by its dynamics."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from streamrank._network.arrays import Flags, Floats, Ints
from streamrank._network.blocks import Blocks
from streamrank._network.chains import Dynamics, Passage, carried
from streamrank._network.keys import facet_of, step_of, track_of


class Projection(NamedTuple):
    found: Flags  # the track has a node
    nodes: Ints  # of the tracks that were found
    passed: Passage  # since those nodes
    matrix: csr_array  # from lanes to the tracks' values
    rest: Floats  # the part of each value that no node holds
    unseen: Floats  # the variance that no node holds

    def values(self, positions: Floats) -> Floats:
        return self.matrix @ positions + self.rest

    def own_variances(self, blocks: Blocks) -> Floats:
        """Of the part of each value that its node holds, with every other track held still."""
        variances = np.zeros(len(self.found))
        variances[self.found] = carried(self.passed, *blocks.filtered(self.nodes))
        return variances


def project(keys: Ints, dynamics: Dynamics, wanted: Ints) -> Projection:
    """`keys` are sorted. A time before a track's first node reads that node."""
    tracks = np.append(track_of(keys), -1)
    nodes = keys.searchsorted(wanted, "right") - 1
    nodes += tracks[nodes] != track_of(wanted)
    found = tracks[nodes] == track_of(wanted)
    nodes, facets = nodes[found], facet_of(wanted)
    rest, unseen = dynamics.start(wanted)
    unseen = np.zeros(len(wanted)) if dynamics.flat else unseen + dynamics.form[facets]
    start = step_of(keys[nodes])
    passed = dynamics.between(facets[found], start, np.maximum(step_of(wanted[found]), start))
    rest[found], unseen[found] = passed.shift, passed.level_variance + passed.form_variance
    lanes = dynamics.lanes
    data = np.column_stack([passed.carry * np.ones(len(nodes)), passed.kept][:lanes]).ravel()
    columns = (nodes[:, None] * lanes + np.arange(lanes)).ravel()
    starts = np.append(0, found.cumsum() * lanes)
    matrix = csr_array((data, columns, starts), shape=(len(wanted), len(keys) * lanes))
    return Projection(found, nodes, passed, matrix, rest, unseen)
