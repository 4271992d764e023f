"""The columns of a table of ratings: overall, as of a time, in a facet, or against one competitor."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from streamrank._answers import own_tracks
from streamrank._engine import jobs
from streamrank._engine.board import EVERYBODY, Board
from streamrank._engine.ratings import Ratings
from streamrank._errors import InputError
from streamrank._model.table import MatchTable
from streamrank._network.arrays import Flags, Floats, Ints, sums
from streamrank._network.keys import MAIN
from streamrank._network.uncertainty import covariances_with

ShownOf = Callable[[Board, Ints, Floats], Ints]
"""Gives the ratings that some competitors see, from their board, their numbers and their ratings."""


class Record(NamedTuple):
    """What each competitor did in a stretch of time. A match counts as its weight."""

    played: Floats
    won: Floats
    drawn: Floats
    lost: Floats
    points: Floats
    score_difference: Floats | None  # None if no match has a score
    gained: Floats


@dataclass(frozen=True)
class Sheet:
    """One item for each row of the board."""

    board: Board
    listed: Flags
    ratings: Floats
    positions: Floats
    own_uncertainties: Floats
    games: Floats
    changes: Floats
    relative_uncertainties: Floats | None = None  # of each difference from a competitor who is held fixed
    record: Record | None = None
    shown_of: ShownOf | None = None  # None in a table of the past or of a facet, which no player was shown

    def shown(self, who: Ints) -> Ints:
        ratings = self.ratings[who]
        return self.shown_of(self.board, who, ratings) if self.shown_of else np.rint(ratings).astype(int)

    @property
    def uncertainties(self) -> Floats:
        return self.own_uncertainties if self.relative_uncertainties is None else self.relative_uncertainties

    @classmethod
    def of(cls, board: Board) -> "Sheet":
        positions = board.positions(EVERYBODY)
        ratings, uncertainties = board.ratings(EVERYBODY, positions), board.uncertainties(EVERYBODY)
        return cls(board, board.listed(), ratings, positions, uncertainties, board.games[:], board.change[:])


def sheet_of(
    view: Ratings, as_of: float | None, context: str | None, dimension: str | None, relative_to: str | None
) -> Sheet:
    facet = facet_of(view, context, dimension)
    if as_of is not None and view.table.count and not view.table.dated:
        raise InputError("No match has a time, so there are no standings as of one. Leave the time out.")
    if as_of is not None and as_of < view.present:
        view = jobs.as_of(view, as_of, retune=True)
    if facet == MAIN and (relative_to is None or not view.table.count):
        return Sheet.of(view.board)
    posterior = view.posterior()
    sheet = Sheet.of(posterior.board)
    rows, gauge, positions, found = posterior.placed_in(facet)
    noise = posterior.board.noise[posterior.board.pool[:]]
    if facet != MAIN:
        if own_tracks.is_from_own_tracks(view):
            system, solved, everybody = posterior.system, posterior.network.positions, np.arange(len(found))
            ((positions, uncertainties),) = own_tracks.in_facets(view, system, solved, everybody, [facet])
        else:
            uncertainties = np.sqrt(noise * posterior.variances(rows, gauge))
        sheet = Sheet(
            sheet.board,
            sheet.listed & found,
            sheet.board.ratings(EVERYBODY, positions),
            positions,
            uncertainties,
            _games_in(posterior.design.table, facet),
            np.zeros(len(positions)),
        )
    if relative_to is None:
        return sheet
    fixed = view.roster.require(relative_to)
    shared = noise * covariances_with(posterior.system, rows, gauge, fixed)
    variances = np.maximum(sheet.uncertainties**2 + shared[fixed] - 2 * shared, 0)
    variances[fixed] = 0.0
    comparable = gauge.pool == gauge.pool[fixed]
    return replace(
        sheet,
        positions=sheet.positions - sheet.positions[fixed] * comparable,
        relative_uncertainties=np.where(comparable, np.sqrt(variances), sheet.uncertainties),
    )


def facet_of(view: Ratings, context: str | None, dimension: str | None) -> int:
    if context is not None and dimension is not None:
        raise InputError("Standings are for a context or for a dimension. Leave out one of the two.")
    if context is not None and not view.settings.preset.has_priors:
        raise InputError("The paper preset does not rate contexts. Use a league with the static preset.")
    if context is not None:
        return view.table.facets.known("context", context)
    return MAIN if dimension is None else view.table.facets.known("dimension", dimension)


def _games_in(table: MatchTable, facet: int) -> Floats:
    matches = table.entry_matches()
    inside = (table.matches["context"][matches] == facet) | (table.entries["dimension"] == facet)
    return sums(table.entries["competitor"], table.matches["weight"][matches] * inside, len(table.roster))
