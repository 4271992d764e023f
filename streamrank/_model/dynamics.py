"""Settings to the prior, the random walk and the decaying form of every type of track."""

from functools import cache
from typing import NamedTuple

import numpy as np

from streamrank._model.definitions import Definition
from streamrank._model.facets import HOME, LAYOFF, NEWCOMER, NUMBERS, RESULT_IN_STATS, STYLE
from streamrank._model.settings import CENTRE, POINTS, SEED_ERROR, Settings
from streamrank._model.table import MatchTable
from streamrank._model.timeline import Timeline
from streamrank._network.arrays import Floats
from streamrank._network.chains import NEGLIGIBLE, Beliefs, Dynamics
from streamrank._network.keys import LEAGUE, MAIN, key_of, track_of


class TrackSettings(NamedTuple):
    prior: Definition[float] | None = None
    drift: Definition[float] | None = None
    form: Definition[float] | None = None


TRACK_SETTINGS = {
    "main": TrackSettings(Settings.spread, Settings.drift_per_year, Settings.form),
    "own_home": TrackSettings(Settings.home_spread),
    "cluster": TrackSettings(Settings.cluster_spread),
    "home": TrackSettings(drift=Settings.home_drift_per_year),
    "context": TrackSettings(Settings.context_spread),
    "dimension": TrackSettings(Settings.dimension_spread, Settings.dimension_drift_per_year),
    "numbers": TrackSettings(Settings.numbers_spread),
    "newcomer": TrackSettings(Settings.newcomer_spread),
    "layoff": TrackSettings(Settings.layoff_spread),
    "covariate": TrackSettings(Settings.covariate_spread),
    STYLE: TrackSettings(Settings.stats_spread),
}

EFFECT_SETTINGS = {
    HOME: Settings.home_advantage,
    NUMBERS: Settings.numbers_effect,
    NEWCOMER: Settings.newcomer_effect,
    LAYOFF: Settings.layoff_effect,
}

_FIXED_PRIORS = {
    "home": 0.5**2,
    "field": 10.0**2,
    "level": 100.0**2,
    RESULT_IN_STATS: 30.0**2,
}
_LEAST_DRIFT = 1e-8  # per period; it keeps a timed track in one piece


def dynamics_of(table: MatchTable, settings: Settings, timeline: Timeline, known: Beliefs | None) -> Dynamics:
    """What is `known` of a track outranks its seed."""
    prior, drift, form = np.zeros((3, len(table.facets)))
    seeds: dict[int, tuple[float, float]] = {}
    stretch = timeline.period / settings.period if settings.timed else 1.0
    for facet in range(len(table.facets)):
        type_, label = table.facets.describe(facet)
        track = TRACK_SETTINGS.get(type_, TrackSettings())
        if track.prior is None:
            prior[facet] = _FIXED_PRIORS[type_]
        else:
            prior[facet] = settings.variance_of(track.prior, label if track.prior.per else "") or NEGLIGIBLE
        if track.drift is not None and settings.timed:
            drift[facet] = max(settings.drift_of(track.drift) * stretch, 0 if facet == HOME else _LEAST_DRIFT)
        if track.form is not None:
            form[facet] = settings.variance_of(track.form)
    for facet, effect in EFFECT_SETTINGS.items():
        if effect.name in settings.given:
            seeds[_track(LEAGUE, facet)] = (settings.given[effect.name] / POINTS, NEGLIGIBLE)
            drift[facet] = 0.0
    for name, (rating, error) in settings.rules.seeds.items():
        variance = max(((SEED_ERROR if error is None else error) / POINTS) ** 2, NEGLIGIBLE)
        seeds[_track(table.roster.require(name) + 1, MAIN)] = ((rating - CENTRE) / POINTS, variance)
    seeds |= _context_seeds(table, settings)
    tracks = sorted(seeds)
    means, variances = np.array([seeds[track] for track in tracks], float).reshape(-1, 2).T.copy()
    beliefs = Beliefs(np.array(tracks, np.int64), means, variances)
    beliefs = beliefs if known is None else known.over(beliefs)
    shrinkings = _shrinkings(settings, timeline)
    return Dynamics(prior, drift, form, settings.decay**stretch, settings.lanes, beliefs, shrinkings)


def _context_seeds(table: MatchTable, settings: Settings) -> dict[int, tuple[float, float]]:
    """A context that the table lacks, as a backtest's may, is left out."""
    find, seeds = cache(table.facets.find), {}
    for name, contexts in settings.rules.context_seeds.items():
        owner = table.roster.require(name) + 1
        for label, (points, error) in contexts.items():
            if (facet := find(f"context:{label}")) is not None:
                seeds[_track(owner, facet)] = (points / POINTS, max((error / POINTS) ** 2, NEGLIGIBLE))
    return seeds


def _shrinkings(settings: Settings, timeline: Timeline) -> Floats:
    """What a carry-over takes from known leads comes back as doubt, so skills stay as far apart as before."""
    # With pairing springs `spread` only holds whole groups, and may be thousands.
    spread = (Settings.spread.default if settings.pairing_spread else settings.spread) / POINTS
    rows = [
        (timeline.step(start), keep, (average - CENTRE) / POINTS, (1 - keep * keep) * spread * spread)
        for start, keep, average in settings.carry_overs
    ]
    return np.array(rows, float).reshape(-1, 4)


def _track(owner: int, facet: int) -> int:
    return track_of(key_of(owner, facet, 0))
