"""The engine in memory, without the store around it."""

from collections.abc import Sequence
from dataclasses import replace

from streamrank._answers import standings
from streamrank._answers.receipts import Entries, rating_changes
from streamrank._engine import jobs
from streamrank._engine.change import Change
from streamrank._engine.engine import Engine
from streamrank._model.presets import PRESETS
from streamrank._model.rules import Rules
from streamrank._records.batch import MatchBatch
from streamrank._records.match import Match
from streamrank._reports.ratings import RatingChange, Standing


def stage(engine: Engine, matches: Sequence[Match]) -> None:
    first = int(engine.table.matches["log_position"].max(initial=0)) + 1
    engine.stage(Change(added=MatchBatch.of(matches), log_positions=range(first, first + len(matches))))


def loaded(matches: Sequence[Match], rules: Rules) -> Engine:
    """An engine that holds the matches, and has neither built nor solved anything."""
    engine = Engine(rules)
    stage(engine, matches)
    return engine


def fitted(matches: Sequence[Match], rules: Rules) -> Engine:
    engine = loaded(matches, rules)
    engine.update()
    return engine


def add(engine: Engine, match: Match) -> list[RatingChange]:
    """One live result's receipt. The solve or refresh that it makes due is then done at once."""
    stage(engine, [match])
    moves = engine.update(watched=True)
    unshown = [0] * len(moves)  # shown ratings belong to the store
    view = engine.view()
    points = moves * view.board.summary.points
    (receipt,) = rating_changes(view.table, Entries.of_latest(view, 1), points, unshown, unshown)
    if (due := engine.due()).solve:
        engine.solve(due.refresh)
    return receipt


def tuned_rules(matches: Sequence[Match], preset: str) -> Rules:
    rules = Rules(PRESETS[preset])
    return replace(rules, tuned=jobs.tuned(loaded(matches, rules).table, rules))


def everyone(engine: Engine) -> dict[str, Standing]:
    """The standings as they would be shown now, idle competitors included."""
    view = jobs.exact(engine.view()) if engine.is_small else engine.view()
    return {row.name: row for row in standings.table(view.board, include_idle=True).rows}
