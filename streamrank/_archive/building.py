"""An archive's network: each partition of matches builds its springs, and each of competitors its tracks.

A partition of springs numbers the nodes that it touches in the order of their keys, so those of each
partition of tracks are one run. That partition keeps the route from each run to its own nodes. There the
competitors are counted from one again, and the first partition also has the league's own tracks.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from streamrank import _policy as policy
from streamrank._archive import careers
from streamrank._archive.matches import Archive, Outline, Partition, item, roster_in
from streamrank._archive.store import Saved
from streamrank._engine.doubts import margin_tensions
from streamrank._model.content import noise_of
from streamrank._model.design import Design
from streamrank._model.designs import design_of
from streamrank._model.experience import Appearances, Experience
from streamrank._model.pairings import meeting_weights, others_met
from streamrank._model.rows import rows_of
from streamrank._model.settings import Settings
from streamrank._network.arrays import Arrays, Floats, Ints, distinct, offsets
from streamrank._network.keys import MAIN, owner_of, pack
from streamrank._network.network import Network
from streamrank._network.noise import mix
from streamrank._network.pairing import Meetings
from streamrank._network.springs import PAIRING, Springs


@dataclass(frozen=True)
class Built:
    """A network in the store."""

    springs: list[Saved]  # those of results, and then any pairing springs, of which each track has its own
    tracks: list[Saved]
    careers: list[Saved]
    rows: int
    nodes: int
    is_logistic: bool
    stiffest: float
    has_margin_doubt: bool

    @property
    def pairings(self) -> range:
        """Their places among the partitions of springs."""
        return range(len(self.tracks), len(self.springs))


def build(archive: Archive, settings: Settings, name: str, is_final: bool = True) -> Built:
    """Only the final network has what errors and standings need."""
    count, checkpoint = len(archive), archive.checkpoint
    springs = checkpoint.saved(f"{name}-springs", 2 * count if settings.pairing_spread else count)
    tracks, own_careers = archive.saved(f"{name}-tracks"), archive.saved(f"{name}-careers")

    def work() -> list[Any]:
        summaries = _build_springs(archive, settings, springs, own_careers, is_final)
        cluster = archive.cluster
        keys = cluster.exchange(
            item, cluster.map(_keys_by_partition, springs, firsts=archive.firsts), count=count
        )
        saves = cluster.map(
            _save_tracks,
            keys,
            archive.rosters,
            tracks,
            outline=archive.outline,
            settings=settings,
            is_final=is_final,
        )
        nodes = sum(cluster.gather(saves, "Building the tracks"))
        rows, logistic, weights, doubts = zip(*summaries, strict=True)
        return [sum(rows), nodes, any(logistic), max(weights), any(doubts)]

    return Built(springs, tracks, own_careers, *checkpoint.once(f"{name}-network", work))


def _build_springs(
    archive: Archive, settings: Settings, springs: list[Saved], own_careers: list[Saved], is_final: bool
) -> list[Any]:
    cluster, count, firsts = archive.cluster, len(archive), archive.firsts
    answers: list[Any] = [None] * count
    if is_final or settings.pairing_spread:
        sizes = np.diff(firsts).tolist()
        answers = careers.ask(archive, _from_careers, sizes, own_careers, [settings] * count)
    made = cluster.map(
        _save_results,
        archive.partitions,
        answers,
        springs[:count],
        settings=settings,
        firsts=firsts,
        is_final=is_final,
    )
    summaries = cluster.map(_summary, made)
    if settings.pairing_spread:
        meetings = cluster.exchange(_meetings_for, made, count=count)
        columns = meetings, own_careers, archive.rosters, springs[count:], range(count)
        summaries += cluster.map(
            _save_pairings, *columns, outline=archive.outline, settings=settings, firsts=firsts
        )
    del answers, made
    return cluster.gather(summaries, "Building the springs")


def _from_careers(
    appearances: Appearances, others: Ints, size: int, saved: Saved, settings: Settings
) -> Arrays:
    own, first_time = appearances.careers(np.arange(size)), np.full(size, np.inf)
    np.minimum.at(first_time, appearances.competitor, appearances.time)
    saved.save(own._asdict() | {"first_time": first_time})
    columns = {"is_latest": appearances.dated & (appearances.time == own.last_time[appearances.competitor])}
    if settings.newcomers or settings.layoffs:
        columns |= appearances.experience()._asdict()
    if settings.pairing_spread:
        columns["meetings"] = meeting_weights(appearances, others, settings.pairing_meetings)
    return columns


def _save_results(
    partition: Partition,
    answers: list[Arrays] | None,
    saved: Saved,
    settings: Settings,
    firsts: Ints,
    is_final: bool,
) -> tuple[Any, list[Arrays]]:
    """Gives a summary, and any first meetings for each partition of competitors."""
    table = partition.table()
    design, known = design_of(table, settings), careers.answered(table, answers, firsts) if answers else {}
    network = Network.of(_springs(design, known), 1)
    extras = {}
    if is_final:
        extras = {"seeds": partition.column("seeds"), **_latest_parts(design, network, known["is_latest"])}
        if (tensions := margin_tensions(design, network)) is not None:
            extras["margin_tensions"] = tensions
    meetings = _first_meetings(design, known["meetings"], firsts) if settings.pairing_spread else []
    return _save(network, saved, firsts, extras), meetings


def _summary(made: tuple[Any, list[Arrays]]) -> Any:
    return made[0]


def _meetings_for(made: tuple[Any, list[Arrays]], partition: int) -> Arrays:
    return made[1][partition]


def _springs(design: Design, known: Arrays) -> Iterator[Springs]:
    table = design.table
    experience = Experience(known["newcomer"], known["layoff"]) if design.counts_experience else None
    for start in range(0, len(table), policy.BUILD_CHUNK):
        end = min(start + policy.BUILD_CHUNK, len(table))
        yield design.springs(start, end, experience and experience.take(table.entry_range(start, end)))


def _latest_parts(design: Design, network: Network, is_latest: np.ndarray) -> Arrays:
    """Each competitor's part in the results at their latest time: the row, their node and their share."""
    table, entries = design.table, np.flatnonzero(is_latest)
    matches = table.entry_matches()[entries]
    keys = pack(table.entries["competitor"][entries] + 1, MAIN, design.timeline.steps(table.times(matches)))
    shares = rows_of(table, 0, len(table)).part_share[entries]  # a duel is one row, and its entries its parts
    return {"latest.rows": matches, "latest.nodes": network.keys.searchsorted(keys), "latest.shares": shares}


