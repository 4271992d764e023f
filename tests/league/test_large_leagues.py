"""Above the size at which changes are incremental, with jobs that finish at arbitrary moments."""

import math
import shutil
import tempfile
from contextlib import suppress
from pathlib import Path

import pytest
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, rule

from streamrank import InputError, League
from streamrank._simulation import simulate
from tests.league import jobs

SIMULATED = simulate(120, 900, days=700, activity=0.5, start="2023-01-01")
TERMS = {"newcomer_spread": 30, "layoff_spread": 30, "form": 40}

NAMES = st.sampled_from([*SIMULATED.names[:12], "Newcomer", "NEWCOMER", "Visitor", "Guest"])
SCORES = st.sampled_from(["1-0", "0-3", "2-2", "5-1"])
TIMES = st.sampled_from(["2022-12-01", "2023-03-01", "2024-06-01", "2024-11-30", "2024-12-01", "2025-01-15"])
DETAILS = st.sampled_from(
    [{}, {}, {}, {"home": True}, {"context": "clay"}, {"weight": 2.5}, {"kind": "cup"}, {"cluster": "x"}]
)


@st.composite
def results(draw):
    names = draw(st.lists(NAMES, min_size=4, max_size=4, unique_by=str.lower))
    shape = draw(st.sampled_from(["duel"] * 4 + ["teams", "field"]))
    if shape == "field":
        return {"sides": names, "places": [1, 2, 2, 4], "time": draw(TIMES)}
    a, b = names[:2] if shape == "duel" else (names[:2], names[2:])
    return {"a": a, "b": b, "score": draw(SCORES), "time": draw(TIMES), **draw(DETAILS)}


class LargeLeague(RuleBasedStateMachine):
    """Two handles on one file take turns, each with jobs of its own. A refusal is as good as a change."""

    def __init__(self):
        super().__init__()
        self.patch, self.folder = pytest.MonkeyPatch(), Path(tempfile.mkdtemp())
        # A tuning falls due after a few results, and a wait for a solve is never cut short by the clock.
        jobs.lower_thresholds(self.patch, RETUNE_GROWTH=[(math.inf, 1.01)], LAG_WAIT_SECONDS=1e6)
        self.leagues, self.serial = [], 0

    @initialize(
        preset=st.sampled_from(["live", "live", "static", "paper"]), pairing=st.sampled_from([0, 150])
    )
    def start(self, preset, pairing):
        self.leagues = [League(self.folder / "large.db") for _ in range(2)]
        self.leagues[0].config(TERMS, preset=preset, pairing_spread=pairing)
        self.leagues[0].replay(list(SIMULATED.records()))
        self.first = self.leagues[0].info().log_position

    def teardown(self):
        try:
            if self.leagues:
                # Closing is the last moment at which a writer's jobs can finish.
                self.leagues.pop().close()
                self.assert_true(self.leagues[0])
                self.leagues.pop().close()
                self.leagues.append(League(self.folder / "large.db"))
                jobs.assert_within_a_tenth_of_an_error(self.leagues[0])
        finally:
            for league in self.leagues:
                jobs.kill(league)
            self.patch.undo()
            shutil.rmtree(self.folder)

    def assert_true(self, league):
        report = league.check()
        assert report.ok, report.problems
        jobs.assert_within_a_tenth_of_an_error(league)

    def attempt(self, which, verb, *arguments, **fields):
        with suppress(InputError):
            getattr(self.leagues[which], verb)(*arguments, **fields)

    def some_id(self, offset):
        return self.leagues[0].matches(limit=1, offset=offset)[0]["id"]

    WHICH, OFFSETS = st.sampled_from([0, 0, 0, 1]), st.integers(0, 3) | st.integers(0, 600)

    @rule(which=WHICH, matches=st.lists(results(), min_size=1, max_size=5))
    def add(self, which, matches):
        self.attempt(which, "feed", matches)

    @rule(which=WHICH, matches=st.lists(results(), min_size=1, max_size=3))
    def replay(self, which, matches):
        self.attempt(which, "replay", matches)

    @rule(which=WHICH, offset=OFFSETS)
    def void(self, which, offset):
        self.attempt(which, "void", self.some_id(offset))

    @rule(which=WHICH, name=NAMES)
    def remove_competitor(self, which, name):
        self.attempt(which, "void", competitor=name)

    @rule(
        which=WHICH,
        offset=OFFSETS,
        fields=st.builds(dict, score=SCORES) | st.builds(dict, time=TIMES) | st.builds(dict, a=NAMES),
    )
    def amend(self, which, offset, fields):
        self.attempt(which, "amend", self.some_id(offset), **fields)

    @rule(which=WHICH, source=NAMES, into=NAMES)
    def merge(self, which, source, into):
        self.attempt(which, "merge", source, into)

    @rule(which=WHICH, old=NAMES, new=NAMES | st.none())
    def rename(self, which, old, new):
        self.serial += 1
        self.attempt(which, "rename", old, new or f"Player {self.serial}")

    @rule(
        which=WHICH,
        verb=st.sampled_from(["seed", "anchor"]),
        name=NAMES,
        rating=st.sampled_from([1400, 1650, None]),
    )
    def believe(self, which, verb, name, rating):
        self.attempt(which, verb, name, rating)

    @rule(which=WHICH, times=st.integers(1, 2))
    def undo(self, which, times):
        for _ in range(times):
            standing = (
                e for e in self.leagues[0].log(60) if not e.undone and e.event not in ("undo", "tuning")
            )
            if next(standing).log_position > self.first:
                self.leagues[which].undo()

    @rule(which=WHICH, count=st.integers(1, 6))
    def let_jobs_advance(self, which, count):
        jobs.step(self.leagues[which], count)

    @rule(which=WHICH, is_killed=st.booleans())
    def restart(self, which, is_killed):
        (jobs.kill if is_killed else League.close)(self.leagues[which])
        self.leagues[which] = League(self.folder / "large.db")

    @rule(which=WHICH)
    def finish_jobs_and_compare(self, which):
        self.assert_true(self.leagues[which])

    @invariant()
    def both_count_the_same(self):
        if self.leagues:
            one, other = (league.info() for league in self.leagues)
            assert one == other


TestLargeLeague = LargeLeague.TestCase
TestLargeLeague.settings = settings(max_examples=10, stateful_step_count=30)
