"""How near the ratings come to converged ones: after live results, and on badly connected networks."""

import time
import warnings
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import coo_array
from scipy.sparse.linalg import spsolve

from replay.speed.engines import add, everyone, fitted, tuned_rules
from replay.speed.measures import Row, duration, promised, verdict
from replay.speed.workload import Workload
from streamrank._errors import ConvergenceWarning
from streamrank._records.match import Match
from streamrank._reports.ratings import RatingChange, Standing

LIVE_RESULTS = 2000
CHECKS = 10
CLUB_SIZE = 25
YEAR_SECONDS = 365 * 86_400.0


def lag(workload: Workload) -> Iterator[Row]:
    """Ratings shown during a run of live results, beside a fit from scratch."""
    matches, rules = workload.matches, workload.live_rules
    known = len(matches) - min(workload.scaled(LIVE_RESULTS), len(matches) // 4)
    checked = set(np.linspace(known, len(matches) - 1, CHECKS).astype(int).tolist())
    engine = fitted(matches[:known], rules)
    lags = []
    for row in range(known, len(matches)):
        acknowledged = add(engine, matches[row])
        if row in checked:
            converged = everyone(fitted(matches[: row + 1], rules))
            reports: list[RatingChange | Standing] = [*acknowledged, *everyone(engine).values()]
            for shown in reports:
                lags.append(abs(shown.rating - converged[shown.name].rating) / converged[shown.name].error)
    work = f"Largest lag behind a converged fit, in {len(matches) - known:,} live results"
    yield promised(work, max(lags), 0.1, "{:.2g} errors".format)


def ladder(workload: Workload) -> Iterator[Row]:
    """Convergence on a ladder where only neighbours meet."""
    rungs = workload.scaled(100_000)
    upper = np.tile(np.arange(1, rungs), 3)
    yield from _badly_connected(f"A ladder of {rungs:,} where only neighbours meet", upper, upper - 1)


def clubs(workload: Workload) -> Iterator[Row]:
    """Convergence on many clubs joined by few matches."""
    count = workload.scaled(2000)
    rng = np.random.default_rng(0)
    inside = np.tile(np.arange(count * CLUB_SIZE), 5)
    club_mates = inside - inside % CLUB_SIZE + (inside + rng.integers(1, CLUB_SIZE, len(inside))) % CLUB_SIZE
    visitors = np.arange(1, count) * CLUB_SIZE
    work = f"{count:,} clubs of {CLUB_SIZE}, in a chain of single matches"
    yield from _badly_connected(
        work, np.concatenate([inside, visitors]), np.concatenate([club_mates, visitors - 1])
    )


def _badly_connected(work: str, a: NDArray[np.int64], b: NDArray[np.int64]) -> Iterator[Row]:
    """Under `paper` no prior helps the solver, and a direct solve is the check. `live` must converge too."""
    rng = np.random.default_rng(1)
    size = int(a.max()) + 1
    skills = rng.normal(size=size)
    margins = skills[a] - skills[b] + rng.normal(size=len(a))
    columns = a.tolist(), b.tolist(), margins.tolist(), rng.uniform(0, YEAR_SECONDS, len(a)).tolist()
    matches = [
        Match(str(i), str(j), margin=margin, time=when) for i, j, margin, when in zip(*columns, strict=True)
    ]

    rows, seconds, converged = _watched_fit(matches, "paper")
    found = np.array([(rows[str(number)].position, rows[str(number)].uncertainty) for number in range(size)])
    gap = float((np.abs(found[:, 0] - _direct_positions(a, b, margins)) / found[:, 1]).max())
    result = f"{gap:.1e} errors apart" + ("" if converged else ", not converged")
    yield Row(
        f"{work}, `paper`", duration(seconds), f"a direct solve: {result}", verdict(converged and gap <= 0.1)
    )

    _, seconds, converged = _watched_fit(matches, "live")
    yield Row("The same, `live` with tuning", duration(seconds), "convergence", verdict(converged))


def _watched_fit(matches: list[Match], preset: str) -> tuple[dict[str, Standing], float, bool]:
    began = time.perf_counter()
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        rows = everyone(fitted(matches, tuned_rules(matches, preset)))
    converged = not any(issubclass(warning.category, ConvergenceWarning) for warning in caught)
    return rows, time.perf_counter() - began, converged


def _direct_positions(
    a: NDArray[np.int64], b: NDArray[np.int64], margins: NDArray[np.float64]
) -> NDArray[np.float64]:
    rows = np.tile(np.arange(len(a)), 2)
    incidence = coo_array((np.repeat([1.0, -1.0], len(a)), (rows, np.concatenate([a, b])))).tocsc()[:, 1:]
    positions = np.concatenate([[0.0], spsolve((incidence.T @ incidence).tocsc(), incidence.T @ margins)])
    return positions - positions.mean()
