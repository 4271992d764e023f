"""Football season by season: who was strongest at each summer break, as it was known then."""

from collections.abc import Iterator
from pathlib import Path

import click

from replay.command import FILE, print_table, run
from streamrank import League


def leaders(league: League, seasons: int) -> Iterator[list[str]]:
    """The top three on 31 July of each of the last years that had a match."""
    times = [match["time"][:10] for match in league.matches() if match.get("time")]
    years = sorted({int(day[:4]) + (day[5:] > "07-31") for day in times})
    for year in years[-seasons:]:
        top = league.standings(top=3, as_of=f"{year}-07-31")
        yield [
            f"{year - 1}-{year % 100:02}",
            *(f"{row.name} {row.rating:.0f} ± {row.error:.0f}" for row in top),
        ]


@click.command()
@click.argument("files", type=FILE, nargs=-1, required=True)
@click.option("--seasons", default=10, type=click.IntRange(1), show_default=True, help="How many to show.")
def main(files: tuple[Path, ...], seasons: int) -> None:
    """Replay the football results in FILES and show each season's strongest teams."""
    with League() as league:
        league.replay(*files)
        print_table(["Season", "First", "Second", "Third"], leaders(league, seasons))
        print_table(
            ["Effect", "Points"],
            ((effect.name, f"{effect.effect:.0f} ± {effect.error:.0f}") for effect in league.effects()),
        )


if __name__ == "__main__":
    run(main)
