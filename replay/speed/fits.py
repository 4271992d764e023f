"""Whole histories, fitted in memory."""

import time
from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np

from replay.inputs import read_matches
from replay.speed.engines import everyone, loaded, tuned_rules
from replay.speed.measures import Row, beside, duration, in_turn, timed
from replay.speed.workload import WHR_SWEEPS, Workload
from streamrank import backtest
from streamrank._model.rules import Rules

LIVE_FIT = "Fit the whole history with error bars, settings given"


def our_fit_seconds(workload: Workload, rules: Rules) -> float:
    """From holding the matches to the standings. Handing over the matches is timed for no system."""
    engines = [loaded(workload.matches, rules) for _ in range(5)]

    def fit() -> None:
        engine = engines.pop()
        engine.update()
        everyone(engine)

    return timed(fit, repeats=len(engines))


def beside_whr(workload: Workload) -> Iterator[Row]:
    """The whole history under `live`, beside whr."""
    ours = our_fit_seconds(workload, workload.live_rules)
    yield beside(LIVE_FIT, ours, f"whr, {WHR_SWEEPS} sweeps", workload.whr_fit[1])


def beside_kickscore(workload: Workload) -> Iterator[Row]:
    """The whole history under `live`, beside kickscore."""
    ours = our_fit_seconds(workload, workload.live_rules)
    _kickscore_model([(0, 1, 0), (1, 0, 1)]).fit(max_iter=2)  # compiles its kernels before the clock starts
    model = _kickscore_model(workload.games)
    began, converged = time.perf_counter(), False
    while not converged and time.perf_counter() - began < workload.cut_off_seconds:
        converged = model.fit(max_iter=1)
    peer = "kickscore" if converged else "kickscore, stopped before it converged"
    yield beside(LIVE_FIT, ours, peer, time.perf_counter() - began)


def _kickscore_model(games: Sequence[tuple[int, int, int]]) -> Any:
    """A random walk for each player, which is the simplest kernel that lets skills change."""
    import kickscore

    model = kickscore.BinaryModel()
    kernel = kickscore.kernel.Wiener(var=0.03, t0=0.0, var_t0=0.3)
    for player in {player for game in games for player in game[:2]}:
        model.add_item(str(player), kernel=kernel)
    for winner, loser, day in games:
        model.observe([str(winner)], [str(loser)], t=day / 365.25)
    return model


def beside_static_fits(workload: Workload) -> Iterator[Row]:
    """The whole history under `static`, beside choix and evalica."""
    import choix
    import evalica

    ours = our_fit_seconds(workload, tuned_rules(workload.matches, "static"))
    pairs = [(winner, loser) for winner, loser, _ in workload.games]
    # Somebody who never won has no finite estimate without a little regularisation.
    theirs = timed(lambda: choix.ilsr_pairwise(workload.players, pairs, alpha=0.01), repeats=3)
    yield beside("The same for `static`", ours, "choix I-LSR, no error bars", theirs)
    winners, losers = map(list, zip(*pairs, strict=True))
    outcomes = [evalica.Winner.X] * len(pairs)
    theirs = timed(lambda: evalica.bradley_terry(winners, losers, outcomes), repeats=3)
    yield beside("The same for `static`", ours, "evalica's Bradley-Terry, no error bars", theirs)


def beside_online_fits(workload: Workload) -> Iterator[Row]:
    """The whole history under `live`, beside one pass of evalica's and riix's online systems."""
    import evalica
    from riix.models.elo import Elo
    from riix.models.glicko import Glicko

    ours, games = our_fit_seconds(workload, workload.live_rules), np.array(workload.games)
    winners, losers, outcomes = games[:, 0].tolist(), games[:, 1].tolist(), [evalica.Winner.X] * len(games)
    yield beside(
        LIVE_FIT, ours, "evalica's Elo", timed(lambda: evalica.elo(winners, losers, outcomes), repeats=3)
    )
    weeks = np.split(games, np.flatnonzero(np.diff(games[:, 2] // 7)) + 1)

    def rate_by_week(model: Any) -> None:
        system = model(list(range(workload.players)), update_method="batched")
        for week in weeks:
            system.fit_batch(week[:, :2], np.ones(len(week)), int(week[0, 2]) // 7)

    for model in (Elo, Glicko):
        theirs = timed(partial(rate_by_week, model), repeats=3)
        yield beside(LIVE_FIT, ours, f"riix's {model.__name__}, a week at a time", theirs)


def backtest_beside_a_pass(workload: Workload) -> Iterator[Row]:
    """A backtest, beside one pass of openskill."""
    wins, reading = workload.wins, timed(lambda: read_matches(workload.wins))
    ours, theirs = in_turn(lambda: timed(lambda: backtest(wins, start=workload.start)), workload.pass_seconds)
    work = f"`backtest` from {workload.start}, reading and tuning included"
    yield beside(work, ours, "a pass", theirs, f"reading: {duration(reading)}")
