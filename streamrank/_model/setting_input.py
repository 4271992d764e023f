"""Presets, settings and tunings as users give them, checked."""

import math
from typing import Any

from streamrank._errors import InputError
from streamrank._model.presets import PRESETS
from streamrank._model.rules import Tuning
from streamrank._model.settings import DEFINITIONS
from streamrank._records.names import clean_name
from streamrank._records.suggestions import unknown_name
from streamrank._records.text import quoted

_SWITCH = dict.fromkeys(("true", "yes", "on", "1"), True) | dict.fromkeys(("false", "no", "off", "0"), False)


def parse_preset(value: Any) -> str:
    if not isinstance(value, str) or value not in PRESETS:
        raise InputError(f"{quoted(value)} is not a preset. Choose from {', '.join(PRESETS)}.")
    return value


def parse_setting(name: str, value: Any) -> tuple[str, float | bool | None]:
    """The setting's canonical name and checked value. None, from "auto", frees it."""
    stem, dot, label = clean_name(name, "a setting's name").partition(".")
    stem = stem.lower().replace("-", "_")
    if stem not in DEFINITIONS:
        raise unknown_name(stem, DEFINITIONS, "setting")
    definition = DEFINITIONS[stem]
    if dot and not definition.per:
        raise InputError(f"{stem} is one setting for the whole league. Leave out {quoted(dot + label)}.")
    name = definition.named(clean_name(label, f"the {definition.per} after the dot") if dot else "")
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


def check_tuning(tuned: Any) -> Tuning:
    """A tuning read from a file, checked."""
    if not isinstance(tuned, dict) or not all(
        0 <= _number(tuned.get(key)) < 1e15 for key in ("matches", "span_days")
    ):
        raise InputError(
            'a tuning must be an object of settings, with "matches" and "span_days". Remove the line.'
        )
    given = Tuning.from_json(tuned)
    settings = (parse_setting(name, value) for name, value in given.values.items())
    values = {name: value for name, value in settings if value is not None}
    return Tuning(values, int(_number(given.matches)), _number(given.span_days))


def _number(value: Any) -> float:
    try:
        return math.nan if isinstance(value, bool) else float(value)
    except (TypeError, ValueError, OverflowError):
        return math.nan
