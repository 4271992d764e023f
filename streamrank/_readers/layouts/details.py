"""The columns around a duel's result: its venue, context, weight, status, id and odds."""

import re
from functools import partial
from itertools import pairwise, permutations

from streamrank._readers.cells import vocabulary as v
from streamrank._readers.cells.lists import json_items
from streamrank._readers.cells.numbers import loose_number
from streamrank._readers.cells.outcome_words import OPPOSITE, go_winner, is_flag, read_flag, read_venue
from streamrank._readers.grid import FileError, naming
from streamrank._readers.layouts.plan import Plan
from streamrank._readers.layouts.sides import is_reversed
from streamrank._readers.layouts.times import guess_time
from streamrank._readers.table import Column, Derived
from streamrank._records.match import Winner
from streamrank._records.suggestions import nearest_names
from streamrank._records.text import quoted

_MISSPELT = ("time", "score", "winner", "margin", "weight", "variance", "context", "covariates")
_REFERENCES = ("reference_a", "reference_b", "reference_draw")
_LIGHTEST_FIGHTER = 40  # kilograms
_WRITTEN_TEAM = re.compile(r"\w ?[/&] ?\w|\w \+ \w|\w and \w|, .*, ")


def guess_details(plan: Plan) -> Plan:
    guess_time(plan)
    if "home" in plan.roles or not plan.has_sides:
        plan.guess("home", ["home"])
    else:
        _guess_home(plan)
    # A context is one of a few labels. In files of model votes, "context" is the text that was shown.
    contexts = v.CONTEXTS[:2] if plan.own else v.CONTEXTS
    plan.guess("context", contexts, lambda column: plan.own or column.mostly(lambda x: len(x) <= 60, 0.9))
    _guess_weight(plan)
    for role in ("kind", "variance", "covariates", "cluster", "head_start", *_REFERENCES):
        plan.guess(role, [v.phrase(role)])
    # Elsewhere "left" is a side of a vote or a hand, and "stats" a whole record.
    plan.guess("stats", ["stats"], lambda column: column.mostly(lambda cell: cell.lstrip()[:1] == "{", 0.5))
    plan.guess("left", ["left"], lambda column: (plan.own or plan.has("stats")) and not _are_flags(column))
    if plan.has("reference_a") and _are_odds(plan["reference_a"]):
        _convert_odds(plan)
    _note_head_start(plan)
    plan.guess("id", v.IDS)
    plan.guess("played", v.PLAYED_FLAGS, lambda column: _marks_played(plan, column))
    if "status" not in plan.roles:
        remarks = dict.fromkeys(plan.named(sorted(v.STATUSES)) + ([] if plan.own else plan.free()))
        plan.roles["status"] = list(filter(None, map(_as_status, remarks)))
    if plan.own:
        _note_misspelt(plan)
    elif plan.has("a") and _are_written_teams(plan["a"]):
        example = quoted(plan["a"].values[0])
        plan.notes.append(f"{example} is read as one name. To rate a team's members, write Ada+Bo.")
    if not plan.own and len(others := _unread_names(plan)) > 1:
        plan.notes.append(f"{others[0]} and {others[1]} name other competitors, and are not read.")
    return plan


def _are_flags(column: Column) -> bool:
    return bool(column.values) and all(read_flag(cell) is not None for cell in column.values)


def _note_head_start(plan: Plan) -> None:
    """A "handicap" is as often a bookmaker's line or a golfer's standard, so it is never guessed."""
    if plan.own or not plan.has("a"):
        return
    if plan.has("head_start"):
        plan.notes.append(f"a head start is for {plan['a']}, and a negative one for the other side.")
    elif handicaps := plan.named(["handicap"]):
        plan.notes.append(
            f"{handicaps[0]} is not read. If it is a head start for {plan['a']} that the score includes, "
            f"pass --column head_start={quoted(handicaps[0].spelt)}."
        )


