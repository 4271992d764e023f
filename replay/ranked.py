"""A ranked queue in a closed loop: each system's own ratings make its next matches. All is simulated."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import partial
from itertools import chain
from typing import Any, Protocol

import click
import numpy as np
from scipy.stats import spearmanr

from replay.command import print_table, run
from replay.ranked_world import NUMBERS, OWN_LUCK, QUITTING, SIZE, SPREAD, Floats, Stat, World, number_of
from streamrank import League
from streamrank._model.observations import LUCK
from streamrank._model.settings import CENTRE

STOPS = (5, 10, 20, 30, 40, 80)
ENOUGH = 0.9  # the rank correlation at which skill counts as found
MOST_GAMES = 400


class System(Protocol):
    def learn(self, matches: list[dict[str, Any]]) -> None: ...

    def beliefs(self) -> tuple[Floats, Floats]:
        """Everybody's rating and error, in points."""


class Ours:
    """With its defaults. It also watches the ratings that players see."""

    def __init__(self, players: int) -> None:
        self.league, self.shown = League(), np.full(players, CENTRE)
        self.wins = self.falls = 0  # of winners' shown ratings

    def learn(self, matches: list[dict[str, Any]]) -> None:
        for match, receipt in zip(matches, self.league.add_all(matches), strict=True):
            for row in receipt.ratings:
                assert row.shown is not None
                if row.name in match[match["winner"]] and row.name not in match["left"]:
                    self.wins += 1
                    self.falls += row.shown < self.shown[number_of(row.name)]
                self.shown[number_of(row.name)] = row.shown

    def beliefs(self) -> tuple[Floats, Floats]:
        ratings, errors = np.full(len(self.shown), CENTRE), np.full(len(self.shown), math.inf)
        for row in self.league.standings(all=True):
            number = number_of(row.name)
            ratings[number], errors[number] = row.rating, row.error
            self.falls += row.shown != self.shown[number]  # it moved although they did not play
        return ratings, errors


class Peer:
    """Those who stayed are rated as the sides that they were. A quitter takes a loss with the whole side."""

    def __init__(self, players: int, rating: Callable[..., Any], rate: Callable[..., Any]) -> None:
        self._rating, self._rate, start = rating, rate, rating()
        self._means, self._deviations = np.full(players, start.mu), np.full(players, start.sigma)
        self._points = SPREAD / start.sigma

    def learn(self, matches: list[dict[str, Any]]) -> None:
        for match in matches:
            left = set(map(number_of, match["left"]))
            sides = [list(map(number_of, match[side])) for side in "ab"]
            stayed = [[number for number in side if number not in left] for side in sides]
            rated = self._rated(stayed, loser=int(match["winner"] == "a"))
            for at, side in enumerate(sides):
                if quitters := left.intersection(side):
                    lost = self._rated(sides, loser=at)
                    rated |= {number: lost[number] for number in quitters}
            for number, member in rated.items():
                self._means[number], self._deviations[number] = member.mu, member.sigma

    def _rated(self, sides: list[list[int]], loser: int) -> dict[int, Any]:
        teams = [[self._rating(self._means[n], self._deviations[n]) for n in side] for side in sides]
        rated = self._rate(teams, ranks=[1 - loser, loser])
        return dict(zip(chain(*sides), chain(*rated), strict=True))

    def beliefs(self) -> tuple[Floats, Floats]:
        return self._points * self._means, self._points * self._deviations


# Both packages sum a side, so the mean that they start from is also what a missing member costs.
_TRUE_START = {"mu": NUMBERS * SIZE * math.log(SIZE / (SIZE - 1)), "sigma": SPREAD, "tau": 1e-9}


def true_skill(players: int, is_told: bool = False) -> Peer:
    """With `is_told`, it has the world's true settings in place of its defaults."""
    import trueskill

    system = trueskill.TrueSkill(draw_probability=0, **(_TRUE_START | {"beta": OWN_LUCK} if is_told else {}))
    return Peer(players, system.create_rating, system.rate)


def open_skill(players: int, is_told: bool = False) -> Peer:
    from openskill.models import PlackettLuce

    # Its beta is a whole side's luck, and logistic where the world's is normal.
    told: dict[str, Any] = _TRUE_START | {"beta": OWN_LUCK * math.sqrt(SIZE) / LUCK} if is_told else {}
    system = PlackettLuce(**told)
    return Peer(players, system.rating, system.rate)


