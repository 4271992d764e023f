"""A game's queue: who plays, how close the matches are, and the ways to give the names."""

import random
from functools import cache
from itertools import combinations
from statistics import fmean

import numpy as np
import pytest

from replay import queueing
from streamrank import InputError, League
from streamrank._answers.draws.lobbies import make_lobbies
from tests.club.test_pair import assert_each_once, club, ladder, play
from tests.replay.tables import table_rows


def random_queue(rng, people, mix):
    """Parties, each a list of ratings."""
    parties = []
    while (room := people - sum(map(len, parties))) > 0:
        parties.append([rng.gauss(1500, 300) for _ in range(min(rng.choice(mix), room))])
    return parties


def paired(parties, size):
    """Each match as two lists of parties by index, and those left out."""
    teams, out = make_lobbies(list(map(len, parties)), np.concatenate(parties), size)
    assert sorted([*out, *(i for team in teams for i in team)]) == list(range(len(parties)))
    assert all(len(ratings_of(parties, team)) == size for team in teams)
    return list(zip(teams[::2], teams[1::2], strict=True)), out


def ratings_of(parties, team):
    return [rating for i in team for rating in parties[i]]


def gap(parties, a, b):
    return abs(fmean(ratings_of(parties, a)) - fmean(ratings_of(parties, b)))


def cost(parties, a, b):
    """As docs/matchmaking.md gives it."""
    return float(np.std(ratings_of(parties, [*a, *b]))) + 4 * gap(parties, a, b)


def every_team(parties, among, size):
    teams = (team for count in range(1, size + 1) for team in combinations(among, count))
    return [frozenset(team) for team in teams if sum(len(parties[i]) for i in team) == size]


def brute_force(parties, size):
    """The most matches, and their least cost, under the rule for the head of the list."""
    lobbies = {}
    for a, b in combinations(every_team(parties, range(len(parties)), size), 2):
        if not a & b:
            lobbies[a | b] = min(lobbies.get(a | b, np.inf), cost(parties, a, b))

    @cache
    def best(rest, head):
        if not rest:
            return 0, 0
        first = min(rest)
        options = [(-np.inf, 0) if first in head else best(rest - {first}, head)]
        for lobby, price in lobbies.items():
            if first in lobby and lobby <= rest:
                count, saving = best(rest - lobby, head - lobby)
                options.append((count + 1, saving - price))
        return max(options)

    everybody, head = frozenset(range(len(parties))), frozenset()
    for i in range(len(parties)):
        needed = best(everybody, head)[0] if head else 1
        if len(ratings_of(parties, head)) < size and best(everybody, head | {i})[0] >= needed:
            head |= {i}
    count, saving = best(everybody, head)
    return count, -saving, head


def test_short_queues_beside_brute_force():
    ratios = []
    for seed in range(100):
        rng = random.Random(seed)
        size = rng.randint(1, 5)
        mix = [min(x, size) for x in rng.choice([[1], [1, 1, 2, 3], [1, 2, 3, 4, 5]])]
        parties = random_queue(rng, rng.randint(2 * size, 11 if mix == [1] else 13), mix)
        (matches, out), (count, least, head) = paired(parties, size), brute_force(parties, size)
        assert len(matches) == count and head.isdisjoint(out), seed
        if matches and len(ratings_of(parties, out)) < 2 * size:
            ratios.append(sum(cost(parties, *match) for match in matches) / least)
            assert ratios[-1] > 1 - 1e-4 and (size > 1 or ratios[-1] < 1 + 1e-4), seed
    assert fmean(ratio < 1 + 1e-4 for ratio in ratios) >= 0.95 and fmean(ratios) < 1.02


@pytest.mark.parametrize("size", [2, 3, 5, 7, 16])
def test_any_mix_makes_whole_teams_and_the_same_ones_each_time(size):
    rng = random.Random(size)
    for mix in ([1], [1, 1, 1, 2, size], [1, size - 1, size - 1], [rng.randint(1, size) for _ in range(4)]):
        parties = random_queue(rng, 9 * size + rng.randrange(8 * size), mix)
        matches, out = paired(parties, size)
        assert (matches, out) == paired(parties, size)
        if mix == [1]:
            assert len(out) < 2 * size and min(out, default=size) >= size
        for a, b in matches[:3] if size <= 7 else ():
            both = {*a, *b}
            least = min(gap(parties, team, both - team) for team in every_team(parties, both, size))
            assert gap(parties, a, b) == pytest.approx(least, abs=1e-3)


def test_parties_are_packed_exactly_where_the_largest_first_would_not_fit():
    # Only as 4+3+3 and 4+3+3, and never with the two fours together.
    assert paired([[1500] * people for people in (4, 4, 3, 3, 3, 3)], 10)[1] == []


