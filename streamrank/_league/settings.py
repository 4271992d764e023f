"""Everything that is set rather than played: the preset, pinned settings, seeds and anchors."""

from collections.abc import Mapping
from typing import Any

from streamrank._errors import InputError
from streamrank._league.ledger import OWN_VARIANCE
from streamrank._league.state import State
from streamrank._model.rules import affects_tuning, parse_preset, parse_setting
from streamrank._records.names import name_key
from streamrank._records.text import quoted
from streamrank._records.values import parse_number
from streamrank._store.log import Event

RATING = (-1e5, 1e5)
ERROR = (1e-3, 1e4)


def parse_rating(value: Any) -> float | None:
    return None if value is None else parse_number(value, "the rating", *RATING)


def parse_error(value: Any) -> float | None:
    return None if value is None else parse_number(value, "the error", *ERROR)


def parse_changes(changes: Mapping[str, Any]) -> dict[str, Any]:
    """Settings under their proper names, with None for one to unpin."""
    return dict(
        ("preset", parse_preset(value)) if name == "preset" else parse_setting(name, value)
        for name, value in changes.items()
    )


def refuse_other_preset(state: State, preset: str) -> None:
    """Naming a preset never quietly rates a league's matches afresh."""
    current = state.ledger.preset_name
    if preset != current and state.ledger.latest_match(state.log, state.end) is not None:
        raise InputError(
            f"{state.database.label} already holds matches under the {current} preset. "
            f"Use a new file, or switch the whole league with: streamrank config preset {preset}"
        )


def start(state: State, preset: str, undoable: bool = False) -> None:
    """Makes sure that the league has this preset."""
    refuse_other_preset(state, preset)
    if state.ledger.preset == preset or state.ledger.latest_match(state.log, state.end) is not None:
        return
    if undoable:
        state.record("config", {"settings": {"preset": preset}})
    else:
        state.record("preset", {"preset": preset})


def pin(state: State, changes: Mapping[str, Any], check_names: bool = True) -> list[str]:
    """Logs those of the checked settings that differ from the league's, and gives their names."""
    changes = {_with_spelling(state, name, check_names): value for name, value in changes.items()}
    current = {name_key(name): value for name, value in state.ledger.pins().items()}
    current["preset"] = state.ledger.preset_name
    differing = {name: value for name, value in changes.items() if current.get(name_key(name)) != value}
    if differing:
        state.record("config", {"settings": differing})
    return list(differing)


def configure(state: State, changes: Mapping[str, Any]) -> None:
    changed = pin(state, changes)
    if changed:
        state.settle(retune=any(name == "preset" or affects_tuning(name) for name in changed))


def _with_spelling(state: State, setting: str, check_name: bool) -> str:
    if not setting.startswith(OWN_VARIANCE):
        return setting
    name = setting.removeprefix(OWN_VARIANCE)
    # Before the first match there is nobody to check the name against.
    is_free = not check_name or not state.engine().match_count or name_key(name) in state.ledger.variances
    return OWN_VARIANCE + (state.spelt(name) if is_free else state.competitor(name))


def seed(state: State, name: Any, rating: float | None, error: float | None) -> tuple[Event, list[str]]:
    """Logs a seed, and gives any warning about its name."""
    if rating is None:
        name = state.competitor(name)
        if name_key(name) not in state.ledger.seeds:
            raise InputError(f"{quoted(name)} has no seed to remove. Give a rating to set one.")
    elif state.ledger.preset_name == "paper":
        raise InputError("The paper preset has no starting beliefs to seed. Use anchor, or another preset.")
    competitors = len(state.engine().roster.names)
    event = state.record("seed", {"name": state.spelt(name), "rating": rating, "error": error})
    state.settle()
    return event, list(state.spelling.warnings(state.engine().roster.names, competitors).values())


def anchor(state: State, name: Any, rating: float | None) -> Event:
    is_anchored = name_key(state.spelt(name)) in state.ledger.anchors
    name = state.spelt(name) if is_anchored and rating is None else state.competitor(name)
    if rating is None and not is_anchored:
        raise InputError(f"{quoted(name)} has no anchor to remove. Give a rating to set one.")
    event = state.record("anchor", {"name": name, "rating": rating})
    state.settle()
    return event
