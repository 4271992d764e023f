"""How often results that are pure chance pass for a hierarchy. A sound test says so one time in twenty."""

from collections.abc import Callable
from functools import partial
from typing import Any

import click
import numpy as np

from replay.command import print_table, run
from streamrank import League

Results = list[dict[str, Any]]


def sides(rng: np.random.Generator, players: int, count: int) -> list[str]:
    return [f"P{number}" for number in rng.choice(players, count, replace=False)]


def duels(players: int, games: int, rng: np.random.Generator) -> Results:
    return [dict(zip("ab", sides(rng, players, 2), strict=True), winner="a") for _ in range(games)]


def counts(rng: np.random.Generator) -> np.ndarray:
    met = np.triu(rng.poisson(rng.exponential(3, (12, 12))), 1)
    won = rng.binomial(met, 0.5)
    return won + (met - won).T


def scores(rng: np.random.Generator) -> Results:
    return [
        {**duel, "winner": None, "score": "{}-{}".format(*rng.poisson(1.4, 2))} for duel in duels(10, 90, rng)
    ]


def doubles(rng: np.random.Generator) -> Results:
    return [{"a": four[:2], "b": four[2:], "winner": "a"} for four in (sides(rng, 12, 4) for _ in range(60))]


def races(rng: np.random.Generator) -> Results:
    return [{"sides": sides(rng, 12, 6), "places": [1, 2, 3, 4, 5, 6]} for _ in range(10)]


CASES: dict[str, tuple[str, Callable[[np.random.Generator], Any]]] = {
    "sparse": ("40 wins among 20", partial(duels, 20, 40)),
    "counts": ("A matrix of counts among 12", counts),
    "scores": ("90 scores with draws among 10", scores),
    "doubles": ("60 doubles among 12", doubles),
    "races": ("10 races of 6 among 12", races),
    "large": ("6,000 wins among 1,200", partial(duels, 1_200, 6_000)),
}


def p_value(results: Any) -> float:
    with League(preset="paper") as league:  # the test is the same under every preset
        league.replay(results)
        return league.upsets(0).p_value or 1.0


@click.command()
@click.argument("cases", type=click.Choice(list(CASES)), nargs=-1)
@click.option("--leagues", default=1_000, type=click.IntRange(1), show_default=True, help="For each case.")
def main(cases: tuple[str, ...], leagues: int) -> None:
    """Test simulated leagues in which everybody is equal."""

    def row(case: str) -> list[str]:
        title, play = CASES[case]
        found = np.array([p_value(play(np.random.default_rng(seed))) for seed in range(leagues)])
        return [title, f"{leagues:,}", *(f"{np.mean(found < level):.1%}" for level in (0.01, 0.05, 0.5))]

    print_table(["Results", "Leagues", "p < 0.01", "p < 0.05", "p < 0.5"], map(row, cases or CASES))


if __name__ == "__main__":
    run(main)
