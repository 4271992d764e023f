"""Who meets whom is evidence: a competitor starts near the mean of those whom they first meet."""

import numpy as np

from streamrank._model.experience import Appearances
from streamrank._model.table import LARGEST_PAIRED_FIELD, TERMS, MatchTable
from streamrank._network.arrays import Floats, Ints


def first_meetings(table: MatchTable, appearances: Appearances, most: float) -> tuple[Ints, Ints, Floats]:
    """For each meeting: one of the `appearances`, the entry of the other competitor, and a weight.

    A match is a meeting with each other player in it.
    Matches at one time have no order, so they share what is left of a competitor's `most` meetings.
    """
    widths = table.matches["width"][appearances.match]
    counts = (table.matches["shape"][appearances.match] != TERMS) & (widths <= LARGEST_PAIRED_FIELD)
    meetings = appearances.games * (widths - 1) * counts
    before, until = appearances.totals(meetings)
    chosen = np.flatnonzero((meetings > 0) & (before < most * (1 - 1e-9)))
    weights = appearances.games[chosen] * np.minimum((most - before[chosen]) / (until - before)[chosen], 1)
    own, others = chosen.repeat(widths[chosen]), table.entries_of(appearances.match[chosen])
    is_other = others != appearances.entry[own]
    return own[is_other], others[is_other], weights.repeat(widths[chosen])[is_other]
