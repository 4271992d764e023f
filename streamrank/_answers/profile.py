"""One competitor: their matches, their record, and their rating in each facet."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from streamrank._answers import own_tracks
from streamrank._answers.sheet import Sheet, ShownOf
from streamrank._answers.standings import amount, standing_of
from streamrank._engine.ratings import Ratings
from streamrank._model.table import DUEL, FIELD_OF_SIDES, MatchTable
from streamrank._network.arrays import Floats, Ints, distinct
from streamrank._network.uncertainty import covariances_with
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


def names_at(view: Ratings, log_positions: Sequence[int]) -> list[str]:
    """Of everybody in the matches that count at these log positions."""
    return list(view.roster.of(distinct(view.table.competitors_of(view.table.at(log_positions))).tolist()))


def profile(view: Ratings, name: str, shown_of: ShownOf | None = None) -> Profile:
    table, number = view.table, view.roster.require(name)
    appearances = view.appearances(np.array([number]))
    entries, matches = appearances.entry, appearances.match
    outcomes, weights = outcomes_of(table, matches, entries), table.matches["weight"][matches]
    wins, draws, losses = (amount(float(weights @ (outcomes == outcome))) for outcome in (1, 0.5, 0))
    first = np.fmin.reduce(table.matches["time"][matches], initial=math.nan)
    contexts = table.matches["context"][matches] if view.settings.preset.has_priors else entries[:0]
    in_contexts = _estimates(view, number, contexts)
    in_dimensions = _estimates(view, number, table.entries["dimension"][entries])
    first_played = None if math.isnan(first) else format_time(first)
    standing = standing_of(replace(Sheet.of(view.board), shown_of=shown_of), number)
    return Profile(standing, wins, draws, losses, first_played, in_contexts, in_dimensions)


def outcomes_of(table: MatchTable, matches: Ints, entries: Ints) -> np.ndarray:
    """1, 0.5 or 0 for each entry, and NaN for terms. To share first place in a field is to draw.

    Whoever left has lost.
    """
    shapes, outcomes = table.matches["shape"][matches], table.as_finished("outcome", matches)
    result = np.where(shapes == DUEL, np.abs(table.entries["side"][entries] - outcomes), math.nan)
    for at in np.flatnonzero(shapes == FIELD_OF_SIDES):
        field = table.entry_range(matches[at], matches[at] + 1)
        places, sides = table.entries["place"][field], table.entries["side"][field]
        leaders = set(sides[places == places.min()].tolist())
        result[at] = (table.entries["side"][entries[at]] in leaders) / min(len(leaders), 2)
    return np.where(table.entries["left"][entries], 0.0, result)


def _estimates(view: Ratings, number: int, facets: Ints) -> dict[str, tuple[float, float]]:
    """The rating and error in each facet, as in its table."""
    numbers, board, who = np.unique(facets[facets > 0]).tolist(), view.board, np.array([number])
    if not numbers:
        return {}
    if own_tracks.is_from_own_tracks(view):
        tracks = view.tracks_of(who)
        placed = own_tracks.in_facets(view, tracks.system, tracks.positions, who, numbers)
    else:
        placed = _from_everybody(view, who, numbers)
    found = {}
    for facet, (position, uncertainty) in zip(numbers, placed, strict=True):
        rating, error = board.ratings(who, position), board.summary.points * uncertainty
        found[view.table.facets.describe(facet)[1]] = (rating.item(), error.item())
    return dict(sorted(found.items()))


def _from_everybody(view: Ratings, who: Ints, facets: list[int]) -> Iterator[tuple[Floats, Floats]]:
    posterior = view.posterior()
    for facet in facets:
        rows, gauge, positions, _ = posterior.placed_in(facet)
        if view.is_cheap_to_invert:
            # The table's errors are exact, and one solve finds one of them.
            variances = covariances_with(posterior.system, rows, gauge, who.item())
        else:
            variances = posterior.variances(rows, gauge)
        yield positions[who], np.sqrt(np.maximum(variances[who], 0) * view.board.noise[gauge.pool[who]])
