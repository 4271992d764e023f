"""The events of an export, read back by a replay."""

import hashlib
import json
from collections.abc import Sequence
from typing import Any

from streamrank._errors import InputError
from streamrank._league import settings
from streamrank._league.state import State
from streamrank._model.rules import check_tuning, parse_preset
from streamrank._records.names import clean_name, name_key
from streamrank._records.text import quoted


def fingerprint(event: dict[str, Any]) -> str:
    text = json.dumps(event, sort_keys=True, default=str)
    return hashlib.blake2b(text.encode(), digest_size=8).hexdigest()


def apply(state: State, events: Sequence[tuple[str, dict[str, Any]]], was_empty: bool) -> list[str]:
    """Logs the events, each with its file's label, that change anything. Gives warnings."""
    importer = _Importer(state, was_empty)
    # An event that an earlier replay brought may since have been corrected, and the correction stands.
    replays = (event for event in state.ledger.standing_events() if event.event == "replay")
    brought = {mark for replay in replays for mark in replay.data["events"]}
    for label, event in events:
        if event["event"] != "preset" and fingerprint(event) in brought:
            continue
        try:
            importer.take(event)
        except KeyError as error:
            raise InputError(
                f"{label}: a {event['event']} event needs the field {quoted(error.args[0])}."
            ) from None
        except InputError as error:
            raise type(error)(f"{label}, in a {quoted(event['event'])} event: {error}") from None
    return importer.warnings


class _Importer:
    def __init__(self, state: State, was_empty: bool) -> None:
        self._state, self._was_empty = state, was_empty
        self._shares_preset = True
        self.warnings: list[str] = []

    def take(self, event: dict[str, Any]) -> None:
        kind = event["event"]
        if kind == "preset":
            self._preset(parse_preset(event["preset"]))
        elif kind == "setting":
            changes = settings.parse_changes({clean_name(event["name"]): event["value"]})
            settings.pin(self._state, changes, check_names=False)
        elif kind == "tuning":
            self._tuning(check_tuning(event["tuning"]))
        elif kind == "seed":
            error = settings.parse_error(event.get("error"))
            self._belief("seed", self._state.ledger.seeds, event, {"error": error})
        elif kind == "anchor":
            self._belief("anchor", self._state.ledger.anchors, event, {})
        else:
            raise InputError(
                "there is no such event. The events are preset, setting, tuning, seed and anchor."
            )

    def _preset(self, preset: str) -> None:
        ledger = self._state.ledger
        if self._was_empty and ledger.preset is None:
            settings.pin(self._state, {"preset": preset})
        self._shares_preset = preset == ledger.preset_name
        if not self._shares_preset:
            self.warnings.append(
                f"The file comes from a league with the {preset} preset. This one keeps {ledger.preset_name}."
            )

    def _tuning(self, tuning: dict[str, Any]) -> None:
        # A tuning belongs to the matches that it came with, so a league with others keeps its own.
        if self._was_empty and self._shares_preset and tuning != self._state.ledger.tuned:
            self._state.record("tuning", {"tuning": tuning, "automatic": True})

    def _belief(self, kind: str, table: dict[str, Any], event: dict[str, Any], more: dict[str, Any]) -> None:
        name, rating = self._state.spelt(event["name"]), settings.parse_rating(event["rating"])
        if rating is None:
            raise KeyError("rating")
        if table.get(name_key(name), ())[1:] == (rating, *more.values()):
            return
        if kind == "seed" and self._state.ledger.preset_name == "paper":
            self.warnings.append(f"The seed of {quoted(name)} has no effect under the paper preset.")
        is_known = (
            self._state.engine().roster.find(name) is not None or name_key(name) in self._state.ledger.seeds
        )
        if kind == "anchor" and not is_known:
            self.warnings.append(f"{quoted(name)} has an anchor but no matches. Check the spelling.")
        self._state.record(kind, {"name": name, "rating": rating, **more})
