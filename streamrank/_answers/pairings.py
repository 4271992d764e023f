"""The pairs whose next match would remove the most doubt about the order."""

import numpy as np
from scipy.special import expit

from streamrank._answers.forecasts import predict
from streamrank._engine.ratings import Ratings
from streamrank._errors import InputError
from streamrank._model.link import moderated
from streamrank._model.settings import POINTS
from streamrank._network.arrays import Floats, Ints
from streamrank._records.match import Match
from streamrank._reports.forecasts import Pairing

_MOST_CANDIDATES = 300  # of more, those with the largest errors


def suggest(view: Ratings, count: int, among: list[str] | None) -> list[Pairing]:
    """Greedy: each pair is the best one given that those before it are played. No pair comes twice."""
    board, names = view.board, view.roster
    if among is None:
        who = np.flatnonzero(board.listed() & ~board.idle())
    else:
        who = np.unique([view.roster.require(name) for name in among]).astype(int)
    if len(who) < 2:
        raise InputError("A pair needs two competitors who are not idle. Name two or more, or add results.")
    who = who[np.sort((-board.uncertainties(who)).argsort(kind="stable")[:_MOST_CANDIDATES])]
    covariance = _covariance(view, who)
    ratings = board.ratings(who) / POINTS
    gaps, variances = ratings[:, None] - ratings, np.maximum(_of_differences(covariance), 1e-12)
    # Variance matters where it could turn an order round: weigh each pair by the density of that at zero.
    weights = np.exp(-gaps * gaps / (2 * variances)) / variances * ~np.eye(len(who), dtype=bool) + 1e-12
    laplacian = np.diag(weights.sum(axis=1)) - weights
    total = float((weights * variances).sum()) / 2
    chance = expit(moderated(gaps, variances, 1.0))
    information = chance * (1 - chance)
    open_pairs = np.triu(np.ones(gaps.shape, bool), 1)

    pairings = []
    for _ in range(min(count, int(open_pairs.sum()))):
        learned = information / (1 + information * _of_differences(covariance))
        gains = np.where(open_pairs, learned * _of_differences(covariance @ laplacian @ covariance), -1.0)
        i, j = np.unravel_index(gains.argmax(), gains.shape)
        open_pairs[i, j] = False
        column = covariance[i] - covariance[j]
        covariance = covariance - learned[i, j] * np.outer(column, column)
        a, b = (names[who[k]] for k in ((i, j) if gaps[i, j] >= 0 else (j, i)))
        pairings.append(Pairing(a, b, predict(view, Match(a, b)).p_a, float(gains[i, j]) / total))
    return pairings


def _covariance(view: Ratings, who: Ints) -> Floats:
    """In log-odds. Where the whole matrix is dear, ratings are taken to be independent."""
    board = view.board
    scale = (board.summary.points / POINTS) ** 2
    if not view.is_cheap_to_invert:
        return np.diag(scale * board.uncertainties(who) ** 2)
    return scale * board.summary.unit**2 * view.posterior().covariance(who)


def _of_differences(matrix: Floats) -> Floats:
    """The quadratic form of each pair's difference."""
    own = np.diag(matrix)
    return own[:, None] + own - 2 * matrix
