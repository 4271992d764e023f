"""What the league has learned besides ratings: its effects and its settings, in people's units."""

import math

import numpy as np

from streamrank._answers.strengths import league_values
from streamrank._engine.engine import Engine
from streamrank._model.dynamics import EFFECT_SETTINGS
from streamrank._model.facets import HOME
from streamrank._model.link import margin_scale
from streamrank._model.rules import SETTINGS
from streamrank._model.settings import POINTS, applies
from streamrank._network.arrays import Ints
from streamrank._network.keys import LEAGUE, facet_of, pack
from streamrank._network.projection import project
from streamrank._network.uncertainty import covariances
from streamrank._reports.ratings import Effect, Setting


def effects(engine: Engine) -> list[Effect]:
    facets = _felt(engine)
    if not len(facets):
        return []
    solved = engine.solved()
    projection = project(solved.system.keys, solved.design.dynamics, _keys_now(engine, facets))
    values = projection.values(solved.network.positions).tolist()
    margins = margin_scale(solved.design, 0) or margin_scale(solved.design, 1)
    found = []
    for row, facet in enumerate(facets.tolist()):
        type_, label = engine.table.facets.describe(facet)
        error = math.sqrt(covariances(solved.system, projection.matrix[[row]])[0, 0] + projection.unseen[row])
        margin, margin_error = (x / float(margins.unit) if margins else None for x in (values[row], error))
        found.append(
            Effect(label or type_, type_, POINTS * values[row], POINTS * error, margin, margin_error)
        )
    return found


def settings(engine: Engine) -> list[Setting]:
    """Every setting that the preset has, with those for single kinds, covariates or competitors."""
    in_force, facets = engine.board().settings, _felt(engine)
    values = POINTS * league_values(engine.fit(), _keys_now(engine, facets))
    learned = dict(zip(map(EFFECT_SETTINGS.get, facets.tolist()), values.tolist(), strict=True))
    found = []
    for stem, definition in SETTINGS.items():
        if not applies(engine.rules.preset, stem):
            continue
        for name in [stem, *sorted(name for name in in_force.given if name.startswith(f"{stem}."))]:
            value, source = in_force[name], "tuned" if name in in_force.tuned else "default"
            if name in engine.rules.pinned:
                source = "pinned"
            elif name in learned:
                value, source = learned[name], "learned"
            found.append(Setting(name, value, definition.unit, source, definition.meaning))
    return found


def _felt(engine: Engine) -> Ints:
    """The effects that some result has a term for."""
    network = engine.fit().network
    facets = np.unique(facet_of(network.keys[network.nodes_of(np.array([LEAGUE]))]))
    return facets[np.isin(facets, [*EFFECT_SETTINGS, *engine.table.facets.labels("covariate")])]


def _keys_now(engine: Engine, facets: Ints) -> Ints:
    return pack(LEAGUE, facets, int(engine.fit().board.header.step) * (facets == HOME))
