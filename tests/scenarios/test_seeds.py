"""Seeds and anchors."""

import pytest

from streamrank import League, NotFoundError
from streamrank._simulation import simulate
from tests.scenarios.leagues import day, league_of, table


def test_seeded_competitors_start_at_their_seeds_and_move_from_there():
    league = League()
    league.seed("Ada", 2100, error=50)
    league.seed("Bo", 1900, error=50)
    assert [(row.name, round(row.rating)) for row in league.standings(all=True)] == [
        ("Ada", 2100),
        ("Bo", 1900),
    ]
    league.add("Bo", "Ada", time=day(0))
    assert 2070 < table(league)["Ada"].rating < 2099 and 1901 < table(league)["Bo"].rating < 1930


def test_a_seed_applies_before_the_first_match_whenever_it_is_given():
    records = list(simulate(6, 40).records())
    early, late = League(), league_of(records)
    early.seed("Ada Quill", 1900)
    early.replay(records)
    late.seed("Ada Quill", 1900)
    assert table(late)["Ada Quill"].rating > table(league_of(records))["Ada Quill"].rating + 10
    for name, row in table(early).items():
        assert row.rating == pytest.approx(table(late)[name].rating, abs=0.1)


@pytest.mark.parametrize("matches", [60, 400])
def test_one_anchor_shifts_its_own_pool_and_nothing_else(matches):
    league = league_of(
        [*simulate(6, matches).records(), {"a": "Yan", "b": "Zoe", "winner": "a", "time": day(700)}]
    )
    before, pair = table(league), league.compare("Ada Quill", "Bo Marsh")
    league.anchor("Ada Quill", 1000)
    for name, row in table(league).items():
        shift = 0 if name in ("Yan", "Zoe") else 1000 - before["Ada Quill"].rating
        assert (row.rating, row.error) == pytest.approx(
            (before[name].rating + shift, before[name].error), abs=0.1
        )
    after = league.compare("Ada Quill", "Bo Marsh")
    assert (after.difference, after.error) == pytest.approx((pair.difference, pair.error), abs=0.1)


def test_two_anchors_both_hold():
    league = league_of(simulate(6, 60).records())
    league.anchor("Ada Quill", 1000)
    league.anchor("Bo Marsh", 1400)
    rows = table(league)
    assert (rows["Ada Quill"].rating, rows["Bo Marsh"].rating) == pytest.approx((1000, 1400), abs=2)


@pytest.mark.parametrize(
    "ask",
    [
        lambda league: league.anchor("Ada Quil", 1000),
        lambda league: league.show("Ada Quil"),
        lambda league: league.history("Ada Quil"),
        lambda league: league.predict("Ada Quil", "Bo Marsh"),
        lambda league: league.compare("Bo Marsh", "Ada Quil"),
        lambda league: league.standings(relative_to="Ada Quil"),
    ],
)
def test_a_misspelt_name_gets_a_suggestion_and_creates_nothing(ask):
    league = league_of(simulate(4, 20).records())
    before = league.info()
    with pytest.raises(NotFoundError, match="Ada Quill"):
        ask(league)
    assert league.info() == before
