"""Forecasts for people whom the league has never seen."""

from collections.abc import Iterable
from dataclasses import replace

from streamrank._engine.ratings import Ratings
from streamrank._network.arrays import shallow_copy


def with_newcomers(view: Ratings, names: Iterable[str]) -> Ratings:
    """A view that knows these names too, as competitors who have not played. The league is not touched."""
    if not (new := [name for name in names if view.roster.find(name) is None]):
        return view
    table = shallow_copy(view.table)
    table.roster = view.roster.thawed()
    table.roster.enter_all(new)
    design, board = view.design.over(table), view.board.thawed(table.roster)
    board.keep_time(design)
    return replace(view, design=design, board=board)
