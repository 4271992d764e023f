"""What one match did, measured against the same league without it."""

import numpy as np

from streamrank._answers.forecasts import predict
from streamrank._answers.narration import Facts, narrate
from streamrank._answers.strengths import against_nobody, strengths
from streamrank._engine.jobs import fitted
from streamrank._engine.ratings import Ratings
from streamrank._model.settings import CENTRE, Settings
from streamrank._network.arrays import Floats
from streamrank._records.match import Match, names_in
from streamrank._reports.forecasts import Explanation
from streamrank._reports.ratings import RatingChange
from streamrank._reports.rows import Rows


def explain(view: Ratings, log_position: int, match: Match) -> Explanation:
    table, board = view.table, view.board
    (index,) = table.at([log_position]).tolist()
    without = _without(view, index)
    who = np.array(list(dict.fromkeys(map(view.roster.require, names_in(match)))))
    names = [view.roster[number] for number in who]
    ratings, errors = board.ratings(who), board.errors(who)
    moves = board.summary.points * (board.placed(who) - without.board.placed(who))
    changes = Rows(map(RatingChange, names, ratings.tolist(), errors.tolist(), moves.tolist()), RatingChange)

    match = match._replace(time=float(table.times(np.array([index]))[0]) if table.dated else None)
    before = CENTRE + board.summary.points * _positions_then(without, names, match)
    expected, circumstances = None, {}
    if match.a is not None:
        expected = predict(without, match)
        plain = Match(match.a, match.b, time=match.time)
        for field in ("home", "context", "covariates"):
            if getattr(match, field) and view.settings.preset.has_priors:
                pair = [plain._replace(**{field: getattr(match, field)}), plain]
                circumstances[field] = board.summary.points * float(
                    np.subtract(*strengths(without, pair).means)
                )
    facts = Facts(
        match=match,
        before=dict(zip(names, before.tolist(), strict=True)),
        moves=dict(
            zip(
                names,
                (CENTRE + board.summary.points * _positions_then(view, names, match) - before).tolist(),
                strict=True,
            )
        ),
        moves_now=dict(zip(names, moves.tolist(), strict=True)),
        expected=expected,
        circumstances=circumstances,
        wins_only=board.settings.wins_only,
        has_stats=bool(match.stats and board.settings.of(Settings.stats_points, match.kind or "")),
    )
    return Explanation(str(match.id), expected, changes, narrate(facts))


def _without(view: Ratings, index: int) -> Ratings:
    """With priors the match stays, at no weight, so that the league's clock and settings do too."""
    matches = view.table.counting()
    if not view.settings.preset.has_priors:
        return fitted(view.table.subset(matches[matches != index]), view.settings.rules)
    table = view.table.subset(matches)
    if view.settings.pairing_spread:  # they still met, or else a debutant's loss could show as a gain
        table.matches.hold_all()["variance"][matches == index] = np.inf
    else:
        table.matches.hold_all()["weight"][matches == index] = 0.0
    return fitted(table, view.settings.rules)


def _positions_then(view: Ratings, names: list[str], match: Match) -> Floats:
    return strengths(view, [against_nobody(name, Match(time=match.time)) for name in names]).means
