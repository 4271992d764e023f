"""Sampled error bars beside exact ones, which take one solve for each competitor."""

from collections.abc import Iterator

import click
import numpy as np
from numpy.typing import NDArray
from scipy.sparse.linalg import LinearOperator, cg

from replay.speed.engines import everyone, fitted, tuned_rules
from replay.speed.measures import Row, promised
from replay.speed.workload import Workload, crowd
from streamrank._engine.engine import Engine
from streamrank._model.settings import POINTS
from streamrank._records.fields import parse_match


def sampled_errors(workload: Workload) -> Iterator[Row]:
    """Sampled error bars beside exact ones, on the wins and on a simulated league."""
    yield from _rows("on the wins", fitted(workload.matches, workload.live_rules), workload.scaled(1000))
    league = crowd(workload.scaled(20_000))
    matches = [parse_match(record) for record in league.records()]
    engine = fitted(matches, tuned_rules(matches, "live"))
    yield from _rows(f"in a simulated league of {len(league.names):,}", engine, workload.scaled(400))


def _rows(where: str, engine: Engine, count: int) -> Iterator[Row]:
    shown, names = everyone(engine), engine.roster.names()
    chosen = np.random.default_rng(0).permutation(len(names))[:count]
    misses = np.abs([shown[names[number]].error for number in chosen] / exact_errors(engine, chosen) - 1)
    work = f"{len(chosen):,} sampled error bars {where}, against exact ones: median miss"
    yield promised(work, float(np.median(misses)), 0.02, "{:.1%}".format)
    yield promised("The same: 99th percentile", float(np.percentile(misses, 99)), 0.1, "{:.1%}".format)


def exact_errors(engine: Engine, competitors: NDArray[np.int64]) -> NDArray[np.float64]:
    """A rating less its pool's mean is a row r over the nodes, of variance r' L^-1 r for the Laplacian L."""
    posterior = engine.view().posterior()
    readings, gauge = posterior.ratings_in()[0], posterior.gauge()
    ratings = (readings.own + readings.shared).tocsr()
    shape = (ratings.shape[1],) * 2
    laplacian = LinearOperator(shape, posterior.system.laplacian_times, dtype=float)
    preconditioner = LinearOperator(shape, posterior.system.precondition, dtype=float)
    variances = gauge.independent(readings.unseen)[competitors]
    for place, number in enumerate(competitors):
        weights = -gauge.weight * (gauge.pool == gauge.pool[number])
        weights[number] += 1
        row = ratings.T @ weights
        response, failed = cg(laplacian, row, rtol=1e-5, M=preconditioner)
        if failed:
            raise click.ClickException("The solve for an exact error bar did not converge.")
        variances[place] += row @ response + np.sum((weights @ readings.doubts) ** 2)
    return POINTS * np.sqrt(variances)
