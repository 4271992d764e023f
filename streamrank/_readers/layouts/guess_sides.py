"""Finds the columns that name the two sides."""

from collections.abc import Iterator
from itertools import combinations
from operator import eq

from streamrank._readers.cells import vocabulary as v
from streamrank._readers.cells.dates import readings
from streamrank._readers.cells.outcome_words import loose_score, read_flag
from streamrank._readers.layouts.halves import Half, halves, pairs
from streamrank._readers.layouts.plan import Plan

Sides = tuple[v.Family | None, list[int], list[int]]

_PROSE_LENGTH = 80


def candidate_sides(plan: Plan) -> list[Sides]:
    """Each way to read two sides from the header, likeliest first. Names go before numbers."""
    found = [sides for family in v.FAMILIES if (sides := _family_sides(plan, family))]
    found += _twin_sides(plan)
    found.sort(key=lambda sides: (plan.is_numeric(sides[1][0]), _doubts(plan, sides)))
    found = [sides for sides in found if not any(_picks_among(plan, sides, other) for other in found)]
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


def _picks_among(plan: Plan, sides: Sides, other: Sides) -> bool:
    """Whether these are a winner and a loser out of the other's two sides, whose scores would be lost."""
    if sides[0] is not v.WINNER or other[0] is v.WINNER or len(other[1]) > 1:
        return False
    rows = zip(*map(plan.table.cells, (sides[1][0], other[1][0], other[2][0])), strict=True)
    return sum(winner in pair for winner, *pair in rows) >= max(len(plan.table.sample) / 2, 1)


def _doubts(plan: Plan, sides: Sides) -> tuple[bool, bool]:
    """In `player1a` either mark may be the side. The scores say which, or else the order of the columns."""
    family, a, b = sides
    if len(a) < 2 or family is None or family not in (v.LETTERED, v.NUMBERED):
        return False, False
    scores = pairs(halves(plan.table.header, family), "score")
    return not any(plan.is_numeric(first.column) for first, _ in scores), max(a) > min(b)


def sharing_columns(plan: Plan) -> list[tuple[int, int]]:
    """The pairs of columns that draw on one set of names, and seldom have the same one in a row."""

    def is_name(cell: str) -> bool:
        return any(map(str.isalpha, cell)) and not readings(cell) and not loose_score(cell)

    names = {column: set(plan.values(column)) for column in plan.free() if plan.holds(column, is_name, 0.9)}
    found = []
    for first, second in combinations(names, 2):
        x, y = names[first], names[second]
        if len(x | y) > 2 and len(x & y) >= 0.3 * min(len(x), len(y)):
            cells = plan.table.cells(first), plan.table.cells(second)
            if sum(map(eq, *cells)) - cells[0].count("") <= 0.05 * len(cells[0]):
                found.append((first, second))
    return found


def sides_by_content(plan: Plan) -> Sides | None:
    found = sharing_columns(plan)
    if len(found) != 1 or not all(plan.phrases[column] for column in found[0]):
        return None
    first, second = found[0]
    # A header that is among its own column's names is a result, in a file with no header.
    if {plan.table.title(first), plan.table.title(second)} & {*plan.values(first), *plan.values(second)}:
        return None
    family = _family_of(plan, first, second)
    if family and _is_second(plan, first, family):
        first, second = second, first
    return family, [first], [second]


def _lone_side(plan: Plan) -> list[Sides]:
    """The user has named one side, and the other has a header that needs no partner."""
    a, b = plan.roles.get("a"), plan.roles.get("b")
    for family in (v.LETTERED, v.HOME, v.OPPONENT):
        for half in halves(plan.table.header, family)[0 if b else 1]:
            if half.kind == "name" and half.column not in plan.used():
                return [(family, a or [half.column], b or [half.column])]
    return []


def _family_of(plan: Plan, a: int, b: int) -> v.Family | None:
    """The family whose marks tell these two headers apart."""
    x, y = plan.words(a) - plan.words(b), plan.words(b) - plan.words(a)
    for family in v.FAMILIES:
        # A lone letter marks a side only where the headers differ in nothing else.
        letters = family.letters if len(x) == len(y) == 1 else ("", "")
        first, second = family.first | set(letters[0]), family.second | set(letters[1])
        if family not in (v.OPPONENT, v.EDGES) and ((x & first and y & second) or (x & second and y & first)):
            return family
    return None


def _is_second(plan: Plan, column: int, family: v.Family) -> bool:
    words = plan.words(column)
    return bool(words & family.second or (words & set(family.letters[1]) and not words & family.first))


def is_reversed(plan: Plan) -> bool:
    """Whether the user has made the family's second side, such as the away team, side a."""
    if plan.family is None or not plan.given & {"a", "b"}:
        return False
    return _is_second(plan, plan.roles["a"][0], plan.family)


def _family_sides(plan: Plan, family: v.Family) -> Sides | None:
    taken = {column for role in plan.given - {"a", "b"} for column in plan.roles[role]}
    named = [
        (x, y)
        for x, y in pairs(halves(plan.table.header, family), "name")
        if not taken & {x.column, y.column}
        and not _is_flags(plan, x.column, y.column)
        and not _is_tally(plan, x.column)
    ]
    if not named:
        return None
    named.sort(key=lambda pair: _is_prose(plan, pair[0].column))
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
    if family in v.UNORDERED and b < a:
        return v.Family(family.title, family.second, family.first, family.letters[::-1]), b, a
    return family, a, b


def side_pairs(plan: Plan, kind: str, family: v.Family | None) -> list[tuple[int, int, int]]:
    """Rank, a's column and b's column, for the pairs of one kind of `Half` that are still free."""
    used = plan.used()
    found = pairs(halves(plan.table.header, family), kind) if family else []
    flip = family is plan.family and is_reversed(plan)
    if kind == "set":
        found.sort(key=lambda pair: int(pair[0].part))
    return [
        (x.rank, y.column, x.column) if flip else (x.rank, x.column, y.column)
        for x, y in found
        if not used & {x.column, y.column}
    ]


def family_of_headers(plan: Plan) -> v.Family:
    """The words that tell the two sides' headers apart, such as yellow and green."""
    a, b = plan.words(plan.roles["a"][0]), plan.words(plan.roles["b"][0])
    return v.Family("", frozenset(a - b), frozenset(b - a))


def _members(named: list[tuple[Half, Half]]) -> Iterator[tuple[Half, Half]]:
    seen = {""}
    for pair in named:
        if pair[0].part not in seen:
            seen.add(pair[0].part)
            yield pair


def _is_prose(plan: Plan, column: int) -> bool:
    """In votes on models, "chosen" may hold an answer and "chosen_model" its author."""
    return plan.holds(column, lambda cell: len(cell) > _PROSE_LENGTH or "\n" in cell, 0.2)


def _is_tally(plan: Plan, column: int) -> bool:
    """Numbers under W or Won are a league table's counts, and under 1 they are odds."""
    counted = plan.phrases[column] in ("w", "won", "win", "for", "h", "0", "1")
    return counted and bool(plan.values(column)) and plan.is_numeric(column)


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
        if word in v.NAMING and plan.phrases.count(word) == 2:
            first, second = (column for column, phrase in enumerate(plan.phrases) if phrase == word)
            return [(None, [first], [second])]
    return []
