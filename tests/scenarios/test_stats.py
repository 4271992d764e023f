"""Members' own showings: what they are worth is learned, and they are springs like any other."""

import json
import math

import numpy as np
import pytest

from replay.ranked_world import Stat, World, number_of
from streamrank import InputError, League, backtest
from tests.cli.running import cli
from tests.league.jobs import assert_within_a_tenth_of_an_error, finish, lower_thresholds, rebuilt
from tests.scenarios.leagues import changes, day, league_of, table

POINTS = 400 / math.log(10)
PINNED = {"stats_points": 40, "stats_noise": 300}
TWO_A_SIDE = {"a": ["Ada", "Bo"], "b": ["Cy", "Dara"], "winner": "a", "time": day(0)}
KILLS = {"Ada": 9, "Bo": -3, "Cy": 2, "Dara": -8}


def simulated(stat, players=200, rounds=20, seed=0):
    """Five a side, paired at random."""
    world, rng = World(seed, players, stat), np.random.default_rng(99)
    return world, [m for _ in range(rounds) for m in world.play(world.lobbies(rng.normal(size=players)))]


def without_stats(matches):
    return [{name: value for name, value in match.items() if name != "stats"} for match in matches]


def with_stats(matches, change, **more):
    return [m | {"stats": {name: change(x) for name, x in m["stats"].items()}} | more for m in matches]


def settings(league):
    return {setting.name: setting.value for setting in league.config()}


def judged(league, world):
    """The correlation with true skill, and the coverage."""
    rows = league.standings(all=True)
    ratings, errors = np.array([(row.rating, row.error) for row in rows]).T
    truth = world.skills[[number_of(row.name) for row in rows]]
    misses = ratings - truth - np.mean(ratings - truth)
    return np.corrcoef(ratings, truth)[0, 1], np.mean(np.abs(misses) < 1.96 * errors)


def pinned(matches=(), preset="static", **pins):
    league = League(preset=preset)
    league.config(PINNED | pins)
    league.add_all(matches)
    return league


@pytest.fixture(scope="module")
def game():
    world, matches = simulated(Stat())
    return world, matches, league_of(matches)


def test_a_telling_stat_finds_skill_sooner_with_honest_errors(game):
    world, matches, league = game
    correlation, coverage = judged(league, world)
    assert correlation > 0.9 > judged(league_of(without_stats(matches)), world)[0] + 0.1
    assert coverage > 0.88
    # The world counts 150 points to the unit, with a noise of 1,040.
    assert settings(league)["stats_points"] == pytest.approx(150, rel=0.35)
    assert settings(league)["stats_noise"] / settings(league)["stats_points"] == pytest.approx(6.9, rel=0.1)


@pytest.mark.parametrize("stat", [Stat(skill=0), Stat(skill=0, style=1)], ids=["noise", "a lasting habit"])
def test_one_that_says_nothing_about_winning_tunes_to_nothing(stat):
    _, matches = simulated(stat, rounds=12)
    league, plain = league_of(matches), table(league_of(without_stats(matches)))
    assert settings(league)["stats_points"] == 0
    for name, row in table(league).items():
        assert row.rating == pytest.approx(plain[name].rating, abs=1)


def test_one_that_only_repeats_the_result_tunes_to_nothing():
    _, matches = simulated(None, rounds=12)
    echoes = [m | {"stats": {n: int(n in m[m["winner"]]) for n in m["a"] + m["b"]}} for m in matches]
    assert settings(league_of(echoes))["stats_points"] == 0


def test_a_lasting_style_is_not_taken_for_skill():
    world, matches = simulated(Stat(style=1), rounds=40)
    league = league_of(matches)
    assert settings(league)["stats_spread"] > 2 * settings(league)["stats_points"]  # the truth is four times
    assert judged(league, world)[1] > 0.88


def test_each_kind_has_its_own_worth_in_its_own_units_and_sign(game):
    _, matches, _ = game
    rng = np.random.default_rng(1)
    deaths = with_stats(matches[::2], lambda x: 5000 - 100 * x, kind="deaths")
    chat = with_stats(matches[1::2], lambda x: rng.poisson(3), kind="chat")
    found = settings(league_of(deaths + chat))
    assert found["stats_points.deaths"] == pytest.approx(-1.5, rel=0.5)
    assert found["stats_points.chat"] == 0 and found["stats_points"] is None


