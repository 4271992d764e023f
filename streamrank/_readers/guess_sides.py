"""Finds the columns that name the two sides."""

from collections.abc import Iterator

from streamrank._readers import vocabulary as v
from streamrank._readers.headers import Half, halves, header_words, pairs
from streamrank._readers.outcome_words import read_flag
from streamrank._readers.plan import Plan

Sides = tuple[v.Family | None, list[int], list[int]]


def candidate_sides(plan: Plan) -> list[Sides]:
    """Each way to read two sides from the header, likeliest first. Names go before numbers."""
    found = [sides for family in v.FAMILIES if (sides := _family_sides(plan, family))]
    found += _twin_sides(plan)
    found.sort(key=lambda sides: plan.is_numeric(sides[1][0]))
    a, b = plan.roles.get("a"), plan.roles.get("b")
    if not a and not b:
        return found
    for family, first, second in found:
        if (a or first, b or second) == (first, second):
            return [(family, first, second)]
    for family, first, second in found:
        if (a or second, b or first) == (second, first):
            return [(family, second, first)]
    if a and b:
        return [(_family_of(plan, a[0], b[0]), a, b)]
    return [(None, a or first, b or second) for _, first, second in found[:1]] or _lone_side(plan)


def _lone_side(plan: Plan) -> list[Sides]:
    """The user has named one side, and the other has a header that needs no partner."""
    a, b = plan.roles.get("a"), plan.roles.get("b")
    for family in (v.LETTERED, v.HOME, v.OPPONENT):
        for half in halves(plan.table.header, family)[0 if b else 1]:
            if half.kind == "name" and half.column not in plan.used():
                return [(family, a or [half.column], b or [half.column])]
    return []


def _family_of(plan: Plan, a: int, b: int) -> v.Family | None:
    for family in v.FAMILIES[:-2]:
        first, second = (set(header_words(plan.table.header[column])) for column in (a, b))
        if (first & family.first and second & family.second) or (
            first & family.second and second & family.first
        ):
            return family
    return None


def is_reversed(plan: Plan) -> bool:
    """Whether the user has made the family's second side, such as the away team, side a."""
    words = header_words(plan.table.header[plan.roles["a"][0]])
    family = plan.family
    if family is None or "a" not in plan.given and "b" not in plan.given:
        return False
    return any(word in family.second or (len(word) == 1 and word in family.letters[1]) for word in words)


def _family_sides(plan: Plan, family: v.Family) -> Sides | None:
    taken = {column for role in plan.given - {"a", "b"} for column in plan.roles[role]}
    named = [
        (x, y)
        for x, y in pairs(halves(plan.table.header, family), "name")
        if not taken & {x.column, y.column} and not _is_flags(plan, x.column, y.column)
    ]
    if not named:
        return None
    named.sort(key=lambda pair: plan.is_numeric(pair[0].column) and bool(plan.values(pair[0].column)))
    best = named[0]
    alike = [pair for pair in named if plan.is_numeric(pair[0].column) == plan.is_numeric(best[0].column)]
    whole = next((pair for pair in alike if not pair[0].part), None)
    members = list(_members([pair for pair in named if pair in alike or not plan.values(pair[0].column)]))
    parts = {pair[0].part for pair in members}
    if whole is None:
        chosen = members
    elif (
        members
        and parts <= {"2", "3", "4", "5", "partner", "teammate"}
        and not plan.is_numeric(whole[0].column)
    ):
        chosen = [whole, *members]
    else:
        chosen = [whole]
        if len(members) > 1:
            first = " + ".join(plan.table.title(x.column) for x, _ in members[:2])
            plan.notes.append(
                f'sides are rated whole. To rate their members, pass --column a="{first}", and b.'
            )
    if not chosen:
        return None
    a, b = [x.column for x, _ in chosen], [y.column for _, y in chosen]
    if chosen[0][0].part:
        # One side may have more members than the other.
        for columns, side in zip((a, b), halves(plan.table.header, family), strict=True):
            like = chosen[0][0]
            spare = (h for h in side if (h.kind, h.rank, h.initial) == ("name", like.rank, like.initial))
            columns += [half.column for half in spare if half.part and half.part not in parts]
    return family, a, b


def _members(named: list[tuple[Half, Half]]) -> Iterator[tuple[Half, Half]]:
    seen = {""}
    for pair in named:
        if pair[0].part not in seen:
            seen.add(pair[0].part)
            yield pair


def _is_flags(plan: Plan, first: int, second: int) -> bool:
    """Columns of true and false, or of 1 and 0, name nobody."""
    values = {value.lower() for column in (first, second) for value in plan.values(column)}
    return (
        bool(values)
        and len(values) <= 2
        and all(read_flag(x) is not None and x not in "tfnxy" for x in values)
    )


def _twin_sides(plan: Plan) -> list[Sides]:
    """Two columns with one header, as in `Team, Score, Team, Score`."""
    for word in dict.fromkeys(plan.phrases):
        if word in v.PLAYER | v.TEAM | v.NAME and plan.phrases.count(word) == 2:
            first, second = (column for column, phrase in enumerate(plan.phrases) if phrase == word)
            return [(None, [first], [second])]
    return []
