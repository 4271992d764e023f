"""A simulated game: five a side, with parties, quitters, and a stat for each member's showing."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any

import numpy as np
from numpy.typing import NDArray

from streamrank._model.observations import LUCK
from streamrank._model.settings import POINTS

Floats = NDArray[np.float64]
Lobby = tuple[list[int], list[int]]

SIZE = 5
SPREAD = 600.0  # points; a side is as strong as its members' mean, so one member moves it by a fifth
OWN_LUCK = LUCK * POINTS * math.sqrt(SIZE / 2)  # which makes a lead of 400 points odds of about ten to one
NUMBERS = 1500.0  # points for each unit of log(size), so four are 335 points behind five

QUITTING = ("outplayed", "at-random", "never")
"""When players leave: only in matches where they play worse than the other side's mean, or in any."""

_PARTY_SIZES, _PARTY_SHARES = (1, 2, 3), (0.75, 0.2, 0.05)
_QUITTERS, _QUITS, _OTHERS_QUIT = 0.05, 0.1, 0.003
_QUEUE_NOISE = 0.1  # of the ratings' spread; a matchmaker also minds who is waiting
_START, _ROUND = datetime(2025, 1, 1), timedelta(hours=8)


@dataclass(frozen=True)
class Stat:
    """A stat is the member's performance, which also decides the match, plus their style, plus noise."""

    skill: float = 1.0  # 0 for a stat that has nothing to do with performance
    style: float = 0.0  # in spreads of skill
    correlation: float = 0.5  # with skill, where `skill` is 1

    @property
    def noise(self) -> float:
        return math.sqrt(SPREAD**2 * (self.correlation**-2 - 1 - self.style**2) - OWN_LUCK**2)


class World:
    """Worlds of one seed have the same players and parties. Skills never change."""

    def __init__(
        self, seed: int, players: int, stat: Stat | None = None, quitting: str = QUITTING[0]
    ) -> None:
        self._rng = rng = np.random.default_rng(seed)
        self.skills, self._styles = rng.normal(0, SPREAD, (2, players))
        self._quit_rates = np.where(rng.random(players) < _QUITTERS, _QUITS, _OTHERS_QUIT)
        ends = rng.choice(_PARTY_SIZES, players, p=_PARTY_SHARES).cumsum()
        self._parties = [party.tolist() for party in np.split(np.arange(players), ends[ends < players])]
        self._stat, self._quitting, self._rounds = stat, quitting, 0

    def lobbies(self, ratings: Floats) -> list[Lobby]:
        """Parties are taken in order of rating, each onto the weaker side that has room for it."""
        ratings = (ratings - ratings.mean()) / (ratings.std() or 1)
        means = np.array([ratings[party].mean() for party in self._parties])
        order = (means + self._rng.normal(0, _QUEUE_NOISE, len(means))).argsort()
        full: list[Lobby] = []
        waiting: list[Lobby] = []
        for party in map(self._parties.__getitem__, order.tolist()):
            roomy = (lobby for lobby in waiting if min(map(len, lobby)) + len(party) <= SIZE)
            if (lobby := next(roomy, None)) is None:
                waiting.append(lobby := ([], []))
            level = ratings[party].mean()
            sides = [side for side in lobby if len(side) + len(party) <= SIZE]
            min(sides, key=lambda side: (len(side), -float(np.sum(ratings[side] - level)))).extend(party)
            if sum(map(len, lobby)) == 2 * SIZE:
                waiting.remove(lobby)
                full.append(lobby)
        return full

    def lead(self, lobby: Lobby) -> float:
        """Of the first side, in points."""
        return float(self.skills[lobby[0]].mean() - self.skills[lobby[1]].mean())

    def play(self, lobbies: Sequence[Lobby]) -> list[dict[str, Any]]:
        """One round, in the fields of a match."""
        rng, members = self._rng, np.array(lobbies)
        performances = self.skills[members] + rng.normal(0, OWN_LUCK, members.shape)
        is_outplayed = performances < performances.mean(axis=2, keepdims=True)[:, ::-1]
        moods = {"outplayed": 2 * is_outplayed, "at-random": 1, "never": 0}
        stays = rng.random(members.shape) >= self._quit_rates[members] * moods[self._quitting]
        stays[:, :, 0] |= ~stays.any(axis=2)
        sizes = stays.sum(axis=2)
        strengths = (performances * stays).sum(axis=2) / sizes + NUMBERS * np.log(sizes)
        noise, time = rng.normal(size=members.shape), (_START + self._rounds * _ROUND).isoformat()
        self._rounds += 1
        matches: list[dict[str, Any]] = []
        for at, (a, b) in enumerate(lobbies):
            winner = "a" if strengths[at, 0] > strengths[at, 1] else "b"
            match = {"time": time, "a": _names(a), "b": _names(b), "winner": winner}
            matches.append(match | {"left": _names(members[at][~stays[at]].tolist())})
            if stat := self._stat:
                values = stat.skill * performances[at] + stat.style * self._styles[members[at]]
                kills = np.rint((values + stat.noise * noise[at]) / 150).ravel().tolist()
                matches[-1]["stats"] = dict(zip(_names(a + b), kills, strict=True))
        return matches


def _names(numbers: Sequence[int]) -> list[str]:
    return [f"P{number}" for number in numbers]


def number_of(name: str) -> int:
    return int(name[1:])
