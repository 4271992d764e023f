"""The provisional mark tells those who are still settling from the rest, and says why."""

import numpy as np
import pytest

from streamrank import League
from streamrank._simulation import simulate
from tests.cli.running import ok
from tests.scenarios.leagues import day, table


def five_a_side():
    """Forty regulars with about 60 games each, and two who joined for the last three and the last ten."""
    rng = np.random.default_rng(0)
    skills = dict(zip([f"P{n}" for n in range(40)], rng.normal(0, 1.5, 40), strict=True))
    for n in range(240):
        names = rng.permutation(list(skills))[:10].tolist()
        names[0] = "Newest" if n >= 237 else names[0]
        names[5] = "Newer" if n >= 230 else names[5]
        lead = np.array([skills.get(name, 0.0) for name in names]) @ np.repeat([0.2, -0.2], 5)
        yield {"a": names[:5], "b": names[5:], "winner": "ab"[int(lead < rng.logistic())], "time": day(n)}


def reasons(league, **options):
    return {name: row.provisional_reason for name, row in table(league, **options).items() if row.provisional}


@pytest.fixture
def teams():
    league = League()
    league.config(spread=260)
    league.replay(five_a_side())
    return league


def test_in_five_a_side_only_the_newcomers_are_provisional(teams):
    assert min(row.error for row in teams.standings()) > 110
    assert reasons(teams) == {"Newest": "few games", "Newer": "few games"}
    assert reasons(teams, relative_to="Newest") == reasons(teams)


def test_pinned_limits_hold_for_everybody(teams):
    teams.config(provisional_error=110)
    assert (len(reasons(teams)), reasons(teams)["P0"]) == (42, "wide error")
    teams.config(provisional_error=1000)
    assert reasons(teams) == {"Newest": "few games"}
    teams.config(provisional_games=11)
    assert reasons(teams).keys() == {"Newest", "Newer"}


def test_two_who_only_play_together_have_a_wide_error_and_not_few_games():
    league = League(preset="static")
    league.config(spread=250)
    records = list(simulate(6, 150, scores=False).records())
    records += [{"a": "Tom+Tim", "b": "Ada Quill+Bo Marsh", "winner": winner} for winner in "ab" * 30]
    league.replay(records)
    assert reasons(league) == {"Tom": "wide error", "Tim": "wide error"}


@pytest.fixture
def old_league(tmp_path):
    """Veteran has 483 matches and Visitor has two, all twenty years before the latest."""
    with League(tmp_path / "old.db") as league:
        league.config(drift_per_year=60)
        records = list(simulate(6, 600, days=8000, scores=False).records())
        rivals = sorted({record["a"] for record in records})
        for name, count in (("Veteran", 483), ("Visitor", 2)):
            records += [
                {"a": name, "b": rivals[n % 6], "winner": "ab"[n // 6 % 2], "time": day(n)}
                for n in range(count)
            ]
        league.replay(records)
        yield league


def test_a_team_that_is_long_idle_is_idle_and_not_settling(old_league):
    veteran = table(old_league)["Veteran"]
    assert veteran.idle and veteran.error > 200
    assert reasons(old_league) == {"Visitor": "few games"}
    assert "(idle)" in ok("--db", old_league.path, "show", "Veteran").out


def test_on_its_return_every_view_blames_the_time_away(old_league):
    old_league.add("Veteran", "Ada Quill", time=day(8000))
    assert reasons(old_league) == {"Veteran": "time away", "Visitor": "few games"}
    assert "(provisional: time away)" in ok("--db", old_league.path, "show", "Veteran").out
    assert "? time away" in old_league.standings()._repr_html_()
    active = ok("--db", old_league.path, "standings").out
    assert "after time away" in active and "few games" not in active
    lines = ok("--db", old_league.path, "standings", "--all").out.splitlines()
    assert any("Veteran" in line and line.endswith("time away") for line in lines)
    assert any("Visitor" in line and line.endswith("few games, idle") for line in lines)


def test_an_error_that_outgrows_the_limit_between_matches_is_put_down_to_the_absence():
    league = League()
    league.config(drift_per_year=200)
    league.add_all([{"a": "Ada", "b": b, "winner": w, "time": day(0)} for b in "BC" * 15 for w in "ab"])
    assert reasons(league) == {}
    league.add_all([{"a": "B", "b": "C", "winner": winner, "time": day(350)} for winner in "ab" * 15])
    assert reasons(league) == {"Ada": "time away"}
