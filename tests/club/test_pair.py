"""Club nights and tournaments."""

import random
from collections import Counter
from itertools import combinations, pairwise

import pytest

from streamrank import InputError, League
from tests.league.samples import league_of, season

START = "2025-03-14"


def club(*ratings):
    """P0 has the first rating, and so on."""
    league = League()
    league.seed_all([{"name": f"P{n}", "rating": rating, "error": 30} for n, rating in enumerate(ratings)])
    return league, [f"P{n}" for n in range(len(ratings))]


def ladder(count):
    return club(*range(2000, 2000 - 50 * count, -50))


def games(fixtures):
    return {frozenset(row.a + row.b) for row in fixtures if row.b}


def play(league, fixtures, winner=lambda row: "a" if row.p_a > 0.5 else "b", **fields):
    league.add_all([{"a": row.a, "b": row.b, "winner": winner(row), **fields} for row in fixtures if row.b])


def assert_each_once(fixtures, names):
    assert sorted(name for row in fixtures for name in row.a + row.b) == sorted(names)


def every_pairing(items):
    if not items:
        yield []
    for other in items[1:]:
        for rest in every_pairing([item for item in items[1:] if item != other]):
            yield [(items[0], other), *rest]


@pytest.mark.parametrize("count", [2, 5, 8])
def test_an_even_round_is_the_closest_of_all(count):
    ratings = random.Random(count).sample(range(1000, 2000), count)
    league, names = club(*ratings)
    rating = dict(zip(names, ratings, strict=True))

    def cost(pairs):
        return sum((rating[a] - rating[b]) ** 2 for a, b in pairs if None not in (a, b))

    fixtures = league.pair(names)
    assert_each_once(fixtures, names)
    assert cost(games(fixtures)) == min(map(cost, every_pairing(names + [None] * (count % 2))))
    assert fixtures[0].p_a == pytest.approx(league.predict(fixtures[0].a, fixtures[0].b).p_a)


@pytest.mark.parametrize("scheme", ["even", "swiss"])
def test_a_night_has_fresh_opponents_no_second_bye_and_alternating_sides(scheme):
    (league, names), rounds = ladder(9), []
    for _ in range(4):
        rounds.append(league.pair(names, scheme=scheme))
        assert_each_once(rounds[-1], names)
        play(league, rounds[-1])
    rows = [row for fixtures in rounds for row in fixtures]
    assert len(games(rows)) == 16
    assert len({row.a[0] for row in rows if not row.b}) == 4
    firsts, seconds = (Counter(getattr(row, side)[0] for row in rows if row.b) for side in "ab")
    assert max(abs(firsts[name] - seconds[name]) for name in names) <= 2


def test_two_players_change_sides_each_time():
    (league, names), firsts = ladder(2), []
    for _ in range(4):
        play(league, fixtures := league.pair(names))
        firsts += fixtures[0].a
    assert firsts == ["P0", "P1", "P0", "P1"]


def test_a_swiss_starts_with_top_half_against_bottom_half_and_then_winners_meet():
    league, names = ladder(8)
    league.add("P4", "P0", winner="b", time="2025-01-01")
    first = league.pair(names, scheme="swiss", since=START)
    assert [(*row.a, *row.b) for row in first] == [("P0", "P4"), ("P5", "P1"), ("P2", "P6"), ("P7", "P3")]
    play(league, first, lambda row: "a", time=START)
    second = league.pair(names, scheme="swiss", since=START)
    assert {row.round for row in second} == {2}
    assert {name for row in second[:2] for name in row.a + row.b} == {"P0", "P5", "P2", "P7"}


@pytest.mark.parametrize("count", [2, 3, 6, 7])
def test_in_a_round_robin_all_meet_once_and_sides_alternate(count):
    league, names = ladder(count)
    fixtures = league.pair(names, scheme="round-robin")
    assert sorted(sorted(row.a + row.b) for row in fixtures if row.b) == list(
        map(list, combinations(names, 2))
    )
    for number in range(1, count + count % 2):
        assert_each_once([row for row in fixtures if row.round == number], names)
    for name in names:
        sides = [row.a == [name] for row in fixtures if row.b and name in row.a + row.b]
        assert sum(x == y for x, y in pairwise(sides)) <= 1
        assert abs(2 * sum(sides) - len(sides)) <= 1
    play(league, fixtures[:1], time=START)
    assert games(league.pair(names, scheme="round-robin", since=START)) == games(fixtures[1:])


