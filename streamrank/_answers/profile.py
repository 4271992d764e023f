"""One competitor: their matches, their record, and their rating in each facet."""

import math
from functools import partial

import numpy as np

from streamrank._answers.standings import amount, standing_of
from streamrank._engine.board import EVERYBODY
from streamrank._engine.posterior import Posterior
from streamrank._engine.ratings import Ratings
from streamrank._model.table import DUEL, FIELD_OF_SIDES, MatchTable
from streamrank._network.arrays import Ints
from streamrank._network.keys import MAIN, pack
from streamrank._network.projection import project
from streamrank._network.uncertainty import covariances, covariances_with
from streamrank._records.times import format_time
from streamrank._reports.ratings import Profile


def log_positions(view: Ratings, name: str | None, limit: int | None = None) -> Ints:
    """Of the league's matches, or one competitor's, latest first."""
    table = view.table
    matches = table.counting() if name is None else view.matches_of(view.roster.require(name))
    times = table.times(matches)
    if limit is not None and 0 < limit < len(matches):
        is_recent = times >= np.partition(times, -limit)[-limit]
        matches, times = matches[is_recent], times[is_recent]
    found = table.matches["log_position"][matches]
    return found[np.lexsort((found, times))[::-1]][:limit]


def profile(view: Ratings, name: str) -> Profile:
    table, number = view.table, view.roster.require(name)
    appearances = view.appearances(np.array([number]))
    entries, matches = appearances.entry, appearances.match
    outcomes, weights = _outcomes(table, matches, entries), table.matches["weight"][matches]
    wins, draws, losses = (amount(float(weights @ (outcomes == outcome))) for outcome in (1, 0.5, 0))
    first = np.fmin.reduce(table.matches["time"][matches], initial=math.nan)
    contexts = table.matches["context"][matches] if view.settings.preset.has_priors else entries[:0]
    in_contexts = _estimates(view, number, contexts)
    in_dimensions = _estimates(view, number, table.entries["dimension"][entries])
    first_played = None if math.isnan(first) else format_time(first)
    standing = standing_of(view.board, number)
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


def _estimates(view: Ratings, number: int, facets: Ints) -> dict[str, tuple[float, float]]:
    facets = np.unique(facets[facets > 0])
    is_whole = len(facets) and (view.design.dynamics.flat or view.is_cheap_to_invert)
    estimate = partial(_from_everybody, view.posterior()) if is_whole else partial(_from_own_tracks, view)
    found = {}
    for facet in facets.tolist():
        rating, uncertainty = estimate(number, facet)
        found[view.table.facets.describe(facet)[1]] = (rating, view.board.summary.points * uncertainty)
    return dict(sorted(found.items()))


def _from_everybody(posterior: Posterior, number: int, facet: int) -> tuple[float, float]:
    rows, gauge, positions, _ = posterior.placed_in(facet)
    rating = posterior.board.ratings(EVERYBODY, positions)[number]
    variance = covariances_with(posterior.system, rows, gauge, number)[number]
    return float(rating), math.sqrt(max(variance, 0) * posterior.board.noise[gauge.pool[number]])


def _from_own_tracks(view: Ratings, number: int, facet: int) -> tuple[float, float]:
    """Uncertainty about the opponents is taken to add what it adds to the overall rating."""
    board, who = view.board, np.array([number])
    tracks = view.tracks_of(who)
    projection = project(
        tracks.system.keys, view.design.dynamics, pack(number + 1, [MAIN, facet], board.summary.step)
    )
    variance = covariances(tracks.system, projection.matrix).sum() + projection.unseen.sum()
    rating = board.ratings(who)[0] + board.summary.points * projection.values(tracks.positions)[1]
    return float(rating), float(board.uncertainties(who, variance)[0])
