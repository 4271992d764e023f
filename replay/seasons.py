"""Football seasons, cut into what had been played by a day and what was still to come."""

from collections import Counter
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from streamrank import InputError, League

Results = list[dict[str, Any]]


def read_seasons(path: Path) -> dict[int, Results]:
    """By the year in which each starts, on 1 August. Each is in order of time."""
    with League(preset="paper") as league:  # the quickest, since it is never tuned
        league.replay(path)
        matches = league.matches()
    if not all({"time", "a", "b", "score"} <= match.keys() for match in matches):
        raise InputError(
            f"{path.name} has matches without a date or a score. Give a football league's results."
        )
    seasons: dict[int, Results] = {}
    for match in sorted(matches, key=lambda match: match["time"]):
        seasons.setdefault(int(match["time"][:4]) - (match["time"][5:7] < "08"), []).append(match)
    return seasons


def cut(season: Results, day: str) -> tuple[Results, Results]:
    """The results from before a day, and the rest as fixtures."""
    fixtures: Results = [{name: m[name] for name in ("time", "a", "b", "home") if name in m} for m in season]
    return [m for m in season if m["time"] < day], [m for m in fixtures if m["time"] >= day]


def points(results: Iterable[dict[str, Any]]) -> Counter[str]:
    """Three for a win and one for a draw."""
    table: Counter[str] = Counter()
    for match in results:
        a, b = map(float, match["score"].split("-"))
        table.update({match["a"]: 3 * (a > b) + (a == b), match["b"]: 3 * (b > a) + (a == b)})
    return table
