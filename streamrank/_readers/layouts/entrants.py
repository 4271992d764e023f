"""The layout with a row for each entrant of each contest."""

import re
from collections.abc import Iterator

from streamrank._readers.cells import vocabulary as v
from streamrank._readers.cells.contest_keys import ContestKeys
from streamrank._readers.cells.outcome_words import read_venue, read_won
from streamrank._readers.cells.places import read_duration, read_place
from streamrank._readers.grid import FileError, NearMiss
from streamrank._readers.layouts.plan import Plan
from streamrank._readers.layouts.times import guess_time
from streamrank._readers.table import Column, sampled

_WON = ("result", "outcome", "won", "win", "winner", "wl", "winloss", "iswinner", "iswin", "victory")
_MEASURES = ("place", "points", "a_won")


def row_per_entrant(start: Plan) -> Iterator[Plan]:
    if start.layout not in (None, "entrants", "no-header") or start.may_be_duels() != start.sides_are_open():
        return
    if any(len(start.columns(role)) > 1 for role in _MEASURES):
        raise FileError("for a column per player, pass --layout places or --layout points.")
    asked = not start.may_be_duels() or start.has("a_won")
    if not asked and any("opponent" in column.phrase for column in start.free()):
        return
    plan = start.but(shape="entrants", title="a row per entrant")
    flags = [c for c in plan.named(_WON) if c.holds(read_won, 1.0 if c.is_numeric else 0.9)][:1]
    if guessed := not plan.has(*_MEASURES):
        _guess_place(plan, flags)
    if not plan.roles.setdefault("entrant", _entrant(plan)):
        return
    guess_time(plan)
    if "contest" not in plan.roles:
        _guess_contest(plan)
    years = plan.named(v.YEARS) + [column for column in plan.roles["contest"] if column.phrase in v.YEARS]
    plan.roles.setdefault("time", [column for column in years if column.matches(r"\d{4}")][:1])
    grouped = plan.has("contest", "time") or plan.layout == "entrants"
    if not grouped and (grouped := _is_one_race(plan)):
        plan.notes.append("the whole file is read as one race.")
    # The reader turns to a flag and to points where a contest's places do not tell its entrants apart.
    if guessed and grouped:
        plan.roles["a_won"] = flags
        plan.guess("points", v.POINTS, lambda column: column.is_numeric)
    if not plan.has(*_MEASURES):
        return
    if not grouped:
        raise NearMiss(
            "it lists entrants, but no column says which contest each belongs to. Pass --column "
            "contest=HEADER, or --layout entrants if the whole file is one contest.",
            remedies=[{"layout": "entrants"}],
        )
    if any(column.phrase.endswith("id") for column in plan.roles["contest"]):
        plan.contests_by = ""
    elif not _are_shared(plan):
        if plan.has("contest"):
            plan.contests_by = "day"  # each entrant has a start time of their own
        elif not asked:
            return
    if "entrant" not in plan.given and plan["entrant"].words & v.TEAM and _repeats(plan, plan["entrant"]):
        # A team that is in a contest several times has a row for each member, who may go by an id.
        members = [c for c in plan.free() if c.words & v.PLAYER and c.words <= v.PLAYER | v.CODE]
        plan.roles["entrant"] = members[:1] or plan.roles["entrant"]
    plan.guess("team", ["team", "teamid", "teamname", "side"])
    plan.guess("home", [*v.VENUES, *v.AT_HOME], lambda c: c.holds(lambda x: read_venue(x) is not None, 1.0))
    plan.roles.setdefault(
        "home", [c for c in plan.free() if set(map(str.lower, c.distinct)) == {"home", "away"}][:1]
    )
    plan.guess("context", v.CONTEXTS)
    plan.guess("kind", ["kind"])
    plan.guess("cluster", ["cluster"])
    if _repeats(plan, *plan.roles["entrant"]):
        plan.guess("entrant_id", v.PERSONAL_NUMBERS, lambda column: column.values)
    yield plan


def _guess_place(plan: Plan, flags: list[Column]) -> None:
    def is_place(column: Column) -> bool:
        if not column.mostly(lambda cell: read_place(cell) is not None) or column.distinct == {"0"}:
            return False
        if not flags:
            return column.mostly(re.compile(r"\d").search, 0.2)
        # A position may be a seat or a role, and then the winners are in any.
        first = [read_place(x) in (0, 1) for x, flag in sampled(column, *flags) if read_won(flag) == "a"]
        return column not in flags and sum(first) >= 0.9 * len(first)

    # A "rank" may be the entrant's standing in the world, in which few are first.
    firsts = {c: list(map(read_place, c.values)).count(1) for c in filter(is_place, plan.named(v.PLACES))}
    if firsts:
        plan.guess("place", v.PLACES, lambda column: firsts.get(column, -1) >= max(firsts.values()) / 2)
    elif not flags and not plan.named(v.POINTS):
        plan.guess("place", v.RACE_TIMES, _is_race_time)


def _is_race_time(column: Column) -> bool:
    timed = [cell for cell in column.values if re.search(r"\d", cell)]
    # A time of day is when they started. Many rows share one, or else all are on round minutes.
    are_round = len(timed) > 3 and all(re.fullmatch(r"[012]?\d:[0-5][05](:00)?", x) for x in timed)
    return len(set(timed)) > len(timed) / 2 and not are_round and None not in map(read_duration, timed)


