"""A league in each released format opens, holds what it held, and carries on."""

import json
import shutil

import pytest

from streamrank import League
from streamrank._store.schema import FORMAT_VERSION
from tests.conftest import ROOT
from tests.fixtures.make_league import CURSOR, REPLAYED, STAMPED, contents
from tests.league.samples import assert_same, league_of

EVENTS = "preset replay match void amend merge rename seed anchor config tuning undo"


@pytest.fixture(params=range(1, FORMAT_VERSION + 1))
def original(request):
    return ROOT / "tests" / "fixtures" / f"format-{request.param}.league"


@pytest.fixture
def league(original, tmp_path):
    with League(shutil.copy(original, tmp_path)) as league:
        yield league


def test_its_matches_ids_and_audit_trail_are_as_they_were(league, original):
    assert contents(league) == json.loads(original.with_suffix(".json").read_text())
    assert {entry.event for entry in league.log()} - {"season", "erase"} == set(EVENTS.split())
    assert [season.name for season in league.seasons()] == ["Spring"] * (original.stem != "format-1")
    assert league._cursor(CURSOR[0]) == CURSOR[1]


def test_what_was_set_still_holds(league):
    ratings = {row.name: row.rating for row in league.standings(all=True)}
    assert (ratings["P6"], "Newcomer" in ratings) == (pytest.approx(1600), True)
    assert not ratings.keys() & {"Cheat", "Adda", "P5", "Taken"}
    pinned = {
        setting.name.lower(): setting.value for setting in league.config() if setting.source == "pinned"
    }
    assert pinned == {"drift_per_year": 40, "variance.bo": 2}


def test_its_ratings_are_those_of_its_log(league):
    assert league.check().ok, "A change to the model or its arrays needs a new SNAPSHOT_VERSION."
    assert_same(league_of(list(league.export())), league)


def test_it_knows_its_duplicates_and_takes_new_results_and_corrections(league):
    matches = league.matches()
    assert league.replay(REPLAYED).added == 0
    assert league.add(**STAMPED).status == "duplicate"
    assert [rating.name for rating in league.add("Adda", "P5").ratings] == ["Ada", "Pat"]
    league.undo()
    league.undo()
    assert league.matches() == matches[1:]
