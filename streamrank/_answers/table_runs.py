"""The rest of a table, played out many times."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.special import ndtri

from streamrank._answers.futures import Futures, check_work
from streamrank._answers.margins import Margins
from streamrank._engine.ratings import Ratings
from streamrank._errors import InputError
from streamrank._network.arrays import Floats, Ints, distinct
from streamrank._records.match import Match, members, sides_of
from streamrank._reports.outlook import Prospect

MOST_ROWS = 1_000
_MOST_GAMES = 1_000_000_000  # runs times fixtures: a few minutes
_MOST_TOTALS = 50_000_000  # runs times rows, which are all kept for the ranges
_RANGE = (0.1, 0.9)


class Start(NamedTuple):
    """The table as it stands, with an item for each row."""

    who: Ints  # sorted
    points: Floats
    score_differences: Floats
    has_begun: bool
    awards: tuple[float, float, float]  # the points for a win, a draw and a loss


def play_table(
    view: Ratings, fixtures: Sequence[Match], start: Start, runs: int, seed: int
) -> list[Prospect]:
    """Rows are ranked by points, then by score difference where there are margins, and then by lot."""
    count = len(start.who)
    if count > MOST_ROWS:
        raise InputError(
            f"The table would have {count:,} competitors, over the limit of {MOST_ROWS:,}. "
            "Give one division's fixtures, and count points from its own start."
        )
    check_work(runs, min(_MOST_GAMES // len(fixtures), _MOST_TOTALS // count))
    futures, rng = Futures(view, fixtures, runs), np.random.default_rng(seed)
    kinds = np.array([view.table.kinds.require(fixture.kind or "") for fixture in fixtures])
    margins = list(filter(None, (Margins.of(view, kind) for kind in distinct(kinds).tolist())))
    on_a, on_b = (_members(view, fixtures, side, start.who) for side in (0, 1))
    win, draw, loss = start.awards

    places, totals = np.zeros(count * count), []
    for lengths in futures.lengths(rng, count):
        p_a, _, p_b = futures.chances(lengths, futures.variances[:, None], kinds[:, None])
        luck = rng.random(lengths.shape)
        a_wins, b_wins = luck >= 1 - p_a, luck < p_b
        points = (
            start.points[:, None]
            + on_a @ np.where(a_wins, win, np.where(b_wins, loss, draw))
            + on_b @ np.where(b_wins, win, np.where(a_wins, loss, draw))
        ).round(9)
        scores = np.zeros(lengths.shape)
        for each in margins:
            # The same luck decides the winner and the margin, which is then made to agree.
            own = kinds == each.kind
            played = each.played(lengths[own], ndtri(luck[own]))
            won, lost = np.maximum(played, each.step), np.minimum(played, -each.step)
            scores[own] = won * a_wins[own] + lost * b_wins[own]
        differences = start.score_differences[:, None] + (on_a - on_b) @ scores
        order = np.lexsort((rng.random(points.shape), -differences, -points), axis=0)
        places += np.bincount((order * count + np.arange(count)[:, None]).ravel(), minlength=count * count)
        totals.append(points)

    chances, final = places.reshape(count, count) / runs, np.hstack(totals)
    low, high = np.quantile(final, _RANGE, axis=1, method="inverted_cdf")
    figures = np.column_stack(
        [chances @ np.arange(1, count + 1), start.points, final.mean(axis=1), low, high]
    )
    return [
        Prospect(view.roster[number], own[0], own, *rest)
        for number, own, rest in zip(start.who.tolist(), chances.tolist(), figures.tolist(), strict=True)
    ]


def _members(view: Ratings, fixtures: Sequence[Match], side: int, who: Ints) -> csr_array:
    """A one for each row of the table and each fixture that they play on this side."""
    numbers, columns = np.array(
        [
            (view.roster.require(name), column)
            for column, fixture in enumerate(fixtures)
            for name, _ in members(sides_of(fixture)[side])
        ]
    ).T
    entries = (np.ones(len(numbers)), (who.searchsorted(numbers), columns))
    return csr_array(entries, shape=(len(who), len(fixtures)))
