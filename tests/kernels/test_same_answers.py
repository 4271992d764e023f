"""Compiled or not, and on one core or several, a league gets the same numbers."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest
from threadpoolctl import threadpool_info, threadpool_limits

from replay.speed.engines import add, fitted, tuned_rules
from streamrank import League, _policy
from streamrank._answers.forecasts import predict
from streamrank._engine import engine as engine_module
from streamrank._engine.board import EVERYBODY
from streamrank._engine.change import Change
from streamrank._kernels import threads
from streamrank._model.rules import CarryOver
from streamrank._records.match import Match

DAY = 86_400.0


def season(count=900):
    """Wins, scores, teams and fields, at home and on two surfaces."""
    rng, skills, matches = np.random.default_rng(3), np.linspace(-1.5, 1.5, 60), []
    for number in range(count):
        who = rng.choice(60, 4, replace=False)
        a, b, c, d = (f"P{each}" for each in who)
        lead = skills[who[0]] - skills[who[1]] + rng.logistic()
        winner = "a" if lead > 0 else "b"
        match = [
            Match(a, b, winner=winner, home=True),
            Match(a, b, margin=round(3 * lead), context=("clay", "grass")[number % 2]),
            Match(((a, 1.0), (c, 1.0)), b, winner=winner, weight=0.5),
            Match(sides=(a, b, d), places=(1.0 + (lead < 0), 1.0 + (lead > 0), 2.0)),
            Match(a, b, winner="draw" if abs(lead) < 0.3 else winner),
        ][number % 5]
        matches.append(match._replace(time=number * DAY))
    return matches


def life_of_a_league():
    """Tuned, solved, and then relaxed through new results, a late one and a void."""
    matches = season()
    rules = tuned_rules(matches[:800], "live")
    pins = {"form": 40, "newcomer_spread": 30, "layoff_spread": 30}
    engine = fitted(
        matches[:800], replace(rules, pinned=pins, carry_overs=(CarryOver(820 * DAY, 0.7, 1500),))
    )
    held = engine.view()
    receipts = [add(engine, match) for match in [*matches[801:840], matches[800]]]
    engine.stage(Change(removed=[5]))
    forecasts = [
        predict(view, Match("P1", "P2", home=True, context="clay")).p_a for view in (held, engine.view())
    ]
    board = engine.view().board
    changes = [[each.rating, each.error, each.change] for receipt in receipts for each in receipt]
    return [
        *rules.tuned.values.values(),
        *forecasts,
        *np.ravel(changes),
        *board.ratings(EVERYBODY),
        *board.errors(EVERYBODY),
    ]


@pytest.fixture
def as_if_large(monkeypatch):
    for name in ("SOLVE_EACH_BELOW", "EXACT_BELOW", "DENSE_OPERATIONS", "PARALLEL_ENTRIES", "SAMPLING_WORK"):
        monkeypatch.setattr(_policy, name, 100)
    monkeypatch.setattr(_policy, "WALK_STRIDE", 300)


def test_compiled_and_uncompiled_kernels_agree(as_if_large, request):
    compiled = life_of_a_league()
    request.getfixturevalue("uncompiled")
    assert life_of_a_league() == pytest.approx(compiled, rel=1e-6, abs=1e-6)


def test_the_number_of_cores_changes_no_digit(as_if_large, monkeypatch):
    found = []
    for cores in (1, 3):
        for module in ("_kernels.threads", "_network.walk"):
            monkeypatch.setattr(f"streamrank.{module}.cores", lambda cores=cores: cores)
        found.append(life_of_a_league())
    assert found[0] == found[1]


def blas_threads():
    return {library["num_threads"] for library in threadpool_info() if library["user_api"] == "blas"}


def test_blas_has_one_thread_during_a_solve_and_the_programs_own_number_after_it(monkeypatch):
    if not blas_threads():
        pytest.skip("this BLAS has no setting for its threads")
    seen, solve = [], engine_module.solve
    monkeypatch.setattr(engine_module, "solve", lambda *given: seen.append(blas_threads()) or solve(*given))
    threads._libraries.cache_clear()
    with threadpool_limits(2, "blas"), League() as league:
        league.add("Ada", "Bo")
        assert blas_threads() == {2}
        with threads.one_blas_thread(), threads.blas_threads_for(_policy.THREADED_DENSE_LANES):
            assert blas_threads() == {2}
    assert seen and all(counts == {1} for counts in seen)


def test_the_limit_is_lifted_by_whichever_thread_is_last_to_leave():
    if not blas_threads():
        pytest.skip("this BLAS has no setting for its threads")
    with ThreadPoolExecutor(1) as other:
        threadpool_limits(2, "blas")
        try:
            first, second = threads.one_blas_thread(), threads.one_blas_thread()
            first.__enter__()
            other.submit(second.__enter__).result()
            first.__exit__(None, None, None)
            assert blas_threads() == {1}
            other.submit(second.__exit__, None, None, None).result()
            assert blas_threads() == {2}
        finally:
            threadpool_limits(1, "blas")
