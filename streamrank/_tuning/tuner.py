"""Self-tuning by empirical Bayes: each family of springs gets the variance of greatest marginal likelihood.

The likelihood is that of the Laplace approximation, and Newton's method on the logarithms of the variances
climbs it, as in average-information REML.
"""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from streamrank import _policy as policy
from streamrank._errors import UnsolvableError
from streamrank._model.content import noise_of
from streamrank._model.definitions import Role
from streamrank._model.design import Design
from streamrank._model.designs import design_of
from streamrank._model.facets import EXPERIENCE_KEYS
from streamrank._model.rows import rows_of
from streamrank._model.rules import Rules, Tuning
from streamrank._model.settings import DAY, POINTS, Settings, definition_of
from streamrank._model.table import MatchTable
from streamrank._network.chains import Chain
from streamrank._network.coarse import common_drift
from streamrank._network.marginal_likelihood import likelihood_derivatives
from streamrank._network.network import Network
from streamrank._network.projection import project
from streamrank._network.solver import newton_solve
from streamrank._network.system import System
from streamrank._network.uncertainty import covariances
from streamrank._tuning.calibration import calibrate
from streamrank._tuning.kinds import Kinds
from streamrank._tuning.sample import Sample, sample_of
from streamrank._tuning.spring_families import families_of

_ROUNDS = 10
_LONGEST_STEP = 1.2  # in the logarithm of a variance
_SETTLED = 0.3  # standard errors; a round that moves the settings less than this is the last
_PRIOR = 1.5  # the prior's standard deviation on the logarithm of a variance, about its usual value
_OPTIONAL = {"form": 35.0, "home_spread": 15.0}  # dropped unless the results show them; with usual values
_CLEAR = 2.5  # standard errors, for the newcomer and lay-off terms to be kept


def tune(table: MatchTable, rules: Rules) -> Tuning | None:
    """Settings fitted to the surviving matches, whatever the tuning before. None if there is none to make."""
    if not rules.preset.has_priors or table.count < policy.FEWEST_TO_TUNE:
        return None
    table, rules = table.surviving(), replace(rules, tuned=None)
    sample = sample_of(table, rules)
    try:
        values = _Tuner(sample, rules).run()
    except (UnsolvableError, np.linalg.LinAlgError):
        values = sample.values  # a league that cannot be tuned must still take results
    tuned = {}
    for name, value in sorted(values.items()):
        definition = definition_of(name)
        if name not in rules.pinned and math.isfinite(value):
            # Five digits hide the rounding errors that depend on the order of a sum.
            tuned[name] = min(max(float(f"{value:.5g}"), definition.low), definition.high)
    return Tuning(tuned, len(table), round(table.span / DAY, 6))


