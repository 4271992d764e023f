"""The columns of a table of ratings: overall, as of a time, in a facet, or against one competitor."""

from dataclasses import dataclass, replace

import numpy as np

from streamrank._engine.board import Board
from streamrank._engine.engine import Engine
from streamrank._errors import InputError
from streamrank._model.table import MatchTable
from streamrank._network.arrays import Flags, Floats, sums
from streamrank._network.keys import MAIN
from streamrank._network.uncertainty import covariances_with


@dataclass(frozen=True)
class Sheet:
    """One item for each row of the board."""

    board: Board
    listed: Flags
    ratings: Floats
    positions: Floats
    uncertainties: Floats
    games: Floats
    changes: Floats

    @classmethod
    def of(cls, board: Board) -> "Sheet":
        everybody = slice(None)
        positions = board.positions(everybody)
        ratings, uncertainties = board.ratings(everybody, positions), board.uncertainties(everybody)
        return cls(board, board.listed(), ratings, positions, uncertainties, board["games"], board["change"])


def view(
    engine: Engine, as_of: float | None, context: str | None, dimension: str | None, relative_to: str | None
) -> Sheet:
    facet = _facet(engine, context, dimension)
    if as_of is not None and engine.match_count and not engine.table.dated:
        raise InputError("No match has a time, so there are no standings as of one. Leave the time out.")
    if as_of is not None and as_of < engine.table.now:
        engine = engine.before(as_of)
        engine.set_rules(replace(engine.rules, tuned=engine.tune()))
    if not engine.match_count or (facet == MAIN and relative_to is None):
        return Sheet.of(engine.board())
    solved = engine.solved()
    sheet = Sheet.of(solved.board)
    readings, gauge, positions, found = solved.placed_in(facet)
    noise = solved.board["noise"][solved.board["pool"].astype(int)]
    if facet != MAIN:
        sheet = Sheet(
            sheet.board,
            sheet.listed & (found | (not solved.design.dynamics.flat)),
            sheet.board.ratings(slice(None), positions),
            positions,
            np.sqrt(noise * solved.variances(readings, gauge)),
            _games_in(engine.table, facet),
            np.zeros(len(positions)),
        )
    if relative_to is None:
        return sheet
    fixed = engine.roster.require(relative_to)
    shared = noise * covariances_with(solved.system, readings, gauge, fixed)
    variances = np.maximum(sheet.uncertainties**2 + shared[fixed] - 2 * shared, 0)
    variances[fixed] = 0.0
    comparable = gauge.pool == gauge.pool[fixed]
    return replace(
        sheet,
        positions=sheet.positions - sheet.positions[fixed] * comparable,
        uncertainties=np.where(comparable, np.sqrt(variances), sheet.uncertainties),
    )


def _facet(engine: Engine, context: str | None, dimension: str | None) -> int:
    if context is not None and dimension is not None:
        raise InputError("Standings are for a context or for a dimension. Leave out one of the two.")
    if context is not None and engine.rules.preset == "paper":
        raise InputError("The paper preset does not rate contexts. Use a league with the static preset.")
    if context is not None:
        return engine.table.facets.known("context", context)
    return MAIN if dimension is None else engine.table.facets.known("dimension", dimension)


def _games_in(table: MatchTable, facet: int) -> Floats:
    matches = table.entry_matches()
    inside = (table.matches["context"][matches] == facet) | (table.entries["dimension"] == facet)
    return sums(table.entries["competitor"], table.matches["weight"][matches] * inside, len(table.roster))
