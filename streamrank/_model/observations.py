"""What each row measured: its margin, the scale of that margin, and how much the row counts."""

from typing import NamedTuple

import numpy as np

from streamrank._model.definitions import Definition
from streamrank._model.rows import Rows
from streamrank._model.settings import POINTS, Settings
from streamrank._model.table import TERMS, MatchTable
from streamrank._network.arrays import Floats, Ints, sums

LUCK = 1.7
"""The log-odds in one standard deviation of a margin, as the normal curve is close to expit(1.7 x)."""

SOFTENING = 1.5  # times a typical margin
UNSOFTENED = 1e18


class Measure(NamedTuple):
    """The settings that put a measured result on the scale of the ratings."""

    points: Definition[float | None]
    noise: Definition[float]


MARGIN = Measure(Settings.margin_points, Settings.margin_noise)
MEASURES = (MARGIN, Measure(Settings.terms_points, Settings.terms_noise))


class Scales(NamedTuple):
    """Each kind's settings. All but `gain` are indexed by `scale_of`."""

    unit: Floats  # log-odds per unit of margin; NaN until it is tuned or pinned
    softening: Floats
    noise: Floats  # a standard deviation in log-odds
    gain: Floats

    @classmethod
    def of(cls, table: MatchTable, settings: Settings) -> "Scales":
        kinds = table.kinds.names()
        pairs = [(measure, kind) for kind in kinds for measure in MEASURES]
        softening = [
            measure is MARGIN and settings.of(Settings.margin_softening, kind) for measure, kind in pairs
        ]
        return cls(
            np.array([settings.of(measure.points, kind) for measure, kind in pairs], float) / POINTS,
            np.array([given or UNSOFTENED for given in softening]),
            np.array([settings.of(measure.noise, kind) for measure, kind in pairs], float) / POINTS,
            np.array([settings.of(Settings.win_scale, kind) for kind in kinds], float),
        )


def scale_of(table: MatchTable, matches: Ints) -> Ints:
    """The number of each match's kind and measure together."""
    return 2 * table.matches["kind"][matches] + (table.matches["shape"][matches] == TERMS)


def soften(margins: Floats, softening: Floats | float) -> Floats:
    return softening * np.arcsinh(margins / softening)


def margins_of(table: MatchTable, settings: Settings, matches: Ints) -> Floats:
    """NaN for a match that is rated as a win, a draw or a loss."""
    margins = table.matches["margin"][matches]
    return (
        np.where(table.matches["shape"][matches] == TERMS, margins, np.nan) if settings.wins_only else margins
    )


def rest_lengths(table: MatchTable, scales: Scales, matches: Ints) -> Floats:
    """Margins in log-odds. Until a kind is tuned, each is scaled from its own match alone."""
    scale, margins = scale_of(table, matches), table.matches["margin"][matches]
    unit = scales.unit[scale]
    lengths = unit * soften(margins, scales.softening[scale])
    if (unscaled := np.isnan(unit)).any():
        alone = np.where(scale & 1, margins, LUCK * soften(table.matches["standard"][matches], SOFTENING))
        return np.where(unscaled, alone, lengths)
    return lengths


def may_have_margins(table: MatchTable, settings: Settings, scale: int) -> bool:
    return table.matches.has("margin") and not (settings.wins_only and not scale & 1)


def matches_on_scale(table: MatchTable, settings: Settings, scale: int) -> Ints | None:
    """The matches with a margin of this kind and measure. A kind without any borrows the commonest kind's."""
    if not may_have_margins(table, settings, scale):
        return None
    scales = scale_of(table, np.arange(len(table)))
    measured = ~np.isnan(table.matches["margin"]) & (scales & 1 == scale & 1)
    measured[table.removed] = False
    if not measured.any():
        return None
    own = measured & (scales == scale)
    return np.flatnonzero(own if own.any() else measured & (scales == np.bincount(scales[measured]).argmax()))


def strengths_of(table: MatchTable, settings: Settings, rows: Rows) -> Floats:
    """Each row's weight over its relative variance."""
    return table.matches["weight"][rows.match] * (rows.weight / _variances_of(table, settings, rows))


def _variances_of(table: MatchTable, settings: Settings, rows: Rows) -> Floats | float:
    """The relative variance V of each row: as given, or else the sum of its two sides' own."""
    usual: Floats | float = 2 * settings.variance
    if settings.own_variances:
        competitors = table.entries["competitor"][rows.part_entry]
        own = np.full(len(competitors), settings.variance)
        for name, variance in settings.own_variances.items():
            own[competitors == table.roster.find(name)] = variance
        sides = sums(rows.part_row, np.abs(rows.part_share) * own, len(rows.match))
        sides[rows.against_field] += settings.variance
        usual = np.where(table.matches["shape"][rows.match] == TERMS, usual, sides)
    if not table.matches.has("variance"):
        return usual
    given = table.matches["variance"][rows.match]
    return np.where(np.isnan(given), usual, given)
