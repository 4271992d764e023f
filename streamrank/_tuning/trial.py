"""A sample of the league, solved under whatever settings tuning is trying."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from streamrank import _policy as policy
from streamrank._model.content import noise_of
from streamrank._model.design import Design
from streamrank._model.designs import design_of
from streamrank._model.members import results_among
from streamrank._model.rows import rows_of
from streamrank._model.rules import Rules, Tuning
from streamrank._model.settings import Settings
from streamrank._network.arrays import Floats, Ints
from streamrank._network.chains import Chain
from streamrank._network.coarse import common_drift
from streamrank._network.network import Network
from streamrank._network.noise import Noise
from streamrank._network.propagation import Propagation, leverage
from streamrank._network.solver import newton_solve
from streamrank._network.system import System
from streamrank._tuning.sample import Sample


class Solved(NamedTuple):
    design: Design
    laplace: System
    system: System  # the same, or that of expectation propagation
    chain: Chain
    positions: Floats  # of that system


class Trial:
    """Each solve starts from the one before. The tuner edits `values`."""

    def __init__(self, sample: Sample, rules: Rules) -> None:
        self.values = dict(sample.values)
        self.table, self.rows = sample.table, rows_of(sample.table, 0, len(sample.table))
        self.network: Network
        self.noise: Noise
        self.results: Ints  # the springs that are `rows`
        self.propagation: Propagation | None = None
        self._sample, self._rules, self.outsiders = sample, rules, sample.outsiders
        self._shape: tuple[Any, ...] = ()
        self.design()

    def design(self) -> Design:
        """Under the present values, with the network brought up to them."""
        settings = Settings(replace(self._rules, tuned=Tuning(self.values)))
        design = design_of(self.table, settings, beliefs=self.outsiders)
        shape = (settings.lanes, settings.newcomers, settings.layoffs, settings.home_spread > 0)
        if shape != self._shape:
            network = design.network(self._sample.experience)
            if self._shape:
                network.warm_start(self.network.keys, self.network.positions)
            self.network, self._shape, self.propagation = network, shape, None
            self.results = results_among(self.table, network.sources)
            self.noise = noise_of(design, network, self._sample.seeds)
        else:
            observations = design.observations(self.rows)
            if self.table.has_member_rows:
                of_matches = self.network.observations[np.flatnonzero(self.network.sources >= 0)]
                observations = of_matches.replaced(self.results, observations)
            if settings.pairing_spread:
                observations += design.meetings().springs().observations
            self.network.observations = observations
        return design

    def solve(self) -> Solved:
        design = self.design()
        network = self.network
        laplace = network.system(design.dynamics)
        laplace.coarse = common_drift(laplace)
        network.positions[:] = newton_solve(laplace, network.positions, 0.1).positions
        # Beliefs in outsiders come from the Laplace approximation, and the two do not mix.
        if self.propagation is None and self.outsiders is None and leverage(laplace) > policy.PROPAGATE_FROM:
            self.propagation = Propagation(laplace, network.positions)
        system = laplace if self.propagation is None else self.propagation.solve(laplace)
        positions = (self.propagation or network).positions
        return Solved(design, laplace, system, Chain.of(system.keys, design.dynamics), positions)

    def stretch(self, factor: float) -> None:
        """Follows a change in the scale of the ratings."""
        self.network.positions[:] *= factor
        self.outsiders = self.outsiders and self.outsiders.scaled(factor)
