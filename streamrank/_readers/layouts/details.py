"""The columns around a duel's result: its venue, context, weight, status, id and odds."""

import re
from itertools import pairwise, permutations

from streamrank._readers.cells import vocabulary as v
from streamrank._readers.cells.outcome_words import OPPOSITE, go_winner, no_contest, read_flag, read_venue
from streamrank._readers.layouts.plan import Plan
from streamrank._readers.layouts.profile import Column
from streamrank._readers.layouts.sides import is_reversed
from streamrank._readers.layouts.times import guess_time
from streamrank._readers.table import FileError, naming
from streamrank._records.fields import REFERENCES
from streamrank._records.match import Winner
from streamrank._records.suggestions import nearest_names
from streamrank._records.text import quoted

_MISSPELT = ("time", "score", "winner", "margin", "weight", "variance", "context", "covariates")
_LIGHTEST_FIGHTER = 40  # kilograms
_WRITTEN_TEAM = re.compile(r"\w ?[/&] ?\w|\w \+ \w|\w and \w|, .*, ")


def guess_details(plan: Plan) -> Plan:
    guess_time(plan)
    _guess_home(plan)
    # A context is one of a few labels. In files of model votes, "context" is the text that was shown.
    contexts = v.CONTEXTS[:2] if plan.own else v.CONTEXTS
    plan.guess("context", contexts, lambda column: plan.own or column.mostly(lambda x: len(x) <= 60, 0.9))
    _guess_weight(plan)
    for role in ("kind", "variance", "covariates", *REFERENCES, "reference_b"):
        plan.guess(role, [v.phrase(role)])
    _guess_odds(plan)
    plan.guess("id", v.IDS)
    plan.guess("played", v.PLAYED_FLAGS, lambda column: _marks_played(plan, column))
    _guess_status(plan)
    if plan.own:
        _note_misspelt(plan)
    elif plan.has("a") and _are_written_teams(plan.first("a")):
        example = quoted(plan.first("a").values[0])
        plan.notes.append(f"{example} is read as one name. To rate a team's members, write Ada+Bo.")
    return plan


def _are_written_teams(column: Column) -> bool:
    """In "Ada, Bo" both are players, and either may come first. In "Quill, Ada" they keep their places."""
    firsts, seconds = ({name.partition(", ")[at] for name in column.distinct} for at in (0, 2))
    return column.holds(_WRITTEN_TEAM.search, 0.9) or len(firsts & seconds) > len(firsts) / 2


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
    column = plan.first("weight")
    heavy = min(filter(None, column.numbers), default=0) >= _LIGHTEST_FIGHTER
    if heavy and column.phrase == "weight" and plan.table.width > 3:
        raise FileError(
            f"it may be a weight class. Pass --column weight={plan.heading('weight')} if it is how many "
            "results a row stands for, or leave it out: --column weight=",
            plan.table.place(plan.roles["weight"][0]),
            [naming(weight=""), naming(weight=plan.spelt(*plan.roles["weight"]))],
        )


def _guess_odds(plan: Plan) -> None:
    """To take the margin out of odds needs those of every outcome. Their inverses add up to just over 1."""

    def are_odds(column: int) -> bool:
        return min(filter(None, plan[column].numbers), default=0) >= 1 and plan[column].distinct != {"1"}

    def is_whole_book(columns: list[int]) -> bool:
        rows = (row for row in zip(*(plan[column].numbers for column in columns), strict=True) if all(row))
        fair = [0.98 <= sum(1 / odds for odds in row) <= 1.25 for row in rows]
        return sum(fair) > 0.9 * len(fair)

    if not plan.has("reference_a") or not are_odds(first := plan.roles["reference_a"][0]):
        return
    roles = ["reference_a", "reference_b", "reference_draw"]
    known = [plan.roles[role][0] for role in roles if plan.has(role)]
    nearest = sorted(filter(are_odds, plan.free(None)), key=lambda c: abs(c - first - 1))[:3]
    # Bookmakers list the draw before b, so the columns are tried from the right.
    choices = (
        [*columns]
        for count in range(4 - len(known))
        for columns in permutations(sorted(nearest)[::-1], count)
    )
    more = next((c for c in choices if (c or plan.has("reference_b")) and is_whole_book(known + c)), [])
    plan.roles.update(zip([role for role in roles if not plan.has(role)], ([c] for c in more), strict=False))
    if plan.has("reference_b"):
        plan.odds = True
        plan.notes.append("the reference is read as decimal odds, less the bookmaker's margin.")
    else:
        plan.notes.append(
            f"{plan.heading('reference_a')} holds odds, and is not read without b's: pass --column "
            "reference_b=HEADER."
        )
        plan.roles.update(reference_a=[], reference_draw=[])


