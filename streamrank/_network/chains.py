"""The springs along a track: a prior on its first node, drift between nodes, and form that decays."""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from streamrank._kernels.kernel import filled, long_kernel, part
from streamrank._kernels.steps import every, numbers, where
from streamrank._kernels.types import FloatRows, Int64s
from streamrank._network.arrays import Flags, Floats, Ints, place_in
from streamrank._network.keys import MAIN, facet_of, step_of, track_of

NEGLIGIBLE = 1e-9
"""The variance of a lane that a track does not use."""

FLAT = 1e40
"""The variance of a prior that is not there."""

VAST = 1e6
"""The variance of a prior that only keeps finite what no result can tell."""


class Beliefs(NamedTuple):
    """Priors of their own, for some tracks."""

    tracks: Int64s  # sorted
    means: Floats
    variances: Floats

    def scaled(self, factor: float) -> "Beliefs":
        return Beliefs(self.tracks, self.means * factor, self.variances * factor**2)

    def over(self, others: "Beliefs") -> "Beliefs":
        """These, and the others for the tracks that these leave out."""
        tracks, first = np.unique(np.append(self.tracks, others.tracks), return_index=True)
        means, variances = np.append(self.means, others.means), np.append(self.variances, others.variances)
        return Beliefs(tracks, means[first], variances[first])


class Dynamics(NamedTuple):
    """How tracks behave. Each array is indexed by facet, and variances are in position units squared."""

    prior: Floats
    drift: Floats  # per period; a track with none has independent nodes, usually just one
    form: Floats
    decay: float  # the share of form that outlasts one period
    lanes: int
    seeds: Beliefs
    shrinkings: FloatRows  # of the main tracks, as `passage` takes them
    flat: bool = False  # no prior to speak of holds the ratings, so that a pool can slide as a whole

    def start(self, keys: Ints) -> tuple[Floats, Floats]:
        """The prior mean and variance of the level of each key's track."""
        return start_of(self, keys)

    def between(self, facets: Ints, start: Ints, end: Ints) -> "Passage":
        """For tracks of these facets, from one step to another that is not earlier."""
        drift, form = self.drift[facets], self.form[facets]
        return passage(drift, form, self.decay, self.shrinkings, facets == MAIN, start, end)

    def has_seed(self, keys: Ints) -> Flags:
        tracks = track_of(keys)
        return np.append(self.seeds.tracks, -1)[self.seeds.tracks.searchsorted(tracks)] == tracks


@part
def start_of(dynamics: Dynamics, key: Any) -> tuple[Any, Any]:
    usual, seeds = dynamics.prior[facet_of(key)], dynamics.seeds
    if not len(seeds.tracks):
        return 0 * usual, usual
    seed = place_in(seeds.tracks, track_of(key))
    is_seeded = seeds.tracks[seed] == track_of(key)
    return where(is_seeded, seeds.means[seed], 0.0), where(is_seeded, seeds.variances[seed], usual)


class Passage(NamedTuple):
    """What time does to a track: its level becomes `carry * level + shift`, and its form `kept * form`."""

    carry: Any
    shift: Any
    kept: Any
    level_variance: Any  # that is added
    form_variance: Any


@part
def carried(passed: Passage, level: Any, covariance: Any, form: Any) -> Any:
    """The variance of level plus form that is left of these variances and their covariance."""
    return (
        passed.carry * (passed.carry * level + 2 * passed.kept * covariance)
        + passed.kept * passed.kept * form
    )


@part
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
        step, keep = shrinkings[index, 0], shrinkings[index, 1]
        level, added = shrinkings[index, 2], shrinkings[index, 3]
        crossed = (start < step) & (step <= end)
        share = 1 - crossed * shrinks * (1 - keep)
        variance = (
            variance + crossed * drift * (step - 1 - since)
        ) * share * share + crossed * shrinks * added
        carry, shift = carry * share, shift * share + (1 - share) * level
        periods, since = periods - crossed, since + crossed * (step - since)
    kept = carry * np.exp(periods * math.log(max(decay, 1e-300)))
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
        return cls(*_springs_along(keys, dynamics), dynamics.lanes)

    def lengths(self, lanes: Floats) -> Floats:
        result = lanes.copy()
        result[self.lanes :] -= self.carry[self.lanes :] * lanes[: -self.lanes]
        return result

    def prior(self) -> "Prior":
        return Prior(*_prior(self.stiffness, self.carry, self.rest, self.lanes))


