"""The engine in memory, without the store around it."""

from collections.abc import Sequence
from dataclasses import replace

from streamrank._answers import standings
from streamrank._engine.engine import Engine
from streamrank._model.rules import Rules
from streamrank._records.match import Match
from streamrank._reports.ratings import Standing


def loaded(matches: Sequence[Match], rules: Rules) -> Engine:
    """An engine that holds the matches, and has neither built nor solved anything."""
    engine = Engine(rules)
    engine.extend(matches, range(1, len(matches) + 1))
    return engine


def fitted(matches: Sequence[Match], rules: Rules) -> Engine:
    engine = loaded(matches, rules)
    engine.converge()
    return engine


def tuned_rules(matches: Sequence[Match], preset: str) -> Rules:
    rules = Rules(preset=preset)
    return replace(rules, tuned=loaded(matches, rules).tune())


def everyone(engine: Engine) -> dict[str, Standing]:
    """The standings as they would be shown now, idle competitors included."""
    return {row.name: row for row in standings.table(engine.board(), include_idle=True).rows}