def _first_meetings(design: Design, weights: Floats, firsts: Ints) -> list[Arrays]:
    table = design.table
    appearances = Appearances.of_all(table)
    own, others, weights = others_met(table, appearances, weights)
    who, steps = appearances.competitor[own], design.timeline.steps(appearances.time[own])
    keys = pack(table.entries["competitor"][others] + 1, MAIN, steps)
    return [
        {"who": who[at], "other": keys[at], "weight": weights[at]} for at in careers.by_partition(who, firsts)
    ]


def _save_pairings(
    pieces: list[Arrays],
    own_careers: Saved,
    roster: Saved,
    saved: Saved,
    partition: int,
    outline: Outline,
    settings: Settings,
    firsts: Ints,
) -> Any:
    who, other, weights = (
        np.concatenate([piece[name] for piece in pieces]) for name in ("who", "other", "weight")
    )
    timeline, first = design_of(outline.table(), settings).timeline, firsts[partition]
    own = pack(who + 1, MAIN, timeline.steps(own_careers.array("first_time")[who - first]))
    order, variance = np.lexsort((other, own)), settings.variance_of(Settings.pairing_spread)
    meetings = Meetings(own[order], other[order], weights[order], np.full(len(order), PAIRING), variance)
    seeds = (
        mix(roster.array("roster.hashes")[distinct(who) - first], PAIRING)
        if len(who)
        else np.empty(0, np.uint64)
    )
    return _save(Network.of([meetings.springs()] if len(who) else [], 1), saved, firsts, {"seeds": seeds})


def _save(network: Network, saved: Saved, firsts: Ints, extras: Arrays) -> tuple[int, bool, float, bool]:
    observations, cuts = network.observations, owner_of(network.keys).searchsorted(firsts + 1)
    cuts[0] = 0
    matrix = {
        "starts": network.starts.astype(np.int32),
        "nodes": network.nodes,
        "coefficients": network.coefficients,
    }
    saved.save({"keys": network.keys, "cuts": cuts, **matrix, **vars(observations), **extras})
    weights = observations.weight
    return (
        len(weights),
        bool(observations.logistic.any()),
        float(weights.max(initial=0)),
        "margin_tensions" in extras,
    )


def _keys_by_partition(saved: Saved, firsts: Ints) -> list[Ints]:
    arrays = saved.load("keys", "cuts")
    runs = np.split(arrays["keys"], arrays["cuts"][1:-1])
    return [keys - pack(first, 0, 0) for keys, first in zip(runs, firsts, strict=False)]


def _save_tracks(
    pieces: list[Ints], roster: Saved, saved: Saved, outline: Outline, settings: Settings, is_final: bool
) -> int:
    keys = distinct(np.concatenate(pieces))
    routes = np.concatenate([keys.searchsorted(piece).astype(np.int32) for piece in pieces])
    arrays = {"keys": keys, "routes": routes, "cuts": offsets(np.array([len(piece) for piece in pieces]))}
    if is_final:
        table, bare = outline.table(), Network.of([], settings.lanes)
        table.roster, bare.keys = roster_in(roster), keys
        arrays["seeds"] = noise_of(design_of(table, settings), bare).lanes
    saved.save(arrays)
    return len(keys)
