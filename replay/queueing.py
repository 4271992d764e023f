"""How fast and how well `pair` serves a game's queue, beside sorting by rating. In simulated leagues."""

import statistics
import tempfile
import time
from collections.abc import Callable, Iterator, Mapping
from itertools import combinations
from pathlib import Path
from typing import Any

import click
import numpy as np
from scipy.special import expit

from replay.command import print_table, run
from streamrank import League
from streamrank._engine.jobs import load_kernels
from streamrank._model.settings import POINTS

Party = list[str]
Lobby = tuple[list[Party], list[Party]]
Sides = tuple[list[str], list[str]]
Ratings = Mapping[str, float]

_SPREAD = 300  # of the true skills, in points
_AMONG_FRIENDS = 150  # how far from their party's level its members tend to be
_PARTY_SHARES = (0.60, 0.22, 0.09, 0.03, 0.06)  # of the entries that have one player, two, and so on

CASES = {
    "Five a side": (5, (1.0,)),
    "Five a side, parties": (5, _PARTY_SHARES),
    "Duels": (1, (1.0,)),
}


def results(rng: np.random.Generator, skills: np.ndarray, count: int, size: int) -> list[dict[str, Any]]:
    """Between teams drawn at random. They have no time, and so are stamped as a live game's would be."""
    records = []
    for _ in range(count):
        a, b = rng.choice(len(skills), (2, size), replace=False)
        won = rng.random() < expit((skills[a].mean() - skills[b].mean()) / POINTS)
        records.append({"a": [f"p{i}" for i in a], "b": [f"p{i}" for i in b], "winner": "a" if won else "b"})
    return records


def waiting(rng: np.random.Generator, ratings: Ratings, count: int, shares: tuple[float, ...]) -> list[Party]:
    """Players drawn at random, in parties of roughly like ratings, in a random order."""
    names = rng.choice(sorted(ratings), count, replace=False).tolist()
    names.sort(key=lambda name: ratings[name] + rng.normal(0, _AMONG_FRIENDS))
    parties = []
    while names:
        people = 1 + rng.choice(len(shares), p=shares)
        parties.append(names[:people])
        del names[:people]
    return [parties[at] for at in rng.permutation(len(parties))]


def sorted_lobbies(parties: list[Party], ratings: Ratings, size: int) -> Iterator[Lobby]:
    """Down the order of rating, each lobby takes the next parties that fit. What won't fill up waits."""
    rest = sorted(parties, key=lambda party: -_total([party], ratings) / len(party))
    while rest:
        lobby: Lobby = ([], [])
        for party in rest:
            rooms = [size - len(_names(team)) for team in lobby]
            if not any(rooms):
                break
            if len(party) <= max(rooms):
                lobby[rooms.index(min(room for room in rooms if room >= len(party)))].append(party)
        is_full = len(_names(lobby[0] + lobby[1])) == 2 * size
        for party in lobby[0] + lobby[1] if is_full else rest[:1]:
            rest.remove(party)
        if is_full:
            yield lobby


def snake_draft(lobby: Lobby, ratings: Ratings) -> Sides:
    """Picks go a, b, b, a, from the largest and then the best. A party that doesn't fit changes sides."""
    size, teams = len(_names(lobby[0])), (list[str](), list[str]())
    picks = sorted(lobby[0] + lobby[1], key=lambda party: (-len(party), -_total([party], ratings)))
    for pick, party in enumerate(picks):
        turn = (pick + 1) // 2 % 2
        teams[turn if len(teams[turn]) + len(party) <= size else 1 - turn].extend(party)
    return teams if len(teams[0]) == size else (_names(lobby[0]), _names(lobby[1]))


def best_split(lobby: Lobby, ratings: Ratings) -> Sides:
    """Of all that keep the parties whole."""
    size, parties = len(_names(lobby[0])), lobby[0] + lobby[1]
    half = _total(parties, ratings) / 2
    teams = (list(team) for count in range(1, size + 1) for team in combinations(parties, count))
    full = (team for team in teams if sum(map(len, team)) == size)
    best = min(full, key=lambda team: abs(_total(team, ratings) - half))
    return _names(best), _names([party for party in parties if party not in best])


def _names(parties: list[Party]) -> list[str]:
    return [name for party in parties for name in party]


def _total(parties: list[Party], ratings: Ratings) -> float:
    return sum(ratings[name] for name in _names(parties))


