"""The settings in force: defaults, then the latest tuning, then pins, as far as the preset has them."""

import math
from typing import Any

from streamrank._model.rules import SETTINGS, Rules, setting_name

CENTRE = 1500.0
POINTS = 400 / math.log(10)
"""Elo points per unit of log-odds, which is the unit of position everywhere but under `paper`."""

DAY = 86_400.0
YEAR = 365.25 * DAY
FEWEST_TO_TUNE = 200
SEED_ERROR = 100.0

_OF_TIME = {
    "drift_per_year",
    "form",
    "form_half_life_days",
    "period_days",
    "home_drift_per_year",
    "dimension_drift_per_year",
    "newcomer_effect",
    "newcomer_spread",
    "layoff_effect",
    "layoff_spread",
    "idle_days",
}
_OF_THE_PAPER = {"variance", "wins_only", "provisional_games", "draw_band", "forecast_slope"}


def applies(preset: str, name: str) -> bool:
    """False for a setting that the preset does without."""
    stem = name.partition(".")[0]
    return stem in _OF_THE_PAPER if preset == "paper" else preset == "live" or stem not in _OF_TIME


class Settings:
    def __init__(self, rules: Rules, matches: int) -> None:
        self.rules = rules
        self.paper = rules.preset == "paper"
        self.live = rules.preset == "live"
        self.tuned = (rules.tuned if matches >= FEWEST_TO_TUNE else None) or {}
        given = self.tuned | rules.pinned
        self.given = {name: value for name, value in given.items() if applies(rules.preset, name)}
        self.timed = any(self[name] for name in ("drift_per_year", "form"))
        self.lanes = 2 if self["form"] else 1
        self.period = self["period_days"] * DAY if self.live else math.inf
        self.idle = self["idle_days"] * DAY if self.live else math.inf
        self.newcomers, self.layoffs = (
            bool(self.given.get(f"{term}_effect", self[f"{term}_spread"])) for term in ("newcomer", "layoff")
        )
        self.own_variances = {
            name.partition(".")[2]: value
            for name, value in self.given.items()
            if name.startswith("variance.")
        }
        self.decay = 0.5 ** (self["period_days"] / self["form_half_life_days"]) if self.live else 0.0

    def __getitem__(self, name: str) -> Any:
        """The value in people's units: None if it comes from the data, and 0 if the preset does without."""
        if name in self.given:
            return self.given[name]
        return SETTINGS[name.partition(".")[0]].default if applies(self.rules.preset, name) else 0

    def of(self, stem: str, label: str) -> Any:
        return self[setting_name(stem, label)]

    def variance(self, name: str) -> float:
        """A setting given in points, as a variance in log-odds."""
        return (self[name] / POINTS) ** 2

    def drift(self, name: str) -> float:
        """The variance that a drift adds in one period."""
        return self.variance(name) * self.period / YEAR if self.timed else 0.0
