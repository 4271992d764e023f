"""Seeded leagues whose true skills are known, for the demo, the tests and the benchmarks.

A match is decided by the difference in skill, in log-odds, plus logistic noise. Its sign is the win, so a
lead of 400 points gives odds of exactly ten to one, and its size is the margin.
"""

import math
import os
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from streamrank._errors import InputError

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]

_MEAN_RATING = 1500.0
_POINTS_PER_LOG_ODDS = 400 / math.log(10)
_SECONDS_PER_DAY = 86_400
_DAYS_PER_YEAR = 365.25
_LOSER_MEAN_SCORE = 1.1
_SKILL_UPDATES = 30_000_000  # competitors times steps; a larger league's skills move in longer steps
_ROWS_PER_CHUNK = 100_000

_FIRST_NAMES = (
    "Ada Bo Cy Dara Eli Fay Gus Hana Ivo Juno Kit Lena Milo Nia Otto Pia Quin Rosa Sami Tess Uma Vic Wren Zed"
)
_LAST_NAMES = (
    "Quill Marsh Alder Finch Rowan Heath Larch Brook Thorn Vale Sorrel Birch Crane Moss Fern Hollis "
    "Tansy Reed Linden Pike Ash Flint Yarrow"
)


@dataclass(frozen=True)
class Simulation:
    """A simulated league. Each array has one entry per match, in time order."""

    names: list[str]
    skills: dict[str, float]  # everyone's true rating at the end
    times: NDArray[np.datetime64]
    a: Integers  # indices into `names`
    b: Integers
    margins: Integers
    loser_scores: Integers | None  # None where only the winner is recorded
    home: bool

    def records(self) -> Iterator[dict[str, Any]]:
        """The matches, in the fields that `League.add` takes."""
        for columns in self._chunks():
            for row in zip(*columns.values(), strict=True):
                record: dict[str, Any] = dict(zip(columns, row, strict=True))
                if self.home:
                    record["home"] = True
                yield record

    def write_csv(self, path: str | os.PathLike[str]) -> None:
        """Write the matches as a file that `replay` reads."""
        # No simulated text needs quoting, and joining is several times faster than the csv module.
        with open(path, "w", encoding="utf-8", newline="") as file:
            for number, columns in enumerate(self._chunks()):
                if number == 0:
                    file.write(",".join(columns) + (",home\n" if self.home else "\n"))
                line_end = ",1\n" if self.home else "\n"
                file.write(line_end.join(map(",".join, zip(*columns.values(), strict=True))) + line_end)

    def _chunks(self) -> Iterator[dict[str, list[str]]]:
        names = np.array(self.names, dtype=object)
        for start in range(0, len(self.a), _ROWS_PER_CHUNK):
            rows = slice(start, start + _ROWS_PER_CHUNK)
            times, which = np.unique(self.times[rows], return_inverse=True)
            yield {
                "time": np.datetime_as_string(times).astype(object)[which].tolist(),
                "a": names[self.a[rows]].tolist(),
                "b": names[self.b[rows]].tolist(),
                **self._results(rows),
            }

    def _results(self, rows: slice) -> dict[str, list[str]]:
        margins = self.margins[rows]
        if self.loser_scores is None:
            return {"winner": np.array(["b", "draw", "a"], dtype=object)[np.sign(margins) + 1].tolist()}
        for_a = self.loser_scores[rows] + np.maximum(margins, 0)
        for_b = for_a - margins
        return {"score": [f"{x}-{y}" for x, y in zip(for_a.tolist(), for_b.tolist(), strict=True)]}


