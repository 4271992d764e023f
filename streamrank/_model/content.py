"""Seeds that come from what a match or a node is, and never from when it arrived."""

import numpy as np

from streamrank._model.design import Design
from streamrank._model.facets import CLUSTER, FIELD
from streamrank._model.table import MatchTable
from streamrank._network.arrays import Seeds, run_starts
from streamrank._network.keys import facet_of, owner_of, step_of
from streamrank._network.network import Network
from streamrank._network.noise import Noise, mix, tell_apart
from streamrank._network.springs import PAIRING

_CHUNK = 1 << 15  # small enough for the processor's cache


def match_seeds(table: MatchTable) -> Seeds:
    """Distinct even for identical matches."""
    seeds = np.empty(len(table), np.uint64)
    for start in range(0, len(table), _CHUNK):
        seeds[start : start + _CHUNK] = _contents(table, start, min(start + _CHUNK, len(table)))
    if table.covariates.size:
        given = table.covariates
        np.add.at(seeds, given["match"], mix(table.facets.hashes()[given["facet"]], given["value"]))
    return tell_apart(seeds)


def member_checksum(table: MatchTable, seeds: Seeds) -> int:
    """Of the stats and the quitters. Seeds leave those out, so that a worthless stat changes nothing."""
    if not table.entries.has("stat") and not table.entries.has("left"):
        return 0
    entries = table.entries
    names = table.roster.hashes()[entries["competitor"]]
    return int(mix(seeds[table.entry_matches()], names, entries["stat"], entries["left"].astype(int)).sum())


def _contents(table: MatchTable, start: int, end: int) -> Seeds:
    """A column adds nothing where it has its default, so that it does not matter whether it is held."""
    span, facets = table.entry_range(start, end), table.facets.hashes()
    entries, matches = table.entries, table.matches
    parts = mix(table.roster.hashes()[entries["competitor"][span]], entries["side"][span])
    for salt, (name, default) in enumerate((("share", 1), ("size", 1), ("place", 0), ("dimension", 0))):
        if entries.has(name):
            values = entries[name][span]
            parts += mix(parts, salt, facets[values] if name == "dimension" else values) * (values != default)
    seeds = np.add.reduceat(parts, matches["start"][start:end] - span.start)
    seeds = mix(
        seeds, (table.times(slice(start, end)) * 1000).astype(np.int64), matches["outcome"][start:end]
    )
    labels = {"context": facets, "kind": table.kinds.hashes()}
    defaults = {
        "margin": 0,
        "standard": 0,
        "sets": 1,
        "weight": 1,
        "variance": 0,
        "home": 0,
        "context": 0,
        "kind": 0,
        "cluster": 0,
    }
    for salt, (name, default) in enumerate(defaults.items()):
        if matches.has(name):
            values = matches[name][start:end]
            given = ~np.isnan(values) if name in ("margin", "variance") else values != default
            seeds += mix(seeds, salt, labels[name][values] if name in labels else values) * given
    return seeds


def noise_of(design: Design, network: Network, seeds: Seeds | None = None) -> Noise:
    """`seeds` are the matches', if they are at hand."""
    table, lanes, keys, sources = design.table, design.settings.lanes, network.keys, network.sources
    rows = np.append(match_seeds(table) if seeds is None else seeds, np.uint64(0))[np.maximum(sources, -1)]
    names = np.append(np.uint64(0), table.roster.hashes())
    if len(sources) != len(table):
        index = np.arange(len(sources))
        within = index - np.maximum.accumulate(index * run_starts(sources))
        rows = np.where(within > 0, mix(rows, within), rows)
        pairings = np.flatnonzero(sources == PAIRING)
        rows[pairings] = mix(names[owner_of(keys[network.nodes[network.starts[pairings]]])], PAIRING)
    nodes = np.empty(len(keys) * lanes, np.uint64)
    for start in range(0, len(keys), _CHUNK):
        part = keys[start : start + _CHUNK]
        facet, step = facet_of(part), step_of(part)
        period = (step + design.timeline.origin * (facet != CLUSTER)) * ((step > 0) & (facet != FIELD))
        node = mix(names[owner_of(part)], table.facets.hashes()[facet], period)
        for lane in range(lanes):
            nodes[start * lanes + lane : (start + _CHUNK) * lanes : lanes] = mix(node, lane) if lane else node
    return Noise(rows, nodes)
