"""Recognises the layouts that are not a row per duel: entrants, finishing orders and win matrices."""

import re

from streamrank._readers import vocabulary as v
from streamrank._readers.guess_details import guess_time
from streamrank._readers.headers import header_words
from streamrank._readers.numbers import loose_number
from streamrank._readers.outcome_words import read_won
from streamrank._readers.places import read_place
from streamrank._readers.plan import Plan
from streamrank._readers.table import FileError
from streamrank._records.names import name_key
from streamrank._records.text import quoted

_ORDINALS = ("first", "second", "third", "fourth", "fifth", "sixth", "seventh", "eighth")
_MEDALS = ("gold", "silver", "bronze")
_POINTS = [word for rank in v.SCORE_RANKS[:3] for word in sorted(rank) if len(word) > 1]
_GIVEN_NAMES = ("firstname", "forename", "givenname", "vorname", "prenom")
_SURNAMES = ("lastname", "surname", "familyname", "nachname", "nom")


def is_matrix(plan: Plan) -> bool:
    """Whether the first column repeats the names along the top, with no names between them."""
    top = {name_key(name) for name in plan.table.header[1:] if name.strip()}
    left = [name_key(name) for name in plan.table.cells(0) if name]
    shared = len(top.intersection(left))
    if (
        shared < 2
        or len(set(left)) < len(left)
        or shared < 0.7 * max(min(len(top), len(left)), len(left) - 1)
    ):
        return False
    cells = [cell for row in plan.table.sample[:30] for cell in row[1:30] if not v.is_missing(cell)]
    return sum(bool(re.search(r"\d", cell)) for cell in cells) >= len(cells) / 2


def guess_entrants(plan: Plan, forced: bool) -> bool:
    """A row for each entrant of each contest."""
    plan.shape, plan.title = "entrants", "a row per entrant"
    if not plan.has("points", "a_won"):
        plan.guess(
            "place",
            v.PLACES,
            lambda column: (
                plan.mostly(column, lambda cell: read_place(cell) is not None) and _has_digits(plan, column)
            ),
        )
    _guess_entrant(plan)
    if not plan.has("entrant"):
        return False
    guess_time(plan)
    if "contest" not in plan.roles:
        used = plan.used()
        plan.roles["contest"] = [
            column
            for column, header in enumerate(plan.table.header)
            if column not in used and _names_contest(plan, column, set(header_words(header)))
        ]
        if plan.has("contest", "time"):
            plan.roles["contest"] += plan.named(sorted(v.DIVISIONS)) if _repeats_entrants(plan) else []
        else:
            plan.roles["contest"] = plan.named(v.YEARS)[:1]
    if not plan.has("time"):
        years = [column for column, phrase in enumerate(plan.phrases) if phrase in v.YEARS]
        plan.roles.setdefault(
            "time", [c for c in years if plan.mostly(c, lambda x: re.fullmatch(r"\d{4}", x), 1.0)][:1]
        )
    if not plan.has("place", "points", "a_won"):
        if not plan.has("contest"):
            return False
        plan.guess(
            "a_won",
            ["result", "outcome", "won", "win", "winner", "wl"],
            lambda c: plan.mostly(c, read_won, 1.0),
        )
        if not plan.has("a_won") and not plan.guess("points", _POINTS, plan.is_numeric):
            return False
    if not plan.has("contest", "time") and not forced:
        raise FileError(
            "it lists places, but no column says which contest each belongs to. Pass --column contest=HEADER, "
            "or --layout entrants if the whole file is one contest."
        )
    plan.guess("team", ["team", "teamid", "teamname", "side"])
    plan.guess("context", v.CONTEXTS)
    plan.guess("kind", ["kind"])
    return True


def _has_digits(plan: Plan, column: int) -> bool:
    return plan.mostly(column, lambda cell: re.search(r"\d", cell), 0.2)


