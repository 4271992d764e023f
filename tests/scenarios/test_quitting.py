"""Members who left: never better off than by losing, and no burden or gift to those who stayed."""

from itertools import pairwise

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from streamrank import ConflictError, League
from tests.scenarios.leagues import changes, day, league_of, table

A, B = ["Ada", "Al", "Ann", "Amy", "Abe"], ["Bo", "Bea", "Ben", "Bix", "Bud"]
ratings = st.lists(st.integers(900, 2100), min_size=10, max_size=10)


def after(match, seeds=(), **pins):
    with League(preset="static") as league:
        league.config(pins)
        if seeds:
            league.seed_all(
                [{"name": n, "rating": x, "error": 150} for n, x in zip(A + B, seeds, strict=True)]
            )
        league.add(**match)
        return table(league)


@settings(max_examples=20)
@given(ratings, st.integers(1, 5), st.integers(1, 5), st.sampled_from(["a", "b", "draw"]), st.booleans())
def test_a_quitter_is_never_better_off_than_by_staying_and_losing(seeds, size, leaving, winner, is_early):
    left = A[: min(leaving, size)]
    side = {name: 0.1 if is_early and name in left else 1 for name in A[:size]}
    stayed = after({"a": A[:size], "b": B[:size], "winner": "b"}, seeds)
    quit_ = after({"a": side, "b": B[:size], "winner": winner, "left": left}, seeds)
    for name in left:
        assert quit_[name].rating <= stayed[name].rating + 1e-3
        assert quit_[name].shown <= seeds[A.index(name)]


@settings(max_examples=10)
@given(ratings, st.integers(0, 13), st.integers(-20, 40))
def test_nor_with_a_score_and_stats(seeds, own_points, showing):
    match = {"a": A, "b": B, "score": f"{own_points}-14", "stats": dict.fromkeys(A + B, 0) | {"Ada": showing}}
    stayed, quit_ = (after(match | more, seeds, stats_points=30) for more in ({}, {"left": ["Ada"]}))
    assert quit_["Ada"].rating <= stayed["Ada"].rating


@pytest.mark.parametrize("size", [2, 3, 5])
def test_nor_by_following_those_who_have_left_already(size):
    match = {"a": A[:size], "b": B[:size], "winner": "b"}
    outcomes = [after(match | {"left": A[:count]}) for count in range(size + 1)]
    for name, (stayed, quit_) in zip(A, pairwise(outcomes), strict=False):
        assert quit_[name].rating < stayed[name].rating


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(("share", "stat"), [(1, None), (0.2, 10), (0.2, 0)])
def test_nor_by_having_no_stat_or_a_short_one(share, stat, sign):
    stats = dict.fromkeys(A + B, 10 * sign) | {"Al": 0}
    stayed = after({"a": A, "b": B, "winner": "b", "stats": stats | {"Ada": 0}}, stats_points=70 * sign)
    match = {"a": dict.fromkeys(A, 1) | {"Ada": share}, "b": B, "winner": "b", "left": ["Ada"]}
    quit_ = after(match | {"stats": stats | {"Ada": stat and stat * sign}}, stats_points=70 * sign)
    assert quit_["Ada"].rating < stayed["Ada"].rating


@pytest.mark.parametrize("more", [{"left": ["Ada"]}, {"stats": {"Ada": 1, "Bo": 2}}])
def test_an_id_from_a_file_is_not_a_duplicate_with_other_quitters_or_stats(more):
    match = {"id": "g", "a": A, "b": B, "winner": "a", "time": day(0)}
    with pytest.raises(ConflictError):
        league_of([match]).add(**match, **more)


@pytest.mark.parametrize("sides", [[["Ada", "Al"], ["Bo", "Bea"], ["Ben", "Bix"]], ["Ada", "Bo", "Ben"]])
def test_nor_in_a_free_for_all(sides):
    last, first = ({"sides": sides, "places": places} for places in ([3, 1, 2], [1, 2, 3]))
    assert after(first | {"left": ["Ada"]})["Ada"].rating <= after(last)["Ada"].rating + 1e-3 < 1500


@pytest.mark.parametrize("winner", ["a", "b"])
def test_team_mates_are_judged_as_the_smaller_side(winner):
    quit_ = after({"a": A, "b": B, "winner": winner, "left": ["Ada"]})
    short = after({"a": A[1:], "b": B, "winner": winner})
    for name in A[1:]:
        assert quit_[name].rating == pytest.approx(short[name].rating, abs=1)


def test_once_numbers_are_known_to_matter_they_lose_less_and_win_more():
    def gain(winner, **more):
        return after({"a": A, "b": B, "winner": winner, **more}, numbers_effect=1500)["Al"].rating - 1500

    assert gain("b") < gain("b", left=["Ada"]) < 0 < gain("a") < gain("a", left=["Ada"])
    # Somebody who left near the end hardly made the side smaller.
    late = {"a": dict.fromkeys(A, 1) | {"Ada": 0.9}, "b": B, "winner": "b", "left": ["Ada"]}
    assert after(late, numbers_effect=1500)["Al"].rating - 1500 < gain("b", left=["Ada"])


@pytest.mark.parametrize("preset", ["live", "paper"])
def test_a_side_that_left_altogether_has_lost_whatever_the_score(preset):
    forfeit = league_of([{"a": "Ada", "b": "Bo", "score": "5-0", "left": ["ada"]}], preset)
    loss = league_of([{"a": "Ada", "b": "Bo", "winner": "b"}], preset)
    assert table(forfeit)["Bo"].rating == pytest.approx(table(loss)["Bo"].rating)
    assert (forfeit.show("Bo").wins, forfeit.matches()[0]["score"]) == (1, "5-0")


@pytest.mark.parametrize("preset", ["live", "paper"])
def test_the_record_has_a_loss_for_the_quitter_alone(preset):
    league = league_of([{"a": A, "b": B, "winner": "draw", "time": day(0)}], preset)
    receipt = league.add(A, B, left="Ada", time=day(1), id="m")
    assert changes(receipt)["Ada"] < 0 < changes(receipt)["Al"]
    rows = table(league, since=day(1))
    assert [(rows[name].won, rows[name].lost) for name in ("Ada", "Al", "Bo")] == [(0, 1), (1, 0), (0, 1)]
    assert league.upsets().results == 2
    league.amend("m", left=None)
    assert table(league)["Ada"].rating == pytest.approx(table(league)["Al"].rating)
