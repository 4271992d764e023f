"""Where tuning starts: periods that suit the league's pace, and the size of each kind's margins."""

import math

import numpy as np

from streamrank._model.observations import LUCK, MARGIN, MEASURES, SOFTENING, margins_of, scale_of, soften
from streamrank._model.settings import DAY, POINTS, YEAR, Settings
from streamrank._model.table import MatchTable
from streamrank._network.arrays import run_starts

FEWEST_OF_A_KIND = 10

_WITHIN_GROUPS, _BETWEEN_GROUPS = 120.0, 150.0  # points
_PERIOD_DAYS = (1 / 1440, 1 / 144, 1 / 24, 1 / 4, 1, 7, 30)
_NUMBERS_IN_SPREADS = 4.0
_FEWEST_PERIODS = 20
_LIFETIME_DRIFT = 40.0  # points over the whole of a short league


def starting_values(table: MatchTable, settings: Settings) -> dict[str, float]:
    values = _of_margins(table, settings)
    for facet, label in table.facets.labels("covariate").items():
        given = table.covariates["value"][table.covariates["facet"] == facet]
        if given.any():
            values[Settings.covariate_spread.named(label)] = settings.covariate_spread / _rms(given)
    if table.entries.has("size") and _uneven(table) >= FEWEST_OF_A_KIND:
        # The results can now tell the effect, and the cautious default would only hold it back.
        values["numbers_spread"] = _NUMBERS_IN_SPREADS * usual_spread(table)
    if settings.preset.has_time:
        days = table.span / DAY
        values["period_days"] = max(
            p for p in _PERIOD_DAYS if p <= max(days / _FEWEST_PERIODS, _PERIOD_DAYS[0])
        )
        if days > values["period_days"]:
            drift = _LIFETIME_DRIFT / math.sqrt(table.span / YEAR)
            values["drift_per_year"] = max(Settings.drift_per_year.default, drift)
            values["form_half_life_days"] = min(
                settings.form_half_life_days, max(days / 4, values["period_days"])
            )
            values |= {"form": 35.0, "newcomer_spread": 30.0, "layoff_spread": 30.0}
    return values


def usual_spread(table: MatchTable) -> float:
    """Members' luck averages out in a side, so on the scale of its odds their skills lie wider apart."""
    sides = int((run_starts(table.entry_matches()) | run_starts(table.entries["side"])).sum())
    size = 1.0 if table.entries.has("dimension") else table.entries.size / max(sides, 1)
    return Settings.spread.default * math.sqrt(size)


def _uneven(table: MatchTable) -> int:
    """The matches whose sides differ in size."""
    sizes, starts = table.entries["size"], table.matches["start"]
    return int(np.count_nonzero(np.maximum.reduceat(sizes, starts) > np.minimum.reduceat(sizes, starts)))


def paired_values(group_size: float) -> dict[str, float]:
    """With pairing springs, `spread` only holds whole groups: the mean of n lies within spread / sqrt(n)."""
    return {"pairing_spread": _WITHIN_GROUPS, "spread": _BETWEEN_GROUPS * math.sqrt(max(group_size, 2))}


def _of_margins(table: MatchTable, settings: Settings) -> dict[str, float]:
    everything = np.arange(len(table))
    margins, scales = margins_of(table, settings, everything), scale_of(table, everything)
    measured = ~np.isnan(margins)
    values = {}
    for scale in np.flatnonzero(np.bincount(scales[measured]) >= FEWEST_OF_A_KIND).tolist():
        own = margins[measured & (scales == scale)]
        measure, kind = MEASURES[scale & 1], table.kinds[scale >> 1]
        if not own.any():
            continue
        if measure is MARGIN:
            name = Settings.margin_softening.named(kind)
            values[name] = settings.named(name) or SOFTENING * float(np.abs(own).mean())
            size = _rms(soften(own, values[name]))
        else:
            size = float(own.std()) or _rms(own)
        values[measure.points.named(kind)] = POINTS * LUCK / (0.9 * size)
        values[measure.noise.named(kind)] = POINTS * LUCK
    return values


def _rms(values: np.ndarray) -> float:
    return math.sqrt(float(np.mean(values * values)))