class _Tuner:
    def __init__(self, sample: Sample, rules: Rules) -> None:
        self._sample, self._rules, self._table = sample, rules, sample.table
        self._rows = rows_of(sample.table, 0, len(sample.table))
        self._values, self._outsiders = dict(sample.values), sample.outsiders
        noises = (name for name in self._values if definition_of(name).role is Role.MARGIN_NOISE)
        self._usual = {name: self._values[name] for name in noises} | _OPTIONAL
        self._uncertainties: dict[str, float] = {}  # the variance of the logarithm of each
        self._shape: tuple[Any, ...] = ()
        self._network: Network
        self._design()
        self._kinds = Kinds(self._table, self._rows, self._network.observations.logistic, rules, self._values)

    def run(self) -> dict[str, float]:
        for round_ in range(_ROUNDS):
            if self._improve(round_):
                break
        return self._finish()

    def _design(self) -> Design:
        """Under the present values, with the network brought up to them."""
        settings = Settings(replace(self._rules, tuned=Tuning(self._values)))
        design = design_of(self._table, settings, beliefs=self._outsiders)
        shape = (settings.lanes, settings.newcomers, settings.layoffs, settings.home_spread > 0)
        if shape != self._shape:
            network = design.network(self._sample.experience)
            if self._shape:
                network.warm_start(self._network.keys, self._network.positions)
            self._network, self._shape = network, shape
            self._noise = noise_of(design, network.keys, network.sources, self._sample.seeds)
        else:
            self._network.observations = design.observations(self._rows)
        return design

    def _improve(self, round_: int) -> bool:
        """One Newton step on the logarithms of the variances. True when no more are needed."""
        design = self._design()
        network = self._network
        system = network.system(design.dynamics)
        system.coarse = common_drift(system)
        network.positions[:] = newton_solve(system, network.positions, 0.1).positions
        chain = Chain.of(system.keys, design.dynamics)
        names, families = families_of(design, network, chain, self._values)
        samples = 4 if len(self._rows.match) > policy.FEW_SAMPLES_FROM_ROWS else 8
        derivatives = likelihood_derivatives(
            system, chain, network.positions, self._noise, samples, families, len(names)
        )

        values = np.array([design.settings.named(name) for name in names], float)
        usual = np.array([self._usual.get(name) or definition_of(name).default for name in names], float)
        offset = 2 * np.log(values / usual)
        # The prior has heavy tails, so that clear evidence can take a setting any distance.
        precision = 1 / (_PRIOR**2 * (1 + (offset / (2 * _PRIOR)) ** 2))
        curvature = derivatives.curvature + np.diag(
            precision + np.abs(derivatives.slope) / (2 * _LONGEST_STEP)
        )
        step = np.clip(
            np.linalg.solve(curvature, derivatives.slope - precision * offset), -_LONGEST_STEP, _LONGEST_STEP
        )
        self._values |= dict(zip(names, (values * np.exp(step / 2)).tolist(), strict=True))
        moved = math.sqrt(max(step @ curvature @ step, 0.0))
        moved += self._kinds.rescale(design.settings, system, derivatives.length_variance)
        self._kinds.weigh_wins(system)
        self._follow(self._kinds.normalise())

        last = (round_ > 0 and moved < _SETTLED * math.sqrt(len(names))) or round_ == _ROUNDS - 1
        # The curvature comes from loose solves, so a direction with no evidence may fall just below zero.
        strengths, directions = np.linalg.eigh(derivatives.curvature)
        errors = dict(zip(names, np.sqrt(directions**2 @ (1 / np.maximum(strengths, 1e-6))), strict=True))
        dropped = False
        for name, change in zip(names, step, strict=True):
            # A variance's standard error, as a share of itself, is that of its logarithm.
            if name in _OPTIONAL and errors[name] > 0.7 and (last or (round_ >= 2 and change < -0.3)):
                self._values[name], dropped = 0.0, True
            elif name == "drift_per_year" and errors[name] > 0.7 and last:
                self._values[name] = min(self._values[name], 2 * usual[names.index(name)])
        self._uncertainties = dict(zip(names, np.diag(np.linalg.inv(curvature)).tolist(), strict=True))
        if round_ == 1:
            dropped |= self._drop_unclear_terms(design, system)
        return last and not dropped

    def _follow(self, factor: float) -> None:
        self._network.positions[:] *= factor
        self._outsiders = self._outsiders and self._outsiders.scaled(factor)

    def _drop_unclear_terms(self, design: Design, system: System) -> bool:
        terms = project(system.keys, design.dynamics, EXPERIENCE_KEYS)
        errors = np.sqrt(np.diag(covariances(system, terms.matrix, 1e-3)))
        clear = np.abs(terms.values(self._network.positions)) > _CLEAR * errors
        before = dict(self._values)
        for name, keep in zip(("newcomer_spread", "layoff_spread"), clear, strict=True):
            if name in self._values and not keep:
                self._values[name] = 0.0
        return before != self._values

    def _finish(self) -> dict[str, float]:
        for name in self._uncertainties.keys() & {"spread", "drift_per_year"}:
            # A variance's mean lies above its likeliest value, and it is the mean that keeps errors honest.
            self._values[name] *= math.exp(np.clip(self._uncertainties[name], 0, 1) / 4)
        self._kinds.set_win_scales(self._design().settings)
        slope, band, worth = calibrate(self._design(), self._network)
        self._values["forecast_slope"] = slope / self._kinds.stretch(worth)
        if band is not None:
            self._values["draw_band"] = band * POINTS
        return self._values
