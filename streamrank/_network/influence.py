"""Each competitor's part in some results: the force on them, and how far it holds them from rest."""

from typing import NamedTuple

import numpy as np

from streamrank._network.arrays import Floats, Ints, run_starts, spans
from streamrank._network.blocks import value_variance
from streamrank._network.keys import LEAGUE, MAIN, facet_of, owner_of
from streamrank._network.system import System


class Influence(NamedTuple):
    """Each competitor's part in some rows."""

    row: Ints  # among those asked for
    competitor: Ints
    force: Floats
    stiffness: Floats
    variance: Floats  # of their node, from their results until then
    force_variance: Floats  # the variance of `force` that comes from the others in the row

    @classmethod
    def of(cls, system: System, rows: Ints) -> "Influence":
        matrix = system.matrix
        starts, ends = system.bounds(rows)
        widths = ends - starts
        entries = spans(starts, widths)
        keys = system.keys[matrix.indices[entries]]
        main = ((facet_of(keys) == MAIN) & (owner_of(keys) != LEAGUE)).nonzero()[0]
        entries, row = entries[main], np.arange(len(rows)).repeat(widths)[main]
        share, stiffness = matrix.data[entries], system.stiffness[rows[row]]
        variance = value_variance(system.blocks.filtered(matrix.indices[entries]))
        own = share * share * variance
        force_variance = (share * stiffness) ** 2 * (np.bincount(row, own, len(rows))[row] - own)
        force = share * system.tension[rows[row]]
        return cls(row, owner_of(keys[main]) - 1, force, share * share * stiffness, variance, force_variance)

    def where(self, chosen: np.ndarray) -> "Influence":
        return Influence(*(column[chosen] for column in self))

    def summed(self, groups: Ints) -> tuple[Ints, "Influence"]:
        """The sorted groups, and one part for each. A group's parts must be on one node."""
        order = groups.argsort(kind="stable")
        first = run_starts(groups[order]).nonzero()[0]
        sums = {
            name: np.add.reduceat(getattr(self, name)[order], first)
            for name in ("force", "stiffness", "force_variance")
        }
        return groups[order[first]], self.where(order[first])._replace(**sums)

    def moves(self) -> Floats:
        """How far each part holds its node from rest: its force times the variance without it."""
        return self.force * self.cavity_variance()

    def cavity_variance(self) -> Floats:
        return self.variance / np.maximum(1 - self.variance * self.stiffness, 1e-6)
