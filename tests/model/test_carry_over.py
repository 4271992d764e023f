"""A season's carry-over, against a Kalman filter and smoother worked out with dense matrices."""

import math
from dataclasses import replace

import numpy as np
import pytest

from replay.speed.engines import add, everyone, fitted
from streamrank._answers.forecasts import predict
from streamrank._engine import jobs
from streamrank._engine.board import EVERYBODY
from streamrank._model.rules import CarryOver, Rules
from streamrank._model.settings import DAY, POINTS
from streamrank._records.match import Match

PINS = {"drift_per_year": 80, "form": 50, "margin_points": 100, "margin_softening": 1e9, "period_days": 7}
GAMES = [(0, 1, 2, 3), (1, 2, 1, 10), (0, 2, 3, 29), (2, 1, 1, 31), (0, 1, -1, 45), (1, 2, 2, 100)]
MATCHES = [Match("ABC"[a], "ABC"[b], margin=margin, time=day * DAY) for a, b, margin, day in GAMES]


def filtered(seasons, until):
    """Three skills and three forms, carried through time one event after another."""
    mean, covariance = np.zeros(6), np.diag([200.0**2] * 3 + [50.0**2] * 3)
    events = sorted([(game[3], game) for game in GAMES] + [(s.start / DAY, s) for s in seasons])
    week, has_played = 0, np.zeros(3)
    for day, event in [*events, (until, None)]:
        days, week = 7 * (day // 7 - week), day // 7
        kept = 0.5 ** (days / 180)
        carry = np.diag([1] * 3 + [kept] * 3)
        added = np.diag([*(80**2 * days / 365.25 * has_played), *[50**2 * (1 - kept**2)] * 3])
        mean, covariance = carry @ mean, carry @ covariance @ carry + added
        if isinstance(event, CarryOver):
            mean = event.keep * mean + (1 - event.keep) * (event.average - 1500) * (np.arange(6) < 3)
            added = (1 - event.keep**2) * np.diag([200.0**2] * 3 + [50.0**2] * 3)
            covariance = event.keep**2 * covariance + added
        elif event:
            row = np.tile(np.eye(3)[event[0]] - np.eye(3)[event[1]], 2)
            gain = covariance @ row / (row @ covariance @ row + 295**2)
            mean, covariance = (
                mean + gain * (100 * event[2] - row @ mean),
                covariance - np.outer(gain, row @ covariance),
            )
            has_played[list(event[:2])] = 1
    ratings = np.hstack([np.eye(3), np.eye(3)])
    centred = (np.eye(3) - 1 / 3) @ ratings
    return 1500 + ratings @ mean, np.sqrt(np.diag(centred @ covariance @ centred.T))


@pytest.mark.parametrize(
    "seasons",
    [
        [(30, 0.5, 1500)],
        [(30, 0, 1620)],
        [(30, 0.7, 1450), (50, 0.4, 1580), (60, 0.9, 1500)],
        [(130, 0.5, 1530)],
    ],
)
def test_ratings_and_errors_equal_a_kalman_filter(seasons):
    seasons = tuple(CarryOver(day * DAY, keep, average) for day, keep, average in seasons)
    rules = Rules(pinned=PINS, carry_overs=seasons)
    ratings, errors = filtered(seasons, max(100, seasons[-1].start / DAY))
    one_by_one = fitted(MATCHES[:3], rules)
    for match in MATCHES[3:]:
        add(one_by_one, match)
    for engine in (fitted(MATCHES, rules), one_by_one):
        rows = everyone(engine)
        assert [rows[name].rating for name in "ABC"] == pytest.approx(ratings, abs=0.01)
        assert [rows[name].error for name in "ABC"] == pytest.approx(errors, abs=0.01)


def test_a_new_season_shows_at_once_but_not_in_the_past():
    rules = Rules(pinned={"drift_per_year": 0, "margin_points": 100})
    before = fitted(MATCHES, rules).view()
    season = CarryOver(101 * DAY, 0.5, before.board.average_skill())
    after = fitted(MATCHES, replace(rules, carry_overs=(season,))).view()
    leads = before.board.ratings(EVERYBODY) - season.average
    assert after.board.ratings(EVERYBODY) - season.average == pytest.approx(leads / 2, abs=0.01)
    assert (after.board.errors(EVERYBODY) > before.board.errors(EVERYBODY)).all()
    assert predict(after, Match("A", "B")).margin == pytest.approx((leads[0] - leads[1]) / 200, rel=0.01)
    past = jobs.as_of(after, math.nextafter(season.start, 0)).board
    assert POINTS * past.positions(EVERYBODY) + 1500 - season.average == pytest.approx(leads, abs=0.01)
