"""Everything about a league but its matches, and the catalogue of settings in people's units."""

import math
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from streamrank._errors import InputError
from streamrank._records.names import clean_name, name_key
from streamrank._records.suggestions import unknown_name
from streamrank._records.text import quoted

PRESETS = ("live", "static", "paper")


@dataclass(frozen=True)
class Rules:
    preset: str = "live"
    pinned: dict[str, Any] = field(default_factory=dict)
    tuned: dict[str, Any] | None = None  # settings, and the "matches" and "span_days" that they came from
    seeds: dict[str, tuple[float, float | None]] = field(default_factory=dict)
    anchors: dict[str, float] = field(default_factory=dict)


class Definition(NamedTuple):
    default: float | None  # None: it comes from the data
    low: float
    high: float
    unit: str
    meaning: str
    per: str = ""  # what may follow a dot in the name


SETTINGS = {
    "spread": Definition(200, 1, 1e6, "points", "How far competitors are thought to be from 1500 at first"),
    "drift_per_year": Definition(60, 0, 1e6, "points", "How far skill typically wanders in one year"),
    "form": Definition(0, 0, 1e4, "points", "The size of good and bad spells that pass"),
    "form_half_life_days": Definition(180, 1e-4, 1e5, "days", "The time in which half of a spell passes"),
    "period_days": Definition(1, 1e-4, 1e5, "days", "The time for which a rating is taken to stand still"),
    "home_advantage": Definition(None, -2e3, 2e3, "points", "The worth of being at home or moving first"),
    "home_drift_per_year": Definition(3, 0, 1e4, "points", "How far home advantage wanders in one year"),
    "home_spread": Definition(15, 0, 1e4, "points", "How much hosts differ in their home advantage"),
    "context_spread": Definition(60, 0.01, 1e6, "points", "How far skill in a context is from overall skill"),
    "dimension_spread": Definition(200, 0.01, 1e6, "points", "How far a dimension is from overall skill"),
    "dimension_drift_per_year": Definition(30, 0, 1e6, "points", "How far a dimension wanders in one year"),
    "numbers_effect": Definition(None, -1e4, 1e4, "points", "The gain per unit of log(size of the side)"),
    "newcomer_effect": Definition(None, -1e3, 1e3, "points", "The gain per unit of log(1 + games / 2)"),
    "newcomer_spread": Definition(0, 0, 1e3, "points", "The prior on the newcomer effect; 0 leaves it off"),
    "layoff_effect": Definition(None, -1e3, 1e3, "points", "The gain per unit of log(1 + idle months)"),
    "layoff_spread": Definition(0, 0, 1e3, "points", "The prior on the lay-off effect; 0 leaves it off"),
    "covariate_spread": Definition(
        500, 1e-12, 1e12, "points", "The prior on a covariate's effect", "covariate"
    ),
    "wins_only": Definition(False, 0, 1, "", "Count who won, and ignore by how much"),
    "margin_points": Definition(None, 1e-15, 1e15, "points", "The worth of one unit of margin", "kind"),
    "margin_softening": Definition(None, 1e-15, 1e15, "margin", "Margins past this count for less", "kind"),
    "margin_noise": Definition(295, 0.1, 1e5, "points", "The luck in one result with a margin", "kind"),
    "terms_points": Definition(
        None, 1e-15, 1e15, "points", "The worth of one unit measured by terms", "kind"
    ),
    "terms_noise": Definition(295, 0.1, 1e5, "points", "The luck in one result with terms", "kind"),
    "win_scale": Definition(1, 0.01, 100, "times", "How much skill counts toward winning", "kind"),
    "win_weight": Definition(
        1, 0.01, 100, "times", "The weight of a result without a margin; draws raise it"
    ),
    "forecast_slope": Definition(1, 0.01, 100, "times", "How much forecasts stretch a difference in rating"),
    "draw_band": Definition(None, 0, 1e4, "points", "Performances closer than this are forecast as draws"),
    "variance": Definition(0.5, 1e-6, 1e6, "relative", "A side's own variance of performance", "competitor"),
    "idle_days": Definition(365, 1e-4, 1e7, "days", "With no match for longer, a competitor is idle"),
    "provisional_games": Definition(5, 0, 1e9, "games", "With fewer games, a rating is provisional"),
    "provisional_error": Definition(110, 0, 1e9, "points", "With a larger error, a rating is provisional"),
}

_AFTER_THE_FIT = {"forecast_slope", "draw_band", "idle_days", "provisional_games", "provisional_error"}
_SWITCH = dict.fromkeys(("true", "yes", "on", "1"), True) | dict.fromkeys(("false", "no", "off", "0"), False)


def parse_preset(value: Any) -> str:
    if not isinstance(value, str) or value not in PRESETS:
        raise InputError(f"{quoted(value)} is not a preset. Choose from {', '.join(PRESETS)}.")
    return value


def affects_tuning(name: str) -> bool:
    """True if the other settings should be refitted when this one is pinned or freed."""
    return name not in _AFTER_THE_FIT


def setting_name(stem: str, label: str) -> str:
    """A setting's name for one kind, covariate or competitor. An empty label is the plain setting."""
    return f"{stem}.{name_key(label)}" if label else stem


def parse_setting(name: str, value: Any) -> tuple[str, float | bool | None]:
    """The setting's canonical name and checked value. None, from "auto", frees it."""
    stem, dot, label = clean_name(name, "a setting's name").partition(".")
    stem = stem.lower().replace("-", "_")
    if stem not in SETTINGS:
        raise unknown_name(stem, SETTINGS, "setting")
    definition = SETTINGS[stem]
    if dot and not definition.per:
        raise InputError(f"{stem} is one setting for the whole league. Leave out {quoted(dot + label)}.")
    name = setting_name(stem, clean_name(label, f"the {definition.per} after the dot") if dot else "")
    if value is None or (isinstance(value, str) and value.strip().lower() == "auto"):
        return name, None
    if isinstance(definition.default, bool):
        if (switch := _SWITCH.get(str(value).strip().lower())) is None:
            raise InputError(f"{stem} cannot be {quoted(value)}. Give true, false or auto.")
        return name, switch
    number = _number(value)
    if not definition.low <= number <= definition.high:
        raise InputError(
            f"{stem} cannot be {quoted(value)}. "
            f"Give a number from {definition.low:g} to {definition.high:g}, or auto."
        )
    return name, number


def check_tuning(tuned: Any) -> dict[str, Any]:
    """A tuning read from a file, checked."""
    if not isinstance(tuned, dict) or not all(
        0 <= _number(tuned.get(key)) < 1e15 for key in ("matches", "span_days")
    ):
        raise InputError(
            'a tuning must be an object of settings, with "matches" and "span_days". Remove the line.'
        )
    checked = {"matches": int(_number(tuned["matches"])), "span_days": _number(tuned["span_days"])}
    settings = (parse_setting(name, value) for name, value in tuned.items() if name not in checked)
    return checked | {name: value for name, value in settings if value is not None}


def _number(value: Any) -> float:
    try:
        return math.nan if isinstance(value, bool) else float(value)
    except (TypeError, ValueError, OverflowError):
        return math.nan