def _marks_played(plan: Plan, column: Column) -> bool:
    """Flags that are false only where nobody has scored. A retirement is not complete, and still counts."""
    if not plan.has("score_a") or not column.holds(lambda cell: read_flag(cell) is not None, 1.0):
        return False
    rows = zip(column.cells, plan.first("score_a").numbers, strict=True)
    return not any(read_flag(flag) is False and points for flag, points in rows)


def _guess_status(plan: Plan) -> None:
    """A column of remarks, whatever its header, or a flag whose header is one, such as "forfeit"."""
    if "status" in plan.roles:
        return
    found = []
    for index in dict.fromkeys(plan.named(sorted(v.STATUSES)) + ([] if plan.own else plan.free())):
        column = plan[index]
        is_remarks = len(column.distinct) <= 20 or len(column.values) < len(column.cells) / 4
        is_remarks &= not column.says(v.NAMING | v.BYSTANDERS)
        word = column.phrase.removeprefix("is").removeprefix("was")
        if len(word) > 2 and no_contest(word) and column.holds(lambda x: read_flag(x) is not None, 1.0):
            if word in v.CALLED_OFF:
                found.append(
                    plan.table.derive(column.title, [index], lambda x, word=word: word * bool(read_flag(x)))
                )
        elif column.phrase in v.STATUSES or (
            is_remarks and v.CALLED_OFF & {*map(v.phrase, column.distinct)} - {"bye"}
        ):
            found.append(index)
    plan.roles["status"] = found


def _guess_home(plan: Plan) -> None:
    if "home" in plan.roles or not (plan.has("a") and plan.has("b")):
        plan.guess("home", ["home"])
        return
    first: Winner = "b" if is_reversed(plan) else "a"
    if plan.family is v.CHESS and plan.has("winner") and plan.first("winner").holds(go_winner):
        plan.home = OPPOSITE[first]  # in go, Black moves first
    elif plan.family in (v.HOME, v.CHESS):
        plan.home = first
    elif at_signs := [c for c in plan.free() if plan[c].distinct - {"N", "vs", "vs."} == {"@"}]:
        plan.home, plan.roles["home"] = first, at_signs[:1]
    else:
        sides = {*plan.first("a").cells, *plan.first("b").cells, "b"}

        def says_host(cell: str) -> bool:
            return read_flag(cell) is not None or read_venue(cell) is not None or cell in sides

        plan.guess(
            "home",
            ["home"] if plan.own else [*v.AT_HOME, "hometeam"],
            lambda c: plan.own or c.mostly(says_host),
        )
    if (
        plan.family is not v.CHESS
        and not plan.has("home")
        and not plan.guess("neutral", v.NEUTRAL)
        and not plan.has("neutral")
    ):
        plan.guess("home", v.VENUES, lambda column: _holds_venues(plan, column))
    if plan.home or plan.has("home") or plan.own or plan.family not in (v.NUMBERED, v.LETTERED, None):
        return
    a, b = (quoted(plan.spelt(*plan.roles[side])) for side in "ab")
    if plan.has("neutral") and plan.family:  # it says that in the other matches somebody is at home
        plan.home = first
        plan.notes.append(f"{plan.heading(first)} is at home, except on neutral ground.")
    elif (
        (not plan.family or plan.first("a").words & v.TEAM)
        and plan.roles["a"][0] < plan.table.width
        and len(plan.roles["a"]) == 1
    ):
        plan.notes.append(
            f"nobody is taken to be at home. If {a} is, pass --column home={a} --column away={b}."
        )


def _holds_venues(plan: Plan, column: Column) -> bool:
    said = set(map(read_venue, column.distinct))
    return bool(said) and said <= {"a", ""} if plan.family is v.HOME else "a" in said and None not in said


def _note_misspelt(plan: Plan) -> None:
    for header in (plan[column].title for column in plan.free()[:20]):
        nearest = nearest_names(header, _MISSPELT, 1)
        if nearest and abs(len(nearest[0]) - len(header)) <= 1:
            role, title = nearest[0], quoted(header)
            plan.notes.append(f"{title} is not read. If it is the {role}, pass --column {role}={title}.")
