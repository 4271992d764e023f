"""What each entry of the log means to the engine, whichever process wrote it."""

from collections.abc import Sequence

import numpy as np

from streamrank import _policy as policy
from streamrank._engine.change import Change
from streamrank._engine.engine import Engine, largest_update
from streamrank._engine.ratings import Ratings
from streamrank._league.ledger import Ledger
from streamrank._records.batch import MatchBatch
from streamrank._records.match import names_in
from streamrank._records.names import name_key
from streamrank._store.log import Event, Log

_CORRECTIONS = frozenset({"void", "amend", "sync", "merge", "rename", "undo"})


def of_matches(batch: MatchBatch, log_positions: Sequence[int], ledger: Ledger) -> Change:
    return Change(added=ledger.aliases.batch(batch), log_positions=log_positions)


def runs(events: Sequence[Event]) -> list[list[Event]]:
    """The events one by one, but new seeds that follow each other together, as they may be thousands."""
    found: list[list[Event]] = []
    last_seed = None
    for event in events:
        is_seed = event.event == "seed" and event.data["rating"] is not None
        if not (is_seed and last_seed == event.log_position - 1):
            found.append([])
        found[-1].append(event)
        last_seed = event.log_position if is_seed else None
    return found


def of_event(event: Event, before: Ledger, after: Ledger, log: Log, engine: Engine) -> Change | None:
    """None where the league is to be rebuilt from its log: if it is small, or if much of it is undone."""
    rules = None if after.rules == before.rules else after.rules
    if event.event not in _CORRECTIONS:
        return Change(rules=rules)
    if engine.is_small:
        return None
    rewritten: list[int] = []
    causes = [event]
    if is_undo := event.event == "undo":
        first, most = event.data["first"], largest_update(engine.table.count)
        for span in before.spans(first - 1, event.log_position):
            rewritten += log.positions(*span, most + 1)
        if len(rewritten) > most:
            return None
        causes = [other for other in before.standing_events() if other.log_position >= first]

    renamed = []
    for cause in causes:
        kind, data = cause.event, cause.data
        if kind == "void":
            rewritten += data["matches"]
        elif kind == "amend":
            rewritten.append(data["match"])
        elif kind == "sync":
            rewritten += [*data["voided"], *(log_position for log_position, _ in data["amended"])]
        elif kind == "rename":
            renamed.append((data["into"], data["source"]) if is_undo else (data["source"], data["into"]))
        elif kind == "merge":
            theirs = log.at(_log_positions(engine.view(), data["into" if is_undo else "source"]))
            rewritten += [p for p, *_, match in theirs if before.current(p, match) != after.current(p, match)]
    if engine.table.count - len(rewritten) < policy.EXACT_BELOW:
        return None
    back = log.at(sorted(filter(after.counts, set(rewritten))))
    added = MatchBatch.of([after.current(stored.log_position, stored.match) for stored in back])
    return Change(renamed, rewritten, added, [stored.log_position for stored in back], rules)


def _log_positions(view: Ratings, name: str) -> list[int]:
    return view.table.matches["log_position"][view.matches_of(view.roster.require(name))].tolist()


def involved(change: Change, engine: Engine) -> set[str]:
    """Whose spelling the change may alter. Ask before it is staged."""
    table, rules = engine.table, change.rules or engine.rules
    names = set(rules.seeds) ^ set(engine.rules.seeds)
    if change.removed:
        names.update(map(table.roster.__getitem__, table.competitors_of(table.at(change.removed)).tolist()))
        names.update(name for match in change.added.matches() for name in names_in(match))
    return names


def respelling(names: set[str], ledger: Ledger, log: Log, engine: Engine) -> Change | None:
    """A name is spelt as in its seed or else its first match, which a correction may have changed."""
    roster = engine.roster
    numbers = {number for number in map(roster.find, names) if number is not None}
    spellings = {n: seed[0] for n in numbers if (seed := ledger.seeds.get(name_key(roster[n])))}
    if len(who := np.array(sorted(numbers - spellings.keys()), np.int64)):
        view = engine.view()
        appearances = view.appearances(who)
        firsts = np.full(len(who), np.iinfo(np.int64).max)
        np.minimum.at(
            firsts,
            who.searchsorted(appearances.competitor),
            view.table.matches["log_position"][appearances.match],
        )
        for number, stored in zip(who.tolist(), log.at(firsts.tolist()), strict=True):
            key, match = name_key(roster[number]), ledger.current(stored.log_position, stored.match)
            spellings[number] = next(name for name in names_in(match) if name_key(name) == key)
    renamed = [(roster[number], name) for number, name in sorted(spellings.items()) if name != roster[number]]
    return Change(renamed) if renamed else None
