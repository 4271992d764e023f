"""Making a league of a few hundred matches behave as a large one does, with a test in charge of its jobs."""

import pytest

from streamrank import League
from streamrank import _policy as policy
from streamrank._league.worker import Worker

LOWERED = {
    "SOLVE_EACH_BELOW": 20,
    "EXACT_BELOW": 50,
    "REFRESH_EACH_BELOW_LANES": 0,
    "SOLVE_AFTER": 12,
    "SNAPSHOT_AFTER": 15,
    "SNAPSHOT_AFTER_EVENTS": 4,
    "CHUNK_BYTES": 2**15,
    "SAVING_PAUSE_SECONDS": 0,
}


def lower_thresholds(patch, threads=False, **more):
    """Without `threads`, a job advances only when the test steps it, or a call waits for it."""
    for name, value in (LOWERED | more).items():
        patch.setattr(policy, name, value)
    if not threads:
        patch.setattr(Worker, "_start", lambda worker: None)


def step(league, count=1):
    for _ in range(count):
        league._keeper.worker.step()


def finish(league):
    while league._keeper.worker.step():
        pass


def kill(league):
    """Ends it wherever its jobs have got to."""
    league._abandon_jobs()
    league.close()


def engine_of(league):
    return league._transactions._state.engine


def rebuilt(league):
    """The standings of a league in memory that has the same surviving matches and settings, and no cache."""
    with pytest.MonkeyPatch.context() as patch, League() as fresh:
        patch.setattr(policy, "EXACT_BELOW", 10**9)
        patch.setattr(policy, "SETTLED_GROWTH", 1e9)
        patch.setattr(policy, "RETUNE_GROWTH", 1e9)
        patch.setattr(policy, "RETUNE_AGEING", 1e9)
        fresh.replay(list(league.export()))
        return fresh.standings(all=True)


def assert_within_a_tenth_of_an_error(league, expected=None):
    found = {row.name: row for row in league.standings(all=True)}
    expected = {row.name: row for row in expected or rebuilt(league)}
    assert found.keys() == expected.keys()
    for name, true in expected.items():
        row = found[name]
        assert row.rating == pytest.approx(true.rating, abs=max(true.error / 10, 0.1)), name
        assert (row.games, row.pool, row.last_played, row.idle) == (
            true.games,
            true.pool,
            true.last_played,
            true.idle,
        ), name
