"""The log in words."""

from dataclasses import replace
from typing import Any

from streamrank._league.moment import Moment
from streamrank._records.times import format_time
from streamrank._records.writing import describe_change, describe_match, describe_value
from streamrank._reports.ledger import LogEntry
from streamrank._store import rows
from streamrank._store.log import Event, Stored


def entry_with_warnings(moment: Moment, event: Event, warnings: list[str]) -> LogEntry:
    plain = entry(moment, event)
    return replace(plain, text=". ".join([plain.text, *warnings]))


def trail(moment: Moment, limit: int | None) -> list[LogEntry]:
    """The entries, latest first. Whatever a replay brought is covered by the replay's own entry."""
    entries: list[LogEntry] = []
    room, until = moment.end if limit is None else limit, moment.end
    for event in [*reversed(moment.ledger.events), None]:
        after = 0 if event is None else event.log_position
        if len(entries) < room and after <= until:
            matches = moment.log.latest(after, until, room - len(entries))
            entries += [_match_entry(moment, stored) for stored in matches]
            if event is not None:
                entries.append(entry(moment, event))
                until = (event.data["first"] if event.event == "replay" else after) - 1
    return entries[:room]


def entry(moment: Moment, event: Event) -> LogEntry:
    undone = event.event != "undo" and not moment.ledger.stands(event)
    return LogEntry(event.log_position, _when(event.recorded), event.event, _words(moment, event), undone)


def _match_entry(moment: Moment, stored: Stored) -> LogEntry:
    undone = moment.ledger.is_undone(stored.log_position)
    return LogEntry(stored.log_position, _when(stored.recorded or 0), "match", _added(stored), undone)


def _when(seconds: float) -> str:
    return format_time(seconds // 1)


def _added(stored: Stored) -> str:
    return f"Added {stored.id}: {describe_match(stored.match)}"


def _words(moment: Moment, event: Event) -> str:
    kind, data = event.event, event.data
    if kind == "undo":
        target = next((other for other in moment.ledger.events if other.log_position == data["target"]), None)
        words = _words(moment, target) if target else _added(moment.log.at([data["target"]])[0])
        return f"Undid entry {data['target']} ({words})"
    if kind == "void":
        return _voided(moment, data) + (f". Reason: {data['reason']}" if "reason" in data else "")
    if kind == "amend":
        return _amended(moment, data)
    if kind == "merge":
        return f"Merged {data['source']} into {data['into']}"
    if kind == "rename":
        return f"Renamed {data['source']} to {data['into']}"
    if kind == "erase":
        return f"Erased the name of the competitor who is now {data['into']}"
    if kind in ("seed", "anchor"):
        if data["rating"] is None:
            return f"Removed the {kind} of {data['name']}"
        error = f" ± {data['error']:g}" if data.get("error") else ""
        return f"{kind.capitalize()}ed {data['name']} at {data['rating']:g}{error}"
    if kind == "season":
        kept = f", keeping {100 * data['keep']:g}% of each lead" if data["keep"] < 1 else ""
        return f"Started the season {data['name']} on {_when(data['start'])}{kept}"
    if kind == "config":
        changes = (
            f"{name} to {'auto' if value is None else describe_value(value)}"
            for name, value in data["settings"].items()
        )
        return "Set " + ", ".join(changes)
    if kind == "preset":
        return f"Started with the {data['preset']} preset"
    if kind == "tuning":
        if data["tuning"] is None:
            return "Went back to the default settings" if data["automatic"] else "Too few matches to tune"
        return "Tuned the settings" + (" automatically" if data["automatic"] else "")
    sources = ", ".join(source or "records" for source in data["sources"])
    if "seeded" in data:
        return f"Seeded {data['seeded']:,} from {sources}"
    if "voided" in data:
        counts = (f"{data[action]:,} {action}" for action in ("added", "amended", "voided"))
        return f"Synced {sources}: {', '.join(counts)}"
    known = f", {data['duplicates']:,} already there" if data["duplicates"] else ""
    return f"Replayed {sources}: {_matches(data['added'])} added{known}"


def _voided(moment: Moment, data: dict[str, Any]) -> str:
    if "competitor" in data:
        return f"Removed {data['competitor']}, voiding {_matches(len(data['matches']))}"
    (stored,) = moment.log.at(data["matches"])
    latest = moment.ledger.amended.get(stored.log_position, [stored.match])[-1]
    return f"Voided {stored.id}: {describe_match(latest)}"


def _amended(moment: Moment, data: dict[str, Any]) -> str:
    (stored,) = moment.log.at([data["match"]])
    before, after = rows.from_data(data["before"]), rows.from_data(data["fields"])
    return f"Amended {stored.id}: {describe_change(before, after)}"


def _matches(count: int) -> str:
    return f"{count:,} {'match' if count == 1 else 'matches'}"
