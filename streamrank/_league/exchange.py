"""A league as JSON records, and the events among them read back by a replay."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

from streamrank._errors import InputError
from streamrank._league import settings
from streamrank._league.aliases import renamed
from streamrank._league.ledger import Ledger
from streamrank._league.state import State
from streamrank._league.transactions import Transactions
from streamrank._model.rules import check_tuning
from streamrank._records.match import Match
from streamrank._records.names import clean_name, name_key
from streamrank._records.text import quoted
from streamrank._records.writing import match_fields
from streamrank._store.ids import id_of

_PAGE_ROWS = 5_000


def fields_of(
    ledger: Ledger, log_position: int, stored: Match, spell: Callable[[str], str]
) -> dict[str, Any]:
    """A match as it counts today, with its id. `spell` gives the league's spelling of a name."""
    current = renamed(ledger.current(log_position, stored), spell)
    return {"id": id_of(log_position, stored), **match_fields(current)}


def export(transactions: Transactions) -> Iterator[dict[str, Any]]:
    """The league as it is at this call. No lock is held between pages: the log's past never changes."""
    with transactions.reading() as state:
        ledger, end = Ledger(state.ledger.events), state.end
    return _records(transactions, ledger, end)


def _records(transactions: Transactions, ledger: Ledger, end: int) -> Iterator[dict[str, Any]]:
    yield {"event": "preset", "preset": ledger.preset_name}
    for name, value in ledger.pins().items():
        yield {"event": "setting", "name": name, "value": value}
    if ledger.tuned is not None:
        yield {"event": "tuning", "tuning": ledger.tuned}
    for name, rating, error in ledger.seeds.values():
        yield {"event": "seed", "name": name, "rating": rating} | ({} if error is None else {"error": error})
    # Spellings are worked out here and not asked of the engine, so that an export needs nothing but the log.
    spellings = {key: name for key, (name, _, _) in ledger.seeds.items()}

    def spell(name: str) -> str:
        return spellings.setdefault(name_key(name), name)

    for after, until in ledger.spans(0, end):
        while after < until:
            with transactions.reading() as state:
                log_positions, matches = state.log.page(after, until, _PAGE_ROWS)
            after = log_positions[-1] if matches else until
            for log_position, match in zip(log_positions, matches, strict=True):
                if log_position not in ledger.voided:
                    yield fields_of(ledger, log_position, match, spell)
    for name, rating in ledger.anchors.values():
        yield {"event": "anchor", "name": name, "rating": rating}


def apply(state: State, events: Sequence[tuple[str, dict[str, Any]]], was_empty: bool) -> list[str]:
    """Logs the events, each with its file's label, that change anything. Gives warnings."""
    importer = _Importer(state, was_empty)
    for label, event in events:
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
            self._preset(settings.parse_preset(event["preset"]))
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
