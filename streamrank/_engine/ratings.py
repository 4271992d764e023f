"""An immutable view of the engine. It is all that an answer may read, from any thread and without a lock."""

from dataclasses import dataclass

import numpy as np

from streamrank import _policy as policy
from streamrank._engine.backlog import Backlog, Due, jobs_due
from streamrank._engine.board import Board
from streamrank._engine.pools import matches_of
from streamrank._engine.posterior import Posterior, is_cheap_to_invert, posterior_of
from streamrank._engine.solving import system_of
from streamrank._model.design import Design
from streamrank._model.experience import Appearances
from streamrank._model.roster import Roster
from streamrank._model.rules import Rules
from streamrank._model.settings import Settings
from streamrank._model.table import MatchTable
from streamrank._network.arrays import Ints
from streamrank._network.growing import GrowingNetwork
from streamrank._network.subsystem import Subsystem


@dataclass(frozen=True)
class Ratings:
    rules: Rules  # as the log has them; a large league's `settings` follow a moment later
    design: Design
    board: Board
    network: GrowingNetwork
    backlog: Backlog

    @property
    def table(self) -> MatchTable:
        return self.design.table

    @property
    def roster(self) -> Roster:
        return self.design.table.roster

    @property
    def settings(self) -> Settings:
        return self.design.settings

    @property
    def present(self) -> float:
        return self.design.timeline.present(self.table)

    @property
    def due(self) -> Due:
        return jobs_due(self.design, self.rules, self.backlog, len(self.network.positions))

    @property
    def is_lagging(self) -> bool:
        """True if, until a job has run, the ratings may be further from the log's than is promised."""
        is_current = self.settings.rules is self.rules or self.settings.rules.has_pins_of(self.rules)
        # A leap in time, as from a wrong year or its correction, changes whom the errors are relative to.
        has_leapt = (
            abs(self.table.now - self.backlog.refreshed_time) > policy.LEAP_IDLE_SHARE * self.settings.idle
        )
        most = policy.PROMISED_LAG * (policy.LAG_OVERESTIMATE if self.settings.pairing_spread else 1)
        return self.backlog.estimated_lag > most or has_leapt or not is_current

    @property
    def is_cheap_to_invert(self) -> bool:
        return is_cheap_to_invert(self.design, len(self.network.positions), len(self.board))

    def matches_of(self, number: int) -> Ints:
        return matches_of(self.network, np.array([number]))

    def appearances(self, who: Ints) -> Appearances:
        """Every entry of these sorted competitors."""
        return Appearances.of_some(self.table, who, matches_of(self.network, who))

    def tracks_of(self, who: Ints) -> Subsystem:
        """These sorted competitors' own tracks, linearised where they stand."""
        owners = who.astype(np.int64) + 1
        part = Subsystem.cut(self.network, self.design.dynamics, owners, self.network.rows_of(owners))
        if len(part.positions):
            part.system.linearise(part.positions)
            part.system.factorise()
        return part

    def posterior(self) -> Posterior:
        """The whole network, linearised where it stands. Each call takes a pass over the league.

        Its table is without the removed matches, and so may number the rest differently.
        """
        design = self.design.over(self.table.surviving())
        network = self.network.compacted(self.table.removed)
        system = system_of(design, network)
        if len(network.keys):
            system.linearise(network.positions)
            system.factorise()
        return posterior_of(design, self.board, network, system)
