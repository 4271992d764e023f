"""Self-tuning by empirical Bayes: each family of springs gets the variance of greatest marginal likelihood.

The likelihood is that of the Laplace approximation, or of expectation propagation where wins are few.
Newton's method on the logarithms of the variances climbs it, as in average-information REML.
"""

import math
from dataclasses import replace
from typing import Any, NamedTuple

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
from streamrank._network.arrays import Floats
from streamrank._network.chains import Chain
from streamrank._network.coarse import common_drift
from streamrank._network.marginal_likelihood import Derivatives, likelihood_derivatives
from streamrank._network.network import Network
from streamrank._network.projection import project
from streamrank._network.propagation import Propagation, leverage
from streamrank._network.solver import newton_solve
from streamrank._network.system import System
from streamrank._network.uncertainty import covariances
from streamrank._tuning.averaging import averaged
from streamrank._tuning.calibration import calibrate
from streamrank._tuning.kinds import Kinds
from streamrank._tuning.sample import Sample, games_of, sample_of
from streamrank._tuning.spring_families import families_of
from streamrank._tuning.starting_values import PAIRED

_ROUNDS = 10
_LONGEST_STEP = 1.2  # in the logarithm of a variance
_SETTLED = 0.3  # standard errors; a round that moves the settings less than this is the last
_PRIOR = 1.5  # the prior's standard deviation on the logarithm of a variance, about its usual value
_OPTIONAL = {"form": 35.0, "home_spread": 15.0}  # dropped unless the results show them; with usual values
_CLOSEST_PAIRING = 35.0  # points; stiffer pairing springs pull the two ends of a ladder together
_FEW_GAMES = 8  # rows for each competitor; with fewer, the spread's slope is faint and needs more samples
_SLOPE_ERROR = 0.7  # that slope is so far from a dense calculation's, and so much of it is not believed
_CLEAR = 2.5  # standard errors, for the newcomer and lay-off terms to be kept


def tune(table: MatchTable, rules: Rules) -> Tuning | None:
    """Settings fitted to the surviving matches, whatever the tuning before. None if there is none to make."""
    if not rules.preset.has_priors or table.games < policy.FEWEST_TO_TUNE:
        return None
    values = _values(games_of(table), replace(rules, tuned=None))
    tuned = {}
    for name, value in sorted(values.items()):
        definition = definition_of(name)
        if name not in rules.pinned and math.isfinite(value):
            # Five digits hide the rounding errors that depend on the order of a sum.
            tuned[name] = min(max(float(f"{value:.5g}"), definition.low), definition.high)
    return Tuning(tuned, table.count, round(table.span / DAY, 6), table.games)


def _values(table: MatchTable, rules: Rules) -> dict[str, float]:
    if table.games < policy.FEWEST_TO_TUNE / 2:  # a wild weight made it look larger
        return {}
    sample = sample_of(table, rules)
    try:
        return _Tuner(sample, rules).run()
    except (UnsolvableError, np.linalg.LinAlgError):
        return sample.values  # a league that cannot be tuned must still take results


class _Evidence(NamedTuple):
    """What the results say under the present values."""

    design: Design
    laplace: System
    system: System  # the same, or that of expectation propagation
    positions: Floats
    names: list[str]  # of the settings to tune
    derivatives: Derivatives


