"""The layout with a row for each entrant of each contest."""

import re
from collections.abc import Iterator, Sequence
from operator import contains

from streamrank._readers.cells import vocabulary as v
from streamrank._readers.cells.contest_keys import ContestKeys
from streamrank._readers.cells.outcome_words import read_venue, read_won
from streamrank._readers.cells.places import read_duration, read_place
from streamrank._readers.layouts.plan import Plan
from streamrank._readers.layouts.profile import Column
from streamrank._readers.layouts.times import guess_time
from streamrank._readers.table import FileError, NearMiss
from streamrank._records.text import quoted

_WON = ("result", "outcome", "won", "win", "winner", "wl", "winloss", "iswinner", "iswin", "victory")
_MEASURES = ("place", "points", "a_won")


def row_per_entrant(start: Plan) -> Iterator[Plan]:
    if start.layout not in (None, "entrants", "no-header") or (
        start.may_be_duels() and start.has("a", "b", "loser", "away")
    ):
        return
    if any(len(start.roles.get(role, ())) > 1 for role in _MEASURES):
        raise FileError("for a column per player, pass --layout places or --layout points.")
    asked = not start.may_be_duels() or start.has("a_won")
    if not asked and any("opponent" in start[column].phrase for column in start.free()):
        return
    plan = start.but(shape="entrants", title="a row per entrant")
    won = next(
        (
            column
            for column in plan.named(_WON)
            if plan[column].holds(read_won, 1.0 if plan[column].is_numeric else 0.9)
        ),
        None,
    )
    guessed = not plan.has(*_MEASURES)
    if guessed:
        _guess_place(plan, won)
    if not _guess_entrant(plan):
        return
    guess_time(plan)
    if "contest" not in plan.roles:
        _guess_contest(plan)
    plan.guess("time", v.YEARS, lambda column: column.holds(re.compile(r"\d{4}").fullmatch, 1.0))
    plan.roles.setdefault(
        "time",
        [
            c
            for c in plan.roles["contest"]
            if plan[c].phrase in v.YEARS and plan[c].holds(re.compile(r"\d{4}").fullmatch, 1.0)
        ][:1],
    )
    grouped = plan.has("contest", "time") or plan.layout == "entrants"
    # The reader turns to a flag and to points where a contest's places do not tell its entrants apart.
    if guessed and grouped:
        if won is not None:
            plan.roles["a_won"] = [won]
        plan.guess("points", v.POINTS, lambda column: column.is_numeric)
    if not plan.has(*_MEASURES):
        return
    if not grouped:
        raise NearMiss(
            "it lists entrants, but no column says which contest each belongs to. Pass --column "
            "contest=HEADER, or --layout entrants if the whole file is one contest.",
            remedies=[{"layout": "entrants"}],
        )
    if any(plan[column].phrase.endswith("id") for column in plan.roles["contest"]):
        plan.contests_by = ""
    elif len(set(keys := _keys(plan, []))) > 0.75 * len(keys):
        if plan.has("contest"):
            plan.contests_by = "day"  # each entrant has a start time of their own
        elif not asked:
            return
    plan.guess("team", ["team", "teamid", "teamname", "side"])
    plan.guess("home", [*v.VENUES, *v.AT_HOME], lambda column: _are_venues(column))
    plan.guess("context", v.CONTEXTS)
    plan.guess("kind", ["kind"])
    if _repeats(plan, plan.roles["entrant"]):
        plan.guess("entrant_id", v.PERSONAL_NUMBERS, lambda column: column.values)
    for column in plan.free() if not plan.has("home") else ():
        if _are_venues(plan[column]) and len(plan[column].distinct) > 1:
            plan.notes.append(
                "nobody is taken to be at home. To read who is, pass --column "
                f"home={quoted(plan.spelt(column))}."
            )
    yield plan


def _are_venues(column: Column) -> bool:
    return column.holds(lambda cell: read_venue(cell) is not None, 1.0)


def _guess_place(plan: Plan, won: int | None) -> None:
    def is_place(column: Column) -> bool:
        if not column.mostly(lambda cell: read_place(cell) is not None) or column.distinct == {"0"}:
            return False
        if won is None:
            return column.mostly(re.compile(r"\d").search, 0.2)
        # A position may be a seat or a role, and then the winners are in any.
        first = [
            read_place(x) in (0, 1)
            for flag, x in zip(plan[won].cells, column.cells, strict=True)
            if read_won(flag) == "a"
        ]
        return column is not plan[won] and sum(first) >= 0.9 * len(first)

    def is_race_time(column: Column) -> bool:
        timed = [cell for cell in column.values if re.search(r"\d", cell)]
        # A time of day is when they started. Many rows share one, or else all are on round minutes.
        starts = len(set(timed)) <= len(timed) / 2 or (
            len(timed) > 3 and all(re.fullmatch(r"[012]?\d:[0-5][05](:00)?", x) for x in timed)
        )
        return not starts and all(read_duration(cell) is not None for cell in timed)

    # A "rank" may be the entrant's standing in the world, in which few are first.
    firsts = {
        plan[c]: sum(read_place(x) == 1 for x in plan[c].values)
        for c in plan.named(v.PLACES)
        if is_place(plan[c])
    }
    if firsts:
        plan.guess("place", v.PLACES, lambda column: firsts.get(column, -1) >= max(firsts.values()) / 2)
    elif won is None and not plan.named(v.POINTS):
        plan.guess("place", v.RACE_TIMES, is_race_time)


