"""Live results in a league large enough to be relaxed, not solved whole."""

import numpy as np
import pytest

from streamrank._engine import saving
from streamrank._model.presets import LIVE, PAPER, STATIC
from streamrank._model.rules import Rules
from streamrank._simulation import simulate
from tests.model.engines import EVERYBODY, add_each, engine_of, lag, parsed

FORM = {"form": 50.0, "period_days": 30.0, "newcomer_spread": 30.0, "layoff_spread": 30.0}


@pytest.fixture(scope="module")
def matches():
    return parsed(simulate(800, 10_250, scores=False, activity=1, pairing=0.2).records())


@pytest.mark.parametrize(
    "rules", [Rules(LIVE, FORM), Rules(STATIC), Rules(PAPER)], ids=lambda r: r.preset.name
)
def test_live_ratings_stay_within_a_tenth_of_an_error_at_a_fraction_of_the_work(matches, rules):
    engine = engine_of(matches[:-250], rules)
    cold = engine.meter.entries
    add_each(engine, matches[-250:])
    assert 0 < lag(engine, matches) <= 0.1
    assert (engine.meter.entries - cold) / 250 < cold / 4 and engine.builds == 1


def test_errors_keep_up_between_refreshes(matches):
    engine = engine_of(matches[:-250], Rules(LIVE, FORM))
    add_each(engine, matches[-250:])
    fresh = engine_of(matches, engine.rules).view().board.uncertainties(EVERYBODY)
    assert np.quantile(np.abs(engine.view().board.uncertainties(EVERYBODY) / fresh - 1), 0.99) < 0.05


def test_an_effect_that_appears_late_is_learned_at_once(matches):
    hosted = [match._replace(home=True, winner="a") for match in matches[-120:]]
    engine = engine_of(matches[:-120], Rules(STATIC))
    add_each(engine, hosted)
    assert lag(engine, matches[:-120] + hosted) <= 0.1


def test_each_large_field_finds_its_own_level(matches):
    engine = engine_of(matches, Rules(STATIC))
    by_rating = [engine.roster[number] for number in engine.view().board.ratings(EVERYBODY).argsort()]
    races = parsed(
        {"sides": names, "places": list(range(1, 61))} for names in (by_rating[-60:], by_rating[:60])
    )
    add_each(engine, races)
    assert lag(engine, matches + races) <= 0.1


def test_a_result_between_two_clubs_moves_them_whole():
    clubs = [
        match._replace(a=f"{club} {match.a}", b=f"{club} {match.b}")
        for club in "xy"
        for match in parsed(simulate(15, 1_200, scores=False).records())
    ]
    visits = [clubs[n]._replace(b=clubs[-n].b, winner="a", time=clubs[-1].time) for n in range(1, 6)]
    engine = engine_of(clubs, Rules(STATIC))
    for count, visit in enumerate(visits, 1):
        add_each(engine, [visit])
        assert lag(engine, clubs + visits[:count]) <= 0.1


def test_a_snapshot_and_its_patches_give_the_same_board(matches):
    engine = engine_of(matches[:-50], Rules(LIVE, FORM))
    arrays, board, patches = saving.save_ratings(engine.view()), saving.save_board(engine.view()), []
    later = [*matches[-50:], matches[-1]._replace(a="Somebody New")]
    engine.take_touched()
    for match in later:
        earlier = engine.view().roster
        add_each(engine, [match])
        patches.append(saving.board_patch(engine.view(), engine.take_touched(), earlier))
    patched = saving.load_board(board, patches, engine.rules)
    assert patched.roster.names() == engine.roster.names()
    assert (patched.ratings(EVERYBODY) == engine.view().board.ratings(EVERYBODY)).all()
    assert saving.load_board(board, patches, Rules(STATIC)) is None

    resumed = saving.load_engine(arrays, engine.rules)
    add_each(resumed, later)
    assert resumed.builds == 0 and lag(resumed, matches[:-50] + later) <= 0.1


def test_errors_keep_up_as_an_idle_league_comes_back_to_life(matches):
    engine, later = engine_of(matches, Rules(LIVE, FORM)), matches[-1].time + 4 * 365 * 86_400
    returning = [match._replace(time=later + number) for number, match in enumerate(matches[-100:])]
    add_each(engine, returning)
    fresh = engine_of(matches + returning, engine.rules).view().board.uncertainties(EVERYBODY)
    assert np.abs(engine.view().board.uncertainties(EVERYBODY) / fresh - 1).max() < 0.1