def judged(league: League, ratings: Ratings, rounds: list[list[Sides]]) -> list[str]:
    """Over all the matches of several queues."""
    matches = [sides for each in rounds for sides in each]
    rated = np.array([[[ratings[name] for name in side] for side in sides] for sides in matches])
    gaps, ranges = np.abs(np.diff(rated.mean(axis=2))), np.ptp(rated, axis=(1, 2))
    forecasts = league.predict_fixtures([{"a": a, "b": b} for a, b in matches])
    edge = statistics.fmean(abs(forecast.p_a - forecast.p_b) / 2 for forecast in forecasts)
    return [
        f"{rated.size / len(rounds):,.0f}",
        f"{gaps.mean():.2f}",
        f"{np.percentile(gaps, 99):.1f}",
        f"{0.5 + edge:.3%}",
        f"{ranges.mean():.1f}",
        f"{np.percentile(ranges, 99):.0f}",
    ]


def timed(work: Callable[..., Any], *arguments: Any, **options: Any) -> tuple[Any, float]:
    start = time.perf_counter()
    return work(*arguments, **options), time.perf_counter() - start


def measure(
    league: League, rng: np.random.Generator, skills: np.ndarray, case: str, count: int, queues: int
) -> tuple[list[str], list[list[str]]]:
    """A row of times, and one of closeness for each method."""
    size, shares = CASES[case]
    adds = sum(timed(league.add, **record)[1] for record in results(rng, skills, count, size))
    league._keeper.finish_jobs()  # so that every method sees the same ratings
    ratings = {row.name: row.rating for row in league.standings(all=True)}
    rounds: dict[str, list[list[Sides]]] = {"`pair`": [], "Sorted, best split": [], "Sorted, snake draft": []}
    seconds = []
    for number in range(queues):
        # Every other queue is a player short, so that some have to be left out.
        parties = waiting(rng, ratings, count - number % 2, shares)
        fixtures, taken = timed(league.pair, parties, size=size, scheme="queue")
        seconds.append(taken)
        lobbies = list(sorted_lobbies(parties, ratings, size))
        rounds["`pair`"].append([(row.a, row.b) for row in fixtures if row.b])
        rounds["Sorted, best split"].append([best_split(lobby, ratings) for lobby in lobbies])
        rounds["Sorted, snake draft"].append([snake_draft(lobby, ratings) for lobby in lobbies])
    if size == 1:
        rounds = {"`pair`": rounds["`pair`"], "Sorted": rounds["Sorted, best split"]}
    usual = statistics.median(seconds)
    times = [f"{1000 * x:,.0f} ms" for x in (usual, max(seconds), adds)]
    closeness = [[case, method, *judged(league, ratings, made)] for method, made in rounds.items()]
    return [case, *times, f"{usual / adds:.3f}"], closeness


@click.command()
@click.option("--players", default=50_000, type=click.IntRange(20), show_default=True, help="In the league.")
@click.option("--matches", default=200_000, type=click.IntRange(1), show_default=True, help="Played before.")
@click.option("--waiting", "count", default=2_000, type=click.IntRange(20, 2_000), show_default=True)
@click.option("--queues", default=10, type=click.IntRange(1), show_default=True, help="Paired in each case.")
def main(players: int, matches: int, count: int, queues: int) -> None:
    """Time `pair` beside an `add` for each player who waits, and compare its matches with sorting."""
    if count > players:
        raise click.UsageError("No more can be waiting than there are players.")
    rng, measured = np.random.default_rng(0), []
    skills = rng.normal(0, _SPREAD, players)
    load_kernels()
    for size in dict.fromkeys(size for size, _ in CASES.values()):
        with tempfile.TemporaryDirectory() as folder, League(Path(folder) / "game.db") as league:
            # Seeded near the truth, so that ratings spread as widely as an established game's.
            placed = 1500 + skills + rng.normal(0, 100, players)
            league.seed_all([{"name": f"p{i}", "rating": x, "error": 100} for i, x in enumerate(placed)])
            league.add_all(results(rng, skills, matches, size))
            cases = [case for case in CASES if CASES[case][0] == size]
            measured += [measure(league, rng, skills, case, count, queues) for case in cases]
    print_table(
        ["Queue", "`pair`: median", "Slowest", f"{count:,} `add`s", "Ratio"], (x for x, _ in measured)
    )
    print_table(
        ["Queue", "Method", "Playing", "Gap", "99th percentile", "Favourite", "Range", "99th percentile"],
        (row for _, rows in measured for row in rows),
    )


if __name__ == "__main__":
    run(main)
