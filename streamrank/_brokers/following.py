"""From a broker's stream into a league, each entry exactly once, through kills and lost connections."""

import random
import time
from collections.abc import Callable
from contextlib import AbstractContextManager, suppress
from typing import Any, NamedTuple

from streamrank._brokers.broker import Broker, Delivery, Unavailable
from streamrank._errors import InputError
from streamrank._league.bookmarks import Bookmark, Bookmarks
from streamrank._reports.ledger import Receipt

FIRST_RETRY_SECONDS, LONGEST_RETRY_SECONDS = 0.1, 10.0
# A drain has somebody waiting for its end, and an address that has never answered is likely to be wrong.
DRAIN_CONNECT_SECONDS, DRAIN_RECONNECT_SECONDS = 3.0, 60.0


class Console(NamedTuple):
    """The process around a feed."""

    encode: Callable[[Any], str]  # a receipt as one line of JSON
    write: Callable[[list[str]], None]
    warn: Callable[[str], None]
    tell: Callable[[str], None]
    pause: Callable[[float], None]  # waits so many seconds, or raises to stop
    held: Callable[[], AbstractContextManager[None]]  # inside it, a request to stop waits


class Follower:
    def __init__(self, broker: Broker, bookmarks: Bookmarks, console: Console, from_start: bool) -> None:
        self._broker, self._bookmarks, self._console = broker, bookmarks, console
        self._from_start = from_start
        self._sent: Bookmark | None = None  # its answers are with the broker, and still in the league too
        self._warnings: list[str] = []  # of the latest delivery
        self._has_rival = self._has_connected = False
        self._failure: str | None = None  # why the broker is away, if it is
        self._failing_since = self._retry_seconds = 0.0
        self.rejected = 0

    def run(self, drain: bool) -> None:
        """Without `drain`, until something raises."""
        try:
            while True:
                try:
                    delivery = self._step()
                    if delivery is not None and delivery.is_last:
                        if drain:
                            break
                        if not self._broker.wait(delivery.position):
                            self._forget_sent()
                            self._console.pause(0)
                except Unavailable as error:
                    self._back_off(str(error), drain)
        except (KeyboardInterrupt, BrokenPipeError):
            self._forget_sent()
            raise
        self._forget_sent()

    def _step(self) -> Delivery | None:
        """Commits the next entries. None if another feed has taken them."""
        broker, console = self._broker, self._console
        # The league is asked each time, and not our memory, so that a feed which is overtaken catches up.
        bookmark = self._bookmarks.find(broker.has)
        self._answer(bookmark)
        delivery = broker.read(None if self._from_start else bookmark.position)
        self._note_success(delivery.warnings)
        if not delivery.entries and delivery.position == bookmark.position:
            self._from_start = False
            return delivery
        lines: list[str] = []
        rejected = 0

        def answers(receipts: list[Receipt]) -> list[str] | None:
            nonlocal rejected
            lines[:] = map(console.encode, map(_with_entry, receipts, delivery.entries))
            rejected = sum(receipt.status == "rejected" for receipt in receipts)
            return lines if broker.has_answers else None

        with console.held():
            if (
                moved := self._bookmarks.advance(bookmark, delivery.position, delivery.records, answers)
            ) is None:
                self._note_rival()
                return None
            self._from_start = False
            self.rejected += rejected
            try:
                with suppress(Unavailable):  # which would pass over a request to stop
                    self._answer(moved)
            finally:
                console.write(lines)
        self._answer(moved)
        return delivery

    def _answer(self, bookmark: Bookmark) -> None:
        """Before the next commit, which puts its own answers in the place of these."""
        is_sent = self._sent is not None and self._sent.answers == bookmark.answers
        if bookmark.answers and self._broker.has_answers and not is_sent:
            self._broker.answer(bookmark.answers)
            self._sent = bookmark

    def _forget_sent(self) -> None:
        """It takes a commit, and so waits for a lull or the end."""
        if self._sent is not None:
            self._bookmarks.forget_answers(self._sent)
            self._sent = None

    def _note_rival(self) -> None:
        if not self._has_rival:
            self._has_rival = True
            self._console.warn(
                f"Another feed is reading {self._broker.label} into this league. Each entry still counts "
                "once, but one feed is quicker than two."
            )

    def _note_success(self, warnings: list[str]) -> None:
        if self._failure is not None:
            self._console.tell(f"{self._broker.address} is answering now.")
        self._failure, self._has_connected = None, True
        for warning in warnings:
            if warning not in self._warnings:
                self._console.warn(warning)
        self._warnings = warnings

    def _back_off(self, failure: str, drain: bool) -> None:
        if self._failure is None:
            self._failing_since, self._retry_seconds = time.monotonic(), FIRST_RETRY_SECONDS
        text = f"{self._broker.address} is unavailable ({failure.rstrip('.')})."
        patience = DRAIN_RECONNECT_SECONDS if self._has_connected else DRAIN_CONNECT_SECONDS
        if drain and time.monotonic() - self._failing_since > patience:
            raise InputError(f"{text} Check the address and the server. A new run goes on from here.")
        if failure != self._failure:
            self._console.warn(f"{text} Trying again.")
        self._failure = failure
        # The random share keeps many feeds from coming back at one moment.
        self._console.pause(self._retry_seconds * random.uniform(0.5, 1))
        self._retry_seconds = min(2 * self._retry_seconds, LONGEST_RETRY_SECONDS)


def _with_entry(receipt: Receipt, entry: str) -> Receipt:
    receipt["entry"] = entry
    if receipt.status == "rejected":
        receipt["reason"] = f"entry {entry}: {receipt.reason}"
    return receipt
