"""When two records are of one match."""

from collections.abc import Callable, Hashable
from functools import lru_cache
from itertools import combinations

from streamrank._records.match import Match, Side, Winner
from streamrank._records.names import name_key
from streamrank._records.scores import parse_score, winner_of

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
        _exact(match.head_start),
        match.stats and frozenset((name_key(name), _exact(value)) for name, value in match.stats),
        match.left and frozenset(map(name_key, match.left)),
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


Omission = Callable[[Match], Match]
"""Gives a duel as it would be if something in its row had gone unread."""


def _without_score(duel: Match) -> Match:
    return duel._replace(score=None, winner=winner_of(duel))


def _without_last_set(duel: Match) -> Match:
    """A deciding tie-break has a column of its own."""
    sets = (duel.score or "").rpartition(" ")[0]
    return duel._replace(score=sets) if sets and parse_score(sets).winner == "draw" else duel


def _without_home(duel: Match) -> Match:
    return duel._replace(home=False)


def _without_clock(duel: Match) -> Match:
    return duel._replace(time=duel.time and duel.time - duel.time % 86_400)


def _other_way_round(duel: Match) -> Match:
    """A reading puts the host first if it knows of one, and may else put the winner first."""
    opposite: dict[Winner, Winner] = {"a": "b", "b": "a", "draw": "draw"}
    return duel._replace(a=duel.b, b=duel.a, winner=opposite[winner_of(duel)])


_OMISSIONS = (_without_last_set, _without_score, _without_home, _without_clock, _other_way_round)
POORER_READINGS = [ways for count in range(1, 6) for ways in combinations(_OMISSIONS, count)]
"""The ways in which another release, or other options, may have made less of the same row."""


def read_with(omissions: tuple[Omission, ...], match: Match) -> Match:
    """The match under one of `POORER_READINGS`, for `row_content` to compare."""
    if match.a is None or match.margin is not None:
        return match
    poorer = match
    for omit in omissions:
        # With nothing else left out, the sides the other way round are a return match.
        if omit is not _other_way_round or (poorer.score, poorer.home) != (match.score, match.home):
            poorer = omit(poorer)
    return poorer


def says_more(match: Match, stored: Match) -> bool:
    """Whether `stored`, which has the same id, may be a poorer reading of the match's row."""
    # Of a match's start and its end, either may have been taken for its time.
    if stored.time is None or _without_clock(stored).time == _without_clock(match).time:
        match = match._replace(time=stored.time)
    if match.a is not None:
        match = match._replace(a=_as_numbered(match.a, stored.a), b=_as_numbered(match.b, stored.b))
    return any(row_content(read_with(ways, match)) == row_content(stored) for ways in [(), *POORER_READINGS])


def _as_numbered(side: Side | None, stored: Side | None) -> Side | None:
    """A side that is stored as a number may now have its name from a list in the same file."""
    return stored if str(stored).isdecimal() and not str(side).isdecimal() else side
