"""Every setting in people's units, and those in force: defaults, then the latest tuning, then pins."""

import math
from collections.abc import Mapping
from functools import partial
from typing import Any

from streamrank import _policy as policy
from streamrank._model.definitions import Attribute, Definition, Needs, Role, Value
from streamrank._model.rules import OWN_VARIANCE, Rules

CENTRE = 1500.0
POINTS = 400 / math.log(10)
"""Elo points per unit of log-odds, which is the unit of position wherever there are priors."""

DAY = 86_400.0
YEAR = 365.25 * DAY
SEED_ERROR = 100.0

_Number = Attribute[float]
_Learned = Attribute[float | None]
_timed = partial(_Number, needs=Needs.TIME)
_spread = partial(_Number, role=Role.RATING_SCALE)
_drift = partial(_Number, needs=Needs.TIME, role=Role.RATING_SCALE)
_worth = partial(_Learned, None, 1e-15, 1e15, "points", per="kind", role=Role.MARGIN_WORTH)
_noise = partial(_Number, 295, 0.1, 1e5, "points", per="kind", role=Role.MARGIN_NOISE)
_doubt = partial(_Number, 0, 0, 1, "share")
_shown = partial(_Number, role=Role.AFTER_THE_FIT)
_table_points = partial(_shown, low=-1e3, high=1e3, unit="table points", needs=Needs.NOTHING)


