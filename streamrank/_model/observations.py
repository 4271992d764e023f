"""What each row measured, on one scale: softened margins as normal springs, and wins as logistic ones."""

from typing import NamedTuple

import numpy as np

from streamrank._model.rows import Rows
from streamrank._model.settings import POINTS, Settings
from streamrank._model.table import TERMS, MatchTable
from streamrank._network.arrays import Floats, Ints
from streamrank._network.springs import Observations

LUCK = 1.7
"""The log-odds in one standard deviation of a margin, as the normal curve is close to expit(1.7 x)."""

MEASURES = ("margin", "terms")
SOFTENING = 1.5  # times a typical margin


class Scales(NamedTuple):
    """Each kind's settings. All but `gain` are indexed by `scale_of`."""

    unit: Floats  # log-odds per unit of margin; NaN until it is tuned or pinned
    softening: Floats
    noise: Floats  # a standard deviation in log-odds
    gain: Floats

    @classmethod
    def of(cls, table: MatchTable, settings: Settings) -> "Scales":
        kinds = table.kinds.names
        pairs = [(measure, kind) for kind in kinds for measure in MEASURES]
        return cls(
            np.array([settings.of(f"{measure}_points", kind) for measure, kind in pairs], float) / POINTS,
            np.array(
                [
                    (measure == "margin" and settings.of("margin_softening", kind)) or 1e18
                    for measure, kind in pairs
                ]
            ),
            np.array([settings.of(f"{measure}_noise", kind) for measure, kind in pairs], float) / POINTS,
            np.array([settings.of("win_scale", kind) for kind in kinds], float),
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
        np.where(table.matches["shape"][matches] == TERMS, margins, np.nan)
        if settings["wins_only"]
        else margins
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


def observations_of(table: MatchTable, settings: Settings, scales: Scales, rows: Rows) -> Observations:
    matches = rows.match
    weight = table.matches["weight"][matches] * (rows.weight / variances_of(table, settings, rows))
    if not settings.paper and not table.matches.has("margin"):
        return Observations(
            rows.outcome, weight * settings["win_weight"], scales.gain[table.matches["kind"][matches]]
        )
    margins = margins_of(table, settings, matches)
    measured = ~np.isnan(margins)
    if settings.paper:
        # A spring for each set pulls just as one spring at their mean, stiffer by their number.
        sets = np.where(measured, table.matches["sets"][matches], 1)
        return Observations(
            np.where(measured, margins, 2 * rows.outcome - 1), weight * sets, np.zeros(len(matches))
        )
    scale = scale_of(table, matches)
    return Observations(
        np.where(measured, rest_lengths(table, scales, matches), rows.outcome),
        np.where(measured, weight / scales.noise[scale] ** 2, weight * settings["win_weight"]),
        np.where(measured, 0.0, scales.gain[scale >> 1]),
    )


def variances_of(table: MatchTable, settings: Settings, rows: Rows) -> Floats | float:
    """The relative variance V of each row: as given, or else the sum of its two sides' own."""
    usual = 2 * settings["variance"]
    if settings.own_variances:
        competitors = table.entries["competitor"][rows.part_entry]
        own = np.full(len(competitors), settings["variance"])
        for name, variance in settings.own_variances.items():
            own[competitors == table.roster.find(name)] = variance
        sides = np.bincount(rows.part_row, np.abs(rows.part_share) * own, len(rows.match))
        sides[rows.against_field] += settings["variance"]
        usual = np.where(table.matches["shape"][rows.match] == TERMS, usual, sides)
    if not table.matches.has("variance"):
        return usual
    given = table.matches["variance"][rows.match]
    return np.where(np.isnan(given), usual, given)