@dataclass
class Run:
    """An item for each round."""

    correlations: list[float] = field(default_factory=list)  # Spearman's, with true skill
    coverages: list[float] = field(default_factory=list)  # the share of true skills within 1.96 errors
    leads: list[float] = field(default_factory=list)  # the better side's mean true lead, in points
    close: list[float] = field(default_factory=list)  # the share of shown ratings within one error
    wins: int = 0
    falls: int = 0

    @property
    def found_after(self) -> int | None:
        return next((at for at, value in enumerate(self.correlations, 1) if value >= ENOUGH), None)


def play(system: System, world: World, rounds: int, until_found: bool = False) -> Run:
    result, (ratings, _) = Run(), system.beliefs()
    while len(result.leads) < (MOST_GAMES if until_found and not result.found_after else rounds):
        lobbies = world.lobbies(ratings)
        system.learn(world.play(lobbies))
        ratings, errors = system.beliefs()
        # Results show only differences, and an error is relative to the league's mean.
        misses = ratings - world.skills - np.mean(ratings - world.skills)
        result.correlations.append(float(spearmanr(ratings, world.skills).statistic))
        result.coverages.append(float(np.mean(np.abs(misses) <= 1.96 * errors)))
        result.leads.append(float(np.mean([abs(world.lead(lobby)) for lobby in lobbies])))
        if isinstance(system, Ours):
            result.close.append(float(np.mean(np.abs(system.shown - ratings) <= errors)))
            result.wins, result.falls = system.wins, system.falls
    if isinstance(system, Ours):
        system.league.close()
    return result


CASES: dict[str, tuple[str, Callable[[int], System], Stat | None]] = {
    "trueskill": ("TrueSkill", true_skill, None),
    "openskill": ("OpenSkill", open_skill, None),
    "trueskill-told": ("TrueSkill, told the true settings", partial(true_skill, is_told=True), None),
    "openskill-told": ("OpenSkill, told the true settings", partial(open_skill, is_told=True), None),
    "wins": ("streamrank, wins alone", Ours, None),
    "stats": ("streamrank, with stats", Ours, Stat()),
    "style": ("The same, where a fifth of what lasts is style", Ours, Stat(style=0.5)),
    "worthless": ("The same, with a stat that is all style", Ours, Stat(skill=0, style=1)),
}


def _cells(values: list[list[float]], stops: list[int], form: str) -> Iterator[str]:
    return (format(np.mean([run[stop - 1] for run in values]), form) for stop in stops)


@click.command()
@click.argument("cases", nargs=-1, type=click.Choice(list(CASES)))
@click.option("--players", default=2000, type=click.IntRange(40), show_default=True)
@click.option("--games", default=STOPS[-1], type=click.IntRange(STOPS[0]), show_default=True)
@click.option("--seeds", default=1, type=click.IntRange(1), show_default=True, help="Runs of each case.")
@click.option("--quitting", default=QUITTING[0], type=click.Choice(QUITTING), show_default=True)
@click.option("--short", is_flag=True, help="Stop at --games, even if skill is not yet found.")
def main(cases: tuple[str, ...], players: int, games: int, seeds: int, quitting: str, short: bool) -> None:
    """Five a side, with parties and quitters. A game is one round, in which nearly everybody plays."""
    runs = {
        title: [
            play(
                system(players),
                World(seed, players, stat, quitting),
                games,
                not short and case != "worthless",
            )
            for seed in range(seeds)
        ]
        for case in cases or CASES
        for title, system, stat in [CASES[case]]
    }
    stops = [stop for stop in STOPS if stop <= games]
    after = [f"{stop} games" for stop in stops]

    def found(own: list[Run]) -> str:
        counts = [each.found_after for each in own]
        return "" if None in counts else f"{np.mean(list(filter(None, counts))):.0f}"

    print_table(
        ["Rank correlation", *after, f"Games to {ENOUGH}"],
        (
            [name, *_cells([r.correlations for r in own], stops, ".3f"), found(own)]
            for name, own in runs.items()
        ),
    )
    print_table(
        ["Coverage", *after],
        ([name, *_cells([r.coverages for r in own], stops, ".0%")] for name, own in runs.items()),
    )
    print_table(
        ["The better side's true lead", *after],
        ([name, *_cells([r.leads for r in own], stops, ".0f")] for name, own in runs.items()),
    )
    print_table(
        ["Shown within one error", *after, "Wins", "Falls"],
        (
            [
                name,
                *_cells([r.close for r in own], stops, ".1%"),
                f"{sum(r.wins for r in own):,}",
                sum(r.falls for r in own),
            ]
            for name, own in runs.items()
            if own[0].close
        ),
    )


if __name__ == "__main__":
    run(main)
