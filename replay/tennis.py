"""The example in Timár's paper on hierarchical positions: tennis players ranked by the games in each set."""

from dataclasses import dataclass
from pathlib import Path

import click
import numpy as np

from replay.command import FILE, print_table, run
from streamrank import League


@dataclass(frozen=True)
class Ladder:
    """The figures that the paper reports. Heights are in games per set, above the lowest player."""

    players: int
    sets: int
    leader: str
    leader_height: float
    mean_height: float
    deviation: float
    first_order_correlation: float


def measure(league: League) -> Ladder:
    table = league.standings()
    positions = np.array([row.position for row in table])
    first_order = league.jacobi(steps=1)
    return Ladder(
        players=len(table),
        sets=league.info().matches,
        leader=table[0].name,
        leader_height=float(np.ptp(positions)),
        mean_height=float(positions.mean() - positions.min()),
        deviation=float(positions.std()),
        first_order_correlation=float(np.corrcoef(positions, [first_order[row.name] for row in table])[0, 1]),
    )


@click.command()
@click.argument("sets", type=FILE)
def main(sets: Path) -> None:
    """Rank the players in SETS (atp-sets-paper.csv) under the paper preset, beside the published figures."""
    with League() as league:
        league.replay(sets, preset="paper")
        ladder, table = measure(league), league.standings()
    print_table(
        ["Rank", "Player", "Games per set above the lowest", "Sets"],
        (
            (
                row.rank,
                row.name,
                f"{row.position - table[-1].position:.3f} ± {row.uncertainty:.3f}",
                row.games,
            )
            for row in table[:10]
        ),
    )
    print_table(
        ["", "Here", "Published"],
        [
            ("Players", ladder.players, 896),
            ("Sets", f"{ladder.sets:,}", "142,570"),
            ("First", f"{ladder.leader}, {ladder.leader_height:.3f}", "Nadal, 6.87"),
            ("Mean above the lowest", f"{ladder.mean_height:.3f}", 3.72),
            ("Standard deviation", f"{ladder.deviation:.3f}", 0.89),
            ("Correlation of the first-order estimate", f"{ladder.first_order_correlation:.3f}", 0.96),
        ],
    )


if __name__ == "__main__":
    run(main)
