"""The events of an export, read back by a replay."""

import hashlib
import json
from collections.abc import Sequence
from typing import Any

from streamrank._errors import InputError
from streamrank._league import seasons, settings
from streamrank._league.state import State
from streamrank._model.rules import Tuning
from streamrank._model.setting_input import check_tuning, parse_preset
from streamrank._model.settings import CENTRE, Settings
from streamrank._records.names import clean_name, name_key
from streamrank._records.text import quoted
from streamrank._records.times import parse_time
from streamrank._records.values import parse_number


def fingerprint(event: dict[str, Any]) -> str:
    text = json.dumps(event, sort_keys=True, default=str)
    return hashlib.blake2b(text.encode(), digest_size=8).hexdigest()


def apply(
    state: State, events: Sequence[tuple[str, dict[str, Any]]], was_empty: bool
) -> tuple[list[str], dict[str, int]]:
    """Logs the events, each with its file's label, that change anything.

    Gives warnings, and the shown ratings that are to be restored once the matches are rated.
    """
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
    importer.log_seeds()
    return list(dict.fromkeys(importer.warnings)), importer.shown


class _Importer:
    def __init__(self, state: State, was_empty: bool) -> None:
        self._state, self._was_empty = state, was_empty
        self._shares_preset = True
        self._seeds: dict[str, dict[str, Any]] = {}  # by name key; they are logged together
        self.warnings: list[str] = []
        self.shown: dict[str, int] = {}

    def take(self, event: dict[str, Any]) -> None:
        kind = event["event"]
        if kind not in ("seed", "member"):
            self.log_seeds()
        if kind == "preset":
            self._preset(parse_preset(event["preset"]))
            self._shown(event.get("shown", {}))
        elif kind == "setting":
            changes = settings.parse_changes({clean_name(event["name"]): event["value"]})
            settings.pin(self._state, changes, check_names=False)
        elif kind == "tuning":
            self._tuning(check_tuning(event["tuning"]))
        elif kind == "seed":
            error, contexts = settings.parse_error(event.get("error")), event.get("contexts")
            more = {"contexts": settings.parse_context_seeds(contexts)} if contexts else {}
            self._belief("seed", event, {"error": error, **more})
        elif kind == "member":
            self._member(self._state.spelt(event["name"]))
        elif kind == "anchor":
            self._belief("anchor", event, {})
        elif kind == "season":
            self._season(event)
        else:
            raise InputError(
                "there is no such event. The events are preset, setting, tuning, seed, anchor and season."
            )

    def log_seeds(self) -> None:
        if self._seeds:
            self._state.record_all("seed", list(self._seeds.values()))
            self._seeds = {}

    def _preset(self, preset: str) -> None:
        if self._was_empty and self._state.ledger.preset is None:
            settings.pin(self._state, {"preset": preset})
        ledger = self._state.ledger
        self._shares_preset = preset == ledger.preset_name
        if not self._shares_preset:
            self.warnings.append(
                f"The file comes from a league with the {preset} preset. This one keeps {ledger.preset_name}."
            )

    def _tuning(self, tuning: Tuning) -> None:
        # A tuning belongs to the matches that it came with, so a league with others keeps its own.
        if self._was_empty and self._shares_preset and tuning != self._state.ledger.tuned:
            self._state.record_tuning(tuning)

    def _season(self, event: dict[str, Any]) -> None:
        name, start = clean_name(event["name"]), parse_time(event["start"])
        keep = seasons.parse_keep(event.get("keep"))
        keep, average = 1.0 if keep is None else keep, settings.parse_rating(event.get("average"))
        if self._state.ledger.seasons.get(name_key(name), ())[1:3] != (start, keep):
            seasons.record(self._state, name, start, keep, average)

    def _shown(self, ratings: Any) -> None:
        if not isinstance(ratings, dict):
            raise InputError(f"shown must map names to whole numbers, not {quoted(ratings)}.")
        checked = {str(name): round(parse_number(x, "a rating")) for name, x in ratings.items()}
        # Like a tuning, they belong to the matches that they came with.
        if self._was_empty and self._shares_preset:
            self.shown |= {
                name: x for name, x in checked.items() if self._state.roster.find(name) is not None
            }

    def _member(self, name: str) -> None:
        """Of a matrix or a graph. Only a seed can hold the place of somebody who has no match."""
        if self._state.roster.find(name) is None:
            belief = {"name": name, "rating": CENTRE, "error": Settings.spread.default}
            self._seeds.setdefault(name_key(name), belief)

    def _belief(self, kind: str, event: dict[str, Any], more: dict[str, Any]) -> None:
        name, rating = self._state.spelt(event["name"]), settings.parse_rating(event["rating"])
        if rating is None:
            raise KeyError("rating")
        if name_key(name) in self._seeds:
            self.log_seeds()
            name = self._state.spelt(name)
        table = self._state.ledger.seeds if kind == "seed" else self._state.ledger.anchors
        contexts = self._state.ledger.context_seeds.get(name_key(name), ())[1:] if kind == "seed" else ()
        if (*table.get(name_key(name), ())[1:], *contexts) == (rating, *more.values()):
            return
        if kind == "seed" and not self._state.ledger.rules.preset.has_priors:
            self.warnings.append(f"The seed of {quoted(name)} has no effect under the paper preset.")
        if kind == "anchor" and self._state.roster.find(name) is None:
            self.warnings.append(f"{quoted(name)} has an anchor but no matches. Check the spelling.")
        data = {"name": name, "rating": rating, **more}
        if kind == "seed":
            self._seeds[name_key(name)] = data
        else:
            self._state.record(kind, data)