class Settings:
    """A setting that the preset does without is 0."""

    spread = _spread(200, 1, 1e6, "points", "How far competitors are thought to be from 1500 at first")
    pairing_spread = _spread(
        0, 0, 1e6, "points", "How far competitors start from the mean of those they first meet; 0 is off"
    )
    pairing_meetings = _Number(
        30, 1, 1e3, "meetings", "How many of a competitor's first meetings count for that"
    )
    spread_doubt = _doubt("The doubt about the spread, which widens errors")
    drift_per_year = _drift(60, 0, 1e6, "points", "How far skill typically wanders in one year")
    form = _drift(0, 0, 1e4, "points", "The size of good and bad spells that pass")
    form_half_life_days = _timed(180, 1e-4, 1e5, "days", "The time in which half of a spell passes")
    period_days = _timed(1, 1e-4, 1e5, "days", "The time for which a rating is taken to stand still")
    home_advantage = _Learned(None, -2e3, 2e3, "points", "The worth of being at home or moving first")
    home_drift_per_year = _drift(3, 0, 1e4, "points", "How far home advantage wanders in one year")
    home_spread = _spread(15, 0, 1e4, "points", "How much hosts differ in their home advantage")
    context_spread = _spread(60, 0.01, 1e6, "points", "How far skill in a context is from overall skill")
    cluster_spread = _spread(60, 0, 1e6, "points", "How far skill within one cluster is from overall skill")
    dimension_spread = _spread(200, 0.01, 1e6, "points", "How far a dimension is from overall skill")
    dimension_drift_per_year = _drift(30, 0, 1e6, "points", "How far a dimension wanders in one year")
    numbers_effect = _Learned(None, -1e4, 1e4, "points", "The gain per unit of log(size of the side)")
    numbers_spread = _Number(1.5 * POINTS, 1, 1e6, "points", "The prior on the effect of numbers")
    newcomer_effect = _Learned(
        None, -1e3, 1e3, "points", "The gain per unit of log(1 + games / 2)", needs=Needs.TIME
    )
    newcomer_spread = _timed(0, 0, 1e3, "points", "The prior on the newcomer effect; 0 leaves it off")
    layoff_effect = _Learned(
        None, -1e3, 1e3, "points", "The gain per unit of log(1 + idle months)", needs=Needs.TIME
    )
    layoff_spread = _timed(0, 0, 1e3, "points", "The prior on the lay-off effect; 0 leaves it off")
    covariate_spread = _Number(
        500, 1e-12, 1e12, "points", "The prior on a covariate's effect", per="covariate"
    )
    wins_only = Attribute(False, 0, 1, "", "Count who won, and ignore by how much", needs=Needs.NOTHING)
    margin_points = _worth("The worth of one unit of margin")
    margin_softening = _Learned(None, 1e-15, 1e15, "margin", "Margins past this count for less", per="kind")
    margin_noise = _noise("The luck in one result with a margin")
    margin_doubt = _doubt("The doubt about the worth of a margin, which widens errors")
    terms_points = _worth("The worth of one unit measured by terms")
    terms_noise = _noise("The luck in one result with terms")
    stats_points = _Learned(
        None, -1e15, 1e15, "points", "The worth of one unit of a member's stat; 0 ignores it", per="kind"
    )
    stats_noise = _Number(400, 0.1, 1e6, "points", "The luck in one member's stat", per="kind")
    stats_spread = _Number(
        0, 0, 1e6, "points", "How far a member's stats stay from what their skill would give", per="kind"
    )
    stats_limit = _Learned(
        None, 1e-15, 1e15, "stat", "A stat counts as at most this far from its match's median", per="kind"
    )
    win_scale = _Number(1, 0.01, 100, "times", "How much skill counts toward winning", per="kind")
    win_weight = _Number(1, 0.01, 100, "times", "The weight of a result without a margin; draws raise it")
    forecast_slope = _shown(
        1, 0.01, 100, "times", "How much forecasts stretch a difference in rating", needs=Needs.NOTHING
    )
    draw_band = _Learned(
        None,
        0,
        1e4,
        "points",
        "Performances closer than this are forecast as draws",
        needs=Needs.NOTHING,
        role=Role.AFTER_THE_FIT,
    )
    variance = _Number(
        0.5,
        1e-6,
        1e6,
        "relative",
        "A side's own variance of performance",
        per="competitor",
        needs=Needs.NOTHING,
    )
    idle_days = _shown(
        365, 1e-4, 1e7, "days", "With no match for longer, a competitor is idle", needs=Needs.TIME
    )
    provisional_games = _shown(
        5, 0, 1e9, "games", "With fewer games, a rating is provisional", needs=Needs.NOTHING
    )
    provisional_error = _shown(
        110, 0, 1e9, "points", "A larger error is provisional; unless pinned, regulars may have more"
    )

    points_for_win = _table_points(3, meaning="What a win is worth in a season's table")
    points_for_draw = _table_points(1, meaning="What a draw is worth there")
    points_for_loss = _table_points(0, meaning="What a loss is worth there")

    def __init__(self, rules: Rules, games: float = math.inf) -> None:
        """A tuning does not count while the league has too few `games` for one."""
        self.rules, self.preset = rules, rules.preset
        is_tuned = games >= policy.FEWEST_TO_TUNE
        self.tuned: Mapping[str, float] = rules.tuned.values if rules.tuned and is_tuned else {}
        given = {**self.tuned, **rules.pinned}
        self.given = {name: given[name] for name in given if definition_of(name).applies_to(self.preset)}
        self.carry_overs = rules.carry_overs if self.preset.has_time else ()
        self.timed = bool(self.drift_per_year or self.form or self.carry_overs)
        self.lanes = 2 if self.form else 1
        has_time = self.preset.has_time
        self.period = self.period_days * DAY if has_time else math.inf
        self.idle = self.idle_days * DAY if has_time else math.inf
        self.decay = 0.5 ** (self.period_days / self.form_half_life_days) if has_time else 0.0
        self.newcomers = bool(self.newcomer_spread if self.newcomer_effect is None else self.newcomer_effect)
        self.layoffs = bool(self.layoff_spread if self.layoff_effect is None else self.layoff_effect)
        self.own_variances = {
            name.removeprefix(OWN_VARIANCE): value
            for name, value in self.given.items()
            if name.startswith(OWN_VARIANCE)
        }

    def of(self, definition: Definition[Value], label: str = "") -> Value:
        """For one kind or covariate, which does not inherit the plain setting."""
        return self.named(definition.named(label))

    def named(self, name: str) -> Any:
        """For code that treats all settings alike."""
        if name in self.given:
            return self.given[name]
        definition = definition_of(name)
        return definition.default if definition.applies_to(self.preset) else 0

    def variance_of(self, definition: Definition[float], label: str = "") -> float:
        """A setting given in points, as a variance in log-odds."""
        return (self.of(definition, label) / POINTS) ** 2

    def drift_of(self, definition: Definition[float]) -> float:
        """The variance that a drift adds in one period."""
        return self.variance_of(definition) * self.period / YEAR if self.timed else 0.0


DEFINITIONS: dict[str, Definition[Any]] = {
    name: value for name, value in vars(Settings).items() if isinstance(value, Definition)
}


def pinned_kinds(rules: Rules) -> list[str]:
    """The kinds of match that have a pinned setting of their own."""
    labels = (name.partition(".")[2] for name in rules.pinned if definition_of(name).per == "kind")
    return sorted(set(filter(None, labels)))


def definition_of(name: str) -> Definition[Any]:
    """What follows the dot is only a label, whatever it spells."""
    return DEFINITIONS[name.partition(".")[0]]
