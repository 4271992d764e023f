"""The layouts with a column for each finisher, seat or competitor."""

import re
from collections.abc import Iterator
from functools import partial

from streamrank._readers.cells import vocabulary as v
from streamrank._readers.cells.header_words import header_words
from streamrank._readers.cells.lists import list_item, written_items
from streamrank._readers.cells.outcome_words import is_outcome
from streamrank._readers.cells.places import read_place
from streamrank._readers.grid import FileError, naming
from streamrank._readers.layouts import sides
from streamrank._readers.layouts.plan import Plan
from streamrank._readers.layouts.times import guess_time
from streamrank._readers.table import Column, Derived, sampled, spelt
from streamrank._records.names import name_key

_ORDERS = (
    ("first", "second", "third", "fourth", "fifth", "sixth", "seventh", "eighth"),
    ("gold", "silver", "bronze"),
    ("winner", "runnerup"),
)
_NOT_PLAYERS = v.CONTESTS | v.DIVISIONS | v.CODE | v.STATUSES | v.words("total sum no nr number week")
_SPARE_SEATS = 4  # for games that are larger than any in the sample


def matrix(start: Plan) -> Iterator[Plan]:
    """The first column repeats the names along the top, with no names between them."""
    if start.layout != "matrix":
        top = {name.strip() for name in start.table.header[1:]} - {""}
        left, keys = list(filter(None, start.table.columns[0].cells)), set(map(name_key, top))
        enough = max(2, 0.7 * min(len(top), len(left)), 0.7 * (len(left) - 1))
        repeats_top = len(set(left)) == len(left) and sum(name_key(name) in keys for name in left) >= enough
        cells = [cell for row in start.table.sample[:30] for cell in row[1:30] if not v.is_missing(cell)]
        are_results = sum(any(map(str.isnumeric, x)) or is_outcome(x) for x in cells) >= len(cells) / 2
        if start.layout or start.given or not repeats_top or not are_results:
            return
    yield start.but(shape="matrix", title="a matrix, with each row's results against each column")


def player_columns(start: Plan) -> Iterator[Plan]:
    """A column for each player, under their name, holding their places or their points."""
    if start.layout not in ("places", "points"):
        return
    plan = _with_occasion(start, f"a column of {start.layout} per player")
    named = [column for column in plan.free(None) if column.phrase and not column.words <= _NOT_PLAYERS]
    players = [c for c in named if c.mostly(lambda cell: read_place(cell, to_par=True) is not None)]
    role, other = ("place", "points") if start.layout == "places" else ("points", "place")
    if len(plan.roles.setdefault(role, players)) > 1 and not plan.has(other):
        yield plan


def numbered_seats(start: Plan) -> Iterator[Plan]:
    """Columns such as `1st, 2nd, 3rd`, or `player1, score1, player2, score2, player3, score3`."""
    seats = _seats(start)
    role = next((role for role in ("order", "entrant") if {1, 2, 3} <= seats[role].keys()), None)
    if role is None or not start.sides_are_open():
        return
    plan, order = start.but(), sorted(seats[role])
    players = plan.roles["entrant"] = [seats[role][seat] for seat in order]
    measure = next((name for name in ("place", "points") if seats[name].keys() >= set(order)), None)
    if role == "entrant" and measure:
        plan.roles[measure] = [seats[measure][seat] for seat in order]
        if measure == "points":
            plan.notes.append("the highest score is taken to win. If it does not, give places instead.")
    elif role == "entrant" and not plan.guess("winner", v.WINNERS, lambda c: c.share_among(*players) > 0.5):
        if any(
            len(each.a) > 1 or each.family not in (v.NUMBERED, None) for each in sides.in_headers(start)[:1]
        ):
            return
        half = len(players) // 2
        splits = ((players[:half], players[half:]), (players[::2], players[1::2]))
        raise FileError(
            "it has more than two players a row, and does not say who is on which side. Name them, as in "
            "--column a=HEADER+HEADER --column b=HEADER+HEADER.",
            remedies=[naming(a=spelt(a), b=spelt(b)) for a, b in splits],
        )
    yield _with_occasion(plan, "a row per free-for-all")


def listed_players(start: Plan) -> Iterator[Plan]:
    """One cell lists the players, and another names the winner."""
    for winner in start.named(v.WINNERS) if start.sides_are_open() else ():
        for column in (column for column in start.free() if column.says(v.NAMING | v.FIXTURES)):
            rows = [(name, written_items(cell)) for name, cell in sampled(winner, column)]
            if sum(name in names and len(names) > 1 for name, names in rows) > len(rows) * 0.4:
                most = max(len(names) for _, names in rows) + _SPARE_SEATS
                items = (partial(list_item, written_items, most, at) for at in range(most))
                plan = start.but()
                plan.roles.update(
                    winner=[winner], entrant=[Derived(column.title, [column], x) for x in items]
                )
                yield _with_occasion(plan, "a list of players, and the winner")


def _with_occasion(start: Plan, title: str) -> Plan:
    plan = start.but(shape="seats", title=title)
    guess_time(plan)
    plan.guess("context", v.CONTEXTS)
    return plan


def _seats(plan: Plan) -> dict[str, dict[int, Column]]:
    """For each thing that a numbered column can hold, the columns by their numbers."""
    seats: dict[str, dict[int, Column]] = {"order": {}, "entrant": {}, "place": {}, "points": {}}
    for column in plan.free(None):
        words = set(header_words(re.sub(r"(\d)(st|nd|rd|th)\b", r"\1 place", v.fold(column.header))))
        for names in _ORDERS:
            if (word := column.phrase.removesuffix("place")) in names:
                words = {str(names.index(word) + 1), "place"}
        numbers = [word for word in words if word.isdecimal()]
        words -= {*numbers}
        if len(numbers) != 1 or not words:
            continue
        about = words - v.NAMING
        if about and about <= set(v.PLACES):
            seats["place" if column.is_code else "order"][int(numbers[0])] = column
        elif about <= set(v.POINTS):
            seats["points" if about else "entrant"].setdefault(int(numbers[0]), column)
    return seats
