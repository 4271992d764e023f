"""How many votes a ranking takes when `suggest` chooses the pairs, and when chance does. Simulated."""

import click
import numpy as np
from numpy.typing import NDArray

from replay.command import print_table, run
from streamrank import League

SPREAD = 200


def accuracy_curve(models: int, votes: int, seed: int, suggested: bool) -> NDArray[np.float64]:
    """The share of pairs in the right order after each round, which has a vote for every two models.

    The seed alone fixes the true skills.
    """
    rng = np.random.default_rng(seed)
    skills = {f"model {number}": skill for number, skill in enumerate(rng.normal(0, SPREAD, models))}
    names = list(skills)
    curve = []
    with League(preset="static") as league:
        # Both ways begin with the same ring of votes, which makes every model known.
        pairs = [(names[number - 1], names[number]) for number in range(models)]
        cast = 0
        while cast < votes:
            league.add_all(
                {"a": a, "b": b, "winner": "a" if _wins(rng, skills[a] - skills[b]) else "b"}
                for a, b in pairs
            )
            cast += len(pairs)
            ranked = np.array([skills[row.name] for row in league.standings()])
            curve.append(np.greater.outer(ranked, ranked)[np.triu_indices(models, 1)].mean())
            if suggested:
                pairs = [(pairing.a, pairing.b) for pairing in league.suggest(models // 2)]
            else:
                drawn = (rng.choice(models, 2, replace=False) for _ in range(models // 2))
                pairs = [(names[a], names[b]) for a, b in drawn]
    return np.array(curve)


def _wins(rng: np.random.Generator, lead: float) -> bool:
    return rng.random() < 1 / (1 + 10 ** (-lead / 400))


def mean_curve(models: int, votes: int, seeds: int, suggested: bool) -> NDArray[np.float64]:
    return np.mean([accuracy_curve(models, votes, seed, suggested) for seed in range(seeds)], axis=0)


def votes_to_reach(curve: NDArray[np.float64], accuracy: float, models: int) -> int | None:
    reached = np.flatnonzero(curve >= accuracy)
    return models + models // 2 * int(reached[0]) if len(reached) else None


@click.command()
@click.option("--models", default=20, type=click.IntRange(6), show_default=True)
@click.option(
    "--votes", default=1200, type=click.IntRange(1), show_default=True, help="The budget of each run."
)
@click.option(
    "--seeds", default=20, type=click.IntRange(1), show_default=True, help="How many runs to average."
)
def main(models: int, votes: int, seeds: int) -> None:
    """Count the votes after which the mean share of rightly ordered pairs first reaches each level."""
    curves = [mean_curve(models, votes, seeds, suggested) for suggested in (False, True)]
    rows = []
    for accuracy in (0.85, 0.88, 0.90, 0.92, 0.94):
        by_chance, by_choice = (votes_to_reach(curve, accuracy, models) for curve in curves)
        saved = f"{1 - by_choice / by_chance:.0%}" if by_chance and by_choice else ""
        rows.append([f"{accuracy:.0%}", by_chance or f"over {votes}", by_choice or f"over {votes}", saved])
    print_table(["Pairs in order", "Votes on random pairs", "Votes on suggested pairs", "Saved"], rows)


if __name__ == "__main__":
    run(main)
