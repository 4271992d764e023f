"""Replacing a competitor's names with an anonymous one, throughout a league's file.

One transaction rewrites the log and the cache. The old bytes are then still in free pages and in the WAL, and
are wiped next. The file says so until that is done, and any later `erase` finishes it.
"""

import secrets
from collections import Counter
from collections.abc import Collection
from dataclasses import replace
from functools import partial
from typing import Any

from streamrank._engine import saving
from streamrank._errors import NotFoundError, StoreError
from streamrank._league import audit
from streamrank._league.anonymising import Anonymiser, names_in_event, versions_in
from streamrank._league.keeper import Keeper
from streamrank._league.mentions import Mentions
from streamrank._league.state import State
from streamrank._records.match import names_in
from streamrank._records.names import clean_name, name_key
from streamrank._reports.ledger import LogEntry
from streamrank._store import cursors, outbox, rewriting, shown
from streamrank._store.log import Stored


def erase(keeper: Keeper, name: Any) -> LogEntry:
    name, transactions = clean_name(name), keeper.transactions

    def rewrite(state: State) -> LogEntry:
        if state.log.database.path is not None and not transactions.saves:
            raise StoreError(
                f"The cache in {state.log.database.label} is damaged, so it can't be cleared of a name. Make "
                "a backup, which leaves the damage out, erase in that copy, and delete this file."
            )
        try:
            return _rewrite(state, name)
        except NotFoundError:
            if (log_position := rewriting.unwiped(state.log.database)) is None:
                raise
            entry = audit.entry(state, state.log.events(log_position - 1, log_position)[0])
            return replace(
                entry, text=f"Nobody has that name now. Finished an earlier erasure ({entry.text})"
            )

    entry = keeper.write(rewrite, create=False)
    try:
        transactions.wipe(entry.log_position)
    except StoreError as error:
        raise StoreError(
            f"The name is out of the league, but old copies of it are still in the file or its WAL. {error} "
            "To finish, repeat this erase."
        ) from error
    return entry


def _rewrite(state: State, name: str) -> LogEntry:
    log, events, current = state.log, state.ledger.events, state.spelt(name)
    linked = _linked_keys(state, name_key(current))
    stored = log.at(rewriting.positions_with(log.database, linked))
    versions = [(one.log_position, one.match) for one in stored]
    versions += [version for event in events for version in versions_in(event)]
    named = {name_key(name) for event in events for name in names_in_event(event)}
    named.update(name_key(name) for _, match in versions for name in names_in(match))
    if name_key(current) not in named:
        state.competitor(name)  # which refuses, with the nearest names

    keys = _their_keys(state, name_key(current), stored)
    mentions = Mentions(keys, named.union(map(name_key, state.roster.names())).difference(keys))
    names = _anonymous_names(keys)
    anonymiser = Anonymiser(names, mentions, versions, events)
    matches = {one.log_position: new for one in stored if (new := anonymiser.stored(one)) != one.match}
    changed = [after for event in events if (after := anonymiser.event(event)) != event]
    rewriting.rewrite(log.database, matches, changed)
    shown.rename(log, names)
    cursors.conceal(log.database, mentions.are_in)
    outbox.rewrite(log.database, anonymiser.receipt)
    event = log.append_event(state.end, "erase", {"into": anonymiser.anonymous})
    rewriting.note_unwiped(log.database, event.log_position)
    _start_again(state, anonymiser)
    return audit.entry_with_warnings(state, event, _notes(anonymiser))


def _linked_keys(state: State, key: str, others: Collection[str] = ()) -> list[str]:
    """This key, and those that merges and renamings lead to, undone or not, short of the `others`."""
    links: dict[str, list[str]] = {}
    for event in state.ledger.events:
        if event.event in ("merge", "rename"):
            source, into = name_key(event.data["source"]), name_key(event.data["into"])
            links.setdefault(source, []).append(into)
            links.setdefault(into, []).append(source)
    found = [key]
    for each in found:
        found += [new for new in dict.fromkeys(links.get(each, ())) if new not in found and new not in others]
    return found


def _their_keys(state: State, key: str, stored: list[Stored]) -> list[str]:
    """A name from an undone merge or renaming is theirs too, unless it now stands for somebody else."""
    ledger = state.ledger
    names = [name for event in ledger.standing_events() for name in names_in_event(event)]
    names += [
        name for one in stored if not ledger.is_undone(one.log_position) for name in names_in(one.match)
    ]
    others = {name_key(name) for name in set(names) if name_key(ledger.aliases.name(name)) != key}
    return _linked_keys(state, key, others)


def _anonymous_names(keys: list[str]) -> dict[str, str]:
    """Drawn at random, so that they say nothing. Each key has its own, so the log adds up as it did."""
    anonymous = f"anonymous-{secrets.token_hex(5)}"
    return {key: f"{anonymous}-{number}" if number else anonymous for number, key in enumerate(keys)}


def _start_again(state: State, anonymiser: Anonymiser) -> None:
    """A small league is rated afresh, as after any correction. A large one keeps the ratings that it has."""
    engine, arrays = state.engine, None
    if not (engine.is_small or anonymiser.has_new_labels):
        view = engine.view()
        if view.settings.rules.checksum == state.ledger.rules.checksum:  # or a rebuild is due anyway
            arrays = saving.save_ratings(view)
    state.restart(None if arrays is None else partial(saving.load_renamed, arrays, anonymiser.name))


def _notes(anonymiser: Anonymiser) -> list[str]:
    notes = []
    if changed := _counted(anonymiser.changed):
        notes.append(f"It was also replaced in {changed}")
    if kept := _counted(anonymiser.kept):
        notes.append(f"It is still a word in {kept} that other people's matches have")
    return notes


def _counted(texts: set[tuple[str, str]]) -> str:
    counts = sorted(Counter(what for what, _ in texts).items())
    return ", ".join(f"{count:,} {what}{'s' * (count != 1)}" for what, count in counts)