def _unread_names(plan: Plan) -> list[Column]:
    """Columns that may hold the sides' partners, or a second match on the same row."""
    a, b = plan["a"], plan["b"]
    alike = (column for column in plan.free() if column.is_text and column.meets(a) and column.meets(b))
    return [column for column in alike if not column.says(v.BYSTANDERS | v.ORIGIN)]


def _are_written_teams(column: Column) -> bool:
    """In "Ada, Bo" both are players, and either may come first. In "Quill, Ada" they keep their places."""
    firsts, seconds = ({name.partition(", ")[at] for name in column.distinct} for at in (0, 2))
    are_written = column.holds(_WRITTEN_TEAM.search, 0.9) or len(firsts & seconds) > len(firsts) / 2
    return are_written and not column.holds(json_items)


def _guess_weight(plan: Plan) -> None:
    names = ["weight"]
    if plan.family is v.EDGES:
        names = [*v.COUNTS, "value"]
    elif not plan.has("score", "score_a", "margin", "wins_a"):
        names = list(v.COUNTS) if plan.a_wins else ["weight", "count", "freq", "frequency"]

    def is_weight(column: Column) -> bool:
        steps = {y - x for x, y in pairwise(filter(None, column.numbers))}
        is_index = column.phrase == "n" and steps == {1}
        return (plan.own and column.phrase == "weight") or (column.is_numeric and not is_index)

    if not plan.guess("weight", names, is_weight) or plan.own or plan.family is v.EDGES:
        return
    column = plan["weight"]
    heavy = min(filter(None, column.numbers), default=0) >= _LIGHTEST_FIGHTER
    if heavy and column.phrase == "weight" and plan.table.width > 3:
        raise FileError(
            f"it may be a weight class. Pass --column weight={column} if it is how many "
            "results a row stands for, or leave it out: --column weight=",
            column.place,
            [naming(weight=""), naming(weight=column.spelt)],
        )


def _are_odds(column: Column) -> bool:
    return min(filter(None, column.numbers), default=0) >= 1 and column.distinct != {"1"}


def _is_whole_book(columns: list[Column]) -> bool:
    """Whether these are the odds of every outcome, whose inverses add up to just over 1."""
    rows = zip(*(column.numbers for column in columns), strict=True)
    fair = [0.98 <= sum(1 / odds for odds in row) <= 1.25 for row in rows if all(row)]
    return sum(fair) > 0.9 * len(fair)


def _fair_chance(at: int, *cells: str) -> str:
    odds = [loose_number(cell) or 0 for cell in cells]
    return f"{1 / odds[at] / sum(1 / x for x in odds):.15f}" if min(odds) >= 1 else ""


def _are_percentages(columns: list[Column]) -> bool:
    """Odds that added up to 100 would be far from a whole book."""
    rows = [row for row in zip(*(column.numbers for column in columns), strict=True) if all(row)]
    is_mostly = sum(98 <= sum(filter(None, row)) <= 102 for row in rows) > 0.9 * len(rows)
    return is_mostly and not _is_whole_book(columns)


def _share(cell: str) -> str:
    return "" if (number := loose_number(cell)) is None else f"{number / 100:.15f}"


def _convert_odds(plan: Plan) -> None:
    """To take the bookmaker's margin out of a's odds needs those of the other outcomes, which lie nearby."""
    book = {role: plan[role] for role in _REFERENCES if plan.has(role)}
    if _are_percentages([*book.values()]):
        plan.roles.update({role: [Derived(column.title, [column], _share)] for role, column in book.items()})
        plan.notes.append("the reference is read as percentages.")
        return
    missing = [role for role in _REFERENCES if role not in book]
    beside = plan["reference_a"].index + 1
    nearest = sorted(filter(_are_odds, plan.free(None)), key=lambda column: abs(column.index - beside))[:3]
    # Bookmakers list the draw before b, so the columns are tried from the right.
    choices = (found for n in range(len(missing) + 1) for found in permutations(sorted(nearest)[::-1], n))
    books = (book | dict(zip(missing, found, strict=False)) for found in choices)
    book = next((each for each in books if "reference_b" in each and _is_whole_book([*each.values()])), book)
    if "reference_b" in book:
        for at, (role, column) in enumerate(book.items()):
            plan.roles[role] = [Derived(column.title, [*book.values()], partial(_fair_chance, at))]
        plan.notes.append("the reference is read as decimal odds, less the bookmaker's margin.")
    else:
        advice = "pass --column reference_b=HEADER"
        plan.notes.append(f"{plan['reference_a']} holds odds, and is not read without b's: {advice}.")
        plan.roles.update(reference_a=[], reference_draw=[])


