"""One competitor: their matches, their record, and their rating in each facet."""

import math

import numpy as np

from streamrank._answers.standings import amount, standing_of
from streamrank._engine.engine import Engine
from streamrank._engine.fit import Fit
from streamrank._model.table import DUEL, FIELD_OF_SIDES, MatchTable
from streamrank._network.arrays import Ints
from streamrank._network.keys import MAIN, pack
from streamrank._network.projection import project
from streamrank._network.uncertainty import covariances, covariances_with
from streamrank._records.times import format_time
from streamrank._reports.ratings import Profile


def log_positions(engine: Engine, name: str | None) -> Ints:
    """Of the league's matches, or one competitor's, latest first."""
    table = engine.table
    matches = np.arange(len(table)) if name is None else table.matches_of(engine.roster.require(name))
    return table.matches["log_position"][matches[table.times(matches).argsort(kind="stable")[::-1]]]


def profile(engine: Engine, name: str) -> Profile:
    table, number = engine.table, engine.roster.require(name)
    entries = np.flatnonzero(table.entries["competitor"] == number)
    matches = table.matches["start"].searchsorted(entries, "right") - 1
    outcomes, weights = _outcomes(table, matches, entries), table.matches["weight"][matches]
    wins, draws, losses = (amount(float(weights @ (outcomes == outcome))) for outcome in (1, 0.5, 0))
    first = np.fmin.reduce(table.matches["time"][matches], initial=math.nan)
    contexts = table.matches["context"][matches] if engine.rules.preset != "paper" else entries[:0]
    in_contexts = _estimates(engine, number, contexts)
    in_dimensions = _estimates(engine, number, table.entries["dimension"][entries])
    first_played = None if math.isnan(first) else format_time(first)
    standing = standing_of(engine.board(), number)
    return Profile(standing, wins, draws, losses, first_played, in_contexts, in_dimensions)


def _outcomes(table: MatchTable, matches: Ints, entries: Ints) -> np.ndarray:
    """1, 0.5 or 0 for each entry, and NaN for terms. To share first place in a field is to draw."""
    shapes, outcomes = table.matches["shape"][matches], table.matches["outcome"][matches]
    result = np.where(shapes == DUEL, np.abs(table.entries["side"][entries] - outcomes), math.nan)
    for at in np.flatnonzero(shapes == FIELD_OF_SIDES):
        field = table.entry_range(matches[at], matches[at] + 1)
        places, sides = table.entries["place"][field], table.entries["side"][field]
        leaders = set(sides[places == places.min()].tolist())
        result[at] = (table.entries["side"][entries[at]] in leaders) / min(len(leaders), 2)
    return result


def _estimates(engine: Engine, number: int, facets: Ints) -> dict[str, tuple[float, float]]:
    board, fit = engine.board(), engine.fit()
    estimate = _from_everybody if fit.design.dynamics.flat or fit.is_cheap_to_invert else _from_own_tracks
    found = {}
    for facet in np.unique(facets[facets > 0]).tolist():
        rating, uncertainty = estimate(fit, number, facet)
        found[engine.table.facets.describe(facet)[1]] = (rating, board.header.points * uncertainty)
    return dict(sorted(found.items()))


def _from_everybody(fit: Fit, number: int, facet: int) -> tuple[float, float]:
    solved, board = fit.solved(), fit.board
    readings, gauge, positions, _ = solved.placed_in(facet)
    rating = board.ratings(slice(None), positions)[number]
    variance = covariances_with(solved.system, readings, gauge, number)[number]
    return float(rating), math.sqrt(max(variance, 0) * board["noise"][gauge.pool[number]])


def _from_own_tracks(fit: Fit, number: int, facet: int) -> tuple[float, float]:
    """Doubt about the opponents is taken to add what it adds to the overall rating."""
    board, who = fit.board, np.array([number])
    patch = fit.cut(who + 1)
    projection = project(
        patch.system.keys, fit.design.dynamics, pack(number + 1, [MAIN, facet], int(board.header.step))
    )
    variance = covariances(patch.system, projection.matrix).sum() + projection.unseen.sum()
    rating = board.ratings(who)[0] + board.header.points * projection.values(patch.positions)[1]
    return float(rating), float(board.uncertainties(who, variance)[0])
