"""One mistyped score, date or weight gets a warning, and leaves the rest of the league as it was."""

import warnings

import pytest

from streamrank import League
from streamrank._simulation import simulate
from streamrank.types import ConvergenceWarning
from tests.scenarios.leagues import league_of, table

SIMULATED = simulate(30, 1_500, days=60, start="2024-01-01")
RECORDS = [record | {"id": f"m{number}"} for number, record in enumerate(SIMULATED.records())]
A, B = SIMULATED.names[:2]
TYPO = {"a": A, "b": B, "score": "2-0", "time": "2024-01-20", "id": "typo"}


def largest_move(league, before, but=()):
    """In errors."""
    after = table(league)
    return max(abs(after[n].rating - row.rating) / row.error for n, row in before.items() if n not in but)


@pytest.fixture(scope="module")
def without():
    return table(league_of(RECORDS))


@pytest.mark.parametrize("slip", [{"score": "45651-0"}, {"score": None, "margin": -1e9}])
def test_a_wild_score_in_a_file_is_named_and_hardly_moves_the_others(slip):
    before, league = table(league_of(RECORDS[:1000])), League()
    report = league.replay([*RECORDS[:1000], TYPO | slip])
    assert [text for text in report.warnings if "'typo'" in text.replace('"', "'") and "margin" in text]
    assert largest_move(league, before, but=(A, B)) < 0.25
    league.void("typo")
    assert largest_move(league, before) < 1e-3


@pytest.mark.parametrize(
    "slip, word",
    [
        ({"score": "45651-0"}, "45,651"),
        ({"time": "1905-01-20"}, "1905"),
        ({"time": "2205-01-20"}, "2205"),
        ({"weight": 1e6}, "1,000,000"),
        ({"variance": 1e-6}, "1,000,000"),
    ],
)
@pytest.mark.parametrize("correction", ["void", "amend", "undo"])
def test_a_slip_gets_one_warning_and_leaves_nothing_once_corrected(without, slip, word, correction):
    league = league_of(RECORDS)
    (warning,) = league.add(**TYPO | slip).warnings
    assert word in warning
    league.tune() if correction != "undo" else league.undo()
    if correction == "void":
        league.void("typo")
    if correction == "amend":
        assert "If it is wrong" not in league.amend("typo", **{name: TYPO.get(name) for name in slip}).text
        without = table(league_of([*RECORDS, TYPO]))
    assert largest_move(league, without) < 1e-3


def test_an_amendment_that_is_wild_gets_the_warning_too():
    assert "A margin of 2,024" in league_of(RECORDS[:300]).amend("m7", score="0-2024").text


def test_the_settings_forget_a_slip_that_is_short_of_wild():
    league = league_of([*RECORDS[:300], TYPO | {"score": "40-0", "time": "2024-01-05"}])
    league.void("typo")
    assert largest_move(league, table(league_of(RECORDS[:300]))) < 1e-3
    league.void("m7")
    assert league.log(1)[0].event == "void"  # an ordinary match is not worth a tuning


def test_a_heavy_win_and_a_late_result_get_no_warning():
    league = league_of(RECORDS[:300])
    assert not league.add(A, B, "19-0", time="2023-11-01", weight=40).warnings


def test_a_spring_too_stiff_to_solve_is_warned_of_even_in_a_new_league():
    with League() as league, warnings.catch_warnings():
        warnings.simplefilter("ignore", ConvergenceWarning)
        (warning,) = league.add(A, B, "1-0", weight=1e9, variance=1e-9).warnings
    assert "too many to rate exactly" in warning


def test_the_settings_follow_a_large_league_that_has_lost_a_fifth_of_its_matches():
    cheat = [{"a": "Cheat", "b": r["b"], "score": "9-0", "time": r["time"]} for r in RECORDS[:600]]
    records = list(simulate(30, 2_400, days=60).records())
    league = league_of(records + cheat)
    league.void(competitor="Cheat")
    assert largest_move(league, table(league_of(records))) < 1e-3
