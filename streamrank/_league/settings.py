"""Everything that is set rather than played: the preset, pinned settings, seeds and anchors."""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from streamrank import _policy as policy
from streamrank._engine import jobs
from streamrank._errors import InputError
from streamrank._league.moment import Moment, ReadMoment
from streamrank._league.state import State
from streamrank._model.definitions import Role
from streamrank._model.rules import OWN_VARIANCE, Rules, Tuning
from streamrank._model.setting_input import parse_preset, parse_setting
from streamrank._model.settings import definition_of
from streamrank._records.names import clean_name, name_key
from streamrank._records.text import quoted
from streamrank._records.values import parse_number
from streamrank._store.log import Event

RATING = (-1e5, 1e5)
ERROR = (1e-3, 1e4)


def parse_rating(value: Any) -> float | None:
    return None if value is None else parse_number(value, "the rating", *RATING)


def parse_error(value: Any) -> float | None:
    return None if value is None else parse_number(value, "the error", *ERROR)


def parse_context_seeds(value: Any) -> dict[str, list[float]]:
    if not isinstance(value, dict) or not all(isinstance(v, list) and len(v) == 2 for v in value.values()):
        raise InputError(
            f'"contexts" gives each one points and an error, as in {{"clay": [25, 30]}}, not {quoted(value)}.'
        )
    return {
        clean_name(label, "a context"): [
            parse_number(points, "a context's points", *RATING),
            parse_number(error, "a context's error", *ERROR),
        ]
        for label, (points, error) in value.items()
    }


def parse_changes(changes: Mapping[str, Any]) -> dict[str, Any]:
    """Settings under their proper names, with None for one to unpin."""
    return dict(
        ("preset", parse_preset(value)) if name == "preset" else parse_setting(name, value)
        for name, value in changes.items()
    )


def refuse_other_preset(state: Moment, preset: str) -> None:
    """Naming a preset never quietly rates a league's matches afresh."""
    current = state.ledger.preset_name
    if preset != current and state.has_matches:
        raise InputError(
            f"{state.log.database.label} already holds matches under the {current} preset. "
            f"Use a new file, or switch the whole league with: streamrank config preset {preset}"
        )


def start(state: State, preset: str, undoable: bool = False) -> None:
    """Makes sure that the league has this preset."""
    refuse_other_preset(state, preset)
    if state.ledger.preset == preset or state.has_matches:
        return
    if undoable:
        state.record("config", {"settings": {"preset": preset}})
    else:
        state.record("preset", {"preset": preset})


def pin(state: State, changes: Mapping[str, Any], check_names: bool = True) -> list[str]:
    """Logs those of the checked settings that differ from the league's, and gives their names."""
    if differing := _differing(state, changes, check_names):
        state.record("config", {"settings": differing})
    return list(differing)


def _differing(moment: Moment, changes: Mapping[str, Any], check_names: bool = True) -> dict[str, Any]:
    changes = {_with_spelling(moment, name, check_names): value for name, value in changes.items()}
    current = {name_key(name): value for name, value in moment.ledger.pins().items()}
    current["preset"] = moment.ledger.preset_name
    return {name: value for name, value in changes.items() if current.get(name_key(name)) != value}


def _with_spelling(moment: Moment, setting: str, check_name: bool) -> str:
    if not setting.startswith(OWN_VARIANCE):
        return setting
    name = setting.removeprefix(OWN_VARIANCE)
    # Before the first match there is nobody to check the name against.
    is_free = not check_name or name_key(name) in moment.ledger.variances or not moment.has_matches
    return OWN_VARIANCE + (moment.spelt(name) if is_free else moment.competitor(name))


class Proposal(NamedTuple):
    """A tuning that was worked out before the write that logs it, so that it held up no other."""

    rules: Rules  # that it is for
    tuning: Tuning | None


def propose(moment: ReadMoment, changes: Mapping[str, Any] | None = None) -> Proposal | None:
    """For a large league, as it is or as it would be after these changes if they call for a tuning."""
    ledger = moment.ledger
    if changes is not None:
        if not _affects_tuning(differing := _differing(moment, changes)):
            return None
        ledger = ledger.after([Event(moment.end + 1, 0.0, "config", {"settings": differing})])
    is_small = moment.view.table.count < policy.EXACT_BELOW
    return None if is_small else Proposal(ledger.rules, jobs.tuned(moment.view.table, ledger.rules))


def _affects_tuning(names: Iterable[str]) -> bool:
    return any(name == "preset" or definition_of(name).role is not Role.AFTER_THE_FIT for name in names)


def configure(state: State, changes: Mapping[str, Any], proposal: Proposal | None) -> None:
    changed = pin(state, changes)
    if _affects_tuning(changed):
        tuning = _tuning(state, proposal)
        if tuning != state.ledger.tuned:
            state.record_tuning(tuning)
    elif changed:
        state.retune_if_due()


def tune(state: State, proposal: Proposal | None) -> None:
    # It is logged even if it changes nothing, or an undo of it would take back a match instead.
    state.record_tuning(_tuning(state, proposal), automatic=False)


def _tuning(state: State, proposal: Proposal | None) -> Tuning | None:
    rules = state.ledger.rules
    if proposal is not None and proposal.rules.has_pins_of(rules):
        return proposal.tuning
    return jobs.tuned(state.engine.table, rules)


def seed(state: State, name: Any, rating: float | None, error: float | None) -> tuple[Event, list[str]]:
    """Logs a seed, and gives any warning about its name."""
    if rating is None:
        name = state.competitor(name)
        if name_key(name) not in state.ledger.seeds:
            raise InputError(f"{quoted(name)} has no seed to remove. Give a rating to set one.")
    else:
        refuse_without_priors(state)
    earlier = state.roster.frozen()
    event = state.record("seed", {"name": state.spelt(name), "rating": rating, "error": error})
    state.retune_if_due()
    return event, list(state.spelling.warnings(state.roster, earlier).values())


def refuse_without_priors(state: State) -> None:
    if not state.ledger.rules.preset.has_priors:
        raise InputError("The paper preset has no starting beliefs to seed. Use anchor, or another preset.")


def anchor(state: State, name: Any, rating: float | None) -> Event:
    is_anchored = name_key(state.spelt(name)) in state.ledger.anchors
    name = state.spelt(name) if is_anchored and rating is None else state.competitor(name)
    if rating is None and not is_anchored:
        raise InputError(f"{quoted(name)} has no anchor to remove. Give a rating to set one.")
    event = state.record("anchor", {"name": name, "rating": rating})
    state.retune_if_due()
    return event
