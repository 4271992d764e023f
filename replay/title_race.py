"""A title race week by week: each club's chance of finishing first, as it could have been known then."""

from datetime import date, timedelta
from pathlib import Path

import click

from replay.command import FILE, print_table, run
from replay.seasons import cut, points, read_seasons
from streamrank import League

_CONTENDERS = 4


@click.command()
@click.argument("file", type=FILE)
@click.option("--season", type=int, metavar="YEAR", help="The year in which it starts. Default: the last.")
@click.option("--every", default=7, type=click.IntRange(1), show_default=True, help="Days between rows.")
@click.option("--runs", default=10_000, type=click.IntRange(1), show_default=True)
def main(file: Path, season: int | None, every: int, runs: int) -> None:
    """Follow one season of the football results in FILE, and play out the rest of it each week."""
    seasons = read_seasons(file)
    season = max(seasons) if season is None else season
    if season not in seasons:
        raise click.UsageError(f"The seasons start in the years from {min(seasons)} to {max(seasons)}.")
    results = seasons[season]
    first, last = (date.fromisoformat(results[at]["time"][:10]) for at in (0, -1))

    weeks, known = {}, -1
    with League() as league:
        league.replay([match for year in seasons if year < season for match in seasons[year]])
        for day in (first + timedelta(days) for days in range(0, (last - first).days + 1, every)):
            played, fixtures = cut(results, day.isoformat())
            if len(played) > known:
                league.replay(played)  # which skips those that the league has
                # A promoted club may have no result yet.
                outlook = league.simulate(fixtures, since=first, runs=runs, allow_new=True)
                weeks[day], known = {row.name: row for row in outlook}, len(played)

    final = points(results)
    clubs = sorted(final, key=lambda club: -max(week[club].p_first for week in weeks.values()))[:_CONTENDERS]
    rows = [
        [day, *(f"{week[club].p_first:.0%} ({week[club].points:g})" for club in clubs)]
        for day, week in weeks.items()
    ]
    click.echo("The chance of the title, with the points so far in brackets.\n")
    print_table(["Before", *clubs], [*rows, ["Final points", *(final[club] for club in clubs)]])


if __name__ == "__main__":
    run(main)
