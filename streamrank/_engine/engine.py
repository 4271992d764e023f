"""The streaming engine: matches go in, and the board keeps up at the least cost that is accurate."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from streamrank._engine.board import LARGE_LEAGUE, Board, checksum
from streamrank._engine.error_bars import Solved
from streamrank._engine.fit import Fit
from streamrank._model.roster import Roster
from streamrank._model.rules import Rules
from streamrank._model.table import MatchTable
from streamrank._network.arrays import Arrays, prefixed, section
from streamrank._network.system import Meter
from streamrank._records.match import Match
from streamrank._reports.ratings import RatingChange
from streamrank._tuning.schedule import tuning_due

SNAPSHOT_VERSION = 1
"""Raise it whenever the saved arrays or their meaning change. Older snapshots are then rebuilt."""

_LONGEST_TAIL = 300  # matches after a snapshot, or this share of the league if that is more
_LONGEST_TAIL_SHARE = 0.01
_LARGEST_PATCH = 50_000  # rows of the board


class Engine:
    def __init__(self, rules: Rules, table: MatchTable | None = None) -> None:
        self.table = MatchTable() if table is None else table
        self.builds = 0  # of the matrix from the table
        self._meter = Meter()
        self._fit: Fit | None = None
        self._saved: tuple[Fit | None, int] = (None, 0)
        self.set_rules(rules)

    @property
    def roster(self) -> Roster:
        return self.table.roster

    @property
    def match_count(self) -> int:
        return len(self.table)

    @property
    def work(self) -> int:
        """Matrix entries touched so far."""
        return self._meter.entries

    def set_rules(self, rules: Rules) -> None:
        self.rules = rules
        for name in rules.seeds:
            self.roster.enter(name)

    def extend(self, matches: Sequence[Match], log_positions: Sequence[int]) -> None:
        """Take in matches, and leave solving until it is needed."""
        self.table.append(matches, log_positions)

    def add(self, matches: Sequence[Match], log_positions: Sequence[int]) -> list[list[RatingChange]]:
        """Take in live matches. Each gets its competitors' new ratings, and how far it moved them."""
        if not matches:
            return []
        if len(matches) == 1:
            self.fit()
        start = len(self.table)
        self.extend(matches, log_positions)
        fit = self._catch_up(start)
        who = self.table.competitors_from(start)
        changes = self._changes(who, fit.board.header.points * fit.moves)
        ends = self.table.matches["width"][start:].cumsum().tolist()
        records = [changes[begin:end] for begin, end in zip([0, *ends], ends, strict=False)]
        return (
            [list(dict.fromkeys(record)) for record in records]
            if self.table.entries.has("dimension")
            else records
        )

    def restate(self, records: list[list[RatingChange]]) -> list[list[RatingChange]]:
        """The same changes, with the ratings and errors as they are now."""
        self.fit()
        flat = [change for record in records for change in record]
        who = np.array([self.roster.enter(change.name) for change in flat], int)
        changes = iter(self._changes(who, np.array([change.change for change in flat])))
        return [[next(changes) for _ in record] for record in records]

    def _changes(self, who: np.ndarray, moves: np.ndarray) -> list[RatingChange]:
        board, names = self.fit().board, self.roster.names
        ratings, errors = board.ratings(who), board.header.points * board.uncertainties(who)
        return list(
            map(
                RatingChange,
                map(names.__getitem__, who.tolist()),
                ratings.tolist(),
                errors.tolist(),
                moves.tolist(),
            )
        )

    def fit(self) -> Fit:
        """The network and the board, within a tenth of each rating's error of converged."""
        fit = self._fit
        if fit is None or fit.count < len(self.table) or fit.design.settings.rules is not self.rules:
            del fit
            return self._catch_up(None)
        return fit

    def _catch_up(self, watched: int | None) -> Fit:
        """`watched` is the first of the matches whose moves are wanted."""
        old = self._fit
        if old is not None and old.design.settings.rules == self.rules:
            self.rules = old.design.settings.rules
            if old.take_in(watched):
                return old
        # The old network goes first, so that a large league does not hold two.
        warm = old.warm_start() if old is not None else None
        self._fit = old = None
        self._saved = (None, 0)
        self._fit = Fit.built(self.table, self.rules, self._meter, warm, watched)
        self.builds += 1
        return self._fit

    def converge(self) -> None:
        self.fit().converge()

    def solved(self) -> Solved:
        """The whole network at equilibrium, for reports that look beyond the board."""
        return self.fit().solved()

    def board(self) -> Board:
        fit = self.fit()
        if len(self.table) < LARGE_LEAGUE:
            fit.converge()
        return fit.board

    def before(self, time: float) -> "Engine":
        """An engine with only the matches up to and at this time."""
        past = np.flatnonzero(self.table.times() <= time) if self.table.dated else np.arange(len(self.table))
        return Engine(self.rules, self.table.subset(past))

    @property
    def tuning_due(self) -> bool:
        return tuning_due(self.rules, len(self.table), self.table.span)

    def tune(self) -> dict[str, Any] | None:
        """Settings fitted to the matches alone. None if there is nothing to tune."""
        from streamrank._tuning.tuner import tune

        return tune(self.table, replace(self.rules, tuned=None))

    @property
    def snapshot_due(self) -> bool:
        fit, (saved, count) = self.fit(), self._saved
        changed = len(fit.board) if fit.board.changed is None else len(fit.board.changed)
        tail = len(self.table) - count
        crossed = count < LARGE_LEAGUE <= len(self.table)
        if len(self.table) < LARGE_LEAGUE:
            return tail >= _LONGEST_TAIL
        longest = max(_LONGEST_TAIL, _LONGEST_TAIL_SHARE * count)
        return saved is not fit or crossed or tail >= longest or changed > _LARGEST_PATCH

    def snapshot(self) -> Arrays:
        """Views of the engine's own arrays, to be written before it next changes."""
        fit = self.fit()
        self._saved = (fit, len(self.table))
        return prefixed(self.table.save(), "table.") | fit.save()

    def take_patch(self) -> bytes:
        return self.fit().board.take_patch() if len(self.table) >= LARGE_LEAGUE else b""

    @classmethod
    def restore(cls, rules: Rules, arrays: Mapping[str, np.ndarray]) -> "Engine":
        engine = cls(Rules())
        engine.table.load(section(arrays, "table."))
        fit = Fit.loaded(engine.table, rules, engine._meter, arrays)
        if fit.board.header.rules == checksum(rules):
            engine._fit, engine._saved = fit, (fit, len(engine.table))
        engine.set_rules(rules)
        return engine
