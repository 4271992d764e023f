"""The springs along a track: a prior on its first node, drift between nodes, and form that decays."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from streamrank._network.arrays import Flags, Floats, Ints, run_starts
from streamrank._network.keys import facet_of, step_of, track_of

NEGLIGIBLE = 1e-9
"""The variance of a lane that a track does not use."""

FLAT = 1e40
"""The variance of a prior that is not there."""

VAST = 1e6
"""The variance of a prior that only keeps finite what no result can tell."""


class Beliefs(NamedTuple):
    """Priors of their own, for some tracks."""

    tracks: Ints  # sorted
    means: Floats
    variances: Floats

    def scaled(self, factor: float) -> "Beliefs":
        return Beliefs(self.tracks, self.means * factor, self.variances * factor**2)

    def over(self, others: "Beliefs") -> "Beliefs":
        """These, and the others for the tracks that these leave out."""
        tracks, first = np.unique(np.append(self.tracks, others.tracks), return_index=True)
        means, variances = np.append(self.means, others.means), np.append(self.variances, others.variances)
        return Beliefs(tracks, means[first], variances[first])


@dataclass(frozen=True)
class Dynamics:
    """How tracks behave. Each array is indexed by facet, and variances are in position units squared."""

    prior: Floats
    drift: Floats  # per period; a track with none has independent nodes, usually just one
    form: Floats
    decay: float  # the share of form that outlasts one period
    lanes: int
    seeds: Beliefs
    flat: bool = False  # no prior to speak of holds the ratings, so that a pool can slide as a whole

    def start(self, keys: Ints) -> tuple[Floats, Floats]:
        """The prior mean and variance of the level of each key's track."""
        mean, variance = np.zeros(len(keys)), self.prior[facet_of(keys)]
        if len(self.seeds.tracks):
            chosen = self.has_seed(keys)
            seed = self.seeds.tracks.searchsorted(track_of(keys[chosen]))
            mean[chosen], variance[chosen] = self.seeds.means[seed], self.seeds.variances[seed]
        return mean, variance

    def since(self, facet: Ints | int, gap: Floats | Ints) -> tuple[Floats, Floats]:
        """The share of form that is left after `gap` periods, and the variance that they add."""
        kept = np.power(self.decay, gap, dtype=float)
        return kept, self.drift[facet] * gap + self.form[facet] * (1 - kept * kept)

    def has_seed(self, keys: Ints) -> Flags:
        tracks = track_of(keys)
        return np.append(self.seeds.tracks, -1)[self.seeds.tracks.searchsorted(tracks)] == tracks


@dataclass(frozen=True)
class Chain:
    """One spring per lane of each node: `x - carry * (x of the node before)` has length `rest`."""

    stiffness: Floats
    carry: Floats
    rest: Floats
    first: Flags  # per node: it starts its track
    lanes: int

    @classmethod
    def of(cls, keys: Ints, dynamics: Dynamics) -> "Chain":
        """`keys` are sorted and hold the start of each of their tracks."""
        count, lanes = len(keys), dynamics.lanes
        facet = facet_of(keys)
        drift = dynamics.drift[facet]
        first = run_starts(track_of(keys)) | (drift == 0)
        gap = np.ones(count)
        gap[1:] = step_of(keys[1:] - keys[:-1])
        variance, carry, rest = np.empty(count * lanes), np.empty(count * lanes), np.zeros(count * lanes)
        variance[::lanes] = drift * gap
        rest[::lanes][first], variance[::lanes][first] = dynamics.start(keys[first])
        carry[::lanes] = ~first
        if lanes == 2:
            form = dynamics.form[facet]
            kept = dynamics.decay**gap
            kept[first | (form == 0)] = 0.0
            carry[1::2] = kept
            variance[1::2] = np.maximum(form * (1 - kept * kept), NEGLIGIBLE)
        return cls(np.reciprocal(variance, out=variance), carry, rest, first, lanes)

    def lengths(self, lanes: Floats) -> Floats:
        result = lanes.copy()
        result[self.lanes :] -= self.carry[self.lanes :] * lanes[: -self.lanes]
        return result

    def forces(self, tensions: Floats) -> Floats:
        """The force on each lane from a tension in each spring: the transpose of `lengths`."""
        result = tensions.copy()
        result[: -self.lanes] -= self.carry[self.lanes :] * tensions[self.lanes :]
        return result

    def prior(self) -> "Prior":
        lanes = self.lanes
        band = np.zeros((lanes + 1, len(self.carry)))
        onward = np.zeros(len(self.carry))
        band[lanes, :-lanes] = -(self.stiffness[lanes:] * self.carry[lanes:])
        onward[:-lanes] = -band[lanes, :-lanes] * self.carry[lanes:]
        band[0] = self.stiffness + onward
        return Prior(band, self.stiffness * self.rest, onward, (lanes,))


@dataclass(frozen=True)
class Prior:
    """All that is believed without the results at hand: the energy `x' P x - 2 right_hand_side' x`."""

    band: Floats  # band[k, i] is P[i + k, i]
    right_hand_side: Floats
    onward: Floats  # the part of the diagonal that comes from the spring to the next node
    diagonals: tuple[int, ...]  # the rows of `band`, after the first, that are not all zero

    def multiply(self, lanes: Floats) -> Floats:
        result = self.band[0] * lanes
        for k in self.diagonals:
            side = self.band[k, :-k]
            result[k:] += side * lanes[:-k]
            result[:-k] += side * lanes[k:]
        return result