def test_the_first_party_plays_even_at_the_cost_of_a_match_and_one_that_cannot_blocks_nobody():
    sizes = [4, 5, 5, 1, 1, 6, 6]
    assert paired([[1500] * people for people in sizes], 6)[1] == [1, 2, 6]
    assert paired([[1500] * people for people in sizes[1:] + sizes[:1]], 6)[1] == [6]
    assert paired([[1500] * people for people in (4, 5, 5, 5)], 5)[1] == [0, 3]


def test_of_equals_and_of_a_surplus_the_latest_wait():
    assert paired([[1500]] * 27, 5)[1] == list(range(20, 27))
    rng = random.Random(0)
    parties = [[rng.gauss(1500, 300)] * people for people in [4] * 9 + [1] * 4]
    assert paired(parties, 5)[1] == [4, 5, 6, 7, 8]


def test_who_is_left_out_keeps_the_tiers_apart():
    ratings = [tier + step for step in range(10) for tier in (1000, 1500, 2000)] + [1505]
    _, (out,) = paired([[rating] for rating in ratings], 5)
    assert 1500 <= ratings[out] < 1510


@pytest.mark.parametrize("scheme", ["even", "queue"])
def test_a_lobby_is_narrow_as_well_as_even(scheme):
    league, names = club(*[1200] * 10, *[900] * 10, 2400)
    *matches, bye = league.pair(names, size=5, scheme=scheme)
    assert [set(row.a + row.b) for row in matches] == [set(names[:10]), set(names[10:20])]
    assert (bye.a, bye.b, bye.p_a) == (["P20"], [], None)


@pytest.mark.parametrize(("size", "mix"), [(1, [1]), (5, [1]), (5, [1, 1, 1, 2, 3])])
def test_nobody_waits_out_more_than_two_calls(size, mix):
    rng, waiting, longest = random.Random(size), [], 0
    for _ in range(20):
        arrivals = [[3000.0], *random_queue(rng, 2 * size + rng.randrange(3 * size), mix)][::-1]
        waiting += [(party, 0) for party in arrivals]
        out = paired([party for party, _ in waiting], size)[1]
        waiting = [(waiting[i][0], waiting[i][1] + 1) for i in out]
        longest = max([longest, *(calls for _, calls in waiting)])
    assert longest == min(size, 2)


def test_a_queue_goes_by_waiting_and_a_club_night_by_games_played():
    league, names = ladder(5)
    league.add(["P0", "P1"], ["P2", "P3"], winner="a")
    league.add(["P0", "P4"], ["P2", "P3"], winner="a")
    league.add(["P0", "P1"], ["P4", "P3"], winner="a")
    league.add(["P0", "P1"], ["P4", "P2"], winner="a")
    assert league.pair(names, size=2)[-1].a == ["P0"]
    assert league.pair(names, size=2, scheme="queue")[-1].a != ["P0"]


def test_a_large_club_night_still_has_new_partners_and_no_second_bye():
    (league, names), teams, byes = club(*range(1400, 1400 + 2 * 71, 2)), [], []
    for _ in range(3):
        play(league, fixtures := league.pair(names, size=2))
        teams += [frozenset(side) for row in fixtures if row.b for side in (row.a, row.b)]
        byes += [row.a[0] for row in fixtures if not row.b]
    assert len(set(teams)) == 3 * 34 and len(set(byes)) == 3 * 3


def test_a_queue_too_short_for_a_match_is_all_byes():
    league, names = ladder(3)
    assert league.pair([], scheme="queue", size=5) == []
    fixtures = league.pair(["P0+P1", "P2"], scheme="queue", size=5)
    assert [(row.a, row.b) for row in fixtures] == [(names[:2], []), (names[2:], [])]


def test_the_limits():
    league, names = League(), [f"id{n}" for n in range(2_001)]
    fixtures = league.pair(names[:2_000], size=5, allow_new=True)
    assert_each_once(fixtures, names[:2_000])
    assert len(fixtures) == 200
    for options, reason in (
        ({"size": 5}, "over the limit of 2,000"),
        ({"scheme": "swiss"}, "at most 1,000"),
        ({"scheme": "queue", "since": "2025-01-01"}, "Leave out --since"),
    ):
        with pytest.raises(InputError, match=reason):
            league.pair(names, allow_new=True, **options)


def test_the_benchmark_finds_the_matches_as_even_as_sorting_does(monkeypatch):
    monkeypatch.setattr(queueing, "load_kernels", lambda: None)
    rows = table_rows(queueing.main, "--players", 40, "--matches", 1, "--waiting", 40, "--queues", 2)
    gaps = {(row[0], row[1]): float(row[3]) for row in rows if len(row) == 8 and row[0] != "Queue"}
    assert gaps["Five a side", "`pair`"] <= gaps["Five a side", "Sorted, best split"]
    assert len(gaps) == 8
