"""Whether simulated seasons are calibrated: how often the 80% range of final points holds the real total."""

import time
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

import click
import numpy as np

from replay.command import FILE, print_table, run
from replay.seasons import Results, cut, points, read_seasons
from streamrank import League, backtest

Ranges = dict[str, tuple[float, float]]


def as_if_certain(league: League, fixtures: Results, so_far: Counter[str]) -> Ranges:
    """With the ratings taken as certain, matches are independent, and a club's points are a convolution."""
    chances = {club: np.eye(1, won + 1, won)[0] for club, won in so_far.items()}
    for each in league.predict_fixtures(fixtures, allow_new=True):
        for club, win, loss in ((str(each.a), each.p_a, each.p_b), (str(each.b), each.p_b, each.p_a)):
            chances[club] = np.convolve(chances.get(club, [1.0]), [loss, each.p_draw, 0, win])
    return {club: tuple(own.cumsum().searchsorted([0.1, 0.9])) for club, own in chances.items()}


def summary(method: str, ranges: list[Ranges], finals: list[Counter[str]]) -> list[str]:
    pairs = zip(ranges, finals, strict=True)
    low, high, real = np.array([(*own[club], final[club]) for own, final in pairs for club in final]).T
    shares = (np.mean((low <= real) & (real <= high)), np.mean(real < low), np.mean(real > high))
    return [method, f"{len(real):,}", *(f"{share:.1%}" for share in shares), f"{np.mean(high - low):.1f}"]


def stages(
    seasons: dict[int, Results], first: int, share: float
) -> Iterator[tuple[League, Results, Results]]:
    """One league that has the results until part of the way through each season, with it and its fixtures."""
    with League() as league:
        earlier: Results = []
        for year, season in seasons.items():
            if year >= first:
                played, fixtures = cut(season, season[int(share * len(season))]["time"][:10])
                league.replay(earlier + played)
                earlier = []
                yield league, season, fixtures
            earlier += season


@click.command()
@click.argument("file", type=FILE)
@click.option("--from", "first", default=2003, show_default=True, metavar="YEAR", help="The first season.")
@click.option(
    "--played", default=0.5, type=click.FloatRange(0, 0.99), show_default=True, help="Of each season."
)
@click.option("--runs", default=10_000, type=click.IntRange(1), show_default=True)
def main(file: Path, first: int, played: float, runs: int) -> None:
    """Play out each season of the football results in FILE from its halfway point."""
    seasons = read_seasons(file)
    if first > max(seasons):
        raise click.UsageError(f"The last season starts in {max(seasons)}. Give an earlier --from.")
    simulated: list[Ranges] = []
    certain, finals, seconds = [], [], []
    for league, season, fixtures in stages(seasons, first, played):
        started = time.process_time()
        outlook = league.simulate(fixtures, since=season[0]["time"], runs=runs, allow_new=True)
        seconds.append(time.process_time() - started)
        simulated.append({row.name: (row.points_low or 0, row.points_high or 0) for row in outlook})
        certain.append(as_if_certain(league, fixtures, points(season[: len(season) - len(fixtures)])))
        finals.append(points(season))
    print_table(
        ["Method", "Clubs", "Within the 80% range", "Below", "Above", "Mean width"],
        [summary("simulate", simulated, finals), summary("Ratings taken as certain", certain, finals)],
    )
    started = time.process_time()
    backtest(file, start=f"{first}-08-01")
    times = [
        [f"{runs:,} runs of the last season", f"{seconds[-1]:.2f}"],
        [f"{runs:,} runs of the slowest", f"{max(seconds):.2f}"],
        [f"A backtest from {first}", f"{time.process_time() - started:.2f}"],
    ]
    print_table(["Work", "CPU seconds"], times)


if __name__ == "__main__":
    run(main)
