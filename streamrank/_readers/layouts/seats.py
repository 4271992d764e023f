"""The layouts with a column for each finisher, seat or competitor."""

import re
from collections.abc import Iterator

from streamrank._readers.cells import vocabulary as v
from streamrank._readers.cells.header_words import header_words
from streamrank._readers.cells.places import read_place
from streamrank._readers.layouts.plan import Plan
from streamrank._readers.layouts.profile import Column
from streamrank._readers.layouts.sides import sides_in_headers
from streamrank._readers.layouts.suggestions import team_splits
from streamrank._readers.layouts.times import guess_time
from streamrank._readers.table import FileError
from streamrank._records.names import name_key

_ORDERS = (
    ("first", "second", "third", "fourth", "fifth", "sixth", "seventh", "eighth"),
    ("gold", "silver", "bronze"),
    ("winner", "runnerup"),
)
_NOT_PLAYERS = v.CONTESTS | v.DIVISIONS | v.CODE | v.STATUSES | v.words("total sum no nr number week")


def matrix(start: Plan) -> Iterator[Plan]:
    """The first column repeats the names along the top, with no names between them."""
    if start.layout != "matrix":
        top = {name.strip() for name in start.table.header[1:]} - {""}
        left, keys = [name for name in start[0].cells if name], set(map(name_key, top))
        enough = max(2, 0.7 * min(len(top), len(left)), 0.7 * (len(left) - 1))
        if (
            start.layout
            or start.given
            or sum(name_key(x) in keys for x in left) < enough
            or len(set(left)) < len(left)
        ):
            return
        cells = [cell for row in start.table.sample[:30] for cell in row[1:30] if not v.is_missing(cell)]
        if sum(any(map(str.isnumeric, cell)) for cell in cells) < len(cells) / 2:
            return
    yield start.but(shape="matrix", title="a matrix, with each row's results against each column")


def player_columns(start: Plan) -> Iterator[Plan]:
    """A column for each player, under their name, holding their places or their points."""
    if start.layout not in ("places", "points"):
        return
    plan = _with_occasion(start.but(shape="seats", title=f"a column of {start.layout} per player"))
    players = [
        column
        for column in plan.free(None)
        if plan[column].phrase and not plan[column].words <= _NOT_PLAYERS
        if plan[column].mostly(lambda cell: read_place(cell, to_par=True) is not None)
    ]
    role, other = ("place", "points") if start.layout == "places" else ("points", "place")
    if len(plan.roles.setdefault(role, players)) > 1 and not plan.has(other):
        yield plan


def numbered_seats(start: Plan) -> Iterator[Plan]:
    """Columns such as `1st, 2nd, 3rd`, or `player1, score1, player2, score2, player3, score3`."""
    if not start.may_be_duels() or start.has("a", "b", "loser", "away"):
        return
    seats = _seats(start)
    role = next((role for role in ("order", "entrant") if {1, 2, 3} <= seats[role].keys()), None)
    if role is None:
        return
    order = sorted(seats[role])
    plan = start.but(shape="seats", title="a row per free-for-all")
    plan.roles["entrant"] = [seats[role][seat] for seat in order]

    def names_a_seat(column: Column) -> bool:
        rows = zip(column.cells, *(plan[seat].cells for seat in plan.roles["entrant"]), strict=True)
        return sum(winner in players for winner, *players in rows if winner) > len(column.cells) / 2

    measure = next((name for name in ("place", "points") if seats[name].keys() >= set(order)), None)
    if role == "entrant" and measure:
        plan.roles[measure] = [seats[measure][seat] for seat in order]
        if measure == "points":
            plan.notes.append("the highest score is taken to win. If it does not, give places instead.")
    elif role == "entrant" and not plan.guess("winner", sorted(v.WINNER.first), names_a_seat):
        if any(
            len(sides.a) > 1 or sides.family not in (v.NUMBERED, None)
            for sides in sides_in_headers(start)[:1]
        ):
            return
        raise FileError(
            "it has more than two players a row, and does not say who is on which side. Name them, as in "
            "--column a=HEADER+HEADER --column b=HEADER+HEADER.",
            remedies=team_splits(plan, plan.roles["entrant"]),
        )
    yield _with_occasion(plan)


def _with_occasion(plan: Plan) -> Plan:
    guess_time(plan)
    plan.guess("context", v.CONTEXTS)
    return plan


def _seats(plan: Plan) -> dict[str, dict[int, int]]:
    """For each thing that a numbered column can hold, the columns by their numbers."""
    seats: dict[str, dict[int, int]] = {"order": {}, "entrant": {}, "place": {}, "points": {}}
    for column in plan.free(None):
        words = set(
            header_words(re.sub(r"(\d)(st|nd|rd|th)\b", r"\1 place", v.fold(plan.table.header[column])))
        )
        for names in _ORDERS:
            if (word := plan[column].phrase.removesuffix("place")) in names:
                words = {str(names.index(word) + 1), "place"}
        numbers = [word for word in words if word.isdecimal()]
        words -= {*numbers}
        if len(numbers) != 1 or not words:
            continue
        about = words - v.NAMING
        if about and about <= set(v.PLACES):
            seats["place" if plan[column].is_code else "order"][int(numbers[0])] = column
        elif about <= set(v.POINTS):
            seats["points" if about else "entrant"].setdefault(int(numbers[0]), column)
    return seats
