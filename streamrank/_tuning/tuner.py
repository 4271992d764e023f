"""Self-tuning by empirical Bayes: each family of springs gets the variance of greatest marginal likelihood.

The likelihood is that of the Laplace approximation, or of expectation propagation where wins are few.
Newton's method on the logarithms of the variances climbs it, as in average-information REML.
"""

import math
from dataclasses import replace

import numpy as np

from streamrank import _policy as policy
from streamrank._errors import UnsolvableError
from streamrank._kernels.threads import one_blas_thread
from streamrank._model.definitions import Role
from streamrank._model.facets import EXPERIENCE_KEYS
from streamrank._model.rules import Rules, Tuning
from streamrank._model.settings import DAY, POINTS, Settings, definition_of
from streamrank._model.table import MatchTable
from streamrank._network.arrays import Floats
from streamrank._network.marginal_likelihood import Derivatives, likelihood_derivatives
from streamrank._network.memory import Memory
from streamrank._network.projection import project
from streamrank._network.uncertainty import covariances
from streamrank._tuning.averaging import average_spread
from streamrank._tuning.calibration import calibrate
from streamrank._tuning.games import games_of
from streamrank._tuning.kinds import Kinds
from streamrank._tuning.sample import Sample, sample_of
from streamrank._tuning.spring_families import HALF_LIFE, families_of
from streamrank._tuning.starting_values import usual_spread
from streamrank._tuning.stats import worth_of_stats
from streamrank._tuning.steps import newton_step
from streamrank._tuning.trial import Solved, Trial

_ROUNDS = 10
_SETTLED = 0.3  # standard errors; a round that moves the settings less than this is the last
_OPTIONAL = {"form": 35.0, "home_spread": 15.0}  # dropped unless the results show them; with usual values
_CLEAR = 2.5  # standard errors, for the newcomer and lay-off terms to be kept


@one_blas_thread()
def tune(table: MatchTable, rules: Rules) -> Tuning | None:
    """Settings fitted to the surviving matches, whatever the tuning before. None if there is none to make."""
    if not rules.preset.has_priors or table.games < policy.FEWEST_TO_TUNE:
        return None
    # A carry-over is the league's own decree, and no evidence of how skills behave.
    rules = replace(rules, tuned=None, carry_overs=())
    games = games_of(table, Settings(rules, 0))
    is_enough = len(games) >= 0.9 * policy.FEWEST_TO_TUNE  # or a few heavy rows made it look larger
    tuned = _of_games(games, rules) if is_enough else {}
    return Tuning(tuned, table.count, round(table.span / DAY, 6), table.games)


def _of_games(games: MatchTable, rules: Rules) -> dict[str, float]:
    """The worth of stats is learned first, and held still while the rest is tuned."""
    stats = worth_of_stats(games, rules)
    learned = _unpinned(stats.values, rules)
    rules = replace(rules, pinned={**learned, **rules.pinned})
    sample = sample_of(games, rules)
    if stats.spread:
        sample.values.setdefault("spread", stats.spread)
    return dict(sorted((learned | tuned_values(sample, rules)).items()))


@one_blas_thread()
def tuned_values(sample: Sample, rules: Rules) -> dict[str, float]:
    """The settings that are not pinned. `rules` have no tuning and no carry-overs."""
    sample.values.setdefault("spread", usual_spread(sample.table))
    try:
        values = _Tuner(sample, rules).run()
    except (UnsolvableError, np.linalg.LinAlgError):
        values = sample.values  # a league that cannot be tuned must still take results
    return _unpinned(values, rules)


def _unpinned(values: dict[str, float], rules: Rules) -> dict[str, float]:
    tuned = {}
    for name, value in sorted(values.items()):
        definition = definition_of(name)
        if name not in rules.pinned and math.isfinite(value):
            # Five digits hide the rounding errors that depend on the order of a sum.
            tuned[name] = min(max(float(f"{value:.5g}"), definition.low), definition.high)
    return tuned


