"""Pools, the connected components of who has met whom: found at once, or kept up as matches come and go."""

import numpy as np
from scipy.sparse import coo_array

from streamrank import _policy as policy
from streamrank._engine.board import Board
from streamrank._model.table import MatchTable
from streamrank._network.arrays import Flags, Ints, among, distinct
from streamrank._network.growing import GrowingNetwork


def pools_of(table: MatchTable) -> Ints:
    """For each competitor, the lowest number in their pool."""
    competitors = table.entries["competitor"]
    leaders = competitors[table.matches["start"]].repeat(table.matches["width"])
    linked = leaders != competitors
    labels = _components(leaders[linked], competitors[linked], len(table.roster))
    return np.unique(labels, return_index=True)[1][labels]


def _components(left: Ints, right: Ints, count: int) -> Ints:
    from scipy.sparse.csgraph import connected_components  # slow to load, and one more result does without

    graph = coo_array((np.ones(len(left), bool), (left, right)), shape=(count, count))
    return connected_components(graph, directed=False)[1]


def matches_of(network: GrowingNetwork, who: Ints) -> Ints:
    """The matches that count of these sorted competitors."""
    return matches_in(network, network.rows_of(who + 1))


def matches_in(network: GrowingNetwork, rows: Ints) -> Ints:
    """Pairing springs, and those between anchors, are of no match."""
    sources = network.sources[rows]
    return distinct(sources[sources >= 0]).astype(np.intp)


def _links(table: MatchTable, matches: Ints) -> tuple[Ints, Ints]:
    """Pairs that connect everybody in each match."""
    leaders = table.entries["competitor"][table.matches["start"][matches]]
    return leaders.repeat(table.matches["width"][matches]), table.competitors_of(matches)


def join_pools(board: Board, table: MatchTable, start: int, prior: float) -> int:
    """Joins the pools that the matches from `start` on connect. Gives the most members that changed pool.

    Someone who was alone does not count. `prior` is the variance of a competitor without results.
    """
    if len(set(board.pool[table.competitors_from(start)].tolist())) == 1:
        return 0
    left, right = (board.pool[ends] for ends in _links(table, np.arange(start, len(table))))
    if not (apart := left != right).any():
        return 0
    involved = distinct(np.append(left[apart], right[apart]))
    peers = dict(zip(involved.tolist(), board.peers[involved].tolist(), strict=True))
    sizes, parent = dict(peers), {pool: pool for pool in peers}

    def root(pool: int) -> int:
        while parent[pool] != pool:
            pool = parent[pool]
        return pool

    for pair in zip(left[apart].tolist(), right[apart].tolist(), strict=True):
        smaller, larger = sorted(map(root, pair), key=sizes.__getitem__)
        if smaller != larger:
            parent[smaller] = larger
            sizes[larger] += sizes[smaller]

    roots = np.array(list(map(root, peers)))
    moved = roots != involved
    groups = involved[moved & (board.peers[involved] > 1)]
    members = np.flatnonzero(among(board.pool[:], groups)) if len(groups) else groups
    pools = board.pool[members]
    if len(members):
        # Where the smaller pool stands as a whole is now part of its members' errors.
        added = np.maximum(prior - board.own_variances(members), 0) / board.peers[pools]
        board.set_neighbour_variances(members, board.neighbour_variance[members] + added)
    board.set_pools(
        np.append(involved[moved], members), np.append(roots[moved], roots[involved.searchsorted(pools)])
    )
    kept = involved[~moved]
    board.set_gauge(kept, [sizes[pool] for pool in kept.tolist()], board.noise[kept])
    return int(np.unique(pools, return_counts=True)[1].max(initial=0))


def split_pools(board: Board, table: MatchTable, network: GrowingNetwork, removed: Ints) -> Ints | None:
    """Parts the pools that only the removed matches held together, and gives those who left with others.

    None if the search for other paths went too far to tell.
    """
    ends = distinct(table.competitors_of(removed)).astype(np.int64)
    pools, leavers = board.pool[ends], []
    for pool in distinct(pools).tolist():
        if (found := _closed_groups(table, network, ends[pools == pool])) is None:
            return None
        if len(found[0]):
            leavers.append(_separate(board, pool, *found))
    return np.concatenate([ends[:0], *leavers])


def _closed_groups(table: MatchTable, network: GrowingNetwork, ends: Ints) -> tuple[Ints, Ints] | None:
    """The competitors who are now cut off from the rest of their pool, and a label for each one's group.

    A breadth-first search runs from every end at once, and searches that meet become one. The largest waits,
    so the work is bounded by the smaller parts, or by the distance at which two searches meet.
    """
    labels: Ints = np.arange(len(ends))
    seen, is_open = ends, np.ones(len(ends), bool)
    budget = policy.POOL_SEARCH_MATCHES
    for _ in range(policy.POOL_SEARCH_ROUNDS):
        sizes = np.bincount(labels)
        is_growing: Flags = np.bincount(labels, is_open, len(sizes)) > 0
        if np.count_nonzero(is_growing) <= 1:
            return seen[~is_growing[labels]], labels[~is_growing[labels]]
        frontier = seen[is_open & (labels != (sizes * is_growing).argmax())]
        matches = matches_of(network, frontier)
        if (budget := budget - len(matches)) < 0:
            break
        left, right = _links(table, matches)
        everybody = distinct(np.concatenate([seen, right]))
        known = everybody.searchsorted(seen)
        member = np.empty(len(sizes), np.intp)
        member[labels] = known
        links = (
            np.append(everybody.searchsorted(left), member[labels]),
            np.append(everybody.searchsorted(right), known),
        )
        was_open, is_open = is_open, np.ones(len(everybody), bool)
        is_open[known] = was_open
        is_open[everybody.searchsorted(frontier)] = False
        seen, labels = everybody, _components(*links, len(everybody))
    return None


def _separate(board: Board, pool: int, who: Ints, labels: Ints) -> Ints:
    """Makes each labelled group a pool. Gives the members of those with more than one."""
    _, first, group, sizes = np.unique(labels, return_index=True, return_inverse=True, return_counts=True)
    peers, noise = int(board.peers[pool]) - np.count_nonzero(~board.idle(who)), board.noise[pool]
    board.set_pools(who, who[first][group])
    board.set_gauge(who[first], sizes, noise)
    stays = board.pool[:] == pool
    stays[who] = False
    if count := np.count_nonzero(stays):
        if not stays[pool]:
            pool = int(stays.argmax())
            board.set_pools(np.flatnonzero(stays), pool)
        board.set_gauge(np.array([pool]), min(max(peers, 2), count), noise)
    return who[sizes[group] > 1]
