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
    path = folder / f"{matches}.db"
    with League(path) as league:
        started = time.perf_counter()
        league.replay(folder / "results.csv")
        replayed = time.perf_counter() - started
        before = {row.name: row for row in league.standings(all=True)}
        started = time.perf_counter()
        league.erase(max(before, key=lambda name: before[name].games))
        erased = time.perf_counter() - started
        at_once = [(before[row.name], row) for row in league.standings(all=True) if row.name in before]
        if problems := league.check().problems:
            raise click.ClickException(problems[0])
        with League() as fresh:
            fresh.replay(list(league.export()))
            rebuilt = [(before[row.name], row) for row in fresh.standings(all=True) if row.name in before]
    gaps = (
        f"{max(abs(new.rating - old.rating) for old, new in pairs):.3f}, "
        f"{max(abs(new.error / old.error - 1) for old, new in pairs):.1%}"
        for pairs in (at_once, rebuilt)
    )
    return [f"{matches:,}", *gaps, f"{erased:.2f}", f"{replayed:.2f}"]


@click.command()
@click.argument("sizes", nargs=-1, type=click.IntRange(100))
def main(sizes: tuple[int, ...]) -> None:
    """Erase the busiest competitor from leagues of SIZES matches, with a tenth as many competitors.

    Gives the largest move of anybody else's rating, in points, and of their error.
    """
    header = ["Matches", "Rating and error, at once", "After a rebuild", "`erase`, s", "`replay`, s"]
    with tempfile.TemporaryDirectory() as folder:
        print_table(header, (_row(size, Path(folder)) for size in sizes or (400, 9_000, 100_000, 1_000_000)))


if __name__ == "__main__":
    run(main)
