"""The springs along a track: a prior on its first node, drift between nodes, and form that decays."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from streamrank._network.arrays import Flags, Floats, Ints, run_starts
from streamrank._network.keys import MAIN, facet_of, step_of, track_of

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
    shrinkings: Floats  # of the main tracks, as `passage` takes them
    flat: bool = False  # no prior to speak of holds the ratings, so that a pool can slide as a whole

    def start(self, keys: Ints) -> tuple[Floats, Floats]:
        """The prior mean and variance of the level of each key's track."""
        mean, variance = np.zeros(len(keys)), self.prior[facet_of(keys)]
        if len(self.seeds.tracks):
            chosen = self.has_seed(keys)
            seed = self.seeds.tracks.searchsorted(track_of(keys[chosen]))
            mean[chosen], variance[chosen] = self.seeds.means[seed], self.seeds.variances[seed]
        return mean, variance

    def between(self, facets: Ints, start: Ints, end: Ints) -> "Passage":
        """For tracks of these facets, from one step to another that is not earlier."""
        drift, form = self.drift[facets], self.form[facets]
        return passage(drift, form, self.decay, self.shrinkings, facets == MAIN, start, end)

    def has_seed(self, keys: Ints) -> Flags:
        tracks = track_of(keys)
        return np.append(self.seeds.tracks, -1)[self.seeds.tracks.searchsorted(tracks)] == tracks


class Passage(NamedTuple):
    """What time does to a track: its level becomes `carry * level + shift`, and its form `kept * form`."""

    carry: Any
    shift: Any
    kept: Any
    level_variance: Any  # that is added
    form_variance: Any

    def carried(self, level: Any, covariance: Any, form: Any) -> Any:
        """The variance of level plus form that is left of these variances and their covariance."""
        return self.carry * (self.carry * level + 2 * self.kept * covariance) + self.kept * self.kept * form


def passage(
    drift: Any, form: Any, decay: float, shrinkings: Floats, shrinks: Any, start: Any, end: Any
) -> Passage:
    """Of one track or an array of them, from the step `start` to `end`.

    Each row of `shrinkings` has a step, which takes no time. On entering it, a track that `shrinks` keeps a
    share of its distance from a level and gains a variance: the row's other three.
    """
    carry, shift, variance, periods = 1.0, 0.0, 0.0, end - start + 0.0
    since = start + 0.0
    for index in range(len(shrinkings)):
        step, keep, level, added = shrinkings[index]
        crossed = (start < step) & (step <= end)
        share = 1 - crossed * shrinks * (1 - keep)
        variance = (
            variance + crossed * drift * (step - 1 - since)
        ) * share * share + crossed * shrinks * added
        carry, shift = carry * share, shift * share + (1 - share) * level
        periods, since = periods - crossed, since + crossed * (step - since)
    kept = carry * decay**periods
    return Passage(carry, shift, kept, variance + drift * (end - since), form * (1 - kept * kept))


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
        first = run_starts(track_of(keys)) | (dynamics.drift[facet] == 0)
        steps = step_of(keys)
        passed = dynamics.between(facet, np.where(first, steps, np.roll(steps, 1)), steps)
        variance, carry, rest = np.empty(count * lanes), np.empty(count * lanes), np.zeros(count * lanes)
        variance[::lanes], rest[::lanes] = passed.level_variance, passed.shift
        rest[::lanes][first], variance[::lanes][first] = dynamics.start(keys[first])
        carry[::lanes] = passed.carry * ~first
        if lanes == 2:
            form = dynamics.form[facet]
            carry[1::2] = kept = passed.kept * (~first & (form > 0))
            variance[1::2] = form * (1 - kept * kept)
        variance[variance == 0] = NEGLIGIBLE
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
        return Prior(band, self.forces(self.stiffness * self.rest), onward, (lanes,))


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
