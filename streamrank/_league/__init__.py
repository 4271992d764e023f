"""The public `League`, and the work behind each of its methods."""

from streamrank._league.league import League

__all__ = ["League"]
