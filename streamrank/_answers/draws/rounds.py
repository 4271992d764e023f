"""From the entrants and a scheme to fixtures with their forecasts."""

from collections.abc import Sequence
from typing import NamedTuple

from streamrank._answers.draws import schedules
from streamrank._answers.draws.courts import make_teams
from streamrank._answers.draws.lobbies import Team, make_lobbies
from streamrank._answers.draws.matching import Pair, even_round, swiss_round
from streamrank._answers.draws.meetings import Meetings, Party, meetings
from streamrank._answers.forecasts import predict_all
from streamrank._answers.strengths import against_nobody, strengths
from streamrank._engine.ratings import Ratings
from streamrank._errors import InputError
from streamrank._model.settings import POINTS
from streamrank._network.arrays import Floats
from streamrank._records.match import Match, Side
from streamrank._records.text import quoted
from streamrank._reports.forecasts import Fixture

SCHEMES = ("even", "swiss", "round-robin", "knockout", "queue")

_MOST_NAMES = 1_000
_MOST_IN_QUEUE, _MOST_NAMES_IN_QUEUE = 2_000, 10_000  # the first counts a party as one
_MOST_IN_ROUND_ROBIN = 200
_LARGEST_TEAM = 50

_Game = tuple[int, Party, Party]
"""A round's number and two sides. The second is empty for a bye."""


class Request(NamedTuple):
    parties: list[Party]
    scheme: str
    size: int
    context: str | None
    since: float | None  # when the event began, if that was given
    tonight: float  # when the present sitting began
    season: float  # when the present season began

    def checked(self) -> "Request":
        """More names than any club night has are a queue."""
        people, largest = sum(map(len, self.parties)), max(self.parties, key=len, default=())
        if self.scheme == "even" and self.since is None and people > _MOST_NAMES:
            return self._replace(scheme="queue").checked()
        most = _MOST_IN_ROUND_ROBIN * self.size if self.scheme == "round-robin" else _MOST_NAMES
        if self.scheme == "queue":
            if self.since is not None:
                raise InputError("A queue takes no account of who has met whom. Leave out --since.")
            if len(self.parties) > _MOST_IN_QUEUE or people > _MOST_NAMES_IN_QUEUE:
                raise InputError(
                    f"This queue is over the limit of {_MOST_IN_QUEUE:,} players and parties, with "
                    f"{_MOST_NAMES_IN_QUEUE:,} names in all. Give those who have waited longest."
                )
        elif len(self.parties) < 2 or people > most:
            raise InputError(f"Give at least two entrants to pair, and at most {most:,} names.")
        if self.size > _LARGEST_TEAM:
            raise InputError(
                f"A team of {self.size:,} is over the limit of {_LARGEST_TEAM}. Give a smaller size."
            )
        if len(largest) > self.size:
            raise InputError(
                f"The party {quoted('+'.join(largest))} is too large for a team of {self.size}. "
                "Split it, or give a larger --size."
            )
        if self.scheme not in ("even", "queue") and people < self.size * len(self.parties):
            raise InputError(
                f"A tournament keeps its teams from round to round, so give each whole, as in Ada+Bo. "
                f"The scheme even makes up teams of {self.size} for one round."
            )
        return self


def fixtures(view: Ratings, request: Request, seeding: Ratings) -> list[Fixture]:
    """`seeding` has the ratings that a knockout is seeded by. Both views know every name."""
    if request.scheme == "round-robin":
        games = _round_robin(view, request)
    elif request.scheme == "knockout":
        games = _knockout(view, request, seeding)
    elif request.scheme == "queue":
        games = _queue(view, request)
    else:
        games = _one_round(view, request)
    duels = [Match(_side(a), _side(b), context=request.context) for _, a, b in games if b]
    forecasts = iter(predict_all(view, duels) if duels else ())
    found = []
    for number, a, b in games:
        forecast = next(forecasts) if b else None
        chance, head_start = (forecast.p_a, forecast.head_start) if forecast else (None, None)
        found.append(Fixture(number, list(a), list(b), chance, head_start))
    return found


def _queue(view: Ratings, request: Request) -> list[_Game]:
    if not request.parties:
        return []
    made = make_lobbies(list(map(len, request.parties)), _ratings(view, request), request.size)
    return [(1, a, b) for a, b in _team_sides(request.parties, *made)]


