"""What erasing a name moves and what it costs, in simulated leagues."""

import tempfile
import time
from pathlib import Path

import click

from replay.command import print_table, run
from streamrank import League
from streamrank._simulation import simulate


def _row(matches: int, folder: Path) -> list[object]:
    simulate(max(matches // 10, 10), matches, activity=1).write_csv(folder / "results.csv")
    with League(folder / f"{matches}.db") as league:
        started = time.perf_counter()
        league.replay(folder / "results.csv")
        replayed = time.perf_counter() - started
        league.tune()  # so that the later tuning differs in nothing but the name
        before = {row.name: row for row in league.standings(all=True)}

        def moves(now: League) -> str:
            pairs = [(before[row.name], row) for row in now.standings(all=True) if row.name in before]
            points = max(abs(new.rating - old.rating) for old, new in pairs)
            return f"{points:.3f}, {max(abs(new.error / old.error - 1) for old, new in pairs):.1%}"

        started = time.perf_counter()
        league.erase(max(before, key=lambda name: before[name].games))
        erased, at_once = time.perf_counter() - started, moves(league)
        if problems := league.check().problems:
            raise click.ClickException(problems[0])
        with League() as fresh:
            fresh.replay(list(league.export()))
            rebuilt = moves(fresh)
        league.tune()
        return [f"{matches:,}", at_once, rebuilt, moves(league), f"{erased:.2f} s", f"{replayed:.2f} s"]


@click.command()
@click.argument("sizes", nargs=-1, type=click.IntRange(100))
def main(sizes: tuple[int, ...]) -> None:
    """Erase the busiest competitor from leagues of SIZES matches, with a tenth as many competitors.

    Gives the largest move of anybody else's rating, in points, and of their error.
    """
    header = ["Matches", "At once", "After a rebuild", "After `tune`", "`erase`", "`replay`"]
    with tempfile.TemporaryDirectory() as folder:
        print_table(header, (_row(size, Path(folder)) for size in sizes or (400, 9_000, 100_000, 1_000_000)))


if __name__ == "__main__":
    run(main)
