"""Are ratings and errors true where like is paired with like? Measured on simulated leagues."""

from collections.abc import Callable, Iterable
from dataclasses import astuple

import click
import numpy as np

from replay.command import print_table, run
from replay.paired_leagues import Truthfulness, hidden_grades, matchmade, paired_by_skill

_Case = tuple[list[str], Callable[[int], Iterable[Truthfulness]]]
_YOUNG, _TEAMS = (4, 8, 16), (5, 10, 20, 40, 80)

CASES: dict[str, _Case] = {
    "grades": (["Five hidden grades, 60 games each"], lambda seed: [hidden_grades(seed)]),
    "skill": (["Paired by true skill, 60 games each"], lambda seed: [paired_by_skill(seed)]),
    "matchmade": (
        [f"Paired by its own ratings, spread 300, {games} games each" for games in _YOUNG],
        lambda seed: matchmade(seed, _YOUNG, 300),
    ),
    "late": (
        ["The same, with three quarters entering late, spread 200, 60 rounds"],
        lambda seed: matchmade(seed, (60,), 200, late=0.75),
    ),
    "teams": (
        [f"Five a side, paired by its own ratings, spread 300, {games} games each" for games in _TEAMS],
        lambda seed: matchmade(seed, _TEAMS, 300, size=5),
    ),
}


@click.command()
@click.argument("cases", nargs=-1, type=click.Choice(list(CASES)))
@click.option("--seeds", default=8, type=click.IntRange(1), show_default=True, help="Runs of each league.")
def main(cases: tuple[str, ...], seeds: int) -> None:
    """Check ratings and error bars against known skills, under grades, ladders and matchmaking."""

    def rows(labels: list[str], measure: Callable[[int], Iterable[Truthfulness]]) -> Iterable[list[str]]:
        found = np.array([list(map(astuple, measure(seed))) for seed in range(seeds)])
        for label, runs in zip(labels, found.swapaxes(0, 1), strict=True):
            correlation, coverage, miss = runs.mean(axis=0)
            yield [label, f"{correlation:.2f}", f"{coverage:.0%}", f"{runs[:, 1].min():.0%}", f"{miss:.0f}"]

    print_table(
        ["League", "Correlation", "Coverage", "Worst run's coverage", "Miss, in points"],
        (row for name in cases or CASES for row in rows(*CASES[name])),
    )


if __name__ == "__main__":
    run(main)