def _one_round(view: Ratings, request: Request) -> list[_Game]:
    parties, since = request.parties, request.since
    if since is None:
        since = request.season if request.scheme == "swiss" else request.tonight
    played, latest = meetings(view, [name for party in parties for name in party], since)
    if request.scheme == "swiss":
        skills = _skills(view, request)
        sides = _sides(parties, swiss_round(parties, skills, played, played.since(request.tonight)))
    elif all(len(party) == request.size for party in parties):
        sides = _sides(parties, even_round(parties, _skills(view, request), played, latest))
    else:
        sides = _team_sides(parties, *make_teams(parties, _ratings(view, request), request.size, played))
    number = 1 if request.since is None else 1 + _rounds_played(played, parties, sides)

    def turn(party: Party) -> tuple[int, int]:
        return sum(played.firsts[name] for name in party), latest.last_side(party)

    # Where neither side is more due, the stronger is first on every other board.
    return [
        (number, *((b, a) if b and (turn(b), -(board % 2)) < (turn(a), 0) else (a, b)))
        for board, (a, b) in enumerate(sides)
    ]


def _rounds_played(played: Meetings, parties: list[Party], sides: list[tuple[Party, Party]]) -> int:
    """Once everybody has had a bye, nobody has played in every round, but the boards were always full."""
    present = {name for party in parties for name in party}
    among_them = sum(duel.a | duel.b <= present for duel in played.duels)
    boards = max(1, sum(bool(b) for _, b in sides))
    return max(among_them // boards, *map(played.games_of, parties))


def _round_robin(view: Ratings, request: Request) -> list[_Game]:
    """In the order given, so that the plan stays as the ratings move."""
    played, schedule = _played(view, request), schedules.round_robin(len(request.parties))
    sides = _sides(request.parties, [pair for _, pair in schedule])
    games = [(number, a, b) for (number, _), (a, b) in zip(schedule, sides, strict=True)]
    games = [(number, a, b) for number, a, b in games if not (b and played.between(a, b))]
    open_rounds = {number for number, _, b in games if b}
    return [game for game in games if game[0] in open_rounds]


def _knockout(view: Ratings, request: Request, seeding: Ratings) -> list[_Game]:
    skills = dict(zip(request.parties, _skills(seeding, request), strict=True))
    seeds = sorted(request.parties, key=lambda party: -round(skills[party], 6))
    decided = {
        frozenset((duel.a, duel.b)): duel.a if duel.outcome == 1 else duel.b
        for duel in reversed(_played(view, request).duels)  # so that a later friendly changes nothing
        if duel.outcome != 0.5
    }

    def winner(i: int, j: int) -> int | None:
        entrants = {frozenset(seeds[i]): i, frozenset(seeds[j]): j}
        return entrants.get(decided.get(frozenset(entrants), frozenset()))

    due = schedules.knockout(len(seeds), winner)
    return [(number, seeds[i], () if j is None else seeds[j]) for number, (i, j) in due]


def _played(view: Ratings, request: Request) -> Meetings:
    if request.since is None:
        return Meetings(())
    return meetings(view, [name for party in request.parties for name in party], request.since)[0]


def _skills(view: Ratings, request: Request) -> list[float]:
    """In log-odds."""
    like = Match(context=request.context)
    found = strengths(view, [against_nobody(_side(party), like) for party in request.parties])
    return list(map(float, found.means * found.log_odds))


def _ratings(view: Ratings, request: Request) -> Floats:
    """Of each player, party by party, in points from any origin."""
    like = Match(context=request.context)
    found = strengths(view, [against_nobody(name, like) for party in request.parties for name in party])
    return found.means * found.log_odds * POINTS


def _team_sides(parties: Sequence[Party], teams: list[Team], out: list[int]) -> list[tuple[Party, Party]]:
    named = [tuple(name for i in sorted(team) for name in parties[i]) for team in teams]
    return [*zip(named[::2], named[1::2], strict=True), *((parties[i], ()) for i in out)]


def _sides(parties: Sequence[Party], pairs: Sequence[Pair]) -> list[tuple[Party, Party]]:
    return [(parties[i], () if j is None else parties[j]) for i, j in pairs]


def _side(party: Party) -> Side:
    return party[0] if len(party) == 1 else tuple((name, 1.0) for name in party)
