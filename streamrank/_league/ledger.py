"""What the log's events add up to: which matches survive, in what form, and under what rules."""

from bisect import bisect_left
from collections.abc import Iterable, Iterator, Sequence
from copy import copy
from typing import Any, NamedTuple

from streamrank._errors import StoreError
from streamrank._league.aliases import Aliases
from streamrank._model.presets import PRESETS
from streamrank._model.rules import OWN_VARIANCE, CarryOver, ContextSeeds, Rules, Tuning
from streamrank._records.batch import MatchBatch
from streamrank._records.match import Match
from streamrank._records.names import name_key
from streamrank._store import rows
from streamrank._store.log import Event, Log, Stored


class SeasonStart(NamedTuple):
    name: str
    start: float
    keep: float
    average: float | None  # the rating that others move toward; None if all is kept


class Ledger:
    """A fold over the events that are not undone. It never changes: `after` gives the next one."""

    def __init__(self, events: Iterable[Event] = ()) -> None:
        self.events = list(events)
        self._fold()
        self.rules = self._rules()

    def after(self, events: Sequence[Event]) -> "Ledger":
        if not events:
            return self
        if any(event.event == "undo" for event in events):
            return Ledger([*self.events, *events])
        ledger = copy(self)
        vars(ledger).update(
            {name: copy(part) for name, part in vars(self).items() if isinstance(part, dict | set)}
        )
        ledger.events = [*self.events, *events]
        for event in events:
            ledger._apply(event.event, event.data)
        ledger.rules = ledger._rules()
        return ledger

    def until(self, log_position: int) -> "Ledger":
        """As it was at an earlier log position."""
        earlier = [event for event in self.events if event.log_position <= log_position]
        return self if len(earlier) == len(self.events) else Ledger(earlier)

    def _fold(self) -> None:
        self.preset: str | None = None  # None until one is chosen
        self.pinned: dict[str, Any] = {}
        self.tuned: Tuning | None = None
        self.seeds: dict[str, tuple[str, float, float | None]] = {}  # by name key
        self.context_seeds: dict[str, tuple[str, ContextSeeds]] = {}
        self.anchors: dict[str, tuple[str, float]] = {}
        self.variances: dict[str, tuple[str, float]] = {}
        self.seasons: dict[str, SeasonStart] = {}
        self.aliases = Aliases()
        self.voided: set[int] = set()
        self.amended: dict[int, list[Match]] = {}
        # An undo takes back everything from some position up to itself, so later spans swallow earlier ones.
        self._undone: list[tuple[int, int]] = []
        for event in self.events:
            if event.event == "undo":
                while self._undone and self._undone[-1][0] >= event.data["first"]:
                    self._undone.pop()
                self._undone.append((event.data["first"], event.log_position))
        for event in self.standing_events():
            self._apply(event.event, event.data)

    def _apply(self, event: str, data: dict[str, Any]) -> None:
        if event == "preset":
            self._configure("preset", data["preset"])
        elif event == "config":
            for name, value in data["settings"].items():
                self._configure(name, value)
        elif event == "tuning":
            self.tuned = data["tuning"] and Tuning.from_json(data["tuning"])
        elif event == "seed":
            _set(self.seeds, data["name"], data["rating"], data["error"])
            _set(self.context_seeds, data["name"], data.get("contexts"))
        elif event == "anchor":
            _set(self.anchors, data["name"], data["rating"])
        elif event == "season":
            self.seasons[name_key(data["name"])] = SeasonStart(*(data[key] for key in SeasonStart._fields))
        elif event == "void":
            self.voided.update(data["matches"])
            if data.get("competitor"):
                for table in (self.seeds, self.context_seeds, self.anchors, self.variances):
                    _set(table, data["competitor"], None)
        elif event == "amend":
            self._amend(data["match"], data["fields"])
        elif event == "sync":
            self.voided.update(data["voided"])
            for log_position, fields in data["amended"]:
                self.voided.discard(log_position)  # its row is back in the file
                self._amend(log_position, fields)
        elif event in ("merge", "rename"):
            self._join(data["source"], data["into"])
        elif event not in ("replay", "erase"):
            raise StoreError(f"The league's log holds an event, {event!r}, that needs a newer streamrank.")

    def _amend(self, log_position: int, fields: dict[str, Any]) -> None:
        self.amended[log_position] = [*self.amended.get(log_position, ()), rows.from_data(fields)]

    def _configure(self, name: str, value: Any) -> None:
        if name == "preset":
            if value != self.preset_name:
                self.tuned = None
            self.preset = value
        elif name.startswith(OWN_VARIANCE):
            _set(self.variances, name.removeprefix(OWN_VARIANCE), value)
        elif value is None:
            self.pinned.pop(name, None)
        else:
            self.pinned[name] = value

    def _join(self, source: str, into: str) -> None:
        self.aliases = self.aliases.joined(source, into)
        if name_key(into) != name_key(source) and name_key(into) in self.seeds:
            _set(self.context_seeds, source, None)  # they go with the seed that gives way
        self.context_seeds = _joined(self.context_seeds, source, into)
        self.seeds = _joined(self.seeds, source, into)
        self.anchors = _joined(self.anchors, source, into)
        self.variances = _joined(self.variances, source, into)

    @property
    def preset_name(self) -> str:
        return self.preset or "live"

    @property
    def tuned_at(self) -> int:
        """The log position of the latest tuning."""
        return max((e.log_position for e in self.standing_events() if e.event == "tuning"), default=0)

    def corrected_by_hand(self) -> set[int]:
        """The log positions of the matches whose latest correction is a `void` or an `amend`, and no sync."""
        found: set[int] = set()
        for _, _, event, data in self.standing_events():
            if event in ("void", "amend"):
                found.update(data["matches"] if event == "void" else [data["match"]])
            elif event == "sync":
                found.difference_update(data["voided"], (position for position, _ in data["amended"]))
        return found

    def pins(self) -> dict[str, Any]:
        """Every pinned setting, with competitors' own variances."""
        return self.pinned | {OWN_VARIANCE + name: value for name, value in self.variances.values()}

    def seasons_in_order(self) -> list[SeasonStart]:
        return sorted(self.seasons.values(), key=lambda season: season.start)

    def _rules(self) -> Rules:
        return Rules(
            preset=PRESETS[self.preset_name],
            pinned=self.pins(),
            tuned=self.tuned,
            seeds={name: (rating, error) for name, rating, error in self.seeds.values()},
            anchors=dict(self.anchors.values()),
            carry_overs=tuple(
                CarryOver(start, keep, average)
                for _, start, keep, average in self.seasons_in_order()
                if keep < 1 and average is not None
            ),
            context_seeds=dict(self.context_seeds.values()),
        )

    def is_undone(self, log_position: int) -> bool:
        index = bisect_left(self._undone, log_position, key=lambda span: span[1])
        return index < len(self._undone) and self._undone[index][0] <= log_position

    def counts(self, log_position: int) -> bool:
        """Whether the match there is neither void nor undone."""
        return log_position not in self.voided and not self.is_undone(log_position)

    def stands(self, event: Event) -> bool:
        """Whether the event is in force. The preset that a league was started with is never undone."""
        return event.event == "preset" or not self.is_undone(event.log_position)

    def standing_events(self) -> list[Event]:
        return [event for event in self.events if self.stands(event)]

    def spans(self, after: int, until: int) -> list[tuple[int, int]]:
        """The stretches between two log positions that are not undone, each as (after, until)."""
        spans = []
        for first, last in self._undone:
            spans.append((after, min(first - 1, until)))
            after = max(after, last)
        return [(start, stop) for start, stop in [*spans, (after, until)] if start < stop]

    def latest_match(self, log: Log, until: int) -> Stored | None:
        """The last match in the log that is not undone."""
        for span in reversed(self.spans(0, until)):
            if found := log.latest(*span, 1):
                return found[0]
        return None

    def current(self, log_position: int, match: Match) -> Match:
        """A stored match after its amendments, under today's names."""
        return self.aliases.match(self.amended.get(log_position, [match])[-1])

    def surviving(self, log: Log, after: int, until: int) -> Iterator[tuple[Sequence[int], MatchBatch]]:
        """The matches that count, as they count, with their log positions, a page at a time."""
        for span in self.spans(after, until):
            for log_positions, batch in log.pages(*span):
                is_plain = self.voided.isdisjoint(log_positions) and self.amended.keys().isdisjoint(
                    log_positions
                )
                if self.aliases or not is_plain:
                    stored = zip(log_positions, batch.matches(), strict=True)
                    current = {p: self.current(p, match) for p, match in stored if p not in self.voided}
                    log_positions, batch = list(current), MatchBatch.of(list(current.values()))
                if batch:
                    yield log_positions, batch


def _set(table: dict[str, Any], name: str, value: Any, *more: float | None) -> None:
    if value is None:
        table.pop(name_key(name), None)
    else:
        table[name_key(name)] = (name, value, *more)


def _joined(table: dict[str, Any], source: str, into: str) -> dict[str, Any]:
    """The table with `source`'s entry passed to `into` in the same place, unless `into` has its own."""
    old, new = name_key(source), name_key(into)
    if old not in table:
        return table
    if old != new and new in table:
        return {key: entry for key, entry in table.items() if key != old}
    return dict((new, (into, *entry[1:])) if key == old else (key, entry) for key, entry in table.items())
