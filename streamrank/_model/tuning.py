"""Self-tuning: every family of springs gets the stiffness under which the results are likeliest."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from streamrank._errors import UnsolvableError
from streamrank._model.calibration import calibrate
from streamrank._model.content import noise_of
from streamrank._model.design import Design
from streamrank._model.facets import LAYOFF, NEWCOMER
from streamrank._model.laws import TUNED_BY_TYPE
from streamrank._model.loads import LUCK, MEASURES, loads_of, scale_of
from streamrank._model.rows import rows_of
from streamrank._model.rules import SETTINGS, Rules, setting_name
from streamrank._model.sample import Sample, sample_of
from streamrank._model.settings import DAY, FEWEST_TO_TUNE, POINTS, Settings
from streamrank._model.starting_values import FEWEST_OF_A_KIND
from streamrank._model.table import MatchTable
from streamrank._network.arrays import Ints
from streamrank._network.chains import Chain
from streamrank._network.coarse import common_drift
from streamrank._network.families import Evidence, weigh
from streamrank._network.keys import LEAGUE, facet_of, pack
from streamrank._network.network import Network
from streamrank._network.reading import read
from streamrank._network.solver import settle
from streamrank._network.system import Meter, System
from streamrank._network.uncertainty import covariances

_ROUNDS = 10
_LONGEST_STEP = 1.2  # in the logarithm of a variance
_SETTLED = 0.3  # standard errors; a round that moves the settings less than this is the last
_DOUBT = 1.5  # the prior's standard deviation on the logarithm of a variance, about its usual value
_OPTIONAL = {"form": 35.0, "home_spread": 15.0}  # dropped unless the results show them; with usual values
_CLEAR = 2.5  # standard errors, for the newcomer and lay-off terms to be kept
_WIDEST = 2_000.0  # points; results without any luck would drive spreads to infinity
_IN_POINTS = ("_points", "_noise", "spread", "_per_year", "form")


def tune(table: MatchTable, rules: Rules) -> dict[str, Any] | None:
    if rules.preset == "paper" or len(table) < FEWEST_TO_TUNE:
        return None
    sample = sample_of(table, rules)
    try:
        values = _Tuner(sample, rules).run()
    except (UnsolvableError, np.linalg.LinAlgError):
        values = sample.values  # a league that cannot be tuned must still take results
    tuned = {"matches": len(table), "span_days": round(table.span / DAY, 6)}
    for name, value in sorted(values.items()):
        definition = SETTINGS[name.partition(".")[0]]
        if name not in rules.pinned and math.isfinite(value):
            # Five digits hide the rounding errors that depend on the order of a sum.
            tuned[name] = min(max(float(f"{value:.5g}"), definition.low), definition.high)
    return tuned


class _Tuner:
    def __init__(self, sample: Sample, rules: Rules) -> None:
        self._sample, self._rules, self._table = sample, rules, sample.table
        self._rows = rows_of(sample.table, 0, len(sample.table))
        self._scales = scale_of(sample.table, self._rows.match)
        self._values, self._outsiders = dict(sample.values), sample.outsiders
        self._usual = {name: self._values[name] for name in self._values if "_noise" in name} | _OPTIONAL
        self._scale_is_pinned = any("_noise" in name or "_points" in name for name in rules.pinned)
        self._doubts: dict[str, float] = {}  # the variance of the logarithm of each variance
        self._shape: tuple[Any, ...] = ()
        self._network: Network
        self._measured = 0.0  # the share of rows with a margin

    def run(self) -> dict[str, float]:
        for round_ in range(_ROUNDS):
            if self._improve(round_):
                break
        return self._finish()

    def _design(self) -> Design:
        """Under the present values, with the network brought up to them."""
        settings = Settings(replace(self._rules, tuned=self._values), FEWEST_TO_TUNE)
        design = Design(self._table, settings, beliefs=self._outsiders)
        shape = (settings.lanes, settings.newcomers, settings.layoffs, settings["home_spread"] > 0)
        if shape != self._shape:
            network = design.network(Meter(), self._sample.experience)
            if self._shape:
                network.start_from(self._network.keys, self._network.positions)
            self._network, self._shape = network, shape
            self._noise = noise_of(design, network.keys, network.sources, self._sample.seeds)
        else:
            self._network.reload(loads_of(self._table, settings, design.scales, self._rows))
        return design

    def _improve(self, round_: int) -> bool:
        """One Newton step on the logarithms of the variances. True when no more are needed."""
        design = self._design()
        network = self._network
        system = network.whole(design.laws)
        system.coarse = common_drift(system)
        network.positions[:] = settle(system, network.positions, 0.1).positions
        self._measured = 1 - float(np.mean(system.loads.logistic))
        chain = Chain.of(system.keys, design.laws)
        names, families = self._families(design, system, chain)
        samples = 4 if len(self._rows.match) > 5_000 else 8
        evidence = weigh(system, chain, network.positions, self._noise, samples, families, len(names))

        values = np.array([design.settings[name] for name in names], float)
        usual = np.array([self._usual.get(name) or SETTINGS[name].default for name in names], float)
        offset = 2 * np.log(values / usual)
        # The prior's pull is bounded, so that clear evidence can take a setting any distance.
        pull = 1 / (_DOUBT**2 * (1 + (offset / (2 * _DOUBT)) ** 2))
        curvature = evidence.curvature + np.diag(pull + np.abs(evidence.slope) / (2 * _LONGEST_STEP))
        step = np.clip(
            np.linalg.solve(curvature, evidence.slope - pull * offset), -_LONGEST_STEP, _LONGEST_STEP
        )
        self._values |= dict(zip(names, (values * np.exp(step / 2)).tolist(), strict=True))
        moved = math.sqrt(max(step @ curvature @ step, 0.0)) + self._rescale_kinds(design, system, evidence)
        self._normalise(system)

        last = moved < _SETTLED * math.sqrt(len(names)) or round_ == _ROUNDS - 1
        # The curvature comes from loose solves, so a direction with no evidence may fall just below zero.
        strengths, directions = np.linalg.eigh(evidence.curvature)
        errors = dict(zip(names, np.sqrt(directions**2 @ (1 / np.maximum(strengths, 1e-6))), strict=True))
        dropped = False
        for name, change in zip(names, step, strict=True):
            # A variance's standard error, as a share of itself, is that of its logarithm.
            if name in _OPTIONAL and errors[name] > 0.7 and (last or (round_ >= 2 and change < -0.3)):
                self._values[name], dropped = 0.0, True
            elif name == "drift_per_year" and errors[name] > 0.7 and last:
                self._values[name] = min(self._values[name], 2 * usual[names.index(name)])
        self._doubts = dict(zip(names, np.diag(np.linalg.inv(curvature)).tolist(), strict=True))
        if round_ == 1 or (last and round_ < 1):
            dropped |= self._drop_unclear_terms(design, system)
        return last and not dropped

    def _families(self, design: Design, system: System, chain: Chain) -> tuple[list[str], tuple[Ints, Ints]]:
        """The settings to tune, and the number among them of each result spring and chain spring."""
        table, settings, lanes = self._table, design.settings, design.settings.lanes
        types = (table.facets.describe(facet)[0] for facet in range(len(table.facets)))
        fixed = (None, None, None)
        names = [
            n for t in types for n in (fixed if t in ("newcomer", "layoff") else TUNED_BY_TYPE.get(t, fixed))
        ]
        of_lanes = 3 * facet_of(system.keys).repeat(lanes)
        of_lanes[::lanes] += ~chain.first
        of_lanes[1::2] += 2 * (lanes - 1)
        of_lanes[::lanes][chain.first & design.laws.has_seed(system.keys)] = -1
        of_rows = np.where(system.loads.logistic, -1, len(names) + self._scales)
        noises = [
            setting_name(f"{measure}_noise", kind) for kind in table.kinds.names for measure in MEASURES
        ]
        names += [name if name in self._values else None for name in noises]

        sizes: dict[str, int] = {}
        counts = np.bincount(np.concatenate([of_rows, of_lanes]) + 1, minlength=len(names) + 1)[1:]
        for name, count in zip(names, counts.tolist(), strict=True):
            if name and count and name not in self._rules.pinned and settings[name]:
                sizes[name] = sizes.get(name, 0) + count
        tuned = sorted(sizes, key=lambda name: ("_noise" in name, -sizes[name], name))
        numbers = np.array([tuned.index(name) if name in sizes else len(tuned) for name in [*names, None]])
        return tuned, (numbers[of_rows], numbers[of_lanes])

    def _rescale_kinds(self, design: Design, system: System, evidence: Evidence) -> float:
        """Fit how strongly each kind follows the ratings, against the others. Gives the step's size."""
        lengths, stiffness, logistic = system.lengths, system.stiffness, system.loads.logistic
        groups = np.where(logistic, 3 * (self._scales >> 1) + 2, 3 * (self._scales >> 1) + (self._scales & 1))
        # Scaling a kind's lengths is one step of expectation maximisation, with the wobble as their variance.
        slope = np.bincount(groups, system.tension * lengths - stiffness * evidence.wobble)
        weight = np.bincount(groups, stiffness * (lengths * lengths + evidence.wobble))
        stems = ("margin_points", "terms_points", "win_scale")
        names = [setting_name(stems[g % 3], self._table.kinds.names[g // 3]) for g in range(len(slope))]
        known = np.array([g % 3 == 2 or name in self._values for g, name in enumerate(names)])
        free = known & (np.bincount(groups) >= FEWEST_OF_A_KIND) & ~np.isin(names, list(self._rules.pinned))
        size = 0.0
        for members in (free & (np.arange(len(slope)) % 3 == 2), free & (np.arange(len(slope)) % 3 < 2)):
            if members.sum() > 1:
                step = np.clip(slope / (weight + 1 / 0.3**2), -0.5, 0.5)
                step -= np.average(step[members], weights=weight[members])
                for group in np.flatnonzero(members).tolist():
                    sign = 1 if group % 3 == 2 else -1
                    self._values[names[group]] = design.settings[names[group]] * math.exp(sign * step[group])
                size += float(weight[members] @ step[members] ** 2)
        return math.sqrt(size)

    def _normalise(self, system: System) -> None:
        """Margins have no scale of their own, so give them the one on which their sign is a logistic win."""
        counts = np.bincount(self._scales[~system.loads.logistic], minlength=2 * len(self._table.kinds))
        if counts[::2].any():
            counts[1::2] = 0
        names = [setting_name(f"{m}_noise", kind) for kind in self._table.kinds.names for m in MEASURES]
        found = [
            (count, self._values[name])
            for count, name in zip(counts, names, strict=True)
            if name in self._values
        ]
        weights, noises = np.array(found).reshape(-1, 2).T
        if weights.sum() and not self._scale_is_pinned:
            self._stretch(LUCK * POINTS / math.exp(np.average(np.log(noises), weights=weights)))

    def _stretch(self, factor: float) -> float:
        """Change the points in a unit of margin. Returns the factor by which the ratings follow."""
        factor = min(factor, max(_WIDEST / self._values.get("spread", 1.0), 1.0))
        for name in self._values:
            stem = name.partition(".")[0]
            if stem.endswith(_IN_POINTS) and not stem.startswith(("newcomer", "layoff", "covariate")):
                self._values[name] *= factor if stem.startswith(MEASURES) else factor**self._measured
        self._network.positions[:] *= factor**self._measured
        self._outsiders = self._outsiders and self._outsiders.scaled(factor**self._measured)
        return factor**self._measured

    def _drop_unclear_terms(self, design: Design, system: System) -> bool:
        terms = read(system.keys, design.laws, pack(LEAGUE, [NEWCOMER, LAYOFF], 0))
        errors = np.sqrt(np.diag(covariances(system, terms.matrix, 1e-3)))
        clear = np.abs(terms.values(self._network.positions)) > _CLEAR * errors
        before = dict(self._values)
        for name, keep in zip(("newcomer_spread", "layoff_spread"), clear, strict=True):
            if name in self._values and not keep:
                self._values[name] = 0.0
        return before != self._values

    def _finish(self) -> dict[str, float]:
        for name in self._doubts.keys() & {"spread", "drift_per_year"}:
            # A variance's mean lies above its likeliest value, and it is the mean that keeps errors honest.
            self._values[name] *= math.exp(np.clip(self._doubts[name], 0, 1) / 4)
        settings = self._design().settings
        kinds, logistic = self._scales >> 1, self._network.loads.logistic
        scored = np.bincount(kinds, np.where(logistic, -1, self._scales & 1 == 0)) > 0
        for kind in np.flatnonzero(scored).tolist():
            label = self._table.kinds.names[kind]
            if setting_name("margin_noise", label) in self._values:
                # The noisier a kind's margins, the less a lead says about who wins.
                self._values[setting_name("win_scale", label)] = (
                    LUCK * POINTS / settings.of("margin_noise", label)
                )
        slope, band, worth = calibrate(self._design(), self._network)
        if not self._scale_is_pinned:
            slope /= self._stretch(worth)
        self._values["forecast_slope"] = slope
        if band is not None:
            self._values["draw_band"] = band * POINTS
        return self._values
