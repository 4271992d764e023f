"""What each kind's stat is worth: how far it differs between players, and how much of that shows in wins.

There are many more stats than results, so one likelihood of both would take whatever lasts in a stat for
skill, be it only a liking for support roles. So the stats are fitted alone, for each player's lasting level,
and the wins are then regressed on those levels. The part of a level that wins do not bear out is style.
"""

import math
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from streamrank import _policy as policy
from streamrank._errors import UnsolvableError
from streamrank._model.bayesian import BayesianDesign
from streamrank._model.content import match_seeds, noise_of
from streamrank._model.experience import Experience
from streamrank._model.facets import EXPERIENCE_KEYS
from streamrank._model.members import stats_over_median
from streamrank._model.presets import LIVE, STATIC
from streamrank._model.rules import Rules
from streamrank._model.settings import POINTS, Settings
from streamrank._model.table import MatchTable
from streamrank._model.timeline import Timeline
from streamrank._model.wild import usual_limit
from streamrank._network.arrays import Floats, Seeds, distinct, place_in
from streamrank._network.chains import Chain
from streamrank._network.coarse import common_drift
from streamrank._network.influence import Influence
from streamrank._network.keys import is_skill, owner_of
from streamrank._network.marginal_likelihood import likelihood_derivatives
from streamrank._network.network import Network
from streamrank._network.projection import project
from streamrank._network.solver import newton_solve
from streamrank._network.system import System
from streamrank._network.uncertainty import covariances
from streamrank._tuning.sample import Sample
from streamrank._tuning.spring_families import families_of
from streamrank._tuning.starting_values import usual_spread
from streamrank._tuning.steps import newton_step
from streamrank._tuning.trial import Trial

_FEWEST = 30  # matches of a kind with stats
_ROUNDS = 8
_SETTLED = 0.3  # standard errors
_STEADY = 0.02  # of the slope
_CLEAR = 3.0  # standard errors. A league is tuned dozens of times, and each is a chance to be fooled.
_LIMIT = 3.0  # times what all but the few largest leads stay within
_MISSED = 0.5
"""The skill that a stat misses, as a share of what it shows, until the results say otherwise."""

_LEAST_STYLE = 0.1  # of the spread; less is not worth a track for each player
_UNIT = 200.0  # the points at which a typical lead is fitted, which only keeps the numbers in range


class Worth(NamedTuple):
    values: dict[str, float]  # the settings of every kind that has stats
    spread: float | None  # of skill, as the commonest stat that counts shows it


class _Levels(NamedTuple):
    """Each player's lasting level of a stat, in standard deviations of the true levels."""

    means: Floats  # by entry
    unit: float  # that standard deviation, in the stat's own units
    noise: float  # of one showing, in the same


def worth_of_stats(table: MatchTable, rules: Rules) -> Worth:
    values: dict[str, float] = {}
    if not table.entries.has("stat"):
        return Worth(values, None)
    has_stats = np.bincount(table.entry_matches(), ~np.isnan(table.entries["stat"])) > 1
    kinds, spreads = table.matches["kind"], []
    for kind in np.unique(kinds[has_stats]).tolist():
        label, matches = table.kinds[kind], np.flatnonzero(has_stats & (kinds == kind))
        pinned = rules.pinned.get(Settings.stats_points.named(label))
        if len(matches) >= _FEWEST and pinned != 0:
            with suppress(UnsolvableError, np.linalg.LinAlgError):  # and the stat then does not count
                own, spread = _of_kind(*_earliest(table.subset(matches)), label, pinned)
                values |= own
                spreads += [(len(matches), spread)] if spread else []
    return Worth(values, max(spreads)[1] if spreads else None)


def _earliest(table: MatchTable) -> tuple[MatchTable, Seeds]:
    """In order of time. Later matches alone would mislead, as their pairings follow stats left unseen."""
    seeds = match_seeds(table)
    order = np.lexsort((seeds, table.times()))
    order = order[table.matches["width"][order].cumsum() <= policy.STATS_TUNING_ENTRIES]
    return table.subset(order), seeds[order]


def _of_kind(
    table: MatchTable, seeds: Seeds, kind: str, pinned: float | None
) -> tuple[dict[str, float], float | None]:
    nothing = {Settings.stats_points.named(kind): 0.0}, None
    # Which end of the stat is the bad one is not yet known, and a quitter's counts only toward that.
    if table.entries.has("left"):
        table.entries["stat"][table.entries["left"]] = math.nan
        table.entries["left"][:] = False
    leads = np.abs(stats_over_median(table)[1])
    if not math.isfinite(limit := _LIMIT * usual_limit(leads[leads > 0])):
        return nothing
    # A code such as -99999 for "unknown" may be more than a few.
    limit = min(limit, 2 * _LIMIT * float(np.quantile(leads[leads > 0], 0.8)))
    levels = _levels(table, seeds, kind, limit, math.sqrt(np.mean(np.minimum(leads, limit) ** 2)))
    if levels is None:
        return nothing
    slope, error, missed = _regressed(table, seeds, levels.means)
    is_clear = abs(slope) > _CLEAR * error
    if not (is_clear or pinned):
        return nothing
    # Skill is `slope` times the level, and a rest of size `missed`. Turned round, a level is skill and style.
    spread = math.hypot(slope, missed)
    points = pinned or spread**2 / slope / levels.unit
    style = abs(points) * levels.unit * missed / spread
    values = {
        Settings.stats_points.named(kind): points,
        Settings.stats_noise.named(kind): abs(points) * levels.noise,
        Settings.stats_spread.named(kind): style if style > _LEAST_STYLE * spread else 0.0,
        Settings.stats_limit.named(kind): limit,
    }
    return values, spread if is_clear else None


