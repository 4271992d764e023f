"""What the league has learned besides ratings: its effects and its settings, in people's units."""

import math

import numpy as np

from streamrank._answers.strengths import league_values
from streamrank._engine.ratings import Ratings
from streamrank._model.dynamics import EFFECT_SETTINGS
from streamrank._model.facets import HOME
from streamrank._model.settings import DEFINITIONS, POINTS
from streamrank._network.arrays import Ints
from streamrank._network.keys import LEAGUE, facet_of, owner_of, pack
from streamrank._network.projection import project
from streamrank._network.uncertainty import covariances
from streamrank._reports.ratings import Effect, Setting


def effects(view: Ratings) -> list[Effect]:
    if not len(_felt(view, _league_keys(view))):
        return []
    posterior = view.posterior()
    facets = _felt(view, posterior.system.keys[owner_of(posterior.system.keys) == LEAGUE])
    projection = project(posterior.system.keys, posterior.design.dynamics, _keys_now(view, facets))
    values = projection.values(posterior.network.positions).tolist()
    margins = view.design.margin_scale(0) or view.design.margin_scale(1)
    found = []
    for row, facet in enumerate(facets.tolist()):
        type_, label = view.table.facets.describe(facet)
        error = math.sqrt(
            covariances(posterior.system, projection.matrix[[row]])[0, 0] + projection.unseen[row]
        )
        margin, margin_error = (x / float(margins.unit) if margins else None for x in (values[row], error))
        found.append(
            Effect(label or type_, type_, POINTS * values[row], POINTS * error, margin, margin_error)
        )
    return found


def settings(view: Ratings) -> list[Setting]:
    """Every setting that the preset has, with those for single kinds, covariates or competitors."""
    in_force, facets = view.settings, _felt(view, _league_keys(view))
    values = dict(
        zip(facets.tolist(), (POINTS * league_values(view, _keys_now(view, facets))).tolist(), strict=True)
    )
    learned = {effect.name: values[facet] for facet, effect in EFFECT_SETTINGS.items() if facet in values}
    found = []
    for stem, definition in DEFINITIONS.items():
        if not definition.applies_to(in_force.preset):
            continue
        for name in [stem, *sorted(name for name in in_force.given if name.startswith(f"{stem}."))]:
            value, source = in_force.named(name), "tuned" if name in in_force.tuned else "default"
            if name in in_force.rules.pinned:
                source = "pinned"
            elif name in learned:
                value, source = learned[name], "learned"
            found.append(Setting(name, value, definition.unit, source, definition.meaning))
    return found


def _league_keys(view: Ratings) -> Ints:
    return view.network.league_keys()


def _felt(view: Ratings, league_keys: Ints) -> Ints:
    """The effects that some result has a term for."""
    facets = np.unique(facet_of(league_keys))
    return facets[np.isin(facets, [*EFFECT_SETTINGS, *view.table.facets.labels("covariate")])]


def _keys_now(view: Ratings, facets: Ints) -> Ints:
    return pack(LEAGUE, facets, view.board.summary.step * (facets == HOME))
