"""The inputs of the benchmark and the peers' times on them, each made once, when first needed."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from replay.inputs import read_matches
from replay.speed.engines import tuned_rules
from replay.speed.measures import timed
from replay.speed.yardsticks import openskill_pass
from streamrank._backtest.scoring import points_of_a
from streamrank._model.rules import Rules
from streamrank._records.match import Match, names_in
from streamrank._simulation import Simulation, simulate

WHR_SWEEPS = 50


@dataclass
class Workload:
    folder: Path
    given_wins: Path | None
    given_sets: Path | None
    given_levels: Path | None
    start: str
    size: float
    cut_off_seconds: float

    def scaled(self, count: int) -> int:
        return max(10, round(count * self.size))

    @cached_property
    def wins(self) -> Path:
        return self.given_wins or self._written("wins.csv", self._tour(1500, 58_000, scores=False))

    @cached_property
    def sets(self) -> Path:
        return self.given_sets or self._written("sets.csv", self._tour(900, 140_000, scores=True))

    @cached_property
    def levels(self) -> Path:
        return self.given_levels or self._written("levels.csv", self._tour(15_000, 330_000, scores=True))

    @cached_property
    def matches(self) -> list[Match]:
        return read_matches(self.wins)

    @cached_property
    def games(self) -> list[tuple[int, int, int]]:
        return games_of(self.matches)

    @cached_property
    def players(self) -> int:
        return 1 + max(max(winner, loser) for winner, loser, _ in self.games)

    @cached_property
    def live_rules(self) -> Rules:
        return tuned_rules(self.matches, "live")

    @cached_property
    def whr_fit(self) -> tuple[Any, float]:
        """A fitted whr model, and the seconds of its sweeps."""
        import whr

        model = whr.Base(config={"w2": 14})
        for winner, loser, day in self.games:
            model.create_game(str(winner), str(loser), "B", day)
        return model, timed(lambda: model.iterate(WHR_SWEEPS))

    def pass_seconds(self) -> float:
        return openskill_pass(
            self.players, [game[0] for game in self.games], [game[1] for game in self.games]
        )

    def _tour(self, competitors: int, matches: int, scores: bool) -> Simulation:
        counts = self.scaled(competitors), self.scaled(matches)
        return simulate(*counts, days=21 * 365, start="2000-01-01", activity=1, drift=40, scores=scores)

    def _written(self, name: str, league: Simulation) -> Path:
        league.write_csv(self.folder / name)
        return self.folder / name


def games_of(matches: Sequence[Match]) -> list[tuple[int, int, int]]:
    """The winner, the loser and the day of each match, as the peers take them."""
    numbers: dict[str, int] = {}
    games = []
    for match in matches:
        a, b = (numbers.setdefault(name, len(numbers)) for name in names_in(match))
        day = int(((match.time or 0) - (matches[0].time or 0)) // 86_400)
        games.append((a, b, day) if points_of_a(match) == 1 else (b, a, day))
    return games


def crowd(competitors: int) -> Simulation:
    """A league like a game server's: skill-based pairing, uneven activity and ten matches a competitor."""
    return simulate(competitors, 10 * competitors, scores=False, pairing=0.1, activity=1)
