"""A dominance hierarchy, with its errors and its test against chance, beside SpringRank's.

SpringRank is by Caterina De Bacco, Daniel Larremore and Cristopher Moore, and is run from their own package.
"""

from pathlib import Path

import click
import numpy as np

from replay.command import FILE, print_table, run
from streamrank import InputError, League

_DRAWS = 10_000


def wins_of(league: League, names: list[str]) -> np.ndarray:
    """How often each row beat each column."""
    number, wins = {name: at for at, name in enumerate(names)}, np.zeros((len(names), len(names)))
    for match in league.matches():
        if match.get("winner") != "a" or not isinstance(match["a"], str) or not isinstance(match["b"], str):
            raise InputError("This needs a matrix of wins, or a list of winners and losers.")
        if match["a"] in number:
            wins[number[match["a"]], number[match["b"]]] += match.get("weight", 1)
    return wins


@click.command()
@click.argument("file", type=FILE)
@click.option("--top", default=10, type=click.IntRange(1), show_default=True, help="How many to show.")
def main(file: Path, top: int) -> None:
    """Rank the largest pool of FILE, which is a matrix of wins or a list of winners and losers."""
    from springrank import SpringRank

    with League(preset="paper") as league:
        league.replay(file)
        rows = league.standings(pool=1)
        names = [row.name for row in rows]
        theirs = SpringRank(rtol=1e-10).fit(wins_of(league, names)).ranks
        first = (
            np.bincount(league.sample(_DRAWS, names, seed=0).argmax(axis=1), minlength=len(names)) / _DRAWS
        )
        fit = league.upsets()

    print_table(
        ["Rank", "Name", "Position", "SpringRank", "Plausible ranks", "Chance of being first"],
        (
            [
                row.rank,
                row.name,
                f"{row.position:.3f} ± {row.uncertainty:.3f}",
                f"{score:.3f}",
                f"{row.rank_low}–{row.rank_high}",
                f"{chance:.1%}",
            ]
            for row, score, chance in zip(rows[:top], theirs, first, strict=False)
        ),
    )
    gap = np.abs(theirs - [row.position for row in rows]).max()
    shares = {
        "Explained": (fit.explained, fit.explained_by_chance),
        "Cyclic": (fit.cyclic, fit.cyclic_by_chance),
    }
    print_table(
        ["Measure", "These results", "Coin flips"],
        [
            *([name, *(f"{share or 0:.0%}" for share in pair)] for name, pair in shares.items()),
            ["p-value", f"{fit.p_value:.4f}", ""],
            ["Largest gap from SpringRank", f"{gap:.1e}", ""],
        ],
    )


if __name__ == "__main__":
    run(main)
