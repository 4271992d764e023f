"""Putting every kind of result on the one scale of the ratings."""

import math

import numpy as np

from streamrank._model.definitions import Role
from streamrank._model.observations import LUCK, MEASURES, scale_of
from streamrank._model.rules import Rules
from streamrank._model.settings import POINTS, Settings, definition_of
from streamrank._network.arrays import Floats, sums
from streamrank._network.system import System
from streamrank._tuning.starting_values import FEWEST_OF_A_KIND
from streamrank._tuning.trial import Trial

_SCALES = (Settings.margin_points, Settings.terms_points, Settings.win_scale)
"""The setting for each of a kind's three groups of rows."""

_WINS = 2
_SCALE_PRIOR = 0.3  # the standard deviation of the prior on the logarithm of one kind's scale
_WIDEST = 2_000.0  # points; results without any luck would drive spreads to infinity
_OF_MARGINS = (Role.MARGIN_WORTH, Role.MARGIN_NOISE)
_HEAVIEST_WIN = 3.0


class Kinds:
    """Edits the trial's settings."""

    def __init__(self, trial: Trial, rules: Rules) -> None:
        table, values, self._results = trial.table, trial.values, trial.results
        scales, logistic = (
            scale_of(table, trial.rows.match),
            trial.network.observations.logistic[trial.results],
        )
        self._values, self._labels = values, table.kinds.names()
        self._groups = 3 * (scales >> 1) + np.where(logistic, _WINS, scales & 1)
        self._counts = np.bincount(self._groups, minlength=3 * len(self._labels)).reshape(-1, 3)
        self._names = np.array([[scale.named(label) for scale in _SCALES] for label in self._labels], object)
        self._is_pinned = any(definition_of(name).role in _OF_MARGINS for name in rules.pinned)

        self._scaled = np.vectorize(values.__contains__)(self._names[:, :_WINS])
        free = (self._counts >= FEWEST_OF_A_KIND) & ~np.vectorize(rules.pinned.__contains__)(self._names)
        self._free_margins = np.column_stack([free[:, :_WINS] & self._scaled, np.zeros(len(free), bool)])
        self._free_wins = free & (np.arange(3) == _WINS)
        # Where margins set the scale, a kind that has none is measured against them.
        self._following = (
            self._free_wins & ~self._scaled.any(axis=1, keepdims=True) & (np.mean(logistic) < 0.5)
        )
        of_members = np.count_nonzero(trial.network.sources >= 0) - len(logistic)
        self._measured = float(np.sum(~logistic) / (self._counts[~self._following].sum() + of_members))

    @property
    def has_free_worth(self) -> bool:
        """True if there are margins, and tuning sets what they are worth."""
        return bool(self._scaled[:, 0].any()) and not self._is_pinned

    def rescale(self, settings: Settings, system: System, length_variance: Floats) -> float:
        """Fit how strongly each kind follows the ratings, against the others. Gives the step's size."""
        results, count = self._results, self._counts.size
        lengths, tension, stiffness, length_variance = (
            values[results] for values in (system.lengths, system.tension, system.stiffness, length_variance)
        )
        # Scaling a kind's lengths is one step of expectation maximisation, given their variance.
        slope = sums(self._groups, tension * lengths - stiffness * length_variance, count).reshape(-1, 3)
        weight = sums(self._groups, stiffness * (lengths * lengths + length_variance), count).reshape(-1, 3)
        slope[:, _WINS] -= np.log([settings.named(name) for name in self._names[:, _WINS]]) / _SCALE_PRIOR**2
        steps = np.clip(slope / (weight + 1 / _SCALE_PRIOR**2), -0.5, 0.5)
        moving = self._following.copy()
        for peers in (self._free_wins & ~self._following, self._free_margins):
            if peers.sum() > 1:
                steps[peers] -= np.average(steps[peers], weights=weight[peers])
                moving |= peers
        steps[:, :_WINS] *= -1
        for name, step in zip(self._names[moving], steps[moving].tolist(), strict=True):
            self._values[name] = settings.named(name) * math.exp(step)
        return math.sqrt(weight[moving] @ steps[moving] ** 2)

    def weigh_wins(self, system: System) -> None:
        """A draw scatters less than the coin that half a win stands for, so results with draws tell more."""
        observations = system.observations[np.flatnonzero(system.observations.logistic)]
        if draws := float(observations.weight @ (observations.target == 0.5)):
            coin = float(
                np.sum(system.stiffness[system.observations.logistic] / observations.gain**2)
            ) + 5 * float(observations.weight.mean())
            self._values["win_weight"] = coin / max(coin - draws / 4, coin / _HEAVIEST_WIN)

    def normalise(self) -> float:
        """Margins have no scale of their own, so give them the one on which their sign is a logistic win."""
        counts = self._counts[:, :_WINS] * self._scaled
        if self._counts[:, 0].any():
            counts[:, 1] = 0
        if not counts.any():
            return 1.0
        names = [MEASURES[measure].noise.named(self._labels[kind]) for kind, measure in np.argwhere(counts)]
        noise = math.exp(
            np.average([math.log(self._values[name]) for name in names], weights=counts[counts > 0])
        )
        return self.stretch(LUCK * POINTS / noise)

    def stretch(self, factor: float) -> float:
        """Change the points in a unit of margin. Returns the factor by which the ratings follow."""
        if self._is_pinned:
            return 1.0
        values = self._values
        factor = min(factor, max(_WIDEST / (values.get("pairing_spread") or values.get("spread", 1.0)), 1.0))
        following = factor**self._measured
        for name in values:
            role = definition_of(name).role
            values[name] *= factor if role in _OF_MARGINS else following if role is Role.RATING_SCALE else 1
        for name in self._names[self._following]:
            values[name] /= following
        return following

    def set_win_scales(self, settings: Settings) -> None:
        """The noisier a kind's margins, the less a lead says about who wins."""
        for kind in np.flatnonzero(self._scaled[:, 0] & (self._counts[:, 0] > self._counts[:, _WINS])):
            self._values[self._names[kind, _WINS]] = (
                LUCK * POINTS / settings.of(Settings.margin_noise, self._labels[kind])
            )
