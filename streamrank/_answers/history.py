"""A competitor's rating over time: as it is believed now, and as it was believed then."""

import math

import numpy as np

from streamrank import _policy as policy
from streamrank._answers.standings import amount
from streamrank._engine.jobs import as_of
from streamrank._engine.ratings import Ratings
from streamrank._model.experience import Experience
from streamrank._model.settings import CENTRE
from streamrank._network.arrays import Floats, Ints, run_starts
from streamrank._network.keys import MAIN, pack
from streamrank._network.projection import project
from streamrank._network.tracks import filtered_values, smoothed_variances
from streamrank._records.times import format_time
from streamrank._reports.ratings import HistoryPoint

_FEW_PERIODS = 10  # with fewer, a history has a point for each time played instead
_MOST_POINTS = 100  # of those


def history(view: Ratings, name: str, exact: bool | None = None) -> list[HistoryPoint]:
    table, number = view.table, view.roster.require(name)
    board, timeline = view.board, view.design.timeline
    matches = view.matches_of(number)
    if not len(matches):
        return []
    matches = matches[table.times(matches).argsort(kind="stable")]
    times, games = table.times(matches), table.matches["weight"][matches].cumsum()
    timed = timeline.period < math.inf
    ends, moments = _last_of_each(timeline.steps(times)), _last_of_each(times)
    moments = moments[::-1][:: -(-len(moments) // _MOST_POINTS)][::-1]
    if not timed or (
        len(ends) < _FEW_PERIODS
        and (exact or (exact is None and len(moments) * table.count <= policy.EXACT_HISTORY_WORK))
    ):
        ends = moments

    earlier = times.searchsorted(times[ends])
    counted = Experience.of(np.append(0, games)[earlier], times[ends] - times[earlier - 1])
    terms = board.summary.newcomer * counted.newcomer + board.summary.layoff * counted.layoff
    columns = _from_track(view, number, timeline.steps(times[ends]), terms)
    if exact is None:
        exact = len(ends) * table.count <= policy.EXACT_HISTORY_WORK
    if exact:
        columns[2:] = _solved_afresh(view, number, times[ends])
    elif not timed:
        columns[2:] = _from_results(view, number, matches, ends)
    return [
        HistoryPoint(
            format_time(time) if table.dated else None, amount(count), now, error, then, error_then, exact
        )
        for time, count, (now, error, then, error_then) in zip(
            times[ends].tolist(), games[ends].tolist(), columns.T.tolist(), strict=True
        )
    ]


def _last_of_each(values: np.ndarray) -> Ints:
    return np.append(np.flatnonzero(run_starts(values))[1:], len(values)) - 1


def _from_track(view: Ratings, number: int, steps: Ints, terms: Floats) -> Floats:
    """Rows of rating and error from the whole track, then from the track up to each step."""
    who = np.array([number])
    board, dynamics = view.board, view.design.dynamics
    tracks = view.tracks_of(who)
    projection = project(tracks.system.keys, dynamics, pack(number + 1, MAIN, steps))
    if not projection.found.all():  # under `paper`, someone who is measured in dimensions alone
        return np.tile([board.ratings(who), board.errors(who)], (2, len(steps)))
    values, variances = filtered_values(tracks.system, dynamics, tracks.positions, projection.nodes)
    hindsight = projection.values(tracks.positions), smoothed_variances(tracks.system, projection.nodes)
    return np.array(
        [
            *_in_points(view, number, hindsight[0] + terms, hindsight[1]),
            *_in_points(view, number, values + terms, variances),
        ]
    )


def _from_results(view: Ratings, number: int, matches: Ints, ends: Ints) -> tuple[Floats, Floats]:
    """For a track of one node: its rating and error without the pull of the later matches."""
    tracks = view.tracks_of(np.array([number]))
    system, place = tracks.system, np.zeros(len(view.table) + 1, int)
    place[matches] = np.arange(len(matches))
    places, share = (
        place[np.maximum(view.network.sources[tracks.rows], -1)],
        system.matrix[:, [0]].toarray().ravel(),
    )

    def later(values: Floats) -> Floats:
        so_far = np.bincount(places, values, len(matches)).cumsum()
        return so_far[-1] - so_far[ends]

    stiffness = system.prior.band[0, 0] + system.diagonal[0] - later(share * share * system.stiffness)
    variances = 1 / np.maximum(stiffness, 1e-12)
    return _in_points(
        view, number, tracks.positions[0] - later(share * system.tension) * variances, variances
    )


def _in_points(view: Ratings, number: int, values: Floats, own_variances: Floats) -> tuple[Floats, Floats]:
    """The neighbour variance is taken to have been what it is now."""
    board, who = view.board, np.array([number])
    errors = board.uncertainties(who, own_variances)
    return CENTRE + board.summary.points * (values + board.shifts(who)), board.summary.points * errors


def _solved_afresh(view: Ratings, number: int, times: Floats) -> Floats:
    who, columns = np.array([number]), []
    for time in times.tolist():
        board = (view if time >= view.present else as_of(view, time)).board
        columns.append([board.ratings(who)[0], board.errors(who)[0]])
    return np.array(columns).T
