"""Two seasons of a league's divisions, which never meet in it, and then forecasts of games across them."""

import csv
import math
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import click
import numpy as np

from replay.command import FILE, print_table, run
from streamrank import League

SEASONS = (1998, 2002, 2006, 2010, 2014, 2017)

Row = dict[str, str]


@dataclass(frozen=True)
class Across:
    """The log loss of each game between rated clubs of different tiers."""

    cups: list[float]  # in the last season rated and the next
    league: list[float]  # in the next season, by the tiers of the last one rated
    gap: float  # points from the mean of the lowest tier to that of the highest


def read(path: Path) -> list[Row]:
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def measure(divisions: list[Row], cups: list[Row], season: int) -> Across:
    """The league is told neither tiers nor seasons."""
    rated = [row for row in divisions if season - 1 <= int(row["season"]) <= season]
    tiers = {row[side]: int(row["tier"]) for row in rated for side in "ab"}
    ties = (r for r in cups if season <= int(r["season"]) <= season + 1 and r["tier_a"] != r["tier_b"])
    following = (
        r for r in divisions if int(r["season"]) == season + 1 and tiers.get(r["a"]) != tiers.get(r["b"])
    )
    with League() as league:
        league.replay({name: row[name] for name in ("time", "a", "b", "score", "home")} for row in rated)

        def losses(games: Iterator[Row]) -> list[float]:
            return [_loss(league, game) for game in games if game["a"] in tiers and game["b"] in tiers]

        ratings, by_tier = np.array([(row.rating, tiers[row.name]) for row in league.standings(all=True)]).T
        gap = ratings[by_tier == by_tier.min()].mean() - ratings[by_tier == by_tier.max()].mean()
        return Across(losses(ties), losses(following), float(gap))


def _loss(league: League, game: Row) -> float:
    forecast = league.predict(game["a"], game["b"], home=game["home"] == "1")
    a, b = map(int, game["score"].split("-"))
    return -math.log(forecast.p_a if a > b else forecast.p_b if a < b else forecast.p_draw)


@click.command()
@click.argument("divisions", type=FILE)
@click.argument("cups", type=FILE)
def main(divisions: Path, cups: Path) -> None:
    """Rate pairs of seasons from DIVISIONS, and forecast the games across tiers there and in CUPS."""
    games, ties = read(divisions), read(cups)
    found = {str(season): measure(games, ties, season) for season in SEASONS}
    each = list(found.values())
    found["All"] = Across(
        [loss for one in each for loss in one.cups],
        [loss for one in each for loss in one.league],
        float(np.mean([one.gap for one in each])),
    )
    print_table(
        ["Last season", "First tier above last", "Cup ties", "Log loss", "League games", "Log loss"],
        (
            [
                name,
                f"{one.gap:.0f}",
                *(c for x in (one.cups, one.league) for c in (len(x), f"{np.mean(x):.3f}")),
            ]
            for name, one in found.items()
        ),
    )


if __name__ == "__main__":
    run(main)