def _levels(table: MatchTable, seeds: Seeds, kind: str, limit: float, typical: float) -> _Levels | None:
    """From a league whose only springs are the showings. None if it has none."""
    names = ["spread", Settings.stats_noise.named(kind)]
    fixed = {Settings.stats_points.named(kind): _UNIT / typical, Settings.stats_limit.named(kind): limit}
    fixed |= {"context_spread": Settings.context_spread.low, "cluster_spread": 0.0}
    values = usual = _UNIT * np.array([0.5, 0.9])

    def design_at(values: Floats) -> BayesianDesign:
        settings = Settings(Rules(STATIC, fixed | dict(zip(names, values.tolist(), strict=True))))
        return BayesianDesign(table, settings, Timeline.of(table, settings))

    design = design_at(values)
    if (springs := design.showing_springs(0, len(table), None)) is None:
        return None
    network = Network.of([springs], 1)
    noise, is_level = noise_of(design, network, seeds), is_skill(network.keys)
    families = np.ones(len(network.sources), int), np.where(is_level, 0, 2)
    for round_ in range(_ROUNDS + 1):
        design, weights = design_at(values), springs.observations.weight * (usual[1] / values[1]) ** 2
        network.observations = replace(springs.observations, weight=weights)
        system = network.system(design.dynamics)
        system.coarse = common_drift(system)
        network.positions[:] = newton_solve(system, network.positions, 0.1).positions
        if round_ == _ROUNDS:
            break
        chain = Chain.of(network.keys, design.dynamics)
        found = likelihood_derivatives(system, chain, network.positions, noise, _samples(table), families, 2)
        step = newton_step(names, values, usual, found, design.settings)
        if step.size < _SETTLED:
            break
        values = values * np.exp(step.changes / 2)
    means = np.zeros(len(table.roster))
    means[owner_of(network.keys[is_level]) - 1] = network.positions[is_level]
    means = means[table.entries["competitor"]] - _moves_between_sides(table, network, system)
    return _Levels(means * POINTS / values[0], *(values * typical / _UNIT).tolist())


def _moves_between_sides(table: MatchTable, network: Network, system: System) -> Floats:
    """For each entry, what comparing the sides' stats in that match did to the level.

    It shares its luck with the result, and so is kept out of the level that the result is regressed on.
    """
    of_league = np.flatnonzero(~is_skill(network.keys)[network.nodes])
    rows = distinct(network.starts.searchsorted(of_league, "right") - 1)
    if not len(rows):
        return np.zeros(table.entries.size)
    parts = Influence.of(system, rows)
    groups, parts = parts.summed(network.sources[rows[parts.row]].astype(np.int64) << 32 | parts.competitor)
    entries = table.entry_matches().astype(np.int64) << 32 | table.entries["competitor"]
    places = place_in(groups, entries)
    return np.where(groups[places] == entries, parts.moves()[places], 0.0)


def _regressed(table: MatchTable, seeds: Seeds, levels: Floats) -> tuple[float, float, float]:
    """The points of skill in one unit of level, their error, and the spread of the skill that is left.

    The newcomer term is a league-wide effect on a number for each player in a match, so the levels go there.
    """
    unknown = max(1 - float(levels.var()), 0.0)  # the share of the levels' variance that the stats leave open
    pins = {"wins_only": True, "drift_per_year": 0, "home_spread": 0, "newcomer_spread": 1e3}
    pins["numbers_spread"] = 1e3
    sample = Sample(table, Experience(levels, levels), seeds, {"spread": usual_spread(table)}, None)
    trial = Trial(sample, Rules(LIVE, pins))
    slope = 0.0
    for _ in range(_ROUNDS):
        design, _, system, chain, positions = trial.solve()
        effect = project(system.keys, design.dynamics, EXPERIENCE_KEYS[:1])
        before, slope = slope, POINTS * effect.values(positions).item()
        names, families = families_of(design, trial.network, chain, ())
        values = np.array([design.settings.named(name) for name in names], float)
        usual, at = values.copy(), names.index("spread")
        usual[at] = math.hypot(slope * math.sqrt(unknown + _MISSED**2), Settings.spread.default / 2)
        found = likelihood_derivatives(
            system, chain, positions, trial.noise, _samples(table), families, len(names)
        )
        if trial.propagation is not None:
            trial.propagation.correct(float(system.stiffness @ found.length_variance))
        step = newton_step(names, values, usual, found, design.settings)
        values *= np.exp(step.changes / 2)
        # The spread holds the doubt about the levels, at the least.
        values[at] = max(values[at], abs(slope) * math.sqrt(unknown))
        trial.values |= dict(zip(names, values.tolist(), strict=True))
        if step.size < _SETTLED and abs(slope - before) < _STEADY * abs(slope):
            break
    error = POINTS * math.sqrt(covariances(system, effect.matrix, 1e-3)[0, 0])
    return slope, error, math.sqrt(max(trial.values["spread"] ** 2 - slope**2 * unknown, 0.0))


def _samples(table: MatchTable) -> int:
    return 4 if table.entries.size > policy.FEW_SAMPLES_FROM_ROWS else 8
