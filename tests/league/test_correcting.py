"""Corrections, their undoing, and the audit trail."""

import pytest

from streamrank import InputError, League, NotFoundError
from tests.league.samples import assert_same, league_of, season, table

OUTSIDERS = [{"a": name, "b": "P0", "winner": "a", "time": "2023-06-01"} for name in ("Ada", "Adda")]

ACTIONS = {
    "add": lambda league: league.add("P1", "Cy", "9-0"),
    "replay": lambda league: league.replay(
        [*season(9, seed=1), {"event": "seed", "name": "Cy", "rating": 9}]
    ),
    "void": lambda league: league.void("s0-3"),
    "void competitor": lambda league: league.void(competitor="P1"),
    "amend": lambda league: league.amend("s0-3", score="9-0"),
    "merge": lambda league: league.merge("Adda", "Ada"),
    "rename": lambda league: league.rename("Ada", "ADA"),
    "seed": lambda league: league.seed("P1", 2000, 30),
    "anchor": lambda league: league.anchor("P1", 2000),
    "config": lambda league: league.config({"variance.P1": 20}),
    "preset": lambda league: league.config(preset="paper"),
}


@pytest.mark.parametrize("action", ACTIONS.values(), ids=ACTIONS)
def test_everything_can_be_undone_and_stays_in_the_log(tmp_path, action):
    with League(tmp_path / "club.db") as league, League(tmp_path / "club.db") as onlooker:
        league.replay(season(30, ids=True), OUTSIDERS)
        before, export = table(onlooker), list(league.export())
        action(league)
        with pytest.raises(AssertionError):
            assert_same(league, before)
        assert_same(onlooker, league)
        undo = league.undo()
        assert_same(onlooker, before)
        assert list(league.export()) == export
        assert [entry.undone for entry in league.log()] == [False, True, False]
        assert league.log(2)[1].text in undo.text


def test_undo_goes_back_step_by_step_and_spares_the_preset():
    league, tables = League(preset="static"), []
    league.replay(season(30, ids=True), OUTSIDERS)
    for name in ("add", "amend", "seed", "merge", "void", "replay"):
        tables.append(table(league))
        ACTIONS[name](league)
    for expected in [*reversed(tables), {}]:
        league.undo()
        assert_same(league, expected)
    with pytest.raises(InputError, match="nothing to undo"):
        league.undo()
    assert league.info().preset == "static"


def test_undo_passes_over_an_automatic_tuning():
    records = season(200)
    league = league_of(records[:199])
    before = table(league)
    league.add(**records[199])
    assert [entry.event for entry in league.log(2)] == ["tuning", "match"]
    league.undo()
    assert league.info().matches == 199
    assert_same(league, before)


def test_a_league_voided_below_the_size_for_tuning_goes_back_to_the_defaults():
    records = season(200, ids=True)
    league = league_of(records)
    league.void("s0-199")
    assert_same(league, league_of(records[:199]))


def test_an_undone_replay_can_be_made_again():
    league = league_of(season(10))
    league.undo()
    assert league.replay(season(10)).added == 10


def test_a_new_score_replaces_a_stated_winner_and_other_fields_stay():
    league = League()
    id = league.add("Ada", "Bo", context="clay", kind="cup", time="2024-01-01").id
    entry = league.amend(id, score="1-3", kind=None)
    assert league.matches() == [
        {"id": id, "time": "2024-01-01", "a": "Ada", "b": "Bo", "score": "1-3", "context": "clay"}
    ]
    assert entry.text == f"Amended {id}: Ada beat Bo is now Ada 1-3 Bo; kind cup is removed"
    assert league.standings()[0].name == "Bo"


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda league: league.void("nothing"), "no match"),
        (lambda league: league.void("s0-0"), "is void"),
        (lambda league: league.void(), "Say what"),
        (lambda league: league.amend("s0-0", score="1-0"), "is void"),
        (lambda league: league.amend("s0-1"), "as it is"),
        (lambda league: league.amend("s0-1", weight=-1), "weight"),
        (lambda league: league.amend("s0-1", a="Ada", b="Adda"), "merged"),
        (lambda league: league.add("Ada", "Adda"), "merged"),
        (lambda league: league.merge("Ada", "P0"), "in a match together"),
        (lambda league: league.merge("Ada", "adda"), "already mean"),
        (lambda league: league.merge("Ada", "Zed"), "rename"),
        (lambda league: league.rename("Ada", "p0"), "merge"),
        (lambda league: league.rename("P0", "Adda"), "earlier name"),
        (lambda league: league.seed("Ada", float("nan")), "rating"),
        (lambda league: league.seed("Ada", 1500, 0), "error"),
        (lambda league: league.anchor("Ada", None), "no anchor"),
        (lambda league: league.config({"variance.Adaa": 1}), "Did you mean"),
        (lambda league: league.config("wins_only"), "mapping"),
        (lambda league: league.standings(top=-1), "whole number"),
    ],
)
def test_a_refusal_says_why_and_logs_nothing(call, words):
    league = league_of([*season(10, ids=True), *OUTSIDERS])
    league.void("s0-0")
    league.merge("Adda", "Ada")
    trail = league.log()
    with pytest.raises(InputError, match=words):
        call(league)
    assert league.log() == trail


def test_an_old_name_goes_on_counting_and_what_was_set_follows_it():
    league = League()
    league.add("Ada", "Bo")
    league.seed("Ada", 1900, 40)
    league.anchor("Ada", 2000)
    league.rename("Ada", "Ada Quill")
    league.rename("Ada Quill", "Ada Reed")
    assert league.add("ada", "Bo").ratings[0].name == "Ada Reed"
    assert league.show("Ada Quill").standing.rating == pytest.approx(2000)
    assert {record["name"] for record in league.export() if "name" in record} == {"Ada Reed"}
    league.rename("Ada Reed", "Ada")
    assert table(league).keys() == {"Ada", "Bo"}


def test_a_removed_competitor_takes_their_seed_with_them():
    league = league_of(season(20))
    league.seed("P1", 1900)
    league.void(competitor="p1", reason="played under two names")
    with pytest.raises(NotFoundError):
        league.show("P1")
    assert "played under two names" in league.log(1)[0].text


def test_a_seed_or_an_anchor_can_be_removed():
    league = league_of(season(20))
    before = table(league)
    for change in (league.seed, league.anchor):
        change("P1", 1900)
        change("P1", None)
        assert_same(league, before)


def test_someone_who_was_only_seeded_goes_with_their_seed():
    league = league_of(season(20))
    competitors = league.info().competitors
    league.seed("Newcomer", 1900)
    league.seed("Newcomer", None)
    assert (league.info().competitors, league.check().ok) == (competitors, True)


def test_half_of_a_generated_id_is_not_taken_but_completed_as_a_suggestion():
    league = League()
    id = league.add("Ada", "Bo").id
    with pytest.raises(NotFoundError, match=f'Did you mean "{id}"'):
        league.void(id.partition("-")[0])


def test_undoing_a_tune_that_changed_nothing_keeps_the_last_match():
    league = League()
    league.add("Ada", "Bo")
    league.tune()
    league.undo()
    assert league.info().matches == 1