class _Tuner:
    def __init__(self, sample: Sample, rules: Rules) -> None:
        self._trial = trial = Trial(sample, rules)
        self._values = values = trial.values
        started = (
            name
            for name in values
            if definition_of(name).role is Role.MARGIN_NOISE or name in ("spread", "pairing_spread")
        )
        self._usual = {name: values[name] for name in started} | _OPTIONAL
        self._uncertainties: dict[str, float] = {}  # the variance of the logarithm of each
        self._kinds = Kinds(trial, rules)

    def run(self) -> dict[str, float]:
        for round_ in range(_ROUNDS):
            if self._improve(round_):
                break
        return self._finish()

    def _improve(self, round_: int) -> bool:
        """One step for every setting. True when no more are needed."""
        solved = self._trial.solve()
        settings = solved.design.settings
        names, derivatives = self._derivatives(solved)
        values = np.array([settings.named(name) for name in names], float)
        usual = np.array([self._usual.get(name) or definition_of(name).default for name in names], float)
        step = newton_step(names, values, usual, derivatives, settings)
        self._values |= dict(zip(names, (values * np.exp(step.changes / 2)).tolist(), strict=True))
        self._uncertainties = dict(zip(names, step.variances.tolist(), strict=True))
        moved = step.size + self._kinds.rescale(settings, solved.system, derivatives.length_variance)
        self._kinds.weigh_wins(solved.laplace)
        self._trial.stretch(self._kinds.normalise())

        last = (round_ > 0 and moved < _SETTLED * math.sqrt(len(names))) or round_ == _ROUNDS - 1
        errors = _errors(names, derivatives.curvature)
        dropped = False
        for name, change in zip(names, step.changes, strict=True):
            # A variance's standard error, as a share of itself, is that of its logarithm.
            if name in _OPTIONAL and errors[name] > 0.7 and (last or (round_ >= 2 and change < -0.3)):
                self._values[name], dropped = 0.0, True
            elif name == "drift_per_year" and errors[name] > 0.7 and last:
                self._values[name] = min(self._values[name], 2 * usual[names.index(name)])
        if round_ == 1:
            dropped |= self._drop_unclear_terms(solved)
        return last and not dropped

    def _derivatives(self, solved: Solved) -> tuple[list[str], Derivatives]:
        trial, (design, laplace, system, chain, positions) = self._trial, solved
        names, families = families_of(design, trial.network, chain, self._values, trial.outsiders)
        samples = 4 if len(trial.rows.match) > policy.FEW_SAMPLES_FROM_ROWS else 8
        memory = Memory(chain) if HALF_LIFE in names else None
        found = likelihood_derivatives(
            system, chain, positions, trial.noise, samples, families, len(names), memory
        )
        if trial.propagation is not None:
            wins = laplace.observations.logistic
            trial.propagation.correct(float(system.stiffness[wins] @ found.length_variance[wins]))
        return names, found

    def _drop_unclear_terms(self, solved: Solved) -> bool:
        terms = project(solved.system.keys, solved.design.dynamics, EXPERIENCE_KEYS)
        errors = np.sqrt(np.diag(covariances(solved.system, terms.matrix, 1e-3)))
        clear = np.abs(terms.values(solved.positions)) > _CLEAR * errors
        before = dict(self._values)
        for name, keep in zip(("newcomer_spread", "layoff_spread"), clear, strict=True):
            if name in self._values and not keep:
                self._values[name] = 0.0
        return before != self._values

    def _finish(self) -> dict[str, float]:
        trial, uncertainties = self._trial, self._uncertainties
        spread = "pairing_spread" if trial.design().settings.pairing_spread else "spread"
        spread_doubt = math.sqrt(np.clip(uncertainties.get(spread, 0), 0, 1)) / 2
        if trial.propagation is not None and spread == "spread" and spread_doubt >= policy.LEAST_DOUBT / 2:
            spread_doubt = average_spread(trial, uncertainties.pop("spread"))
        for name in uncertainties.keys() & {"spread", "drift_per_year"}:
            # A variance's mean lies above its likeliest value, and it is the mean that keeps errors honest.
            self._values[name] *= math.exp(np.clip(uncertainties[name], 0, 1) / 4)
        self._kinds.set_win_scales(trial.design().settings)
        slope, band, worth, worth_doubt = calibrate(trial.design(), trial.network)
        self._values["forecast_slope"] = slope / self._kinds.stretch(worth)
        doubts = {"spread_doubt": spread_doubt, "margin_doubt": worth_doubt * self._kinds.has_free_worth}
        self._values |= {name: doubt for name, doubt in doubts.items() if doubt >= policy.LEAST_DOUBT}
        if band is not None:
            self._values["draw_band"] = band * POINTS
        return self._values


def _errors(names: list[str], curvature: Floats) -> dict[str, float]:
    """Of the logarithms of the variances, from the results alone and for a given half-life."""
    sizes = slice(names.count(HALF_LIFE), None)
    # The curvature comes from loose solves, so a direction with no evidence may fall just below zero.
    strengths, directions = np.linalg.eigh(curvature[sizes, sizes])
    return dict(zip(names[sizes], np.sqrt(directions**2 @ (1 / np.maximum(strengths, 1e-6))), strict=True))
