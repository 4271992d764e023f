"""Values so far from a league's others that they are probably slips. Tuning leaves their matches out."""

from typing import NamedTuple

import numpy as np

from streamrank._model.observations import scale_of
from streamrank._model.settings import YEAR
from streamrank._model.table import MatchTable
from streamrank._network.arrays import Flags, Floats, Ints, distinct

WILD = 10.0
"""Times what all but the few largest values stay within. A 31-0 in international football is four."""

SHORTEST_LEAP = 0.8 * YEAR
"""Longer than most breaks between seasons, and shorter than what a wrong year leaves."""

_FEW = 0.02  # of the values, and at least one, may be wild
_FEWEST = 10  # values, to tell what is usual
_HEAVY = 10.0  # results; a row may stand for so many, whatever the others do


class Wild(NamedTuple):
    """One flag for each match asked about."""

    margin: Flags
    strength: Flags  # its weight over its variance
    time: Flags

    @property
    def any(self) -> Flags:
        return self.margin | self.strength | self.time


def wild_among(
    table: MatchTable, matches: Ints, factor: float = WILD, usual: MatchTable | None = None
) -> Wild:
    """Each is judged by the others given. With `usual`, its margin and time are judged by that table's."""
    by, others = (table, matches) if usual is None else (usual, np.arange(len(usual)))
    times = _times(table.matches["time"][matches], by.matches["time"][others])
    return Wild(_margins(table, matches, factor, by, others), _strengths(table, matches, factor), times)


def strengths_given(table: MatchTable, matches: Ints) -> Floats:
    return table.matches["weight"][matches] / np.nan_to_num(table.matches["variance"][matches], nan=1.0)


def _margins(table: MatchTable, matches: Ints, factor: float, by: MatchTable, others: Ints) -> Flags:
    wild = np.zeros(len(matches), bool)
    if table.matches.has("margin"):
        margins, scales = table.matches["margin"][matches], scale_of(table, matches)
        their_margins, their_scales = by.matches["margin"][others], scale_of(by, others)
        is_measured = ~np.isnan(margins)
        for scale in distinct(scales[is_measured]).tolist():
            own = np.flatnonzero(is_measured & (scales == scale))
            theirs = their_margins[~np.isnan(their_margins) & (their_scales == scale)]
            # Terms measure a level, which may be far from zero.
            level = np.median(theirs) if scale & 1 else 0.0
            sizes = np.abs(theirs - level)
            wild[own] = np.abs(margins[own] - level) > factor * usual_limit(sizes[sizes > 0])
    return wild


def _strengths(table: MatchTable, matches: Ints, factor: float) -> Flags:
    if not (table.matches.has("weight") or table.matches.has("variance")):
        return np.zeros(len(matches), bool)
    strengths = strengths_given(table, matches)
    return (strengths > factor * usual_limit(strengths)) & (strengths >= factor * _HEAVY)


def _times(times: Floats, others: Floats) -> Flags:
    """A wrong year leaves a gap longer than the whole life of the rest."""
    dated = others[~np.isnan(others)]
    if len(dated) < _FEWEST:
        return np.zeros(len(times), bool)
    first, last = -usual_limit(-dated), usual_limit(dated)
    reach = max(last - first, SHORTEST_LEAP)
    return (times < first - reach) | (times > last + reach)


def usual_limit(values: Floats) -> float:
    """What all but the few largest stay within."""
    if len(values) < _FEWEST:
        return np.inf
    rank = len(values) - 1 - max(int(_FEW * len(values)), 1)
    return float(np.partition(values, rank)[rank])
