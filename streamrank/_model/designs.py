"""The design that a league's preset calls for."""

from streamrank._model.bayesian import BayesianDesign
from streamrank._model.design import Design
from streamrank._model.paper import PaperDesign
from streamrank._model.settings import Settings
from streamrank._model.table import MatchTable
from streamrank._model.timeline import Timeline
from streamrank._network.chains import Beliefs


def design_of(
    table: MatchTable, settings: Settings, timeline: Timeline | None = None, beliefs: Beliefs | None = None
) -> Design:
    kind = BayesianDesign if settings.preset.has_priors else PaperDesign
    return kind(table, settings, timeline or Timeline.of(table, settings), beliefs)