def _is_one_race(plan: Plan) -> bool:
    """A single finishing order, with times. Without them it may be a league's table."""
    places = [
        x for x in map(read_place, plan["place"].cells if plan.has("place") else ()) if isinstance(x, float)
    ]
    is_timed = any(_is_race_time(column) for column in plan.table.columns if column.phrase in v.RACE_TIMES)
    return is_timed and len(places) >= 10 and places == sorted(places)


def _entrant(plan: Plan) -> list[Column]:
    """One column of names, or a first name's and a surname's."""

    def flaws(column: Column) -> tuple[int, ...]:
        words = column.words
        rank = 0 if words & v.PLAYER else 3 if words & v.ORIGIN else 2 if words & v.TEAM else 1
        # A name that tells far fewer apart, such as a mascot's, is only a part of one.
        return column.is_numeric, rank, bool(words & v.CODE), len(column.distinct) < 0.9 * most

    def parts(names: tuple[str, ...]) -> list[Column]:
        ending = [column for column in plan.free() if column.phrase.endswith(names)]
        return [column for column in ending if column.phrase in names or column.words & v.PLAYER][:1]

    found = [c for c in plan.free() if c.words - {"full"} <= v.NAMING | v.CODE and c.may_name]
    found = [column for column in found if column.words - v.CODE - {"full", "p", "t"}]
    most = max((len(column.distinct) for column in found), default=0)
    best, given, surname = sorted(found, key=flaws)[:1], parts(v.GIVEN_NAMES), parts(v.SURNAMES)
    # Beside "Surname", "Name" is a first name, unless it has the surname too.
    if best and surname and not given and best[0].phrase == "name":
        given = best * (sum(y in x for x, y in sampled(*best, *surname)) < len(plan.table.sample) / 2)
    is_whole = best and flaws(best[0])[:2] == (False, 0)
    return given + surname if len({*given, *surname}) == 2 and not is_whole else best


def _guess_contest(plan: Plan) -> None:
    entrant = plan.roles["entrant"]
    contest = plan.roles["contest"] = list(filter(_names_contest, plan.free()))
    if not plan.has("contest", "time"):
        contest += plan.named(v.YEARS)[:1]
    for column in plan.named(sorted(v.DIVISIONS)) if plan.has("contest", "time") else ():
        # Where there are places, they show whether a few repeats are only namesakes.
        parted = _repeats(plan, *entrant) - _repeats(plan, *entrant, column)
        if parted > 0.05 * len(plan.table.sample) * plan.has("place"):
            contest.append(column)
    # A column may part those who met: a round that says how far each came, or an id that is the entrant's.
    fewer = [[c for c in contest if c is not column] for column in contest[:0:-1]] + [contest[:1]]
    for columns in fewer if not _are_contests(plan) else ():
        trial = plan.but()
        trial.roles["contest"] = columns
        if _are_contests(trial) and not _repeats(trial, *entrant):
            contest[:] = columns
            break
    for column in sorted(plan.free(), key=lambda c: c.phrase not in v.DIVISIONS) if plan.has("place") else ():
        if not _repeats(plan, plan["place"]):
            break
        # The column may part the contests into several, each with a winner and others behind.
        parts = _places(plan, column)
        fields = [places for places in parts if len(places) > 1]
        if len(fields) > max(len(parts) / 2, len(set(_keys(plan)))) and _each_has_winner(fields):
            contest.append(column)


def _names_contest(column: Column) -> bool:
    labels = v.NAME | v.CODE | {"no", "nr", "num", "number"}
    if column.phrase in v.CONTESTS or (column.words & v.CONTESTS and column.words <= v.CONTESTS | labels):
        return True
    # A bare id that repeats cannot be the row's own.
    return column.phrase == "id" and len(column.distinct) <= len(column.values) / 2


def _keys(plan: Plan, *more: Column) -> list[tuple[object, ...]]:
    """Each sampled row's contest as it is known so far, and its cells in these columns."""
    columns = plan.columns("contest", "time")
    places = plan["place"].numbers if plan.has("place") else [None] * len(plan.table.sample)
    keys, known = ContestKeys([column.index for column in columns]), len(columns)
    return [
        (*keys.fill(tuple(cell or None for cell in row[:known]), place), *row[known:])
        for place, *row in zip(places, *(column.cells for column in (*columns, *more)), strict=True)
    ]


def _repeats(plan: Plan, *columns: Column) -> int:
    return len(plan.table.sample) - len(set(_keys(plan, *columns)))


def _are_shared(plan: Plan) -> bool:
    return _repeats(plan) >= 0.25 * len(plan.table.sample)


def _are_contests(plan: Plan) -> bool:
    return _each_has_winner(_places(plan)) if plan.has("place") else _are_shared(plan)


def _places(plan: Plan, *more: Column) -> list[set[object]]:
    """The places in each sampled contest, if these columns too told contests apart."""
    groups: dict[object, set[object]] = {}
    places = {cell: read_place(cell) for cell in set(plan["place"].cells)}
    for key, cell in zip(_keys(plan, *more), plan["place"].cells, strict=True):
        groups.setdefault(key, set()).add(places[cell])
    return list(groups.values())


def _each_has_winner(contests: list[set[object]]) -> bool:
    return sum(1 in places for places in contests) >= 0.9 * len(contests)