def test_stats_count_in_duels_too():
    rng = np.random.default_rng(0)
    skills, matches = rng.normal(0, 200, 100), []
    for number in range(1000):
        a, b = rng.choice(100, 2, replace=False)
        winner = "a" if rng.random() < 1 / (1 + 10 ** ((skills[b] - skills[a]) / 400)) else "b"
        stats = {f"P{n}": skills[n] / 20 + rng.normal(0, 6) for n in (a, b)}
        matches.append(
            {"a": f"P{a}", "b": f"P{b}", "winner": winner, "stats": stats, "time": day(number / 50)}
        )
    rows = league_of(matches).standings()
    assert (
        np.corrcoef([row.rating for row in rows], skills[[number_of(row.name) for row in rows]])[0, 1] > 0.97
    )


def test_one_mistyped_stat_moves_nobody_far(game):
    _, matches, league = game
    first = matches[0]["a"][0]
    mistyped = table(league_of([matches[0] | {"stats": matches[0]["stats"] | {first: 45651}}, *matches[1:]]))
    for name, row in table(league).items():
        assert abs(mistyped[name].rating - row.rating) < row.error * (2 if name == first else 0.5)


def test_a_code_for_unknown_among_them_does_not_hide_their_worth(game):
    rng = np.random.default_rng(0)
    coded = with_stats(game[1], lambda x: -99999 if rng.random() < 0.04 else x)
    assert settings(league_of(coded))["stats_points"] > 50


def test_the_springs_are_each_member_against_the_match_s_own_level():
    """The twin gives each match a free level, and solves densely. The margins are made to say nothing."""
    rng, names = np.random.default_rng(3), [f"P{n}" for n in range(9)]
    spread, style, noise, unit = 200 / POINTS, 90 / POINTS, 300 / POINTS, 40 / POINTS
    matches, rows = [], []
    for number in range(12):
        chosen = rng.permutation(9)
        sides = [dict.fromkeys(chosen[:4].tolist(), 1.0), {chosen[4]: 1, chosen[5]: 0.5, chosen[6]: 1}]
        stats = {n: rng.normal(0, 5) for n in chosen[1:7].tolist()}
        teams = [{names[n]: share for n, share in side.items()} for side in sides]
        fields = {"a": teams[0], "b": teams[1], "margin": 1}
        matches.append(fields | {"stats": {names[n]: x for n, x in stats.items()}})
        for at, side in enumerate(sides):  # with a margin, each side has a level of its own
            rows += [(n, 2 * number + at, share, stats[n]) for n, share in side.items() if n in stats]
    matrix = np.zeros((len(rows), 18 + 24))
    for row, (n, level, _, _) in enumerate(rows):
        matrix[row, [n, 9 + n, 18 + level]] = 1
    weights, values = np.array([(share / noise**2, unit * x) for *_, share, x in rows]).T
    prior = np.diag([spread**-2] * 9 + [style**-2] * 9 + [0] * 24)
    expected = np.linalg.solve(prior + matrix.T @ (weights[:, None] * matrix), matrix.T @ (weights * values))

    found = table(pinned(matches, stats_spread=90, margin_points=1, margin_noise=1e5))
    assert [found[name].position for name in names] == pytest.approx(expected[:9], abs=1e-4)


def test_the_better_showing_gains_more_whatever_the_order_or_the_level():
    gains = changes(pinned().add(**TWO_A_SIDE, stats=KILLS))
    assert gains["Ada"] > gains["Bo"] and gains["Cy"] > gains["Dara"]
    turned = TWO_A_SIDE | {"a": ["dara", "CY"], "b": ["Bo", "Ada"], "winner": "b"}
    again = changes(pinned().add(**turned, stats={name: x + 1000 for name, x in KILLS.items()}))
    assert {name.title(): x for name, x in again.items()} == pytest.approx(gains, abs=1e-3)


@pytest.mark.parametrize("preset", ["live", "paper"])
def test_they_are_only_stored_until_their_worth_is_known(preset):
    league = league_of([TWO_A_SIDE | {"stats": KILLS}], preset)
    assert table(league)["Ada"].rating == pytest.approx(table(league)["Bo"].rating)
    assert league.matches()[0]["stats"] == KILLS


def test_a_large_league_follows_late_results_and_corrections(monkeypatch):
    _, matches = simulated(Stat(), players=60, rounds=40)
    field = {"sides": ["P1", ["P2", "P3"], "P4"], "places": [2, 1, 3], "stats": {"P1": 4, "P2": 9, "P4": 0}}
    lower_thresholds(monkeypatch)
    with League() as league:
        league.config(PINNED, stats_spread=80, newcomer_spread=30, spread=300)
        league.replay([m | {"id": f"g{n}"} for n, m in enumerate(matches[6:])])
        for late in (matches[0] | {"left": matches[0]["a"][:1]}, field | {"time": matches[40]["time"]}):
            league.add(**late)
        league.void("g50")
        league.amend("g60", stats={matches[66]["a"][0]: 30, matches[66]["b"][0]: -30})
        league.rename("P2", "Pat")
        finish(league)
        assert_within_a_tenth_of_an_error(league)
        assert league.check().ok


