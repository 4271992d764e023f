"""When two records are of one match."""

from collections.abc import Hashable
from functools import lru_cache

from streamrank._records.match import Match, Side, Winner
from streamrank._records.names import name_key
from streamrank._records.scores import parse_score

PGN_ID = "pgn-"
"""How the id begins that a game from a PGN file is given."""


def content(match: Match) -> Hashable:
    """Equal for two matches that differ only in id, spelling, or the order of a team or a field."""
    a, b, score, margin, winner, sides, places, terms, _, time, home, context, kind, covariates = match[:14]
    who: Hashable
    if a is not None and b is not None:
        who = (_side(a), _side(b))
    elif sides and places:
        who = frozenset(zip(map(_side, sides), places, strict=True))
    else:
        who = frozenset(
            (name_key(name), name_key(dimension), _exact(c)) for name, dimension, c in terms or ()
        )
    return (
        who,
        score,
        _exact(margin),
        winner,
        _exact(time),
        home,
        context and name_key(context),
        kind and name_key(kind),
        covariates and frozenset((name_key(name), _exact(value)) for name, value in covariates),
        match.weight,
        match.variance,
        match.cluster and name_key(match.cluster),
    )


def _side(side: Side) -> Hashable:
    return name_key(side) if isinstance(side, str) else frozenset((name_key(n), share) for n, share in side)


def _exact(number: float | None) -> str | None:
    # Text, because Python gives -1 and -2 the same hash. Adding zero makes -0.0 into 0.0.
    return None if number is None else (number + 0.0).hex()


def row_content(match: Match) -> Hashable:
    """`content`, without what a reader decides for a whole file and may decide otherwise once it grows.

    The cluster is left out too, as the same file may be read with that column and without it.
    """
    if match.cluster is not None:
        match = match._replace(cluster=None)
    if match.kind and match.id and match.id.startswith(PGN_ID):
        match = match._replace(kind=None)  # a league may hold the game with neither its id nor its variant
    if match.score is None:
        return content(match)
    score, winner = _unturned(match.score, match.winner)
    return content(match._replace(score=score, winner=winner))


@lru_cache(maxsize=4096)
def _unturned(text: str, winner: Winner | None) -> tuple[str | None, Winner]:
    """Leaves out which side's points come first, and whether 1-0 is a score or the way to write a win."""
    score = parse_score(text)
    sets = [sorted(points) for points in score.sets]
    return None if sets in ([[0, 1]], [[0.5, 0.5]]) else str(sets), winner or score.winner
