"""Who should play whom."""

from streamrank._model.lineups import fair_teams
from streamrank._model.pairings import suggest

__all__ = ["fair_teams", "suggest"]
