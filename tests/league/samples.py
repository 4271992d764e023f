"""Simulated matches, and the comparison of two leagues, for the tests of the league and its store."""

import random
import sqlite3
from contextlib import closing
from datetime import date, timedelta

import pytest

from streamrank import League

EVERY_SHAPE = [
    {"a": "Ada", "b": "Bo", "score": "3-1", "time": "2024-01-05", "id": "final", "home": True},
    {
        "a": "Bo",
        "b": "Cy",
        "score": "6-4 3-6 7-6(5)",
        "time": "2024-01-06T19:30:00.250000Z",
        "context": "clay",
    },
    {"a": "Cy", "b": "007", "margin": -2.5, "time": "2024-02-01", "kind": "friendly", "weight": 0.5},
    {"a": "Zoë", "b": ["C+D"], "winner": "draw", "time": "1968-06-01", "variance": 2},
    {"a": ["Ada", "Bo"], "b": {"Cy": 1, "Zoë": 0.25}, "winner": "b", "time": "2024-03-01"},
    {"sides": ["Ada", ["Bo", "Cy"], "007"], "places": [1, 2, 2], "time": "2024-03-02"},
    {"terms": [["Ada", "attack", 1], ["Bo", "defence", -1]], "margin": 2, "time": "2024-03-03"},
    {"a": "Ada", "b": "Cy", "winner": "a", "covariates": {"length": -1.5, "rest": 2}, "time": "2024-03-04"},
]


def season(matches, competitors=12, seed=0, ids=False):
    """Dated duels with scores, in which a higher number is a stronger player."""
    rng = random.Random(seed)
    records = []
    for number in range(matches):
        a, b = rng.sample(range(competitors), 2)
        goals = [max(0, round(rng.gauss(1 + 2 * side / competitors, 1.2))) for side in (a, b)]
        day = date(2023, 1, 1) + timedelta(days=number * 360 // matches)
        record = {"a": f"P{a}", "b": f"P{b}", "score": "{}-{}".format(*goals), "time": day.isoformat()}
        records.append(record | ({"id": f"s{seed}-{number}"} if ids else {}))
    return records


def league_of(records, preset=None):
    league = League(preset=preset)
    league.replay(records)
    return league


def table(league):
    return {row.name: (row.rating, row.error, row.games) for row in league.standings(all=True)}


def assert_same(found, expected, points=0.1):
    """Each is a league, or its `table`."""
    found, expected = (table(one) if isinstance(one, League) else one for one in (found, expected))
    assert found.keys() == expected.keys()
    for name, row in expected.items():
        assert found[name] == pytest.approx(row, abs=points), name


def run_sql(path, *statements):
    """Works on the file behind the league's back, and gives the last statement's rows."""
    with closing(sqlite3.connect(path, isolation_level=None)) as connection:
        return [connection.execute(statement).fetchall() for statement in statements][-1]
