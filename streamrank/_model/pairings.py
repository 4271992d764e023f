"""Who meets whom is evidence: a competitor starts near the mean of those whom they first meet."""

import numpy as np

from streamrank._model.experience import Appearances
from streamrank._model.table import LARGEST_PAIRED_FIELD, TERMS, MatchTable
from streamrank._network.arrays import Floats, Ints


def first_meetings(table: MatchTable, appearances: Appearances, most: float) -> tuple[Ints, Ints, Floats]:
    """For each meeting: one of the `appearances`, the entry of the other competitor, and a weight."""
    weights = meeting_weights(appearances, meetings_in(table, appearances.match), most)
    return others_met(table, appearances, weights)


def meetings_in(table: MatchTable, matches: Ints) -> Ints:
    """A match is a meeting with each other player in it."""
    widths = table.matches["width"][matches]
    return (widths - 1) * ((table.matches["shape"][matches] != TERMS) & (widths <= LARGEST_PAIRED_FIELD))


def meeting_weights(appearances: Appearances, others: Ints, most: float) -> Floats:
    """Of each appearance's meetings with so many `others`: zero once its competitor has had `most`.

    Matches at one time have no order, so they share what is left of that number.
    """
    meetings, weights = appearances.games * others, np.zeros(len(others))
    before, until = appearances.totals(meetings)
    chosen = np.flatnonzero((meetings > 0) & (before < most * (1 - 1e-9)))
    weights[chosen] = appearances.games[chosen] * np.minimum(
        (most - before[chosen]) / (until - before)[chosen], 1
    )
    return weights


def others_met(table: MatchTable, appearances: Appearances, weights: Floats) -> tuple[Ints, Ints, Floats]:
    """`first_meetings`, from the weights. The appearances need not be whole careers."""
    chosen = np.flatnonzero(weights)
    matches = appearances.match[chosen]
    own, others = chosen.repeat(table.matches["width"][matches]), table.entries_of(matches)
    is_other = others != appearances.entry[own]
    return own[is_other], others[is_other], weights[own[is_other]]
