"""A server may start before its league's file exists, and only a result may create that file."""

from functools import cache

from streamrank._league import League


def or_empty(league: League) -> League:
    """The league, or an empty one while its file does not exist."""
    return league if league.path is None or league.path.exists() else _empty_league()


@cache
def _empty_league() -> League:
    return League()
