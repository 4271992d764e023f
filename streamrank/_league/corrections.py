"""Taking things back. Each correction is appended to the log, and can itself be undone."""

from collections.abc import Mapping
from typing import Any

from streamrank._answers import profile
from streamrank._answers.slips import slips
from streamrank._errors import ConflictError, InputError, NotFoundError
from streamrank._league import shown
from streamrank._league.moment import Moment
from streamrank._league.state import State
from streamrank._records.fields import parse_match
from streamrank._records.match import names_in
from streamrank._records.names import clean_name, name_key
from streamrank._records.text import quoted
from streamrank._records.writing import match_fields
from streamrank._store import rows
from streamrank._store.log import Event, Stored

_RESULT = ("score", "margin", "winner")
_SHOWN_IDS = 5


def surviving(state: Moment, id: Any) -> Stored:
    """The match with this id, which must still count."""
    id = clean_name(id, "the id")
    logged = (stored for stored in state.log.with_ids([id]) if stored.log_position <= state.end)
    found = [stored for stored in logged if not state.ledger.is_undone(stored.log_position)]
    if not found:
        meant = state.log.generated_id_near(id)
        advice = f"Did you mean {quoted(meant)}?" if meant and meant != id else "List the ids with matches."
        raise NotFoundError(f"There is no match with the id {quoted(id)}. {advice}")
    if found[0].log_position in state.ledger.voided:
        raise NotFoundError(f"The match {quoted(id)} is void. The log shows when it was voided.")
    return found[0]


def undo(state: State, only: int | None = None) -> Event:
    """Returns the league to how it was before the latest thing that anybody did.

    With `only`, that must be the entry at this log position.
    """
    span = undo_span(state)
    if only is not None and (span is None or span[1] != only):
        raise ConflictError("That is no longer the latest change, so nothing was undone.")
    if span is None and any(event.event == "erase" for event in state.ledger.events):
        raise InputError(
            "The latest change is an erasure, which can't be undone. To correct something from before it, "
            "use void or amend."
        )
    if span is None:
        raise InputError("There is nothing to undo.")
    return state.correct("undo", {"first": span[0], "target": span[1]})


def undo_span(state: Moment) -> tuple[int, int] | None:
    """The first and the last log position that an undo would take back."""
    done = (event for event in reversed(state.ledger.standing_events()) if _is_deliberate(event))
    event, match = next(done, None), state.ledger.latest_match(state.log, state.end)
    if match is not None and (event is None or match.log_position > event.log_position):
        return match.log_position, match.log_position
    if event is None or event.event == "erase":
        return None
    return (event.data.get("first", event.log_position), event.log_position)


def _is_deliberate(event: Event) -> bool:
    return event.event != "preset" and not event.data.get("automatic")


def void(state: State, id: Any, competitor: Any, reason: str | None) -> Event:
    data: dict[str, Any]
    if competitor is None:
        data = {"matches": [surviving(state, id).log_position]}
    else:
        name = state.competitor(competitor)
        data = {
            "matches": sorted(map(int, profile.log_positions(state.engine.view(), name))),
            "competitor": name,
        }
    earlier = state.engine.view()
    event = state.correct("void", data | ({"reason": reason} if reason else {}), data["matches"])
    shown.after_correction(state, earlier, profile.names_at(earlier, data["matches"]), data["matches"])
    return event


def amend(state: State, id: Any, changes: Mapping[str, Any]) -> tuple[Event, list[str]]:
    """Logs an amendment, and gives any warnings about it."""
    stored = surviving(state, id)
    before = state.ledger.current(stored.log_position, stored.match)
    fields = match_fields(before)
    # The old winner would outrank a new score, and so quietly cancel the amendment.
    if changes.get("score") is not None or changes.get("margin") is not None:
        fields = {name: value for name, value in fields.items() if name not in _RESULT}
    after = state.ledger.aliases.checked(parse_match(fields | dict(changes)))
    if after == before:
        raise InputError(f"That would leave the match {quoted(stored.id)} as it is. Give a field to change.")
    data = {"match": stored.log_position, "fields": rows.to_data(after), "before": rows.to_data(before)}
    # The names are compared first, as the amendment may remove the very one that a new name is a slip for.
    new = [name for name in dict.fromkeys(names_in(after)) if state.roster.find(name) is None]
    warnings = state.spelling.warnings_before(state.roster, new)
    earlier = state.engine.view()
    event, view = state.correct("amend", data, [stored.log_position]), state.engine.view()
    shown.after_correction(state, earlier, names_in(before) + names_in(after))
    amended = view.table.at([stored.log_position])
    return event, warnings + [text for _, text in slips(view.table, view.settings, amended, earlier.table)]


def merge(state: State, source: Any, into: Any) -> Event:
    source = state.competitor(source)
    try:
        into = state.competitor(into)
    except NotFoundError as error:
        raise NotFoundError(f"{error} To give {quoted(source)} a new name, use rename.") from None
    if source == into:
        raise InputError(f"Both names already mean {quoted(into)}. To change the spelling, use rename.")
    view = state.engine.view()
    moved = sorted(map(int, profile.log_positions(view, source)))
    if met := set(moved) & set(profile.log_positions(view, into)):
        ids = ", ".join(quoted(stored.id) for stored in state.log.at(sorted(map(int, met))[:_SHOWN_IDS]))
        raise InputError(
            f"{quoted(source)} and {quoted(into)} have been in a match together "
            f"({ids}{', ...' if len(met) > _SHOWN_IDS else ''}), so they look like two competitors. "
            "If they are one, first void or amend each match that has both."
        )
    event = state.correct("merge", {"source": source, "into": into}, moved)
    shown.after_joining(state, view, source, into)
    return event


def rename(state: State, old: Any, new: Any) -> Event:
    old, new = state.competitor(old), clean_name(new)
    holder = state.ledger.aliases.name(new)
    if new == old:
        raise InputError(f"{quoted(old)} has that name already.")
    if name_key(holder) != name_key(old):
        if name_key(holder) != name_key(new):
            raise InputError(f"{quoted(new)} is an earlier name of {quoted(holder)}. Choose another.")
        if state.roster.find(new) is not None:
            raise InputError(
                f"There is a competitor named {quoted(new)} already. To join the two, use merge."
            )
    earlier = state.engine.view()
    event = state.correct("rename", {"source": old, "into": new})
    shown.after_joining(state, earlier, old, new)
    return event
