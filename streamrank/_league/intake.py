"""Live results: any number of records, one commit, and a receipt for each."""

import time
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from streamrank._answers.receipts import Entries, rating_changes
from streamrank._answers.slips import slips
from streamrank._errors import InputError
from streamrank._league import shown
from streamrank._league.duplicates import KnownIds
from streamrank._league.state import State
from streamrank._records.batch import MatchBatch
from streamrank._records.fields import parse_match
from streamrank._records.match import Match
from streamrank._records.names import clean_name
from streamrank._reports.ledger import Receipt
from streamrank._reports.ratings import RatingChange
from streamrank._store.ids import id_of

Record = Mapping[str, Any] | Match | InputError
"""An `InputError` stands for a line that could not be parsed."""

_ON_CLASH = "Give the new match another id, or amend the stored one."


def parse(records: Iterable[Record], all_or_nothing: bool) -> list[Match | Receipt]:
    """Each record as a match, or as the receipt that rejects it."""
    if isinstance(records, Mapping | str | bytes) or not isinstance(records, Iterable):
        raise InputError("Give a list of matches, each a mapping of fields. For one match, use add.")
    records = list(records)
    parsed: list[Match | Receipt] = []
    for index, record in enumerate(records):
        try:
            if isinstance(record, InputError):
                raise record
            parsed.append(record if isinstance(record, Match) else parse_match(record))
        except InputError as error:
            if all_or_nothing:
                raise _numbered(error, index, len(records)) from None
            parsed.append(Receipt(_given_id(record), "rejected", reason=str(error)))
    return parsed


def take(state: State, parsed: Sequence[Match | Receipt], all_or_nothing: bool) -> list[Receipt]:
    """Stores and rates the matches that are new."""
    ids = [item.id for item in parsed if isinstance(item, Match) and item.id is not None]
    known, aliases = KnownIds(state, ids), state.ledger.aliases
    receipts: list[Receipt | None] = []
    fresh: list[Match] = []
    for index, item in enumerate(parsed):
        if not isinstance(item, Match):
            receipts.append(item)
            continue
        try:
            if item.id is not None and (reason := known.duplicate(item.id, item, _ON_CLASH)):
                receipts.append(Receipt(item.id, "duplicate", reason=reason))
                continue
            if aliases:
                aliases.checked(item)
        except InputError as error:
            if all_or_nothing:
                raise _numbered(error, index, len(parsed)) from None
            receipts.append(Receipt(item.id, "rejected", reason=str(error)))
            continue
        if item.id is not None:
            known.take(item.id, item)
        receipts.append(None)
        fresh.append(item)
    added = iter(_add(state, fresh) if fresh else ())
    return [next(added) if receipt is None else receipt for receipt in receipts]


def _add(state: State, matches: list[Match]) -> list[Receipt]:
    now, earlier = round(time.time(), 3), state.engine.view()
    stamped = [int(match.time is None) for match in matches]
    if any(stamped):
        matches = [match._replace(time=now) if match.time is None else match for match in matches]
    log_positions, moves = state.add(MatchBatch.of(matches), now, stamped)
    moves = moves * state.engine.view().board.summary.points
    tuned = state.retune_if_due()
    view = state.engine.view()
    entries = Entries.of_latest(view, len(matches))
    changes = rating_changes(view.table, entries, moves, *shown.after_results(state, earlier, entries))
    warnings: list[list[str]] = [[] for _ in matches]
    _warn_of_names(warnings, changes, state.spelling.warnings(view.roster, earlier.roster))
    new = np.arange(len(view.table) - len(matches), len(view.table))
    for at, text in slips(view.table, view.settings, new, earlier.table):
        warnings[at].append(text)
    ids = list(map(id_of, log_positions, matches))
    return [
        Receipt(id, "added", ratings, None, texts, tuned and id == ids[-1])
        for id, ratings, texts in zip(ids, changes, warnings, strict=True)
    ]


def _warn_of_names(
    warnings: list[list[str]], changes: list[list[RatingChange]], by_name: dict[str, str]
) -> None:
    """Each name's warning goes on the first match that has it."""
    for texts, ratings in zip(warnings, changes, strict=True):
        if not by_name:
            break
        texts.extend(by_name.pop(rating.name) for rating in ratings if rating.name in by_name)


def _numbered(error: InputError, index: int, count: int) -> InputError:
    return error if count == 1 else type(error)(f"match {index + 1} of {count}: {error} None was added.")


def _given_id(record: object) -> str | None:
    if isinstance(record, Mapping):
        with suppress(InputError):
            return clean_name(record.get("id"))
    return None
