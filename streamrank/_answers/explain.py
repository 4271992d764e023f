"""What one match did, measured against the same league without it."""

import numpy as np

from streamrank._answers.forecasts import predict
from streamrank._answers.narration import Facts, narrate
from streamrank._answers.strengths import against_nobody, strengths
from streamrank._engine.engine import Engine
from streamrank._model.settings import CENTRE
from streamrank._network.arrays import Floats
from streamrank._records.match import Match, names_in
from streamrank._reports.forecasts import Explanation
from streamrank._reports.ratings import RatingChange


def explain(engine: Engine, log_position: int, match: Match) -> Explanation:
    table, board = engine.table, engine.board()
    (index,) = np.flatnonzero(table.matches["log_position"] == log_position).tolist()
    without = _without(engine, index)
    who = np.array(list(dict.fromkeys(map(engine.roster.require, names_in(match)))))
    names = [engine.roster.names[number] for number in who]
    ratings, errors = board.ratings(who), board.header.points * board.uncertainties(who)
    moves = board.header.points * (board.placed(who) - without.board().placed(who))
    changes = list(map(RatingChange, names, ratings.tolist(), errors.tolist(), moves.tolist()))

    match = match._replace(time=float(table.times(np.array([index]))[0]) if table.dated else None)
    before = CENTRE + board.header.points * _positions_then(without, names, match)
    expected, circumstances = None, {}
    if match.a is not None:
        expected = predict(without, match)
        plain = Match(match.a, match.b, time=match.time)
        for field in ("home", "context", "covariates"):
            if getattr(match, field) and engine.rules.preset != "paper":
                pair = [plain._replace(**{field: getattr(match, field)}), plain]
                circumstances[field] = board.header.points * float(
                    np.subtract(*strengths(without, pair).means)
                )
    facts = Facts(
        match=match,
        before=dict(zip(names, before.tolist(), strict=True)),
        moves=dict(
            zip(
                names,
                (CENTRE + board.header.points * _positions_then(engine, names, match) - before).tolist(),
                strict=True,
            )
        ),
        moves_now=dict(zip(names, moves.tolist(), strict=True)),
        expected=expected,
        circumstances=circumstances,
        wins_only=bool(board.settings["wins_only"]),
    )
    return Explanation(str(match.id), expected, changes, narrate(facts))


def _without(engine: Engine, index: int) -> Engine:
    """With priors the match stays, at no weight, so that the league's clock and settings do too."""
    everything = np.arange(engine.match_count)
    if engine.rules.preset == "paper":
        return Engine(engine.rules, engine.table.subset(np.delete(everything, index)))
    table = engine.table.subset(everything)
    table.matches.hold_all()["weight"][index] = 0.0
    return Engine(engine.rules, table)


def _positions_then(engine: Engine, names: list[str], match: Match) -> Floats:
    return strengths(engine, [against_nobody(name, Match(time=match.time)) for name in names]).means
