"""What a huge league knows of the opponents that its tuning sample meets only in passing.

Taken as unknown, they would all seem average. Where like is paired with like, everybody in the sample would
then win half their matches against average opponents, and tuning would find no differences in skill.
"""

import math
from dataclasses import replace
from typing import Protocol

import numpy as np

from streamrank._model.designs import design_of
from streamrank._model.presets import STATIC
from streamrank._model.rules import Rules, Tuning
from streamrank._model.settings import POINTS, Settings
from streamrank._model.table import MatchTable
from streamrank._network.arrays import Flags, Floats, Ints
from streamrank._network.blocks import Blocks
from streamrank._network.chains import Beliefs, Dynamics
from streamrank._network.influence import Influence
from streamrank._network.keys import MAIN, is_skill, pack, track_of
from streamrank._network.solver import newton_solve
from streamrank._network.system import System

_ROUNDS = 3
_TOLERANCE = 0.03  # errors, for a typical competitor


class StaticFit(Protocol):
    """The whole league without drift. Each solve starts from the one before."""

    @property
    def nodes(self) -> int: ...

    def solve(self, settings: Settings, tolerance: float) -> None: ...

    def evidence(self) -> tuple[float, float] | None:
        """`spread_evidence`, after a solve."""


def beliefs_in(
    table: MatchTable, rules: Rules, values: dict[str, float], sampled: Ints, outside: Flags
) -> Beliefs:
    """From a fit of the whole league without drift, less the pull of the sampled matches."""
    fit = _League(table, static_settings(rules, values))
    fit_spread(fit, rules, values)
    in_sample = np.zeros(len(table), bool)
    in_sample[sampled] = True
    rows = np.flatnonzero(in_sample[fit.network.sources])
    return beliefs_without(rows, fit.system, fit.network.positions, outside)


def static_settings(rules: Rules, values: dict[str, float]) -> Settings:
    return Settings(replace(rules, preset=STATIC, tuned=Tuning(values)))


def fit_spread(fit: StaticFit, rules: Rules, values: dict[str, float]) -> Settings:
    """Solves it a few times, each under a better spread. Gives the settings of the last."""
    for round_ in range(_ROUNDS):
        if round_ and (evidence := fit.evidence()):
            # The spread under which the ratings' own priors hold as much energy as noise would give them.
            values = values | {"spread": max(POINTS * math.sqrt(evidence[0] / evidence[1]), 1.0)}
        settings = static_settings(rules, values)
        fit.solve(settings, _TOLERANCE * math.sqrt(fit.nodes))
    return settings


def spread_evidence(
    keys: Ints, dynamics: Dynamics, blocks: Blocks, positions: Floats
) -> tuple[float, float] | None:
    """Of the skills that have no seed: the sum of their squares, and how many the results determine."""
    if not len(free := np.flatnonzero(is_skill(keys) & ~dynamics.has_seed(keys))):
        return None
    return np.sum(positions[free] ** 2), np.sum(1 - blocks.filtered(free)[0] / dynamics.prior[MAIN])


def beliefs_without(rows: Ints, system: System, positions: Floats, outside: Flags) -> Beliefs:
    """In those `outside` who are in these rows of a solved system, with the rows' pull taken off."""
    parts = Influence.of(system, rows)
    parts = parts.where(outside[parts.competitor])
    who, parts = parts.summed(parts.competitor)
    keys = pack(who + 1, MAIN, 0)
    means = positions[system.keys.searchsorted(keys)] - parts.moves()
    return Beliefs(track_of(keys), means, parts.cavity_variance())


class _League:
    def __init__(self, table: MatchTable, settings: Settings) -> None:
        self._table, self.network = table, design_of(table, settings).network()
        self.nodes = len(self.network.keys)
        self.system: System

    def solve(self, settings: Settings, tolerance: float) -> None:
        vars(self).pop("system", None)  # or there would be two at the peak of memory
        self._dynamics = design_of(self._table, settings).dynamics
        self.system = self.network.system(self._dynamics)
        self.network.positions[:] = newton_solve(self.system, self.network.positions, tolerance).positions

    def evidence(self) -> tuple[float, float] | None:
        return spread_evidence(self.network.keys, self._dynamics, self.system.blocks, self.network.positions)
