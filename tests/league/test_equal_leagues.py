"""However a league came by its surviving matches, it shows the same standings."""

import random
import shutil
import tempfile
from pathlib import Path

import pytest
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, invariant, precondition, rule

from streamrank import InputError, League
from tests.league.samples import assert_same, league_of, season

NAMES = ["Ada", "Bo", "Cy", "Di", "Ed", "Flo"]
SCORES = st.sampled_from(["1-0", "0-3", "2-2", "6-4 6-2"])


@st.composite
def results(draw):
    a, b = draw(st.permutations(NAMES))[:2]
    outcome = draw(st.builds(dict, score=SCORES) | st.builds(dict, winner=st.sampled_from(["a", "draw"])))
    return {"a": a, "b": b, **outcome, "time": f"2024-{draw(st.integers(1, 12)):02}-01"}


class CorrectedLeague(RuleBasedStateMachine):
    """Two handles on one file take turns, beside plain dicts that say what should survive."""

    def __init__(self):
        super().__init__()
        self.folder = Path(tempfile.mkdtemp())
        self.leagues = [League(self.folder / "club.db") for _ in range(2)]
        self.leagues[0].init()
        self.matches, self.seeds, self.names = {}, {}, {name: name for name in NAMES}
        self.past, self.serial = [], 0

    def teardown(self):
        for league in self.leagues:
            league.close()
        shutil.rmtree(self.folder)

    @property
    def league(self):
        self.leagues.reverse()
        return self.leagues[0]

    def remember(self):
        self.past.append((dict(self.matches), dict(self.seeds), dict(self.names)))

    def renamed(self, match):
        return match | {side: self.names.get(match[side], match[side]) for side in "ab"}

    def playing(self):
        return sorted({match[side] for match in self.matches.values() for side in "ab"})

    def join(self, source, into):
        self.remember()
        self.names = {old: into if new == source else new for old, new in self.names.items()} | {source: into}
        self.matches = {id: self.renamed(match) for id, match in self.matches.items()}
        if source in self.seeds:
            self.seeds.setdefault(into, self.seeds.pop(source))

    @rule(match=results())
    def add(self, match):
        if self.names[match["a"]] == self.names[match["b"]]:
            assert self.league.feed([match])[0].status == "rejected"
        else:
            self.remember()
            self.matches[self.league.add(**match).id] = self.renamed(match)

    @rule(matches=st.lists(results(), min_size=1, max_size=4))
    def replay(self, matches):
        self.serial += 1
        rows = [match | {"id": f"{self.serial}-{number}"} for number, match in enumerate(matches)]
        self.league.replay(rows)
        contests = {row.pop("id"): row for row in map(self.renamed, rows) if row["a"] != row["b"]}
        if contests:
            self.remember()
            self.matches |= contests

    @precondition(lambda self: self.matches)
    @rule(data=st.data())
    def void(self, data):
        id = data.draw(st.sampled_from(list(self.matches)))
        self.league.void(id)
        self.remember()
        del self.matches[id]

    @precondition(lambda self: self.matches)
    @rule(data=st.data())
    def remove_competitor(self, data):
        name = data.draw(st.sampled_from(self.playing()))
        self.league.void(competitor=name)
        self.remember()
        self.matches = {id: match for id, match in self.matches.items() if name not in match.values()}
        self.seeds.pop(name, None)

    @precondition(lambda self: self.matches)
    @rule(data=st.data(), score=SCORES)
    def amend(self, data, score):
        id = data.draw(st.sampled_from(list(self.matches)))
        if self.matches[id].get("score") != score:
            self.league.amend(id, score=score)
            self.remember()
            self.matches[id] = {key: self.matches[id][key] for key in ("a", "b", "time")} | {"score": score}

    @precondition(lambda self: self.matches)
    @rule(data=st.data())
    def merge(self, data):
        source, into = data.draw(st.permutations(self.playing()))[:2]
        if any({match["a"], match["b"]} == {source, into} for match in self.matches.values()):
            with pytest.raises(InputError):
                self.league.merge(source, into)
        else:
            self.league.merge(source, into)
            self.join(source, into)

    @precondition(lambda self: self.matches)
    @rule(data=st.data())
    def rename(self, data):
        old, self.serial = data.draw(st.sampled_from(self.playing())), self.serial + 1
        self.league.rename(old, f"Player {self.serial}")
        self.join(old, f"Player {self.serial}")

    @rule(name=st.sampled_from(NAMES), rating=st.integers(1200, 1800))
    def seed(self, name, rating):
        self.league.seed(name, rating)
        self.remember()
        self.seeds[self.names[name]] = rating

    @precondition(lambda self: self.past)
    @rule()
    def undo(self):
        self.league.undo()
        self.matches, self.seeds, self.names = self.past.pop()

    @rule()
    def restart(self):
        self.league.close()
        self.leagues[0] = League(self.folder / "club.db")

    @rule()
    def export_and_replay(self):
        assert_same(league_of(list(self.league.export())), self.league)

    @invariant()
    def equals_a_fresh_league_of_what_survives(self):
        fresh = League()
        fresh.add_all(self.matches.values())
        for name, rating in self.seeds.items():
            fresh.seed(name, rating)
        assert_same(self.leagues[0], fresh)
        assert {match.pop("id"): match for match in self.leagues[1].matches()} == self.matches


TestCorrectedLeague = CorrectedLeague.TestCase
TestCorrectedLeague.settings = settings(max_examples=14, stateful_step_count=25)


@pytest.mark.parametrize("preset", ["live", "static", "paper"])
@pytest.mark.parametrize("matches", [60, 240])
def test_batch_shuffled_one_at_a_time_and_resumed_runs_agree(tmp_path, preset, matches):
    records = season(matches)
    batch, shuffled, single = league_of(records, preset), League(preset=preset), League(preset=preset)
    shuffled.feed(random.Random(0).sample(records, matches))
    for record in records:
        single.add(**record)
    for start in range(0, matches, 30):
        with League(tmp_path / "club.db", preset=preset) as resumed:
            resumed.add_all(records[start : start + 30])
    with League(tmp_path / "club.db") as resumed:
        for league in (batch, shuffled, single, resumed):
            if matches >= 200:
                league.tune()
            assert_same(league, batch)
