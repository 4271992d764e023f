"""Starting a live league from an archive: its settings as pins, and its last beliefs as seeds."""

import os
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from pyarrow import parquet

from streamrank._archive.estimates import Estimates, Tracks
from streamrank._archive.matches import Archive, Partition, roster_in
from streamrank._archive.store import STANDINGS_FILE
from streamrank._errors import InputError
from streamrank._files import partial_file
from streamrank._league import League
from streamrank._league.settings import ERROR
from streamrank._model.dynamics import EFFECT_SETTINGS
from streamrank._model.facets import NEWCOMER
from streamrank._model.link import draw_band
from streamrank._model.settings import POINTS, Settings
from streamrank._network.arrays import Floats
from streamrank._network.keys import LEAGUE, facet_of, owner_of, pack
from streamrank._network.projection import project

_OF_THE_ARCHIVE = ("spread_doubt", "margin_doubt")  # which the seeds' errors hold already


def check_new(path: str) -> None:
    if os.path.lexists(path):
        raise InputError(f"{path} exists already, and --into only starts a new league. Give another name.")
    folder = os.path.dirname(os.path.abspath(path))
    if not (os.path.isdir(folder) and os.access(folder, os.W_OK)):
        raise InputError(
            f"{path} can't be written, as its folder is missing or read-only. Choose another place."
        )


def effects_of(archive: Archive, estimates: Estimates) -> dict[str, float]:
    """The league-wide effects that the matches have, as they stand now, in points."""
    return archive.cluster.result(archive.cluster.task(0, _effects, estimates.partitions[0]))


def _effects(part: Tracks) -> dict[str, float]:
    design = part.design()
    now = pack(LEAGUE, list(EFFECT_SETTINGS), design.timeline.step(design.table.now))
    effects = project(part.tracks.array("keys"), design.dynamics, now)
    values = (POINTS * effects.values(part.solution.array("positions"))).tolist()
    named = zip(EFFECT_SETTINGS.values(), values, effects.found, strict=True)
    return {setting.name: value for setting, value, is_found in named if is_found}


@contextmanager
def new_league(
    path: str, archive: Archive, estimates: Estimates, effects: dict[str, float]
) -> Iterator[None]:
    """It is made first, and appears at its path once the body is done."""
    with partial_file(path) as partial:
        with League(partial) as league:
            league.replay(_events(archive, estimates, effects))
        check_new(path)
        yield


def _events(archive: Archive, estimates: Estimates, effects: dict[str, float]) -> Iterator[dict[str, Any]]:
    """As an export has them."""
    settings = estimates.partitions[0].settings
    yield {"event": "preset", "preset": settings.preset.name}
    totals = np.sum(archive.cluster.gather(archive.cluster.map(_draws_and_duels, archive.partitions)), axis=0)
    # A league without matches would otherwise forecast a quarter of draws, even in a game that has none.
    band = {Settings.draw_band.name: POINTS * float(draw_band(settings, *totals))}
    # A setting of its own is what makes a kind known to a league that has no match of it.
    scale = Settings.win_scale
    kinds = {scale.named(kind): settings.of(scale, kind) for kind in archive.outline.kinds}
    for name, value in (band | kinds | _pins(settings, effects)).items():
        yield {"event": "setting", "name": name, "value": value}
    contexts: dict[str, Any] = {}
    if archive.outline.contexts:
        for own in archive.cluster.gather(archive.cluster.map(_in_contexts, estimates.partitions)):
            contexts |= own
    with archive.checkpoint.store.reading(f"output/{STANDINGS_FILE}") as file:
        for batch in parquet.ParquetFile(file).iter_batches(columns=["name", "rating", "error"]):
            for seed in batch.to_pylist():
                seed["error"] = min(max(seed["error"], ERROR[0]), ERROR[1])
                yield {"event": "seed", **seed, "contexts": contexts.pop(seed["name"], None)}


def _draws_and_duels(partition: Partition) -> Floats:
    return partition.table().total_draws_and_duels


def _pins(settings: Settings, effects: dict[str, float]) -> dict[str, float]:
    """Pinned, or the league would tune them afresh on its first 200 matches."""
    pins = {name: value for name, value in settings.given.items() if name not in _OF_THE_ARCHIVE} | effects
    if settings.preset.has_time:
        # The league counts everybody's games from none, so this effect would raise veterans a second time.
        pins[EFFECT_SETTINGS[NEWCOMER].name] = 0.0
    if settings.tuned:
        pins.setdefault(Settings.pairing_spread.name, 0.0)
    return pins


def _in_contexts(part: Tracks) -> dict[str, dict[str, list[float]]]:
    """For each name and context, the points that it adds and their error."""
    labels, system, roster = (
        part.outline.table().facets.labels("context"),
        part.system(),
        roster_in(part.roster),
    )
    nodes = np.flatnonzero(np.isin(facet_of(system.keys), list(labels)))
    points = POINTS * part.solution.array("positions")[nodes * system.lanes]
    errors = np.clip(POINTS * np.sqrt(system.blocks.filtered(nodes)[0]), *ERROR)
    found: dict[str, dict[str, list[float]]] = defaultdict(dict)
    for key, belief in zip(
        system.keys[nodes].tolist(), np.column_stack([points, errors]).round(3).tolist(), strict=True
    ):
        found[roster[owner_of(key) - 1]][labels[facet_of(key)]] = belief
    return dict(found)