class _Tuner:
    def __init__(self, sample: Sample, rules: Rules) -> None:
        self._sample, self._rules, self._table = sample, rules, sample.table
        self._rows = rows_of(sample.table, 0, len(sample.table))
        self._values, self._outsiders = dict(sample.values), sample.outsiders
        noises = (name for name in self._values if definition_of(name).role is Role.MARGIN_NOISE)
        self._usual = {name: self._values[name] for name in noises} | _OPTIONAL
        self._usual |= {name: self._values[name] for name in PAIRED if name in self._values}
        self._uncertainties: dict[str, float] = {}  # the variance of the logarithm of each
        self._shape: tuple[Any, ...] = ()
        self._network: Network
        self._propagation: Propagation | None = None
        self._design()
        self._kinds = Kinds(
            self._table,
            self._rows,
            self._network.observations.logistic[: len(self._rows.match)],
            rules,
            self._values,
        )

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
            self._network, self._shape, self._propagation = network, shape, None
            self._noise = noise_of(design, network, self._sample.seeds)
        else:
            observations = design.observations(self._rows)
            if settings.pairing_spread:
                observations += design.meetings().springs().observations
            self._network.observations = observations
        return design

    def _evidence(self, with_curvature: bool = True) -> _Evidence:
        design = self._design()
        network = self._network
        laplace = network.system(design.dynamics)
        laplace.coarse = common_drift(laplace)
        network.positions[:] = newton_solve(laplace, network.positions, 0.1).positions
        if self._propagation is None and leverage(laplace) > policy.PROPAGATE_FROM:
            self._propagation = Propagation(laplace, network.positions)
        propagation = self._propagation
        system = laplace if propagation is None else propagation.solve(laplace)
        positions, chain = (propagation or network).positions, Chain.of(system.keys, design.dynamics)
        names, families = families_of(design, network, chain, self._values)
        samples = 2 if len(self._rows.match) > policy.FEW_SAMPLES_FROM_ROWS else 4
        if not with_curvature and len(self._rows.match) < _FEW_GAMES * self._table.roster.count:
            samples *= 4
        derivatives = likelihood_derivatives(
            system, chain, positions, self._noise, samples, families, len(names), with_curvature
        )
        if propagation is not None:
            propagation.correct(derivatives.length_variance)
        return _Evidence(design, laplace, system, positions, names, derivatives)

    def _improve(self, round_: int) -> bool:
        """One Newton step on the logarithms of the variances. True when no more are needed."""
        evidence = self._evidence()
        design, laplace, system, _, names, derivatives = evidence
        values = np.array([design.settings.named(name) for name in names], float)
        usual = np.array([self._usual.get(name) or definition_of(name).default for name in names], float)
        offset = 2 * np.log(values / usual)
        precision = _prior_precision(offset)
        curvature = derivatives.curvature + np.diag(
            precision + np.abs(derivatives.slope) / (2 * _LONGEST_STEP)
        )
        step = np.clip(
            np.linalg.solve(curvature, derivatives.slope - precision * offset), -_LONGEST_STEP, _LONGEST_STEP
        )
        if "pairing_spread" in names:
            at = names.index("pairing_spread")
            step = _bounded(step, curvature, at, 2 * math.log(_CLOSEST_PAIRING / values[at]))
        self._values |= dict(zip(names, (values * np.exp(step / 2)).tolist(), strict=True))
        moved = math.sqrt(max(step @ curvature @ step, 0.0))
        moved += self._kinds.rescale(design.settings, system, derivatives.length_variance)
        self._kinds.weigh_wins(laplace)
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
            dropped |= self._drop_unclear_terms(evidence)
        return last and not dropped

    def _follow(self, factor: float) -> None:
        self._network.positions[:] *= factor
        self._outsiders = self._outsiders and self._outsiders.scaled(factor)

    def _drop_unclear_terms(self, evidence: _Evidence) -> bool:
        design, _, system, positions, *_ = evidence
        terms = project(system.keys, design.dynamics, EXPERIENCE_KEYS)
        errors = np.sqrt(np.diag(covariances(system, terms.matrix, 1e-3)))
        clear = np.abs(terms.values(positions)) > _CLEAR * errors
        before = dict(self._values)
        for name, keep in zip(("newcomer_spread", "layoff_spread"), clear, strict=True):
            if name in self._values and not keep:
                self._values[name] = 0.0
        return before != self._values

    def _average_spread(self) -> float:
        """Sets the spread to its posterior mean, and gives the doubt about it."""
        start, variance = self._values["spread"], self._uncertainties.pop("spread")

        def slope_at(change: float) -> float:
            self._values["spread"] = spread = start * math.exp(change / 2)
            evidence, offset = self._evidence(False), 2 * math.log(spread / Settings.spread.default)
            slope = evidence.derivatives.slope[evidence.names.index("spread")]
            slope -= np.clip(slope, -_SLOPE_ERROR, _SLOPE_ERROR)
            return float(slope - _prior_precision(offset) * offset)

        factor, doubt = averaged(slope_at, min(4 * math.sqrt(max(variance, 1e-6)), _LONGEST_STEP))
        self._values["spread"] = start * math.sqrt(factor)
        return doubt / 2

    def _finish(self) -> dict[str, float]:
        spread = "pairing_spread" if self._design().settings.pairing_spread else "spread"
        spread_doubt = math.sqrt(np.clip(self._uncertainties.get(spread, 0), 0, 1)) / 2
        if self._propagation is not None and spread == "spread" and spread_doubt >= policy.LEAST_DOUBT / 2:
            spread_doubt = self._average_spread()
        for name in self._uncertainties.keys() & {"spread", "drift_per_year"}:
            # A variance's mean lies above its likeliest value, and it is the mean that keeps errors honest.
            self._values[name] *= math.exp(np.clip(self._uncertainties[name], 0, 1) / 4)
        self._kinds.set_win_scales(self._design().settings)
        slope, band, worth, doubt = calibrate(self._design(), self._network)
        self._values["forecast_slope"] = slope / self._kinds.stretch(worth)
        doubts = {"spread_doubt": spread_doubt, "margin_doubt": doubt * self._kinds.has_free_worth}
        self._values |= {name: doubt for name, doubt in doubts.items() if doubt >= policy.LEAST_DOUBT}
        if band is not None:
            self._values["draw_band"] = band * POINTS
        return self._values


def _prior_precision(offset: Any) -> Any:
    """At this distance of a log variance from its usual value. The tails are heavy, so that clear evidence
    can take a setting any distance."""
    return 1 / (_PRIOR**2 * (1 + (offset / (2 * _PRIOR)) ** 2))


def _bounded(step: Floats, curvature: Floats, at: int, least: float) -> Floats:
    """The best step whose item `at` is at least so much."""
    if step[at] >= least:
        return step
    response = np.linalg.inv(curvature)[at]
    return np.clip(step + (least - step[at]) * response / response[at], -_LONGEST_STEP, _LONGEST_STEP)
