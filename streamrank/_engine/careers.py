"""Keeping the board's counts and pools in step with the table: all at once, or one match at a time."""

import numpy as np
from scipy.sparse import coo_array

from streamrank._engine.board import Board
from streamrank._model.design import Design
from streamrank._model.experience import Experience, career_before, careers_of
from streamrank._model.table import MatchTable
from streamrank._network.arrays import Ints
from streamrank._network.keys import MAIN, pack


def keep_time(board: Board, design: Design) -> None:
    """Move the board to the table's latest time, and give its new names their priors."""
    table, dynamics, header = design.table, design.dynamics, board.header
    header.matches, header.now, header.dated = len(table), table.now, table.dated
    header.step = int(design.timeline.steps(table.now))
    header.drift, header.form, header.decay = (
        float(dynamics.drift[MAIN]),
        float(dynamics.form[MAIN]),
        dynamics.decay,
    )
    if len(board) < len(table.roster):
        levels, variances = dynamics.start(pack(np.arange(len(board), len(table.roster)) + 1, MAIN, 0))
        board.admit(levels, variances * (not dynamics.flat))


def count_all(board: Board, table: MatchTable) -> None:
    for name, values in careers_of(table).items():
        board[name][:] = values
    competitors = table.entries["competitor"]
    followers = np.ones(len(competitors), bool)
    followers[table.matches["start"]] = False
    board["pool"][:] = _lowest_connected(competitors[:-1][followers[1:]], competitors[followers], len(board))


def _lowest_connected(left: Ints, right: Ints, count: int) -> Ints:
    from scipy.sparse.csgraph import connected_components

    graph = coo_array((np.ones(len(left), bool), (left, right)), shape=(count, count))
    labels = connected_components(graph, directed=False)[1]
    return np.unique(labels, return_index=True)[1][labels]


class Arrivals:
    """The matches from `start` on, counted one by one."""

    def __init__(self, board: Board, design: Design, start: int) -> None:
        self.late = False  # some competitor had already played at a later time
        self.largest_merge = 0.0  # the size of the smaller of two pools that were joined
        self.returns = 0.0  # the share of a variance by which those back from idleness changed the gauge
        self._board, self._design = board, design
        table = design.table
        competitors = table.competitors_from(start).tolist()
        given = table.matches
        counted: list[tuple[float, float]] = []
        done = 0
        for time, weight, width in zip(
            table.times(slice(start, None)).tolist(),
            given["weight"][start:].tolist(),
            given["width"][start:].tolist(),
            strict=True,
        ):
            playing = competitors[done : done + width]
            done += width
            before = {number: self._count(number, time, weight) for number in dict.fromkeys(playing)}
            counted += map(before.__getitem__, playing)
            self._join(playing)
        dated = ~np.isnan(given["time"][start:]).repeat(given["width"][start:]) if table.undated else True
        board["dated"][np.array(competitors)[dated]] = 1.0
        self.experience = Experience.of(*np.array(counted).T) if design.counts_experience else None

    def _count(self, number: int, time: float, weight: float) -> tuple[float, float]:
        """Count one match, and return the games before it and the seconds since the last of them."""
        board = self._board
        games, earlier, last, previous = (
            board["games"],
            board["earlier_games"],
            board["last_time"],
            board["previous_time"],
        )
        if games[number] and time - last[number] > board.settings.idle:
            self._welcome_back(number)
        if time > last[number]:
            earlier[number], previous[number], last[number] = games[number], last[number], time
            board["change"][number] = 0.0
        games[number] += weight
        if time == last[number]:
            return earlier[number], time - previous[number]
        earlier[number] += weight
        previous[number] = max(previous[number], time)
        self.late = True
        return (
            career_before(self._design.table, number, time) if self._design.counts_experience else (0.0, 0.0)
        )

    def _welcome_back(self, number: int) -> None:
        """Errors are relative to the mean of the active, which holds less doubt the more they are."""
        board, peers = self._board, self._board["peers"]
        pool = int(board["pool"][number])
        if pool == board["pool"][int(board.header.largest_pool)]:
            self.returns += 1 / peers[pool] - 1 / (peers[pool] + 1)
            peers[pool] += 1
            board.touch(np.array([pool]))

    def _join(self, playing: list[int]) -> None:
        board = self._board
        pool, peers = board["pool"], board["peers"]
        lowest, *others = sorted({int(pool[number]) for number in playing})
        for other in others:
            moved = np.array([other]) if peers[other] == 1 else np.flatnonzero(pool == other)
            smaller = min(other, lowest, key=peers.__getitem__)
            if peers[smaller] > 1:
                # Where the smaller pool stands as a whole is now part of its members' errors.
                members = np.flatnonzero(pool == smaller)
                prior = 0.0 if self._design.dynamics.flat else self._design.dynamics.prior[MAIN]
                board["pulled"][members] += (
                    np.maximum(prior - board.own_variances(members), 0) / peers[smaller]
                )
                board.touch(members)
                self.largest_merge = max(self.largest_merge, len(members))
            board["noise"][lowest] = board["noise"][other + lowest - smaller]
            peers[lowest] += peers[other]
            pool[moved] = lowest
            board.touch(np.append(moved, lowest))
