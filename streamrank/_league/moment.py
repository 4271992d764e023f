"""A league at one log position, as a question or a correction sees it."""

import math
import threading
from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from typing import Any

from streamrank import _policy as policy
from streamrank._engine import jobs
from streamrank._engine.board import Board
from streamrank._engine.ratings import Ratings
from streamrank._league.ledger import Ledger
from streamrank._model.roster import Roster
from streamrank._records.names import clean_name
from streamrank._store.log import Log


class Moment(ABC):
    log: Log  # it may reach further than `end`
    ledger: Ledger
    end: int  # the last log position

    @property
    @abstractmethod
    def roster(self) -> Roster: ...

    @property
    def has_matches(self) -> bool:
        """Void ones included."""
        return self.ledger.latest_match(self.log, self.end) is not None

    def spelt(self, text: Any) -> str:
        """A name as the league spells it today, or as given if nobody has it."""
        name = clean_name(text)
        for reading in (name, name.replace("\\+", "+")):
            current = self.ledger.aliases.name(reading)
            if (found := self.roster.find(current)) is not None:
                return self.roster[found]
        return current

    def competitor(self, text: Any) -> str:
        """The spelling of a name that the league must have."""
        return self.roster[self.number(text)]

    def number(self, text: Any) -> int:
        return self.roster.require(self.spelt(text))


@dataclass
class Published:
    """What the writer hands to readers after each change. None of it changes afterwards."""

    ledger: Ledger
    end: int
    view: Ratings | None  # None while the history is not loaded
    board: Board | None  # the view's, or the one in the file; None while neither is loaded
    has_work: bool = False  # some job is due
    lagging_since: float | None = None  # on the monotonic clock
    _exact: Ratings | None = None
    _exact_lock: threading.Lock = field(default_factory=threading.Lock)
    _past: Ratings | None = None  # the latest that was asked for, since a day's fixtures all need the same

    def ratings(self) -> Ratings:
        """A small league's are converged, once for all who ask. The writer never sees the result."""
        assert self.view is not None
        if self.view.table.count >= policy.EXACT_BELOW:
            return self.view
        with self._exact_lock:
            self._exact = self._exact or jobs.exact(self.view)
            return self._exact

    def ratings_before(self, time: float | None) -> Ratings:
        """Tuned and solved on the matches strictly before a time. Without one, or without dates, on all."""
        assert self.view is not None
        table, past = self.view.table, self._past
        if time is None or not table.dated or time > table.now:
            return self.ratings()
        if past is None or past.table.count != (table.times(table.counting()) < time).sum():
            past = self._past = jobs.as_of(self.view, math.nextafter(time, -math.inf), retune=True)
        return past


class ReadMoment(Moment):
    def __init__(self, log: Log, published: Published) -> None:
        self.log, self.published = log, published
        self.ledger, self.end = published.ledger, published.end

    @property
    def view(self) -> Ratings:
        """For who played which matches. For their ratings, use `ratings`."""
        assert self.published.view is not None
        return self.published.view

    @property
    def ratings(self) -> Ratings:
        return self.published.ratings()

    @property
    def counts(self) -> Board:
        """For how many there are of what. For their ratings, use `board`."""
        assert self.published.board is not None
        return self.published.board

    @property
    def board(self) -> Board:
        return self.counts if self.published.view is None else self.ratings.board

    @property
    def roster(self) -> Roster:
        return self.counts.roster
