"""One network and its board, from a whole solve until the next. Changes are taken in by relaxation."""

import math
from dataclasses import replace

import numpy as np

from streamrank import _policy as policy
from streamrank._engine.anchors import retie_anchors, tied_competitors
from streamrank._engine.backlog import Backlog
from streamrank._engine.board import Board
from streamrank._engine.moves import Moves, note_results
from streamrank._engine.relaxation import Relaxation
from streamrank._engine.update import Update, Updater
from streamrank._model.design import Design
from streamrank._model.designs import design_of
from streamrank._model.rules import Rules
from streamrank._model.settings import Settings
from streamrank._network.arrays import Ints, distinct
from streamrank._network.growing import GrowingNetwork
from streamrank._network.keys import FACET_BITS
from streamrank._network.system import Meter


class Fit:
    def __init__(
        self, design: Design, board: Board, network: GrowingNetwork, backlog: Backlog, meter: Meter
    ) -> None:
        self.design, self.board, self.network, self.backlog = design, board, network, backlog
        self.rules = design.settings.rules  # those in force, under today's names
        self.tied = tied_competitors(board)
        self._updater = Updater(board, network)
        self._relaxation = Relaxation(board, network, meter)

    def update(self, rules: Rules | None, start: int, removed: Ints) -> Update:
        """Updates the Laplacian and the right-hand side for what has happened to the table. Solves nothing.

        Of new `rules`, seeds and anchors take effect here. New settings wait for a rebuild.
        """
        table, anchors = self.design.table, self.board.anchors()
        reseeded = removed[:0] if rules is None else self._follow(rules)
        self.design = design = self.design.over(table)
        self.board.keep_time(design)
        update = self._updater.update(design, start, removed, reseeded)
        if len(reseeded) or len(self.tied) or anchors or self.rules.anchors:
            self._hold(update, reseeded, anchors)
        # Without priors, only a refresh places someone who is measured in dimensions.
        if design.dynamics.flat and table.entries.has("dimension"):
            update.estimated_lag = update.gauge_change = math.inf

        changed, backlog = len(table) - start + len(removed), self.backlog
        self.backlog = backlog._replace(
            unsolved=backlog.unsolved + changed,
            unrefreshed=backlog.unrefreshed + changed,
            estimated_lag=math.hypot(backlog.estimated_lag, update.estimated_lag),
            gauge_change=backlog.gauge_change + update.gauge_change,
            needs_rebuild=backlog.needs_rebuild or update.needs_rebuild,
            is_exact=False,
        )
        return update

    def _hold(self, update: Update, reseeded: Ints, anchors: dict[int, list[tuple[int, float]]]) -> None:
        """Puts new seeds and the ties between anchors in force. `anchors` are as they were before."""
        design, has_played = self.design, self.board.games[reseeded] > 0
        if not has_played.all():
            self.board.reset_tracks(reseeded[~has_played], design.dynamics)
        tied, self.tied = self.tied, retie_anchors(design, self.board, self.network, self.tied)
        if len(held := np.concatenate([reseeded[has_played], tied, self.tied])):
            update.disturbed = distinct(np.append(update.disturbed, held))
        # A seed or a tie between anchors can move a whole pool, a little at each of its members.
        if has_played.any() or (len(held) and _ties(anchors) != _ties(self.board.anchors())):
            update.estimated_lag = update.gauge_change = math.inf
        elif anchors != self.board.anchors():  # whose lag, small as it may be, is now added to everybody's
            update.estimated_lag = max(update.estimated_lag, policy.PROMISED_LAG)

    def _follow(self, rules: Rules) -> Ints:
        """Gives the competitors whose seeds have changed."""
        before, table = self.design.dynamics.seeds, self.design.table
        is_current = self.rules.has_settings_of(rules)
        beliefs = {name: getattr(rules, name) for name in ("seeds", "context_seeds", "anchors")}
        self.rules = rules if is_current else replace(self.rules, **beliefs)
        self.design = design_of(table, Settings(self.rules, table.games), self.design.timeline)
        old, new = (
            set(zip(*(column.tolist() for column in seeds), strict=True))
            for seeds in (before, self.design.dynamics.seeds)
        )
        return distinct(np.array([(track >> FACET_BITS) - 1 for track, *_ in old ^ new], np.int64))

    def relax(self, update: Update, rows: Ints, start: int) -> Moves | None:
        """`rows` are the springs of those disturbed. Gives the moves of the matches from `start` on."""
        board, table, relaxation = self.board, self.design.table, self._relaxation
        lag, moves = self.backlog.estimated_lag, None
        rounds = relaxation.rounds(self.design, update, rows, self.tied)
        for number, part in enumerate(rounds if len(rows) else ()):
            if number == 0:
                moves = note_results(board, table, part.system, self.network.sources[rows], start, update)
                lag = lag if moves is None else math.hypot(lag, moves.cluster_lag(board, table))
        self.backlog = self.backlog._replace(estimated_lag=max(lag, relaxation.estimated_lag))
        return moves


def _ties(anchors: dict[int, list[tuple[int, float]]]) -> list[list[tuple[int, float]]]:
    return [pool for pool in anchors.values() if len(pool) > 1]
