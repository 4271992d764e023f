"""Are the error bars honest, and does tuning find the drift? Measured on simulated leagues."""

from dataclasses import dataclass

import click
import numpy as np

from replay.command import print_table, run
from streamrank import League
from streamrank._simulation import simulate

DRIFT = 60
YEARS = 4
MATCHES_PER_COMPETITOR = 30


@dataclass(frozen=True)
class Honesty:
    ratings: int
    coverage: float  # the share of true skills within 1.96 errors of the rating
    drift: float  # as tuned; the median over the seeds


def measure(competitors: int, scores: bool, seeds: int) -> Honesty:
    covered: list[bool] = []
    drifts = []
    for seed in range(seeds):
        matches = competitors * MATCHES_PER_COMPETITOR
        truth = simulate(competitors, matches, seed=seed, days=365 * YEARS, drift=DRIFT, scores=scores)
        with League() as league:
            league.replay(truth.records())
            table = league.standings()
            drifts += [
                setting.value or 0.0 for setting in league.config() if setting.name == "drift_per_year"
            ]
        misses = np.array([row.rating - truth.skills[row.name] for row in table])
        # Results show only differences, and an error is relative to the mean of the active competitors.
        covered.extend(np.abs(misses - misses.mean()) <= 1.96 * np.array([row.error for row in table]))
    return Honesty(len(covered), float(np.mean(covered)), float(np.median(drifts)))


@click.command()
@click.option(
    "--seeds", default=50, type=click.IntRange(1), show_default=True, help="Runs of the small league."
)
def main(seeds: int) -> None:
    """Check error bars and tuning against known skills, in leagues of 20 and of 2,000."""
    rows = []
    for competitors, runs in ((20, seeds), (2000, 1)):
        for scores in (True, False):
            found = measure(competitors, scores, runs)
            results = "scores" if scores else "wins only"
            rows.append([competitors, results, found.ratings, f"{found.coverage:.1%}", f"{found.drift:.0f}"])
    print_table(
        ["Competitors", "Results", "Ratings", "Within 1.96 errors", f"Tuned drift (true: {DRIFT})"], rows
    )


if __name__ == "__main__":
    run(main)