def test_a_newcomer_s_error_allows_for_their_style_before_any_refresh(monkeypatch):
    _, matches = simulated(Stat(), players=60, rounds=60)
    lower_thresholds(monkeypatch)
    with League() as league:
        league.config(PINNED, stats_spread=200, spread=300)
        league.replay(matches)
        for match in [m for m in matches if "P5" in m["a"]][:12]:
            league.add(
                **json.loads(json.dumps(match).replace('"P5"', '"New"')) | {"time": matches[-1]["time"]}
            )
        live = league._transactions.published.board
        true = next(row for row in rebuilt(league) if row.name == "New")
        assert live.errors(np.array([live.roster.require("New")])) == pytest.approx(true.error, rel=0.1)


def test_every_question_can_be_asked_of_such_a_league(game):
    _, matches, league = game
    match = next(match for match in league.matches() if "left" in match)
    assert f"{match['left'][0]} left" in league.explain(match["id"]).text
    fit = league.upsets()
    assert fit.results == len(matches) and fit.explained > fit.explained_by_chance
    assert league.history("P1")[-1].rating == pytest.approx(table(league)["P1"].rating, abs=1)
    assert [effect.type for effect in league.effects()] == ["numbers"]
    assert league.show("P1").contexts == {} and league.check().ok


def test_a_backtest_gains_from_them_and_never_sees_a_match_s_own(game):
    _, matches, _ = game
    start = matches[300]["time"]
    used, unused = (backtest(each, start=start) for each in (matches, without_stats(matches)))
    assert used.log_loss < unused.log_loss
    last = [m for m in matches if m["time"] == matches[-1]["time"]]
    reversed_ = backtest(matches[: -len(last)] + with_stats(last, lambda x: -x), start=start)
    assert reversed_.log_loss == pytest.approx(used.log_loss, abs=1e-6)


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"stats": {"Eve": 1}}, '"Eve" is in "stats", but on no side'),
        ({"stats": {"Ada": 1, "ada": 2}}, "twice"),
        ({"stats": {"Ada": "lots"}}, 'the stat of "Ada" must be a number'),
        ({"stats": {"Ada": {"kills": 3}}}, "must be a number"),
        ({"stats": {"Ada": math.nan}}, "must be a number"),
        ({"stats": [1, 2]}, "must map members"),
        ({"left": ["Eve"]}, '"Eve" is in "left", but on no side'),
        ({"left": True}, "must be a list"),
        ({"left": ["Ada", "Bo", "Cy", "Dara"]}, "nobody finished"),
    ],
)
def test_bad_fields_are_refused_live_and_in_a_file(fields, words):
    with pytest.raises(InputError, match=words):
        League().add(**TWO_A_SIDE, **fields)
    good = TWO_A_SIDE | {"stats": KILLS, "left": ["Bo"], "time": day(1)}
    with pytest.raises(InputError, match="record 3"):
        League().replay([good, good | {"time": day(2)}, TWO_A_SIDE | fields])


def test_they_survive_the_command_line_and_every_file(tmp_path):
    import pandas as pd

    db = str(tmp_path / "game.db")
    stats = ["--stat", "x=1=7", "--stat", "Zoë=-2.5"]
    assert cli("--db", db, "add", "x=1+Bo", "Zoë+7", *stats, "--left", "7", "--time", day(0)).status == 0
    assert cli("--db", db, "add", "Bo", "Cy", "--time", day(1)).status == 0
    expected = json.loads(cli("--db", db, "matches", "--format", "json").out)
    assert (expected[1]["stats"], expected[1]["left"]) == ({"x=1": 7, "Zoë": -2.5}, ["7"])
    (tmp_path / "m.csv").write_text(cli("--db", db, "matches", "--format", "csv").out, encoding="utf-8")
    (tmp_path / "m.jsonl").write_text("\n".join(map(json.dumps, expected)))
    for source in (tmp_path / "m.csv", tmp_path / "m.jsonl", pd.DataFrame(expected)):
        with League() as league:
            league.replay(source)
            assert league.matches() == expected


def test_other_people_s_columns_of_those_names_are_left_alone():
    votes = [{"left": "x", "right": "y", "winner": "left", "stats": {"tokens": 5}}] * 3
    assert [row.name for row in league_of(votes).standings()] == ["x", "y"]
    hands = [{"a": "Ada", "b": "Bo", "winner": "a", "left": True, "stats": {"aces": 5}}]
    assert league_of(hands).matches()[0].keys() == {"id", "a", "b", "winner"}
