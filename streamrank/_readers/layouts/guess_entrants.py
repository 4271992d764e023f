"""Recognises a row for each entrant of each contest."""

import re
from collections.abc import Sequence

from streamrank._readers.cells import vocabulary as v
from streamrank._readers.cells.contest_keys import ContestKeys
from streamrank._readers.cells.outcome_words import read_venue, read_won
from streamrank._readers.cells.places import read_duration, read_place
from streamrank._readers.layouts.guess_times import guess_time
from streamrank._readers.layouts.plan import Plan
from streamrank._readers.table import FileError, Unrecognised

_WON = ("result", "outcome", "won", "win", "winner", "wl")
_MEASURES = ("place", "points", "a_won")


def guess_entrants(plan: Plan, forced: bool) -> bool:
    plan.shape, plan.title = "entrants", "a row per entrant"
    if any(len(plan.roles.get(role, ())) > 1 for role in _MEASURES):
        raise FileError("for a column per player, pass --layout places or --layout points.")
    asked = forced or plan.has("entrant", "contest", *_MEASURES)
    if not asked and any("opponent" in phrase for phrase in plan.phrases):
        return False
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
    if plan.has("contest") and any(plan.phrases[column].endswith("id") for column in plan.roles["contest"]):
        plan.contests_by = ""
    elif plan.has("contest") and not _has_rivals(_keys(plan, [])):
        plan.contests_by = "day"  # each entrant has a start time of their own
    elif not asked and not _has_rivals(_keys(plan, [])):
        return False
    plan.guess("team", ["team", "teamid", "teamname", "side"])
    plan.guess(
        "home", [*v.VENUES, *v.AT_HOME], lambda c: plan.holds(c, lambda x: read_venue(x) is not None, 1.0)
    )
    plan.guess("context", v.CONTEXTS)
    plan.guess("kind", ["kind"])
    plan.guess("cluster", ["cluster"])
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

    # A "rank" may be the entrant's standing in the world, in which few are first.
    firsts = {
        c: sum(read_place(cell) == 1 for cell in plan.values(c)) for c in plan.named(v.PLACES) if is_place(c)
    }
    likely = {column for column, count in firsts.items() if count >= max(firsts.values()) / 2}
    if not plan.guess("place", v.PLACES, likely.__contains__) and won is None and not plan.named(v.POINTS):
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
            rank = 0 if words & v.PLAYER else 3 if words & v.ORIGIN else 2 if words & v.TEAM else 1
            found.append((plan.is_numeric(column), rank, bool(words & v.CODE), column))
    parts = plan.named(v.GIVEN_NAMES)[:1] + plan.named(v.SURNAMES)[:1]
    if len(parts) == 2 and not (found and min(found)[:2] == (False, 0)):
        plan.roles["entrant"] = parts
    elif found:
        plan.roles["entrant"] = [min(found)[-1]]


def _guess_contest(plan: Plan) -> None:
    contest = plan.roles["contest"] = [column for column in plan.free() if _names_contest(plan, column)]
    if not plan.has("contest", "time"):
        contest += plan.named(v.YEARS)[:1]
    for column in plan.named(sorted(v.DIVISIONS)) if plan.has("contest", "time") else ():
        if _repeats(plan, [*plan.roles["entrant"], column]) < _repeats(plan, plan.roles["entrant"]):
            contest.append(column)
    if plan.has("place"):
        for column in contest[:0:-1]:
            # A round may be how far an entrant came, and then it would part those who met.
            if not _each_has_winner(_places(plan, [])):
                at = contest.index(column)
                del contest[at]
                if _repeats(plan, plan.roles["entrant"]) or not _each_has_winner(_places(plan, [])):
                    contest.insert(at, column)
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
    columns, cells = [*plan.roles["contest"], *plan.roles.get("time", ())], plan.table.cells
    places = cells(plan.roles["place"][0]) if plan.has("place") else [""] * len(plan.table.sample)
    keys, found = ContestKeys(columns), []
    for place, *row in zip(places, *map(cells, [*columns, *more]), strict=True):
        written = tuple(cell or None for cell in row[: len(columns)])
        number = read_place(place)
        key = keys.fill(written, number if isinstance(number, int | float) else None)
        found.append((*key, *row[len(columns) :]))
    return found


def _has_rivals(keys: list[tuple[str, ...]]) -> bool:
    return len(set(keys)) <= 0.75 * len(keys)


def _repeats(plan: Plan, columns: Sequence[int]) -> int:
    rows = _keys(plan, columns)
    return len(rows) - len(set(rows))


def _places(plan: Plan, more: Sequence[int]) -> list[set[object]]:
    """The places in each sampled contest, if these columns too told contests apart."""
    groups: dict[tuple[str, ...], set[object]] = {}
    for key, place in zip(_keys(plan, more), plan.table.cells(plan.roles["place"][0]), strict=True):
        groups.setdefault(key, set()).add(read_place(place))
    return list(groups.values())


def _each_has_winner(contests: list[set[object]]) -> bool:
    return sum(1 in places for places in contests) >= 0.9 * len(contests)


def _places_start_over(plan: Plan, column: int) -> bool:
    """Whether the column parts the contests into several, each with a winner and others behind."""
    parts = _places(plan, [column])
    rivals = sum(len(places) > 1 for places in parts) > len(parts) / 2
    return rivals and _each_has_winner(parts) and len(parts) > len(set(_keys(plan, [])))