def _marks_played(plan: Plan, column: Column) -> bool:
    """Flags that are false only where nobody has scored. A retirement is not complete, and still counts."""
    if not plan.has("score_a") or not column.holds(is_flag, 1.0):
        return False
    rows = zip(column.cells, plan["score_a"].numbers, strict=True)
    return not any(read_flag(flag) is False and points for flag, points in rows)


def _as_status(column: Column) -> Column | None:
    """A column of remarks, whatever its header, or a flag whose header is one, such as "forfeit"."""
    word = column.phrase.removeprefix("is").removeprefix("was")
    if word in v.CALLED_OFF and column.holds(is_flag, 1.0):
        return Derived(column.title, [column], lambda flag: word if read_flag(flag) else "")
    are_few = len(column.distinct) <= 20 or len(column.values) < len(column.cells) / 4
    are_remarks = are_few and v.CALLED_OFF.intersection(map(v.phrase, column.distinct)) - {"bye"}
    is_status = column.phrase in v.STATUSES or (are_remarks and not column.says(v.NAMING | v.BYSTANDERS))
    return column if is_status else None


def _guess_home(plan: Plan) -> None:
    first: Winner = "b" if is_reversed(plan) else "a"
    sides = {*plan["a"].cells, *plan["b"].cells, "b"}

    def says_host(column: Column) -> bool:
        return plan.own or column.mostly(lambda x: is_flag(x) or read_venue(x) is not None or x in sides)

    def holds_venues(column: Column) -> bool:
        said = set(map(read_venue, column.distinct))
        return bool(said) and said <= {"a", ""} if plan.family is v.HOME else "a" in said and None not in said

    if plan.family is v.CHESS:
        is_go = plan.has("winner") and plan["winner"].holds(go_winner)
        plan.home = OPPOSITE[first] if is_go else first  # in go, Black moves first
        return
    if plan.family is v.HOME:
        plan.home = first
    elif at_signs := [column for column in plan.free() if column.distinct - {"N", "vs", "vs."} == {"@"}]:
        plan.home, plan.roles["home"] = first, at_signs[:1]
    else:
        plan.guess("home", ["home"] if plan.own else [*v.AT_HOME, "hometeam"], says_host)
    flags = [c.phrase for c in plan.free() if "neutral" in c.words and c.holds(is_flag, 1.0) and not plan.own]
    if not plan.has("home", "neutral") and not plan.guess("neutral", [*v.NEUTRAL, *flags]):
        plan.guess("home", v.VENUES, holds_venues)
    if plan.home or plan.has("home") or plan.own or plan.family not in (v.NUMBERED, v.LETTERED, None):
        return
    if plan.has("neutral") and plan.family:  # it says that in the other matches somebody is at home
        plan.home = first
        plan.notes.append(f"{plan[first]} is at home, except on neutral ground.")
    elif (not plan.family or plan["a"].words & v.TEAM) and plan.roles["a"] == plan["a"].sources:
        a, b = quoted(plan["a"].spelt), quoted(plan["b"].spelt)
        advice = f"pass --column home={a} --column away={b}"
        plan.notes.append(f"nobody is taken to be at home. If {a} is, {advice}.")


def _note_misspelt(plan: Plan) -> None:
    for column in plan.free()[:20]:
        for role in nearest_names(column.title, _MISSPELT, 1):
            if abs(len(role) - len(column.title)) <= 1:
                plan.notes.append(
                    f"{column} is not read. If it is the {role}, pass --column {role}={column}."
                )