def simulate(
    competitors: int = 20,
    matches: int = 1000,
    *,
    seed: int = 0,
    days: float = 730,
    spread: float = 200,
    drift: float = 60,
    scores: bool = True,
    home: float = 0,
    draws: bool = False,
    pairing: float | None = None,
    activity: float = 0,
    start: str = "2024-01-01",
    time_of_day: bool = False,
) -> Simulation:
    """Play a league of duels. Everyone plays at least once if there are as many matches as competitors.

    `spread` is the standard deviation of skills at the start and `home` the advantage of side a, both in
    points. `drift` is the standard deviation of a year's change in skill. With `draws`, the closest matches
    end level. `pairing` makes like meet like: it is the usual distance to an opponent, as a share of the
    ladder, such as 0.1. `activity` is the standard deviation of the logarithm of how often each competitor
    plays. Times are dates, or run to the second with `time_of_day`.
    """
    if competitors < 2 or matches < 1 or days <= 0:
        raise InputError(
            "A simulated league needs at least two competitors, one match and a span above zero days."
        )
    rng = np.random.default_rng(seed)
    tick_seconds = 1 if time_of_day else _SECONDS_PER_DAY
    ticks = np.sort(rng.integers(0, math.ceil(days * _SECONDS_PER_DAY / tick_seconds), matches))
    years = ticks * (tick_seconds / _SECONDS_PER_DAY / _DAYS_PER_YEAR)

    skills = rng.normal(0, spread, competitors)
    appetite = np.exp(rng.normal(0, activity, competitors))
    a = _first_sides(rng, appetite, matches)
    b = np.empty_like(a)
    leads = np.empty(matches)
    year = 0.0
    for rows in _steps(ticks, limit=min(1000, max(10, _SKILL_UPDATES // competitors))):
        skills += rng.normal(0, drift * math.sqrt(years[rows][-1] - year), competitors)
        year = years[rows][-1]
        b[rows] = _opponents(rng, a[rows], skills, appetite, pairing)
        leads[rows] = skills[a[rows]] - skills[b[rows]] + home

    play = leads / _POINTS_PER_LOG_ODDS + rng.logistic(size=matches)
    margins = np.rint(play) if draws else np.sign(play) * np.ceil(np.abs(play))
    names = invented_names(competitors)
    return Simulation(
        names=names,
        skills=dict(zip(names, (skills + _MEAN_RATING).tolist(), strict=True)),
        times=np.datetime64(start).astype("datetime64[s]" if time_of_day else "datetime64[D]") + ticks,
        a=a,
        b=b,
        margins=margins.astype(np.int64),
        loser_scores=rng.poisson(_LOSER_MEAN_SCORE, matches) if scores else None,
        home=home != 0,
    )


def invented_names(count: int) -> list[str]:
    """Distinct names: like a person's in a small league, numbered in a large one."""
    first, last = _FIRST_NAMES.split(), _LAST_NAMES.split()
    if count > len(first) * len(last):
        return [f"Player {number}" for number in range(1, count + 1)]
    # The two lists' lengths share no factor, so stepping through both at once visits every pair.
    return [f"{first[index % len(first)]} {last[index % len(last)]}" for index in range(count)]


def _steps(ticks: Integers, limit: int) -> list[slice]:
    """At most `limit` runs of matches, within each of which skills stand still."""
    step = ticks * limit // (ticks[-1] + 1)
    edges = [0, *(np.flatnonzero(np.diff(step)) + 1).tolist(), len(ticks)]
    return [slice(edges[index], edges[index + 1]) for index in range(len(edges) - 1)]


def _first_sides(rng: np.random.Generator, appetite: Floats, matches: int) -> Integers:
    once_each = np.arange(len(appetite) if matches >= len(appetite) else 0)
    others = rng.multinomial(matches - len(once_each), appetite / appetite.sum())
    return rng.permutation(np.concatenate([once_each, np.repeat(np.arange(len(appetite)), others)]))


def _opponents(
    rng: np.random.Generator, a: Integers, skills: Floats, appetite: Floats, pairing: float | None
) -> Integers:
    """Draw points on a line of length 1, where everyone holds a stretch in proportion to their appetite."""
    ladder = np.arange(len(skills)) if pairing is None else np.argsort(skills)
    ends = np.cumsum(appetite[ladder]) / appetite.sum()
    place = np.empty_like(ladder)
    place[ladder] = np.arange(len(ladder))
    own = appetite[a] / appetite.sum()
    below = ends[place[a]] - own
    # The draw is made on the line without a's own stretch, so that nobody meets themselves.
    if pairing is None:
        points = rng.random(len(a)) * (1 - own)
    else:
        unbounded = below + rng.normal(0, pairing, len(a))
        points = (1 - own) - np.abs(unbounded % (2 * (1 - own)) - (1 - own))  # reflected at both ends
    points += np.where(points >= below, own, 0)
    found = np.minimum(np.searchsorted(ends, points, side="right"), len(ladder) - 1)
    # Rounding can still land a point on the edge of a's stretch.
    found = np.where(found == place[a], (found + 1) % len(ladder), found)
    return ladder[found]
