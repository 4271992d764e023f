"""Whole histories, fitted in memory."""

import time
from collections.abc import Iterator, Sequence
from typing import Any

from replay.speed.engines import everyone, loaded, tuned_rules
from replay.speed.measures import Row, duration, faster, timed, within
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
    yield faster(LIVE_FIT, ours, f"whr, {WHR_SWEEPS} sweeps", workload.whr_fit[1], target=10)


def beside_kickscore(workload: Workload) -> Iterator[Row]:
    """The whole history under `live`, beside kickscore."""
    ours = our_fit_seconds(workload, workload.live_rules)
    _kickscore_model([(0, 1, 0), (1, 0, 1)]).fit(max_iter=2)  # compiles its kernels before the clock starts
    model = _kickscore_model(workload.games)
    began, converged = time.perf_counter(), False
    while not converged and time.perf_counter() - began < workload.cut_off_seconds:
        converged = model.fit(max_iter=1)
    peer = "kickscore" if converged else "kickscore, stopped before it converged"
    row = faster(LIVE_FIT, ours, peer, time.perf_counter() - began, target=100)
    if not converged:
        row = row._replace(result=f"over {row.result}", met=row.met if row.met == "yes" else "unknown")
    yield row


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


def beside_choix(workload: Workload) -> Iterator[Row]:
    """The whole history under `static`, beside choix."""
    import choix

    ours = our_fit_seconds(workload, tuned_rules(workload.matches, "static"))
    pairs = [(winner, loser) for winner, loser, _ in workload.games]
    # Somebody who never won has no finite estimate without a little regularisation.
    theirs = timed(lambda: choix.ilsr_pairwise(workload.players, pairs, alpha=0.01), repeats=3)
    yield faster("The same for `static`", ours, "choix I-LSR, no error bars", theirs, target=10)


def backtest_beside_trueskill(workload: Workload) -> Iterator[Row]:
    """A backtest, beside one pass of trueskill."""
    wins = workload.wins
    ours = timed(lambda: backtest(wins, start=workload.start))
    work = f"`backtest` from {workload.start}, reading and tuning included"
    yield within(work, ours, "one trueskill pass", workload.trueskill_seconds, 2, duration)
