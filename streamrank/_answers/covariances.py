"""How the ratings vary together, in points."""

import numpy as np

from streamrank._engine.joint import MOST_IN_MATRIX, Joint, normal_sampler
from streamrank._engine.ratings import Ratings
from streamrank._errors import InputError
from streamrank._network.arrays import Floats, Ints

_MOST_DRAWN = 100_000_000  # numbers, which take 800 MB


def covariance(view: Ratings, names: list[str]) -> Floats:
    if len(names) > MOST_IN_MATRIX:
        raise InputError(
            f"A covariance matrix can have {MOST_IN_MATRIX:,} competitors, and this would have "
            f"{len(names):,}. Name fewer, or use sample, which takes any number."
        )
    who = _numbers(view, names)
    return _as_shown(view, who, Joint.of_ratings(view.posterior(), who)) if names else np.empty((0, 0))


def sample(view: Ratings, count: int, names: list[str], seed: int | None) -> Floats:
    if count * len(names) > _MOST_DRAWN:
        raise InputError(
            f"{count:,} draws of {len(names):,} ratings are over the limit of {_MOST_DRAWN:,} numbers. "
            "Draw fewer at a time, each time with another seed."
        )
    if not (names and count):
        return np.empty((count, len(names)))
    who, rng = _numbers(view, names), np.random.default_rng(seed)
    joint = Joint.of_ratings(view.posterior(), who)
    if joint.prefers_matrix(count):
        draws = normal_sampler(_as_shown(view, who, joint))(count, rng)
    else:
        draws = view.board.summary.points * joint.sampler(count)(count, rng)
    draws += view.board.ratings(who)
    return draws


def _numbers(view: Ratings, names: list[str]) -> Ints:
    return np.array([view.roster.require(name) for name in names], int)


def _as_shown(view: Ratings, who: Ints, joint: Joint) -> Floats:
    """A large league's errors are sampled. They are kept, with the exact correlations between them."""
    exact = joint.covariance()
    deviations = np.sqrt(np.maximum(exact.diagonal(), 0))
    scales = np.divide(view.board.errors(who), deviations, out=np.zeros(len(who)), where=deviations > 0)
    return exact * np.outer(scales, scales)
