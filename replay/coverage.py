"""Are the error bars honest, and does tuning find the drift? Measured on simulated leagues."""

from dataclasses import dataclass
from typing import Any

import click
import numpy as np

from replay.command import print_table, run
from streamrank import League
from streamrank._simulation import simulate

DRIFT = 60
YEARS = 4
LEAGUES: dict[str, tuple[int, dict[str, Any]]] = {
    "20 competitors": (20, {}),
    "2,000 competitors": (2000, {}),
    "2,000, with uneven activity": (2000, {"activity": 1.2}),
    "2,000, with draws and home sides": (2000, {"draws": True, "home": 60}),
    "20, with 160 matches: too few to tune": (20, {"each": 8}),
    "20,000: so many that tuning takes a sample": (20_000, {}),
    "2,000, paired by true skill": (2000, {"pairing": 0.1}),
}


@dataclass(frozen=True)
class Honesty:
    coverage: float  # the share of true skills within 1.96 errors of the rating
    drift: float  # as tuned; the median over the seeds


def measure(competitors: int, scores: bool, seeds: int, each: int = 30, **options: Any) -> Honesty:
    """There are `each` matches for every competitor. `options` go to `simulate`."""
    covered: list[bool] = []
    drifts = []
    for seed in range(seeds):
        truth = simulate(
            competitors,
            competitors * each,
            seed=seed,
            days=365 * YEARS,
            drift=DRIFT,
            scores=scores,
            **options,
        )
        with League() as league:
            league.replay(truth.records())
            table = league.standings()
            drifts += [
                setting.value or 0.0 for setting in league.config() if setting.name == "drift_per_year"
            ]
        misses = np.array([row.rating - truth.skills[row.name] for row in table])
        # Results show only differences, and an error is relative to the mean of the active competitors.
        covered.extend(np.abs(misses - misses.mean()) <= 1.96 * np.array([row.error for row in table]))
    return Honesty(float(np.mean(covered)), float(np.median(drifts)))


@click.command()
@click.option(
    "--seeds", default=50, type=click.IntRange(1), show_default=True, help="Runs of each small league."
)
def main(seeds: int) -> None:
    """Check error bars and tuning against known skills, in leagues with scores and with winners only."""

    def row(label: str, competitors: int, options: dict[str, Any]) -> list[str]:
        runs = seeds if competitors < 100 else 1
        found = [measure(competitors, scores, runs, **options) for scores in (True, False)]
        return [label, *(f"{each.coverage:.1%}" for each in found), *(f"{each.drift:.0f}" for each in found)]

    print_table(
        ["League", "Coverage, scores", "Coverage, winners only", "Drift, scores", "Drift, winners only"],
        (row(label, *league) for label, league in LEAGUES.items()),
    )


if __name__ == "__main__":
    run(main)
