"""A pool's first anchor only shifts its scale. Each further one is a stiff spring to the first, at now."""

from dataclasses import replace

import numpy as np

from streamrank._engine.board import Board
from streamrank._model.design import Design
from streamrank._network.springs import Observations, Springs
from streamrank._records.match import Match

_SLACK = 0.1  # points; the standard deviation of the stiff spring


def has_stiff_anchors(board: Board) -> bool:
    return any(len(anchored) > 1 for anchored in board.anchors().values())


def anchor_springs(board: Board, design: Design) -> Springs:
    names, header = board.roster.names, board.header
    pairs = [(anchor, first) for first, *others in board.anchors().values() for anchor in others]
    matches = [
        Match(names[anchor], names[first], winner="a", time=header.now) for (anchor, _), (first, _) in pairs
    ]
    gaps = np.array([rating - base for (_, rating), (_, base) in pairs]) / header.points
    observations = Observations(
        gaps, np.full(len(gaps), (header.unit * header.points / _SLACK) ** 2), np.zeros(len(gaps))
    )
    return replace(
        design.trial(matches, board.experience), observations=observations, source=np.full(len(gaps), -1)
    )