def test_a_knockout_is_seeded_gives_the_best_the_byes_and_keeps_its_bracket_to_the_end():
    league, names = club(1530, 1525, 1520, 1515, 1510, 1505)

    def due():
        fixtures = league.pair(names[::-1], scheme="knockout", since=START)
        return fixtures, [(row.round, *row.a, *row.b) for row in fixtures]

    fixtures, rows = due()
    assert rows == [(1, "P0"), (1, "P3", "P4"), (1, "P1"), (1, "P2", "P5")]
    assert fixtures == league.pair(names, scheme="knockout")
    play(league, fixtures, lambda row: "draw", time=START)
    assert due()[1] == rows
    for expected in ([(2, "P0", "P4"), (2, "P1", "P5")], [(3, "P4", "P5")], []):
        play(league, fixtures, lambda row: "b", time=START, weight=20)
        fixtures, rows = due()
        assert rows == expected


@pytest.mark.parametrize("count", [2, 3, 5, 11])
def test_a_knockouts_first_round_has_everybody_once(count):
    league, names = ladder(count)
    assert_each_once(league.pair(names, scheme="knockout"), names)


def test_doubles_are_level_keep_parties_together_and_change_partners():
    league, names = ladder(9)
    entries = ["P0+P8", *names[1:8]]
    first = league.pair(entries, size=2)
    assert_each_once(first, names)
    # Both courts can be level only if the bye leaves an even number of the ladder's steps.
    steps = [[sum(map(names.index, side)) for side in (row.a, row.b)] for row in first if row.b]
    assert sorted(abs(a - b) for a, b in steps) == [0, 0]
    play(league, first)
    second = league.pair(entries)
    teams = [
        {frozenset(side) for row in each if row.b for side in (row.a, row.b)} for each in (first, second)
    ]
    assert teams[0] & teams[1] == {frozenset(["P0", "P8"])}
    assert first[-1].a != second[-1].a


@pytest.mark.parametrize("seed", range(6))
def test_any_parties_fill_whole_teams(seed):
    rng, (league, names) = random.Random(seed), ladder(23)
    size, parties, rest = rng.randint(2, 5), [], list(names)
    while rest:
        parties.append([rest.pop() for _ in range(min(rng.choice([1, 1, 2, size]), len(rest)))])
    fixtures = league.pair(parties, size=size)
    assert_each_once(fixtures, names)
    assert [len(row.a + row.b) for row in fixtures if row.b] == [2 * size] * (23 // (2 * size))
    for sides in (
        [side for row in fixtures for side in (row.a, row.b)],
        *([x.a, x.b] for x in league.teams(parties)),
    ):
        assert all(any(set(party) <= set(side) for side in sides) for party in parties)


@pytest.mark.parametrize("count", [6, 30])
def test_teams_keeps_a_party_together(count):
    league, names = ladder(count)
    for lineup in league.teams(["P0+P1", *names[2:]], count=3):
        assert len(lineup.a) == len(lineup.b) and ("P0" in lineup.a) == ("P1" in lineup.a)


@pytest.mark.parametrize("preset", ["live", "static", "paper"])
@pytest.mark.parametrize("matches", [0, 30])
def test_a_newcomer_is_paired_only_when_allowed_and_is_not_stored(preset, matches):
    league = League(preset=preset)
    league.add_all(season(matches, 4))
    with pytest.raises(InputError, match="--allow-new"):
        league.pair(["New", "P3"])
    for scheme in ("even", "swiss", "round-robin", "knockout"):
        (row,) = league.pair(["P3", "New"], scheme=scheme, allow_new=True, context="clay", since="2024-01-01")
        assert (row.p_a > 0.45 if row.a == ["P3"] else row.p_a < 0.45) or not matches
    assert league.info().competitors == (4 if matches else 0)


def test_a_newcomer_has_the_forecast_of_somebody_who_has_not_played():
    league = league_of(season(30, 4))
    (row,) = league.pair(["P3", "New"], scheme="round-robin", allow_new=True)
    league.seed("New", 1500, 200)
    forecast = league.predict("P3", "New")
    assert (row.p_a, row.head_start) == (pytest.approx(forecast.p_a), forecast.head_start)


@pytest.mark.parametrize(
    ("names", "options", "reason"),
    [
        (["P0"], {}, "at least two"),
        ([], {}, "at least two"),
        (["P0", "P1+p0"], {}, "twice"),
        (["P0", "P1", "P2"], {"size": 2}, "can't be made"),
        (["P0+P1", "P2"], {"size": 1}, "too large"),
        (["P0", "P1", "P2", "P3"], {"size": 2, "scheme": "swiss"}, "give each whole"),
        (["P0 + P1", "P2"], {"allow_new": True}, "no spaces"),
        (["P0", "P1"], {"scheme": "ladder"}, "round-robin"),
    ],
)
def test_refusals(names, options, reason):
    with pytest.raises(InputError, match=reason):
        ladder(4)[0].pair(names, **options)


@pytest.mark.parametrize("scheme", ["even", "swiss"])
def test_rounds_count_on_after_everybody_has_had_a_bye(scheme):
    league, names = ladder(3)
    for number in range(1, 6):
        fixtures = league.pair(names, scheme=scheme, since=START)
        assert {row.round for row in fixtures} == {number}
        play(league, fixtures, time=START)
