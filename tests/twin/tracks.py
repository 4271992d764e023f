"""The settings and the priors of docs/model.md. It imports nothing of streamrank."""

import math
from typing import NamedTuple

POINTS = 400 / math.log(10)
DEFAULTS = {
    "spread": 200,
    "drift_per_year": 60,
    "form": 0,
    "form_half_life_days": 180,
    "period_days": 1,
    "home_drift_per_year": 3,
    "home_spread": 15,
    "context_spread": 60,
    "pairing_meetings": 30,
    "cluster_spread": 60,
    "dimension_spread": 200,
    "dimension_drift_per_year": 30,
    "newcomer_spread": 0,
    "layoff_spread": 0,
    "covariate_spread": 500,
    "margin_noise": 295,
    "terms_points": POINTS,
    "terms_noise": 295,
    "win_scale": 1,
    "win_weight": 1,
    "forecast_slope": 1,
    "variance": 0.5,
    "idle_days": 365,
}
WITHOUT_TIME = {
    **dict.fromkeys(("drift_per_year", "form", "newcomer_spread", "layoff_spread"), 0),
    **dict.fromkeys(("newcomer_effect", "layoff_effect")),
    "idle_days": math.inf,
}
PINS = {
    "home": "home_advantage",
    "numbers": "numbers_effect",
    "newcomer": "newcomer_effect",
    "layoff": "layoff_effect",
}


class Settings:
    def __init__(self, preset, given):
        self.given = given
        self.values = DEFAULTS | given | (WITHOUT_TIME if preset == "static" else {})
        if not self["drift_per_year"] and not self["form"]:
            self.values["period_days"] = math.inf

    def __getitem__(self, name):
        return self.values.get(name)

    def of(self, name, label):
        """The setting for one kind, which does not inherit the plain one."""
        return self.values.get(f"{name}.{label}", DEFAULTS.get(name)) if label else self[name]

    def period(self, day):
        return math.floor(day / self["period_days"])


class Node(NamedTuple):
    """A track in one period. Fixed tracks have only period 0."""

    type: str
    owner: str = ""
    label: str = ""
    period: int = 0


class Prior:
    """`first` has the period of each track's first node, keyed by the node less its period."""

    def __init__(self, settings, seeds, first):
        self.settings, self.seeds, self.first = settings, seeds, first

    def mean(self, node):
        if node.type == "skill" and node.owner in self.seeds:
            return (self.seeds[node.owner][0] - 1500) / POINTS
        return (self.settings[PINS.get(node.type)] or 0) / POINTS

    def covariance(self, u, v):
        if u[:3] != v[:3] or self.settings[PINS.get(u.type)] is not None:
            return 0.0
        if u.type == "form":
            kept = 0.5 ** (self.days(abs(u.period - v.period)) / self.settings["form_half_life_days"])
            return (self.settings["form"] / POINTS) ** 2 * kept
        spread, drift = self.spread_and_drift(u)
        # Two points of a random walk share the part of it that comes before the earlier one.
        shared = min(u.period, v.period) - self.first.get(u[:3], math.inf)
        return (spread**2 + drift**2 * self.days(shared) / 365.25) / POINTS**2

    def days(self, periods):
        return periods * self.settings["period_days"] if periods > 0 else 0

    def spread_and_drift(self, node):
        """In points."""
        settings = self.settings
        start = (self.seeds[node.owner][1] or 100) if node.owner in self.seeds else settings["spread"]
        return {
            "skill": (start, settings["drift_per_year"]),
            "context": (settings["context_spread"], 0),
            "cluster": (settings["cluster_spread"], 0),
            "dimension": (settings["dimension_spread"], settings["dimension_drift_per_year"]),
            "host": (settings["home_spread"], 0),
            "home": (0.5 * POINTS, settings["home_drift_per_year"]),
            "numbers": (1.5 * POINTS, 0),
            "newcomer": (settings["newcomer_spread"], 0),
            "layoff": (settings["layoff_spread"], 0),
            "covariate": (settings.of("covariate_spread", node.label), 0),
            "level": (100 * POINTS, 0),
            "field": (10 * POINTS, 0),
        }[node.type]