def _guess_entrant(plan: Plan) -> bool:
    found = []
    for column in plan.free():
        words = plan[column].words - {"full"}
        if words <= v.NAMING | v.CODE and words - v.CODE - {"p", "t"} and plan[column].may_name:
            rank = 0 if words & v.PLAYER else 3 if words & v.ORIGIN else 2 if words & v.TEAM else 1
            found.append((plan[column].is_numeric, rank, bool(words & v.CODE), column))
    best = plan[min(found)[-1]] if found else None
    given, surnames = (
        [
            c
            for c in plan.free()
            if plan[c].phrase in names or (plan[c].phrase.endswith(names) and plan[c].words & v.PLAYER)
        ]
        for names in (v.GIVEN_NAMES, v.SURNAMES)
    )
    # Beside "Surname", "Name" is a first name, unless it has the surname too.
    if (
        best
        and best.phrase == "name"
        and surnames
        and sum(map(contains, best.cells, plan[surnames[0]].cells)) < len(best.cells) / 2
    ):
        given.append(min(found)[-1])
    if len(parts := {*given[:1], *surnames[:1]}) == 2 and not (found and min(found)[:2] == (False, 0)):
        plan.roles.setdefault("entrant", [given[0], *parts - {given[0]}])
    elif found:
        plan.roles.setdefault("entrant", [min(found)[-1]])
    return plan.has("entrant")


def _guess_contest(plan: Plan) -> None:
    contest = plan.roles["contest"] = [column for column in plan.free() if _names_contest(plan[column])]
    if not plan.has("contest", "time"):
        contest += plan.named(v.YEARS)[:1]
    for column in plan.named(sorted(v.DIVISIONS)) if plan.has("contest", "time") else ():
        # Where there are places, they show whether a few repeats are only namesakes.
        parted = _repeats(plan, plan.roles["entrant"]) - _repeats(plan, [*plan.roles["entrant"], column])
        if parted > 0.05 * len(plan.table.sample) * plan.has("place"):
            contest.append(column)
    # A column may part those who met: a round that says how far each came, or an id that is the entrant's.
    fewer = [[c for c in contest if c != column] for column in contest[:0:-1]] + [contest[:1]]
    for columns in fewer if not _are_contests(plan) else ():
        trial = plan.but()
        trial.roles["contest"] = columns
        if _are_contests(trial) and not _repeats(trial, plan.roles["entrant"]):
            contest[:] = columns
            break
    for column in plan.free() if plan.has("place") else ():
        if _repeats(plan, plan.roles["place"]) and _places_start_over(plan, column):
            contest.append(column)


def _are_contests(plan: Plan) -> bool:
    if plan.has("place"):
        return _each_has_winner(_places(plan, []))
    return len(set(keys := _keys(plan, []))) <= 0.75 * len(keys)


def _names_contest(column: Column) -> bool:
    labels = v.NAME | v.CODE | {"no", "nr", "num", "number"}
    if column.phrase in v.CONTESTS or (column.words & v.CONTESTS and column.words <= v.CONTESTS | labels):
        return True
    # A bare id that repeats cannot be the row's own.
    return column.phrase == "id" and len(column.distinct) <= len(column.values) / 2


def _keys(plan: Plan, more: Sequence[int]) -> list[tuple[str, ...]]:
    """Each sampled row's contest as it is known so far, and its cells in these columns."""
    columns = [*plan.roles["contest"], *plan.roles.get("time", ())]
    places = plan.first("place").numbers if plan.has("place") else [None] * len(plan.table.sample)
    keys, found = ContestKeys(columns), []
    for place, *row in zip(places, *(plan[column].cells for column in [*columns, *more]), strict=True):
        found.append(
            (*keys.fill(tuple(cell or None for cell in row[: len(columns)]), place), *row[len(columns) :])
        )
    return found


def _repeats(plan: Plan, columns: Sequence[int]) -> int:
    rows = _keys(plan, columns)
    return len(rows) - len(set(rows))


def _places(plan: Plan, more: Sequence[int]) -> list[set[object]]:
    """The places in each sampled contest, if these columns too told contests apart."""
    groups: dict[tuple[str, ...], set[object]] = {}
    for key, place in zip(_keys(plan, more), plan.first("place").cells, strict=True):
        groups.setdefault(key, set()).add(read_place(place))
    return list(groups.values())


def _each_has_winner(contests: list[set[object]]) -> bool:
    return sum(1 in places for places in contests) >= 0.9 * len(contests)


def _places_start_over(plan: Plan, column: int) -> bool:
    """Whether the column parts the contests into several, each with a winner and others behind."""
    parts = _places(plan, [column])
    rivals = sum(len(places) > 1 for places in parts) > len(parts) / 2
    return rivals and _each_has_winner(parts) and len(parts) > len(set(_keys(plan, [])))
