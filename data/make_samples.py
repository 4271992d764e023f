"""Write the simulated samples, whose names are all invented: `python data/make_samples.py [FOLDER]`."""

import csv
import itertools
import json
import sys
from collections.abc import Iterable, Iterator
from datetime import date, timedelta
from pathlib import Path
from typing import Any

import numpy as np

from streamrank._simulation import invented_names, simulate

Row = dict[str, Any]

TOWNS = "Alderwick Brookmere Cranefield Fernhollow Flintbury Heathmoor Larchford Mossgate Reedham Thornvale"
# Each model's true strength in log-odds, and the usual length of its answers in thousands of characters.
MODELS = {
    "aster-large": (0.9, 1.2),
    "birch-70b": (0.8, 1.0),
    "cedar-pro": (0.75, 1.3),
    "dahlia-chat": (0.1, 2.6),
    "elm-32b": (0.3, 0.8),
    "fir-mini": (-0.4, 1.0),
    "gorse-7b": (-0.9, 1.5),
    "hazel-nano": (-1.5, 0.7),
}
LOG_ODDS_PER_THOUSAND_CHARACTERS = 0.6


def club() -> Iterator[Row]:
    return simulate(12, 400, seed=1, spread=150, activity=0.4).records()


def season() -> Iterator[Row]:
    """Six double round robins of football. Goals are Poisson, from attack, defence and a home advantage."""
    rng = np.random.default_rng(2)
    towns = TOWNS.split()
    attack, defence = rng.normal(0, 0.25, (2, len(towns)))
    for year in range(2019, 2025):
        attack, defence = np.array([attack, defence]) + rng.normal(0, 0.08, (2, len(towns)))
        for week, fixtures in enumerate(double_round_robin(len(towns))):
            for host, guest in fixtures:
                yield {
                    "date": date(year, 8, 17) + timedelta(weeks=2 * week),
                    "home_team": towns[host],
                    "away_team": towns[guest],
                    "home_score": rng.poisson(1.55 * np.exp(attack[host] - defence[guest])),
                    "away_score": rng.poisson(1.15 * np.exp(attack[guest] - defence[host])),
                }


def double_round_robin(teams: int) -> Iterator[list[tuple[int, int]]]:
    """The circle method: the last team stands still while the others turn."""
    for leg, turn in itertools.product(range(2), range(teams - 1)):
        circle = [*((turn + step) % (teams - 1) for step in range(teams - 1)), teams - 1]
        pairs = [(circle[seat], circle[-1 - seat]) for seat in range(teams // 2)]
        yield pairs if (leg + turn) % 2 else [(guest, host) for host, guest in pairs]


def doubles() -> Iterator[Row]:
    """Games to 11 between pairs that change every time."""
    rng = np.random.default_rng(3)
    names = invented_names(10)
    skills = rng.normal(0, 0.3, len(names))
    for game in range(160):
        four = rng.choice(len(names), 4, replace=False)
        rally_chance = 1 / (1 + np.exp(skills[four[2:]].mean() - skills[four[:2]].mean()))
        points = [0, 0]
        while max(points) < 11 or abs(points[0] - points[1]) < 2:
            points[int(rng.random() > rally_chance)] += 1
        yield {
            "time": date(2025, 1, 7) + timedelta(weeks=game // 4),
            "a": "+".join(names[player] for player in four[:2]),
            "b": "+".join(names[player] for player in four[2:]),
            "score": f"{points[0]}-{points[1]}",
        }


def races() -> Iterator[Row]:
    rng = np.random.default_rng(4)
    names = invented_names(14)
    skills = rng.normal(0, 1, len(names))
    for race in range(24):
        starters = rng.choice(len(names), rng.integers(6, 11), replace=False)
        order = starters[np.argsort(-skills[starters] - rng.normal(0, 0.8, len(starters)))]
        for place, driver in enumerate(order, start=1):
            yield {
                "race": f"Round {race + 1}",
                "date": date(2025, 1, 11) + timedelta(weeks=2 * race),
                "driver": names[driver],
                "place": place,
            }


def votes() -> Iterator[Row]:
    """Votes between models' answers, by voters who favour the longer one."""
    rng = np.random.default_rng(5)
    names = list(MODELS)
    for _ in range(800):
        a, b = (names[model] for model in rng.choice(len(names), 2, replace=False))
        longer = round(MODELS[a][1] - MODELS[b][1] + rng.normal(0, 0.8), 1) + 0.0
        verdict = MODELS[a][0] - MODELS[b][0] + LOG_ODDS_PER_THOUSAND_CHARACTERS * longer + rng.logistic()
        yield {
            "a": a,
            "b": b,
            "winner": "draw" if abs(verdict) < 0.3 else "a" if verdict > 0 else "b",
            "covariates": json.dumps({"length": longer}),
        }


def write(path: Path, rows: Iterable[Row]) -> None:
    table = list(rows)
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, list(table[0]), lineterminator="\n")
        writer.writeheader()
        writer.writerows(table)


if __name__ == "__main__":
    folder = Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).parent
    for sample in (club, season, doubles, races, votes):
        write(folder / f"{sample.__name__}.csv", sample())
