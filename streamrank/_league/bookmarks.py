"""A league's position in a broker's stream, which moves in the same commit as the stream's results.

The streams of one name share a row of the cursors. It lists each with the addresses that it has been read at,
so a stream is not read twice because a host has two names, or a replica has taken over.
"""

import json
from collections.abc import Callable, Iterable
from hashlib import sha256
from typing import Any, NamedTuple

from streamrank._league import intake
from streamrank._league.keeper import Keeper
from streamrank._league.state import State
from streamrank._reports.ledger import Receipt
from streamrank._store import cursors, outbox
from streamrank._store.database import Database


class Bookmark(NamedTuple):
    number: int  # among the streams of its name
    position: Any  # as the broker gave it; None at the start
    answers: list[str]  # to the latest commit, if they may not have been delivered


class Bookmarks:
    def __init__(self, keeper: Keeper, name: str, address: str) -> None:
        self._keeper, self._name = keeper, name
        self._address = sha256(address.encode(errors="surrogatepass")).hexdigest()[:16]

    def find(self, is_in_stream: Callable[[Any], bool]) -> Bookmark:
        """At a new address, `is_in_stream` is asked about the positions that were saved at others."""
        transactions = self._keeper.transactions
        if not transactions.database.exists():
            return Bookmark(0, None, [])
        with transactions.log() as log:
            streams = self._streams(log.database)
            found = [
                Bookmark(number, stream["position"], outbox.load(log.database, self._name, number))
                for number, stream in enumerate(streams)
            ]
        for bookmark, stream in zip(found, streams, strict=True):
            if self._address in stream["addresses"]:
                return bookmark
        same = (each for each in found if each.position is not None and is_in_stream(each.position))
        return next(same, Bookmark(len(found), None, []))

    def advance(
        self,
        bookmark: Bookmark,
        position: Any,
        records: Iterable[intake.Record],
        answers: Callable[[list[Receipt]], list[str] | None],
    ) -> Bookmark | None:
        """Stores the records, the position after them and any `answers` to them, in one commit.

        None, with nothing stored, if another feed has moved the bookmark since it was found.
        """
        parsed, number = intake.parse(records, all_or_nothing=False), bookmark.number

        def take(state: State) -> Bookmark | None:
            database = state.log.database
            streams = self._streams(database)
            if number >= len(streams):
                streams.append({"addresses": [], "position": None})
            if number >= len(streams) or streams[number]["position"] != bookmark.position:
                return None
            addresses = sorted({*streams[number]["addresses"], self._address})
            streams[number] = {"addresses": addresses, "position": position}
            cursors.save(database, self._name, json.dumps(streams))
            if (lines := answers(intake.take(state, parsed, all_or_nothing=False))) is not None:
                outbox.save(database, self._name, number, lines)
            return Bookmark(number, position, lines or [])

        return self._keeper.write(take)

    def forget_answers(self, bookmark: Bookmark) -> None:
        """Once they are delivered. Later ones stay."""

        def forget(state: State) -> None:
            if outbox.load(state.log.database, self._name, bookmark.number) == bookmark.answers:
                outbox.save(state.log.database, self._name, bookmark.number, [])

        self._keeper.write(forget)

    def _streams(self, database: Database) -> list[dict[str, Any]]:
        return list(json.loads(cursors.load(database, self._name) or "[]"))
