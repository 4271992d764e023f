"""A view that also has competitors who are yet to play, for one question. The league is not changed."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from streamrank._engine.ratings import Ratings
from streamrank._model.designs import design_of
from streamrank._model.settings import CENTRE, POINTS, Settings
from streamrank._network.arrays import Ints, shallow_copy


def with_newcomers(view: Ratings, meetings: Iterable[Sequence[str]]) -> Ratings:
    """`meetings` has the names in each match to come. Any name that the league lacks is a newcomer.

    Where the league has pairing springs, they start level with those whom they are to meet, as in a backtest.
    """
    roster, games = view.roster, view.board.games
    seeded: set[int | None] | None = None
    rivals: dict[str, list[Ints]] = defaultdict(list)  # a queue's newcomers all share one array
    for names in meetings:
        numbers = list(map(roster.find, names))
        played = [number for number in numbers if number is not None and games[number] > 0]
        if len(played) == len(numbers):
            continue
        seeded = set(map(roster.find, view.rules.seeds)) if seeded is None else seeded
        met = [np.array(played)] if played else []
        for name, number in zip(names, numbers, strict=True):
            if number is None or not (games[number] > 0 or number in seeded):
                rivals[name] += met
    if not rivals:
        return view

    table, settings = shallow_copy(view.table), view.settings
    table.roster = roster.thawed()
    who = np.array(table.roster.enter_all(list(rivals)))
    table.roster = table.roster.frozen()
    if settings.pairing_spread:
        level = view.board.level
        levels = {
            name: (CENTRE + POINTS * float(level[np.concatenate(met)].mean()), settings.pairing_spread)
            for name, met in rivals.items()
            if met
        }
        settings = Settings(replace(settings.rules, seeds={**settings.rules.seeds, **levels}), table.games)
    design, board = design_of(table, settings, view.design.timeline), view.board.thawed(table.roster)
    board.keep_time(design)
    board.reset_tracks(who, design.dynamics)
    # An anchor shifts a whole pool, and will shift them too once they have joined it.
    anchored = board.anchors()
    for number, met in zip(who, rivals.values(), strict=True):
        if met and (pool := int(board.pool[met[0][0]])) in anchored:
            board.set_pools(np.array([number]), pool)
    return replace(view, design=design, board=board)
