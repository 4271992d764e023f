"""Recognises a row for each free-for-all, with a column for each finisher, seat or player."""

import re
from functools import partial

from streamrank._readers.cells import vocabulary as v
from streamrank._readers.cells.header_words import header_words
from streamrank._readers.cells.places import read_place
from streamrank._readers.layouts.guess_times import guess_time
from streamrank._readers.layouts.plan import Plan
from streamrank._readers.table import FileError
from streamrank._records.text import quoted

_ORDERS = (
    ("first", "second", "third", "fourth", "fifth", "sixth", "seventh", "eighth"),
    ("gold", "silver", "bronze"),
    ("winner", "runnerup"),
)
_NOT_PLAYERS = v.CONTESTS | v.DIVISIONS | v.CODE | v.STATUSES | v.words("total sum no nr number week")


def guess_seats(plan: Plan) -> bool:
    """Columns such as `1st, 2nd, 3rd`, or `player1, score1, player2, score2, player3, score3`."""
    seats = _seats(plan)
    role = next((role for role in ("order", "entrant") if {1, 2, 3} <= seats[role].keys()), None)
    if role is None:
        return False
    order = sorted(seats[role])
    plan.shape, plan.title = "seats", "a row per free-for-all"
    plan.roles["entrant"] = [seats[role][seat] for seat in order]
    if role == "entrant":
        measure = next((name for name in ("place", "points") if seats[name].keys() >= set(order)), None)
        if measure is None and not plan.guess("winner", sorted(v.WINNER.first), partial(_names_a_seat, plan)):
            titles = [plan.table.title(column) for column in plan.roles["entrant"]]
            a, b = (
                quoted("+".join(part)) for part in (titles[: len(titles) // 2], titles[len(titles) // 2 :])
            )
            raise FileError(
                "it has more than two players a row, and does not say who is on which side. Name them, as "
                f"in --column a={a} --column b={b}."
            )
        if measure:
            plan.roles[measure] = [seats[measure][seat] for seat in order]
        if measure == "points":
            plan.notes.append("the highest score is taken to win. If it does not, give places instead.")
    guess_time(plan)
    plan.guess("context", v.CONTEXTS)
    return True


def _names_a_seat(plan: Plan, column: int) -> bool:
    rows = zip(*map(plan.table.cells, (column, *plan.roles["entrant"])), strict=True)
    return sum(winner in seats for winner, *seats in rows if winner) > len(plan.table.sample) / 2


def _seats(plan: Plan) -> dict[str, dict[int, int]]:
    """For each thing that a numbered column can hold, the columns by their numbers."""
    seats: dict[str, dict[int, int]] = {"order": {}, "entrant": {}, "place": {}, "points": {}}
    for column, header in enumerate(plan.table.header):
        words = set(header_words(re.sub(r"(\d)(st|nd|rd|th)\b", r"\1 place", v.fold(header))))
        for names in _ORDERS:
            if (word := plan.phrases[column].removesuffix("place")) in names:
                words = {str(names.index(word) + 1), "place"}
        numbers = [word for word in words if word.isdecimal()]
        words -= {*numbers}
        if len(numbers) != 1 or not words:
            continue
        about = words - v.NAMING
        if about and about <= set(v.PLACES):
            role = "place" if plan.values(column) and plan.is_numeric(column) else "order"
            seats[role][int(numbers[0])] = column
        elif about <= set(v.POINTS):
            seats["points" if about else "entrant"].setdefault(int(numbers[0]), column)
    return seats


def guess_player_columns(plan: Plan, layout: str) -> bool:
    """A column for each player, under their name, holding their places or their points."""
    plan.shape, plan.title = "seats", f"a column of {layout} per player"
    guess_time(plan)
    plan.guess("context", v.CONTEXTS)
    used = plan.used()
    players = [
        column
        for column, phrase in enumerate(plan.phrases)
        if phrase and column not in used and not plan.words(column) <= _NOT_PLAYERS
        if plan.mostly(column, lambda cell: read_place(cell, to_par=True) is not None)
    ]
    role, other = ("place", "points") if layout == "places" else ("points", "place")
    return len(plan.roles.setdefault(role, players)) > 1 and not plan.has(other)
