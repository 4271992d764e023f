"""Leagues of other shapes than the wins: teams, and scores on surfaces at every level of a sport."""

import csv
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from replay.inputs import read_matches
from replay.speed.live import LIVE_RESULTS, one_at_a_time
from replay.speed.measures import Row, beside, duration, streamrank
from replay.speed.workload import Workload, games_of
from replay.speed.yardsticks import bare_load, openskill_pass
from streamrank._records.writing import match_fields

SIDE = 5


def five_a_side(workload: Workload) -> Iterator[Row]:
    """Simulated teams of five, drawn at random from 2,000 players."""
    players, count, rng = workload.scaled(2_000), workload.scaled(50_000), np.random.default_rng(0)
    who = np.array([rng.choice(players, 2 * SIDE, replace=False) for _ in range(count)]).reshape(
        count, 2, SIDE
    )
    strengths = rng.normal(0, 1.5, players)[who].mean(axis=2)
    is_upset = strengths[:, 0] - strengths[:, 1] + rng.logistic(size=count) < 0
    who[is_upset] = who[is_upset, ::-1]
    times = np.datetime64("2024-01-01T00:00") + np.arange(count) * 10
    records = [
        {"time": str(time), "a": [f"P{n}" for n in a], "b": [f"P{n}" for n in b], "winner": "a"}
        for time, (a, b) in zip(times, who.tolist(), strict=True)
    ]
    known = count - min(LIVE_RESULTS + 1, count // 4)
    theirs = openskill_pass(players, who[:known, 0].tolist(), who[:known, 1].tolist())
    yield from _replayed_then_live(workload.folder / "five.db", records, known, theirs, "five a side")


def all_levels(workload: Workload) -> Iterator[Row]:
    """Set scores and surfaces, among many who play little."""
    matches = read_matches(workload.levels)
    known = len(matches) - min(LIVE_RESULTS + 1, len(matches) // 4)
    winners, losers, _ = zip(*games_of(matches[:known]), strict=True)
    theirs = openskill_pass(max(*winners, *losers) + 1, winners, losers)
    records = list(map(match_fields, matches))
    yield from _replayed_then_live(workload.folder / "levels.db", records, known, theirs, "all levels")


def _replayed_then_live(
    path: Path, records: list[dict[str, Any]], known: int, theirs: float, label: str
) -> Iterator[Row]:
    source = path.with_suffix(".csv")
    with source.open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, list({name: None for record in records for name in record}))
        writer.writeheader()
        for record in records[:known]:
            writer.writerow({name: "+".join(x) if isinstance(x, list) else x for name, x in record.items()})
    ours, floor = streamrank(path, "replay", source).seconds, bare_load(path.parent, source)
    yield beside(f"`replay` of {known:,}, {label}", ours, "a pass", theirs, f"storing: {duration(floor)}")
    yield from one_at_a_time(path.parent, path, records[known:], f", {label}")
