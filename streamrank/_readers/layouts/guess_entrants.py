"""Recognises a row for each entrant of each contest."""

import re
from collections.abc import Sequence

from streamrank._readers.cells import vocabulary as v
from streamrank._readers.cells.outcome_words import read_venue, read_won
from streamrank._readers.cells.places import read_duration, read_place
from streamrank._readers.layouts.guess_times import guess_time
from streamrank._readers.layouts.plan import Plan
from streamrank._readers.table import Unrecognised

_GIVEN_NAMES = ("firstname", "forename", "givenname", "vorname", "prenom")
_SURNAMES = ("lastname", "surname", "familyname", "nachname", "nom")
_WON = ("result", "outcome", "won", "win", "winner", "wl")
_MEASURES = ("place", "points", "a_won")


def guess_entrants(plan: Plan, forced: bool) -> bool:
    plan.shape, plan.title = "entrants", "a row per entrant"
    if not plan.has(*_MEASURES):
        _guess_place(plan)
    _guess_entrant(plan)
    if not plan.has("entrant"):
        return False
    guess_time(plan)
    if "contest" not in plan.roles:
        _guess_contest(plan)
    if "time" not in plan.roles:
        years = [column for column, phrase in enumerate(plan.phrases) if phrase in v.YEARS]
        plan.roles["time"] = [c for c in years if plan.holds(c, lambda x: re.fullmatch(r"\d{4}", x), 1.0)][:1]
    grouped = plan.has("contest", "time") or forced
    if not plan.has(*_MEASURES) and not (grouped and _guess_other_measure(plan)):
        return False
    if not grouped:
        raise Unrecognised(
            "it lists entrants, but no column says which contest each belongs to. Pass --column "
            "contest=HEADER, or --layout entrants if the whole file is one contest.",
            near_miss=True,
        )
    plan.guess("team", ["team", "teamid", "teamname", "side"])
    plan.guess(
        "home", [*v.VENUES, *v.AT_HOME], lambda c: plan.holds(c, lambda x: read_venue(x) is not None, 1.0)
    )
    plan.guess("context", v.CONTEXTS)
    plan.guess("kind", ["kind"])
    return True


def _won_column(plan: Plan) -> int | None:
    return next((column for column in plan.named(_WON) if plan.holds(column, read_won, 1.0)), None)


def _guess_place(plan: Plan) -> None:
    won = _won_column(plan)

    def is_place(column: int) -> bool:
        if column == won or not plan.mostly(column, lambda cell: read_place(cell) is not None):
            return False
        if won is not None:  # a position may be a seat or a role, and then the winners are in any
            rows = zip(plan.table.cells(won), plan.table.cells(column), strict=True)
            first = [read_place(place) in (0, 1) for flag, place in rows if read_won(flag) == "a"]
            return sum(first) >= 0.9 * len(first)
        return plan.mostly(column, lambda cell: re.search(r"\d", cell), 0.2)

    def is_race_time(column: int) -> bool:
        timed = [cell for cell in plan.values(column) if re.search(r"\d", cell)]
        # A time of day that many rows share is when they started.
        return len(set(timed)) > len(timed) / 2 and all(read_duration(cell) is not None for cell in timed)

    if not plan.guess("place", v.PLACES, is_place) and won is None and not plan.named(v.POINTS):
        plan.guess("place", v.RACE_TIMES, is_race_time)


def _guess_other_measure(plan: Plan) -> bool:
    if (won := _won_column(plan)) is not None:
        plan.roles["a_won"] = [won]
        return True
    return plan.guess("points", v.POINTS, plan.is_numeric)


def _guess_entrant(plan: Plan) -> None:
    if "entrant" in plan.roles:
        return
    found = []
    for column in plan.free():
        words = plan.words(column) - {"full"}
        if words <= v.NAMING | v.CODE and words - v.CODE - {"p", "t"}:
            rank = 0 if words & v.PLAYER else 2 if words & v.TEAM else 1
            found.append((plan.is_numeric(column), rank, bool(words & v.CODE), column))
    parts = plan.named(_GIVEN_NAMES)[:1] + plan.named(_SURNAMES)[:1]
    if len(parts) == 2 and not (found and min(found)[:2] == (False, 0)):
        plan.roles["entrant"] = parts
    elif found:
        plan.roles["entrant"] = [min(found)[-1]]


def _guess_contest(plan: Plan) -> None:
    contest = plan.roles["contest"] = [column for column in plan.free() if _names_contest(plan, column)]
    if not plan.has("contest", "time"):
        contest += plan.named(v.YEARS)[:1]
    if plan.has("contest", "time") and _repeats(plan, plan.roles["entrant"]):
        contest += plan.named(sorted(v.DIVISIONS))
    if plan.has("place"):
        for column in plan.free():
            if _repeats(plan, plan.roles["place"]) and _places_start_over(plan, column):
                contest.append(column)


def _names_contest(plan: Plan, column: int) -> bool:
    words, labels = plan.words(column), v.NAME | v.CODE | {"no", "nr", "num", "number"}
    if plan.phrases[column] in v.CONTESTS or (words & v.CONTESTS and words <= v.CONTESTS | labels):
        return True
    # A bare id that repeats cannot be the row's own.
    return plan.phrases[column] == "id" and len(set(plan.values(column))) <= len(plan.values(column)) / 2


def _keys(plan: Plan, more: Sequence[int]) -> list[tuple[str, ...]]:
    """Each sampled row's contest as it is known so far, and its cells in these columns."""
    columns = [*plan.roles["contest"], *plan.roles.get("time", ()), *more]
    return list(zip([""] * len(plan.table.sample), *map(plan.table.cells, columns), strict=True))


def _repeats(plan: Plan, columns: Sequence[int]) -> bool:
    rows = _keys(plan, columns)
    return len(set(rows)) < len(rows)


def _places_start_over(plan: Plan, column: int) -> bool:
    """Whether the column parts the contests into several, each with a winner and others behind."""
    groups: dict[tuple[str, ...], set[object]] = {}
    for key, place in zip(_keys(plan, [column]), plan.table.cells(plan.roles["place"][0]), strict=True):
        groups.setdefault(key, set()).add(read_place(place))
    whole = sum(1 in places for places in groups.values()) >= 0.9 * len(groups)
    rivals = sum(len(places) > 1 for places in groups.values()) > len(groups) / 2
    return whole and rivals and len(groups) > len(set(_keys(plan, [])))
