"""Each side's rating and error from before its match, noted as a walk passes."""

import math

import numpy as np

from streamrank._model.design import Design
from streamrank._model.experience import experience_of
from streamrank._model.table import DUEL
from streamrank._network.arrays import Floats, Ints, distinct, sums
from streamrank._network.chains import VAST
from streamrank._network.keys import LEAGUE, MAIN, facet_of, owner_of, pack
from streamrank._network.network import Network
from streamrank._network.walk import Entries


class SideRatings:
    """Follows one walk. `stops` are the first matches of each time, then the end."""

    def __init__(self, design: Design, network: Network, stops: Ints) -> None:
        self._design, self._table, self._stops = design, design.table, stops
        self._sources = network.sources[network.sources >= 0]
        self._first_springs = self._sources.searchsorted(stops)
        self._experience = experience_of(self._table) if design.counts_experience else None
        self._pools = _Pools(design, network) if design.dynamics.flat else None
        self._passed = 0
        # For each match from the first stop on, a column for each side. NaN where a match is not a duel.
        self.positions, self.variances = np.full((2, stops[-1] - stops[0], 2), math.nan)

    def note(self, seen: Entries) -> None:
        """To be called at each stop in turn."""
        table, (start, end) = self._table, self._stops[self._passed : self._passed + 2].tolist()
        seen_matches = self._sources[self._first_springs[self._passed] + seen.spring].astype(np.int64)
        self._passed += 1
        duels = start + np.flatnonzero(table.matches["shape"][start:end] == DUEL)
        entries, matches = table.entries_of(duels), duels.repeat(table.matches["width"][duels])
        who = table.entries["competitor"][entries]

        def find(owners: Ints | int, facet: int) -> Ints:
            """For each of `entries`, where a track of its match is among those seen."""
            own = np.flatnonzero(facet_of(seen.keys) == facet)
            labels = seen_matches[own] << 32 | owner_of(seen.keys[own])
            order = labels.argsort()
            return own[order[labels[order].searchsorted(matches << 32 | owners)]]

        main = find(who + 1, MAIN)
        values, variances = seen.values[main], seen.variances[main]
        if self._experience is not None:
            for facet, counted in self._experience.take(entries).terms(self._design.settings):
                values += counted * seen.values[find(LEAGUE, facet)]
        if self._pools is not None:
            values -= self._pools.means(start)[who]
            variances[variances > VAST / 100] = math.nan  # no result has yet placed them

        sides, shares = (
            2 * duels.searchsorted(matches) + table.entries["side"][entries],
            table.entries["share"],
        )
        rows = duels - self._stops[0]
        self.positions[rows] = sums(sides, shares[entries] * values).reshape(-1, 2)
        self.variances[rows] = sums(sides, shares[entries] ** 2 * variances).reshape(-1, 2)


class _Pools:
    """Without priors, positions are given less the mean of their pool, as the pools were at the time."""

    def __init__(self, design: Design, network: Network) -> None:
        self._table, self._network, self._joined = design.table, network, 0
        self._pool = np.arange(len(design.table.roster))
        keys = pack(self._pool + 1, MAIN, 0)
        self._nodes = np.minimum(network.keys.searchsorted(keys), len(network.keys) - 1)
        self._has_node = network.keys[self._nodes] == keys

    def means(self, end: int) -> Floats:
        """For each competitor, of the pool that the matches before `end` put them in."""
        table, pool = self._table, self._pool
        entries = table.entry_range(self._joined, end)
        who, matches = table.entries["competitor"][entries], table.entry_matches(self._joined, end)
        firsts = table.entries["competitor"][table.matches["start"][matches]]
        for match in distinct(matches[pool[who] != pool[firsts]]).tolist():
            met = pool[table.competitors_of(np.array([match]))]
            if (met != met[0]).any():
                pool[np.isin(pool, met)] = met[0]
        self._joined = end
        positions = self._network.positions[self._nodes] * self._has_node
        return sums(pool, positions)[pool] / np.bincount(pool)[pool]
