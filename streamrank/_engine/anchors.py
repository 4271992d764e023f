"""A pool's first anchor only shifts its scale. Each further one is a stiff spring to the first, at now."""

from dataclasses import replace

import numpy as np

from streamrank._engine.board import Board
from streamrank._model.design import Design
from streamrank._network.arrays import Ints, distinct
from streamrank._network.growing import GrowingNetwork
from streamrank._network.springs import ANCHORS, Observations
from streamrank._records.match import Match

_SLACK = 0.1  # points; the standard deviation of the stiff spring


def tied_anchors(board: Board) -> list[tuple[tuple[int, float], tuple[int, float]]]:
    """Each further anchor and the first of its pool, as a number and a rating."""
    return [(anchor, first) for first, *others in board.anchors().values() for anchor in others]


def retie_anchors(design: Design, board: Board, network: GrowingNetwork, earlier: Ints) -> Ints:
    """Replaces the springs among the `earlier` tied competitors by those for now. Gives the ones now tied."""
    if len(earlier):
        rows = network.rows_of(earlier + 1)
        network.remove(rows[network.sources[rows] == ANCHORS])
    if not (pairs := tied_anchors(board)):
        return earlier[:0]
    roster, summary, count = board.roster, board.summary, len(pairs)
    now = design.timeline.present(design.table)
    matches = [Match(roster[one], roster[first], winner="a", time=now) for (one, _), (first, _) in pairs]
    gaps = np.array([rating - base for (_, rating), (_, base) in pairs]) / summary.points
    stiff = Observations(gaps, np.full(count, (summary.unit * summary.points / _SLACK) ** 2), np.zeros(count))
    network.append(
        replace(design.trial(matches, board.experience), observations=stiff, source=np.full(count, ANCHORS))
    )
    return tied_competitors(board)


def tied_competitors(board: Board) -> Ints:
    return distinct(np.array([number for pair in tied_anchors(board) for number, _ in pair], np.int64))
