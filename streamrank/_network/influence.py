"""Each competitor's part in some results: the force on them, and how far it holds them from rest."""

from typing import Any, NamedTuple

import numpy as np

from streamrank._kernels.kernel import long_kernel, part
from streamrank._kernels.steps import add_at, chosen, count_below, every
from streamrank._kernels.types import FloatRows, Int32s, Int64s
from streamrank._network.arrays import Floats, Ints, distinct, entries_in
from streamrank._network.blocks import filtered_at, value_variance
from streamrank._network.keys import is_skill, owner_of
from streamrank._network.system import System


class Influence(NamedTuple):
    """Each competitor's part in some rows."""

    row: Int64s  # among those asked for
    competitor: Int64s
    force: Floats
    stiffness: Floats
    variance: Floats  # of their node, from their results until then
    force_variance: Floats  # the variance of `force` that comes from the others in the row

    @classmethod
    def of(cls, system: System, rows: Ints) -> "Influence":
        sparse, blocks = system.sparse, system.blocks
        matrix = sparse.starts, sparse.nodes, sparse.coefficients
        linearised = system.tension, system.stiffness, blocks.factor, system.prior.onward
        return cls(*_influence(rows, system.keys, *matrix, *linearised))

    def where(self, chosen: np.ndarray) -> "Influence":
        return Influence(*(column[chosen] for column in self))

    def summed(self, groups: Ints) -> tuple[Ints, "Influence"]:
        """The sorted groups, and one part for each. A group's parts must be on one node."""
        groups = groups.astype(np.int64, copy=False)
        ordered = distinct(groups)
        return ordered, Influence(*_summed(self, groups, ordered))

    def moves(self) -> Floats:
        """How far each part holds its node from rest: its force times the variance without it."""
        return move_of(self, slice(None))

    def cavity_variance(self) -> Floats:
        return cavity_variance(self.variance, self.stiffness)


@part
def cavity_variance(variance: Any, stiffness: Any) -> Any:
    """A node's variance without a spring that is this stiff on it."""
    return variance / np.maximum(1 - variance * stiffness, 1e-6)


@part
def move_of(parts: Influence, at: Any) -> Any:
    return parts.force[at] * cavity_variance(parts.variance[at], parts.stiffness[at])


@long_kernel
def _influence(
    rows: Int64s,
    keys: Int64s,
    starts: Int32s,
    nodes: Int32s,
    coefficients: Floats,
    tension: Floats,
    stiffness: Floats,
    factor: FloatRows,
    onward: Floats,
) -> tuple[Ints, Ints, Floats, Floats, Floats, Floats]:
    entries, places = entries_in(starts, rows)
    is_part = np.empty(len(entries), np.bool_)
    for at in every(len(entries)):
        is_part[at] = is_skill(keys[nodes[entries[at]]])
    parts = chosen(is_part)
    count, of_rows = len(parts), np.zeros(len(rows))
    own_places, competitors = np.empty(count, np.int64), np.empty(count, np.int64)
    forces, own_stiffness, variances, others = (
        np.empty(count),
        np.empty(count),
        np.empty(count),
        np.empty(count),
    )
    for at in every(count):
        entry, place = entries[parts[at]], places[parts[at]]
        share, row = coefficients[entry], rows[place]
        own_places[at], competitors[at] = place, owner_of(keys[nodes[entry]]) - 1
        forces[at], own_stiffness[at] = share * tension[row], share * share * stiffness[row]
        variances[at] = value_variance(filtered_at(factor, onward, nodes[entry]))
        add_at(of_rows, place, share * share * variances[at])
    for at in every(count):
        share, place = coefficients[entries[parts[at]]], own_places[at]
        others[at] = (share * stiffness[rows[place]]) ** 2 * (of_rows[place] - share * share * variances[at])
    return own_places, competitors, forces, own_stiffness, variances, others


@long_kernel
def _summed(
    parts: Influence, groups: Int64s, ordered: Int64s
) -> tuple[Ints, Ints, Floats, Floats, Floats, Floats]:
    count = len(ordered)
    rows, competitors, variances = np.empty(count, np.int64), np.empty(count, np.int64), np.empty(count)
    forces, stiffness, force_variances = np.zeros(count), np.zeros(count), np.zeros(count)
    for at in every(len(groups)):
        group = count_below(ordered, groups[at])
        rows[group], competitors[group], variances[group] = (
            parts.row[at],
            parts.competitor[at],
            parts.variance[at],
        )
        add_at(forces, group, parts.force[at])
        add_at(stiffness, group, parts.stiffness[at])
        add_at(force_variances, group, parts.force_variance[at])
    return rows, competitors, forces, stiffness, variances, force_variances
