"""The static preset beside an independent Bradley-Terry fit, in which a tie is half a win for each side."""

import csv
import math
from dataclasses import dataclass
from pathlib import Path

import click
import numpy as np

from replay.command import FILE, print_table, run
from streamrank import League

WIDE_PRIOR = {"spread": 10_000}
POINTS_OF_LEFT = {"left": 1.0, "tie": 0.5, "right": 0.0}


@dataclass(frozen=True)
class Agreement:
    correlation: float
    largest_gap: float  # in points, with both sets of ratings centred


def independent_fit(votes: Path) -> dict[str, float]:
    """Maximum likelihood by Zermelo's iteration, in Elo points. It shares no code with streamrank."""
    with votes.open(encoding="utf-8", newline="") as file:
        rows = list(csv.DictReader(file))
    names = sorted({row[side].strip() for row in rows for side in ("left", "right")})
    wins = np.zeros((len(names), len(names)))
    for row in rows:
        left, right = names.index(row["left"].strip()), names.index(row["right"].strip())
        wins[left, right] += POINTS_OF_LEFT[row["winner"]]
        wins[right, left] += 1 - POINTS_OF_LEFT[row["winner"]]
    strengths = np.ones(len(names))
    for _ in range(100_000):
        before = strengths
        strengths = wins.sum(axis=1) / ((wins + wins.T) / np.add.outer(before, before)).sum(axis=1)
        strengths /= strengths.mean()
        if np.allclose(strengths, before, rtol=1e-10, atol=0):
            return {name: 400 * math.log10(strength) for name, strength in zip(names, strengths, strict=True)}
    raise click.ClickException("Zermelo's iteration did not converge on these votes.")


def agreement(league: League, expected: dict[str, float]) -> Agreement:
    ours, theirs = np.array([(row.rating, expected[row.name]) for row in league.standings()]).T
    gaps = ours - theirs
    return Agreement(float(np.corrcoef(ours, theirs)[0, 1]), float(np.abs(gaps - gaps.mean()).max()))


def compare(votes: Path) -> tuple[Agreement, Agreement]:
    """With default settings, and with a wide prior."""
    expected = independent_fit(votes)
    with League() as league:
        league.replay(votes, preset="static")
        by_default = agreement(league, expected)
        league.config(WIDE_PRIOR)
        return by_default, agreement(league, expected)


@click.command()
@click.argument("votes", type=FILE)
def main(votes: Path) -> None:
    """Fit VOTES, which has the columns left, right and winner, as llmfao's crowd-comparisons.csv does."""
    print_table(
        ["Prior", "Correlation", "Largest gap, points"],
        (
            (prior, f"{found.correlation:.6f}", f"{found.largest_gap:.2f}")
            for prior, found in zip(("tuned", "wide"), compare(votes), strict=True)
        ),
    )


if __name__ == "__main__":
    run(main)