@long_kernel
def _springs_along(keys: Int64s, dynamics: Dynamics) -> tuple[Floats, Floats, Floats, Flags]:
    count, lanes = len(keys), dynamics.lanes
    stiffness, carry, rest = np.empty(count * lanes), np.empty(count * lanes), np.zeros(count * lanes)
    firsts = np.empty(count, np.bool_)
    for node in numbers(count):
        key, before, at = keys[node], keys[node - 1], node * lanes
        facet = facet_of(key)
        drift, form = dynamics.drift[facet], dynamics.form[facet]
        firsts[node] = first = (node == 0) | (track_of(key) != track_of(before)) | (drift == 0)
        start = step_of(where(first, key, before))
        passed = passage(drift, form, dynamics.decay, dynamics.shrinkings, facet == MAIN, start, step_of(key))
        mean, variance = start_of(dynamics, key)
        variance = where(first, variance, passed.level_variance)
        stiffness[at] = 1 / where(variance > 0, variance, NEGLIGIBLE)
        carry[at], rest[at] = where(first, 0.0, passed.carry), where(first, mean, passed.shift)
        if lanes == 2:
            carry[at + 1] = kept = where(first | (form == 0), 0.0, passed.kept)
            stiffness[at + 1] = 1 / np.maximum(form * (1 - kept * kept), NEGLIGIBLE)
    return stiffness, carry, rest, firsts


@long_kernel
def _prior(stiffness: Floats, carry: Floats, rest: Floats, lanes: int) -> tuple[FloatRows, Floats, Floats]:
    size = len(carry)
    band, right_hand_side, onward = np.zeros((lanes + 1, size)), np.zeros(size), np.zeros(size)
    next_stiffness, next_carry, next_rest = stiffness[lanes:], carry[lanes:], rest[lanes:]
    for at in every(len(next_carry)):
        band[lanes, at] = coupling = -next_stiffness[at] * next_carry[at]
        onward[at], right_hand_side[at] = -coupling * next_carry[at], coupling * next_rest[at]
    for at in every(size):
        band[0, at] = stiffness[at] + onward[at]
        right_hand_side[at] += stiffness[at] * rest[at]
    return band, right_hand_side, onward


@part
def prior_along(keys: Int64s, dynamics: Dynamics) -> tuple[FloatRows, Floats, Floats]:
    """The arrays of `Chain.of(keys, dynamics).prior()`, for a kernel."""
    stiffness, carry, rest, _ = _springs_along(keys, dynamics)
    return _prior(stiffness, carry, rest, dynamics.lanes)


@dataclass(frozen=True)
class Prior:
    """All that is believed without the results at hand: the energy `x' P x - 2 right_hand_side' x`."""

    band: FloatRows  # band[k, i] is P[i + k, i]
    right_hand_side: Floats
    onward: Floats  # the part of the diagonal that comes from the spring to the next node
    has_inner_band: bool = False  # with two lanes, whether `band[1]` has anything but zeros

    def multiply(self, lanes: Floats) -> Floats:
        return filled(_multiply, len(lanes), self.band, self.has_inner_band, lanes)


@long_kernel
def _multiply(result: Floats, band: FloatRows, has_inner_band: bool, vector: Floats) -> None:
    for at in every(len(vector)):
        result[at] = band[0, at] * vector[at]
    for k in range(1 if has_inner_band else len(band) - 1, len(band)):
        later_result, later = result[k:], vector[k:]
        for at in every(len(later)):
            result[at] += band[k, at] * later[at]
        for at in every(len(later)):
            later_result[at] += band[k, at] * vector[at]
