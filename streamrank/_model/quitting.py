"""What becomes of a match that members left.

A side that has left altogether loses. Otherwise the result is that of those who stayed. One more spring pulls
those who quit a team down as hard as any loss could have.
"""

from streamrank._records.match import Match, Team, Winner, members, sides_of
from streamrank._records.scores import winner_of


def forfeited(match: Match) -> Match:
    """With every side that has nobody left behind all the others, whatever the result says."""
    if not match.left:
        return match
    left = set(match.left)
    is_gone = [all(name in left for name, _ in members(side)) for side in sides_of(match)]
    if not any(is_gone):
        return match
    if match.places is None:
        stayer: Winner = "b" if is_gone[0] else "a"
        if winner_of(match) == stayer:
            return match
        return match._replace(score=None, margin=None, head_start=None, winner=stayer)
    pairs = list(zip(match.places, is_gone, strict=True))
    worst_stayer = max(place for place, gone in pairs if not gone)
    best_gone = min(place for place, gone in pairs if gone)
    drop = 0 if best_gone > worst_stayer else worst_stayer + 1 - best_gone
    return match._replace(places=tuple(place + drop * gone for place, gone in pairs))


def parts_in(team: Team, left: frozenset[str]) -> list[tuple[float, float, float]]:
    """Each member's share of their side's result, the side's size, and their stake in the quitters' spring.

    A quitter has no share of the result, and counts toward the size only with a share of play under 1.
    Their stake is the share that they would have had by playing to the end. A team that has all left keeps
    its shares of the loss, and has stakes too, so that its last member gains nothing by following the rest.
    """
    whole = sum(share for _, share in team)
    stayed = sum(share for name, share in team if name not in left)
    if not stayed:  # so that being short-handed is no excuse for the loss
        return [(1 / len(team), len(team), (len(team) > 1) / len(team))] * len(team)
    if stayed == whole:
        return [(share / whole, whole, 0.0) for _, share in team]
    size = stayed + sum(share for name, share in team if name in left and share < 1)
    return [
        (0.0, size, 1 / (stayed + 1)) if name in left else (share / stayed, size, 0.0) for name, share in team
    ]
