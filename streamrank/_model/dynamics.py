"""Settings to the priors, drifts and form of every kind of track."""

import numpy as np

from streamrank._model.facets import HOME, LAYOFF, NEWCOMER, NUMBERS
from streamrank._model.rules import setting_name
from streamrank._model.settings import CENTRE, POINTS, SEED_ERROR, Settings
from streamrank._model.table import MatchTable
from streamrank._model.timeline import Timeline
from streamrank._network.chains import FLAT, NEGLIGIBLE, VAST, Beliefs, Dynamics
from streamrank._network.keys import LEAGUE, MAIN, pack, track_of

TUNED_BY_TYPE = {
    "main": ("spread", "drift_per_year", "form"),
    "own_home": ("home_spread", None, None),
    "home": (None, "home_drift_per_year", None),
    "context": ("context_spread", None, None),
    "dimension": ("dimension_spread", "dimension_drift_per_year", None),
    "newcomer": ("newcomer_spread", None, None),
    "layoff": ("layoff_spread", None, None),
}
"""The settings for the prior, the drift and the form of each type of track."""

EFFECT_SETTINGS = {
    HOME: "home_advantage",
    NUMBERS: "numbers_effect",
    NEWCOMER: "newcomer_effect",
    LAYOFF: "layoff_effect",
}

_FIXED_PRIORS = {"home": 0.5**2, "numbers": 1.5**2, "field": 10.0**2, "level": 100.0**2}
_LEAST_DRIFT = 1e-8  # per period; it keeps a timed track in one piece


def dynamics_of(table: MatchTable, settings: Settings, timeline: Timeline, known: Beliefs | None) -> Dynamics:
    """What is `known` of a track outranks its seed."""
    count = len(table.facets)
    # Results may be unable to part terms, or two who always play together.
    prior, drift, form = np.full(count, VAST if table.has_groups else FLAT), np.zeros(count), np.zeros(count)
    seeds: dict[int, tuple[float, float]] = {}
    stretch = timeline.period / settings.period if settings.timed else 1.0
    if not settings.paper:
        for facet in range(count):
            type_, label = table.facets.describe(facet)
            spread, wander, spell = TUNED_BY_TYPE.get(type_, (None, None, None))
            spread = setting_name("covariate_spread", label) if type_ == "covariate" else spread
            prior[facet] = (settings.variance(spread) or NEGLIGIBLE) if spread else _FIXED_PRIORS[type_]
            if wander and settings.timed:
                drift[facet] = max(settings.drift(wander) * stretch, 0 if facet == HOME else _LEAST_DRIFT)
            form[facet] = settings.variance(spell) if spell else 0.0
        for facet, name in EFFECT_SETTINGS.items():
            if name in settings.given:
                seeds[_track(LEAGUE, facet)] = (settings[name] / POINTS, NEGLIGIBLE)
                drift[facet] = 0.0
        for name, (rating, error) in settings.rules.seeds.items():
            variance = max(((SEED_ERROR if error is None else error) / POINTS) ** 2, NEGLIGIBLE)
            seeds[_track(table.roster.enter(name) + 1, MAIN)] = ((rating - CENTRE) / POINTS, variance)
    tracks = sorted(seeds)
    means, variances = np.array([seeds[track] for track in tracks]).reshape(-1, 2).T
    beliefs = Beliefs(np.array(tracks, np.int64), means, variances)
    return Dynamics(
        prior,
        drift,
        form,
        settings.decay**stretch,
        settings.lanes,
        beliefs if known is None else known.over(beliefs),
        flat=settings.paper,
    )


def _track(owner: int, facet: int) -> int:
    return int(track_of(pack(owner, facet, 0)))
