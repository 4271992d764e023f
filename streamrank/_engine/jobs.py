"""Work on the whole league, as functions of a view. None changes the view, so any thread may run them."""

from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache

from streamrank._engine.backlog import Due
from streamrank._engine.engine import Engine
from streamrank._engine.ratings import Ratings
from streamrank._kernels.loading import loader
from streamrank._model.content import match_seeds, member_checksum
from streamrank._model.rules import Rules, Tuning
from streamrank._model.table import MatchTable
from streamrank._network.interruption import on_checkpoint


def solved(ratings: Ratings, due: Due) -> Engine:
    """A new engine for the view's matches, with the solve, refresh or rebuild that is due done."""
    engine = _resumed(ratings)
    if due.rebuild:
        engine.rebuild()
    else:
        engine.solve(due.refresh)
    return engine


def exact(ratings: Ratings) -> Ratings:
    """Converged and refreshed: what a league rebuilt from the same matches would show."""
    if ratings.backlog.is_exact:
        return ratings
    engine = _resumed(ratings)
    engine.solve(refresh=True, exactly=True)
    return engine.view()


def _resumed(ratings: Ratings) -> Engine:
    """Its network is still the view's, so a whole solve or a rebuild must come before any change."""
    table = ratings.table.thawed()
    board = ratings.board.thawed(table.roster)
    return Engine.resumed(ratings.design.over(table), board, ratings.network, ratings.backlog, ratings.rules)


def tuned(table: MatchTable, rules: Rules) -> Tuning | None:
    from streamrank._tuning.tuner import tune  # most processes never need it

    return tune(table, rules)


def load_kernels() -> None:
    """Waits until all that a tuning and a solve use is compiled."""
    import streamrank._tuning.tuner  # noqa: F401 (only the kernels that are imported get compiled)

    loader.load()


def fitted(table: MatchTable, rules: Rules) -> Ratings:
    """The converged ratings of other matches, such as a subset of a view's."""
    return Engine(rules, table).view()


def as_of(ratings: Ratings, time: float, retune: bool = False) -> Ratings:
    """From the matches up to and at a time: under today's settings, or with `retune` under their own."""
    table, rules = ratings.table, ratings.settings.rules.until(time)
    matches = table.counting()
    past = table.subset(matches[table.times(matches) <= time] if table.dated else matches)
    return fitted(past, replace(rules, tuned=tuned_past(past, rules)) if retune else rules)


def tuned_past(past: MatchTable, rules: Rules) -> Tuning | None:
    """`tuned`, remembered by content, since a season's table asks about the same past after every result."""
    seeds = match_seeds(past)
    content = int(seeds.sum()) ^ member_checksum(past, seeds)
    key = len(past), content, replace(rules, tuned=None, anchors={}).checksum
    slot = _slot_for(key)
    if not slot:
        slot.append(tuned(past, rules))
    return slot[0]


@lru_cache(maxsize=64)
def _slot_for(key: tuple[int, int, int]) -> list[Tuning | None]:
    return []


def interrupt_with(callback: Callable[[], None]) -> None:
    """Has this thread's jobs call it at short intervals. It stops them by raising."""
    on_checkpoint.set(callback)