def _guess_entrant(plan: Plan) -> None:
    if "entrant" in plan.roles:
        return
    found = []
    for column, header in enumerate(plan.table.header):
        words = set(header_words(header)) - {"full"}
        if words and words <= v.PLAYER | v.TEAM | v.NAME | v.CODE and words - v.CODE - {"p", "t"}:
            rank = 0 if words & v.PLAYER else 2 if words & v.TEAM else 1
            found.append((plan.is_numeric(column), rank, bool(words & v.CODE), column))
    found = sorted(entry for entry in found if entry[-1] not in plan.used())
    parts = plan.named(_GIVEN_NAMES)[:1] + plan.named(_SURNAMES)[:1]
    if len(parts) == 2 and not (found and found[0][:2] == (False, 0)):
        plan.roles["entrant"] = parts
    elif found:
        plan.roles["entrant"] = [found[0][-1]]


def _names_contest(plan: Plan, column: int, words: set[str]) -> bool:
    labels = v.NAME | v.CODE | {"no", "nr", "num", "number"}
    if plan.phrases[column] in v.CONTESTS or (words & v.CONTESTS and words <= v.CONTESTS | labels):
        return True
    # A bare id that repeats cannot be the row's own.
    return plan.phrases[column] == "id" and len(set(plan.values(column))) <= len(plan.values(column)) / 2


def _repeats_entrants(plan: Plan) -> bool:
    columns = [column for role in ("contest", "time", "entrant") for column in plan.roles.get(role, ())]
    rows = list(zip(*map(plan.table.cells, columns), strict=True))
    return len(set(rows)) < len(rows)


def guess_ranked(plan: Plan) -> bool:
    """A row for each contest, with a column for each finisher, or for each player and their place or score."""
    seats: dict[str, dict[int, int]] = {"order": {}, "entrant": {}, "place": {}, "points": {}}
    for column, header in enumerate(plan.table.header):
        text = re.sub(r"(\d)(st|nd|rd|th)\b", r"\1 place", v.fold(header))
        words = set(header_words(text))
        for names in (_ORDINALS, _MEDALS, ("winner", "runnerup")):
            if (word := plan.phrases[column].removesuffix("place")) in names:
                words = {str(names.index(word) + 1), "place"}
        numbers = [word for word in words if word.isdecimal()]
        words -= {*numbers}
        if len(numbers) != 1 or not words:
            continue
        about = words - v.PLAYER - v.TEAM - v.NAME
        if about and about <= set(v.PLACES):
            seats["place" if plan.is_numeric(column) and plan.values(column) else "order"][
                int(numbers[0])
            ] = column
        elif about <= set(_POINTS):
            seats["points" if about else "entrant"].setdefault(int(numbers[0]), column)
    role = next((role for role in ("order", "entrant") if {1, 2, 3} <= seats[role].keys()), None)
    if role is None:
        return False
    order = sorted(seats[role])
    plan.shape, plan.title = "ranked", "a row per free-for-all"
    plan.roles["entrant"] = [seats[role][seat] for seat in order]
    if role == "entrant":
        measure = next((name for name in ("place", "points") if seats[name].keys() >= set(order)), None)
        if measure is None:
            first, second, third = (plan.table.title(column) for column in plan.roles["entrant"][:3])
            raise FileError(
                f"it has more than two players a row, and does not say who is on which side. Name them, as in "
                f"--column a={quoted(f'{first}+{second}')} --column b={quoted(third + '+...')}."
            )
        plan.roles[measure] = [seats[measure][seat] for seat in order]
        if measure == "points":
            plan.notes.append("the highest score is taken to win. If it does not, give places instead.")
    guess_time(plan)
    plan.guess("context", v.CONTEXTS)
    return True


def guess_edges(plan: Plan) -> None:
    """Winner, loser and perhaps a weight, by position."""
    plan.family, plan.a_wins, plan.title = v.EDGES, True, "an edge list: winner, loser, weight"
    plan.roles = {"a": [0], "b": [1]} | plan.roles
    if len(plan.table.header) > 2 and 2 not in plan.used():
        plan.roles.setdefault("weight", [2])


def looks_like_edges(rows: list[list[str]]) -> bool:
    return bool(rows) and all(
        len(row) == 2 or (len(row) == 3 and loose_number(row[2]) is not None) for row in rows
    )
