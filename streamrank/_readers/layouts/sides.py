"""The columns that may name the two sides."""

from collections.abc import Iterator
from itertools import combinations, permutations
from typing import NamedTuple

from streamrank._readers.cells import vocabulary as v
from streamrank._readers.cells.header_words import KNOWN_WORDS
from streamrank._readers.cells.outcome_words import read_flag
from streamrank._readers.layouts.halves import Half, halves, pairs
from streamrank._readers.layouts.plan import Plan
from streamrank._readers.layouts.profile import Column, are_strangers

_LATER_MEMBERS = {"2", "3", "4", "5", "partner", "teammate"}


class Sides(NamedTuple):
    family: v.Family | None
    a: list[int]
    b: list[int]
    note: str = ""
    score: int | None = None  # if it is in one cell with them


def sides_in_headers(plan: Plan) -> list[Sides]:
    """The sides that the headers suggest and the values allow, likeliest first. Names go before ids."""
    found = [sides for family in v.FAMILIES for sides in family_sides(plan, family)]
    for word in sorted(v.NAMING.intersection(plan[column].phrase for column in plan.free())):
        if len(twins := plan.named([word])) == 2 and all(
            plan[c].may_name for c in twins
        ):  # as in Team, Score, Team, Score
            found.append(Sides(None, twins[:1], twins[1:]))
    found.sort(key=lambda sides: (plan[sides.a[0]].is_code, _marks_are_unsure(plan, sides)))
    found = [sides for sides in found if not any(_picks_among(plan, sides, other) for other in found)]
    a, b = plan.roles.get("a"), plan.roles.get("b")
    if not a and not b:
        return [*_names_for_ids(plan, found[0]), *found] if found and plan[found[0].a[0]].is_code else found
    either_way = found + [sides._replace(a=sides.b, b=sides.a) for sides in found]
    if agreeing := [sides for sides in either_way if (a or sides.a, b or sides.b) == (sides.a, sides.b)]:
        return agreeing[:1]
    if a and b:
        return [Sides(family_of(plan[a[0]], plan[b[0]]), a, b)]
    return [Sides(None, a or sides.a, b or sides.b) for sides in found[:1]] or _lone_side(plan)


def sides_in_values(plan: Plan) -> Iterator[Sides]:
    """The pairs of columns that share their names, whatever their headers."""
    winners = {name for column in plan.named(["winner"]) for name in plan[column].distinct}

    def may_name(column: Column) -> bool:
        are_ids = column.is_code and (column.says(v.CODE) or len(column.distinct & winners) > 3)
        return (
            column.is_text or (are_ids and not column.says(v.NOT_SCORES | v.SCORING))
        ) and not column.says(v.BYSTANDERS)

    for first, second in combinations([column for column in plan.free() if may_name(plan[column])], 2):
        family = family_of(plan[first], plan[second])
        if plan[first].meets(plan[second]) and (plan[first].is_text or family):
            in_order = not family or not is_second(plan[first], family)
            yield Sides(family, [first], [second]) if in_order else Sides(family, [second], [first])


def _names_for_ids(plan: Plan, ids: Sides) -> list[Sides]:
    """Columns under unknown headers that have one name for each id, if there is just one such pair."""
    found = []
    for sides in (sides for sides in sides_in_values(plan) if not plan[sides.a[0]].is_code):
        rows = {
            row
            for x, y in zip(ids.a + ids.b, sides.a + sides.b, strict=False)
            for row in zip(plan[x].cells, plan[y].cells, strict=True)
        }
        if (
            sides.family is ids.family
            and len(ids.a) == 1
            and len(rows) == len(dict(rows)) == len({name for _, name in rows})
        ):
            found.append(sides)
    return found if len(found) == 1 else []


def learned_family(plan: Plan, shared: list[Sides]) -> v.Family | None:
    """The one pair of words, such as blue and orange, that tells apart the columns that share names."""
    headers = [(plan[sides.a[0]].words, plan[sides.b[0]].words) for sides in shared]
    marks = {
        (frozenset(x - y), frozenset(y - x)) for x, y in headers if x & y and len(x - y) == len(y - x) == 1
    }
    return v.Family("two sides", *marks.pop()) if len(marks) == 1 else None


def _picks_among(plan: Plan, sides: Sides, other: Sides) -> bool:
    """Whether these are a winner and a loser out of the other's two sides, whose scores would be lost."""
    if sides.family is not v.WINNER or other.family is v.WINNER or len(other.a) > 1:
        return False
    rows = zip(*(plan[side[0]].cells for side in (sides.a, other.a, other.b)), strict=True)
    return sum(winner in pair for winner, *pair in rows) >= max(len(plan.table.sample) / 2, 1)


def _marks_are_unsure(plan: Plan, sides: Sides) -> tuple[bool, bool]:
    """In `player1a` either mark may be the side. The scores say which, or else the order of the columns."""
    if len(sides.a) < 2 or sides.family not in (v.LETTERED, v.NUMBERED):
        return False, False
    scored = any(plan[first].is_numeric for _, first, _ in side_pairs(plan, "score", sides.family))
    return not scored, max(sides.a) > min(sides.b)


def _lone_side(plan: Plan) -> list[Sides]:
    """The user has named one side, and the other has a header that needs no partner."""
    a, b = plan.roles.get("a"), plan.roles.get("b")
    for family in (v.LETTERED, v.HOME, v.OPPONENT):
        for half in halves(plan.table, family)[0 if b else 1]:
            if half.kind == "name" and half.column not in plan.used():
                return [Sides(family, a or [half.column], b or [half.column])]
    return []


def family_of(a: Column, b: Column) -> v.Family | None:
    """The family whose marks tell these two headers apart."""
    for family in v.FAMILIES:
        for x, y in permutations((a.words - b.words, b.words - a.words)):
            # A lone letter marks a side only where the headers differ in nothing else.
            first, second = family.letters if len(x) == len(y) == 1 else ("", "")
            if (
                x & (family.first | set(first))
                and y & (family.second | set(second))
                and family not in (v.OPPONENT, v.EDGES)
            ):
                return family
    return None


def is_second(column: Column, family: v.Family) -> bool:
    words = column.words
    return bool(words & family.second or (words & set(family.letters[1]) and not words & family.first))


def is_reversed(plan: Plan) -> bool:
    """Whether the user has made the family's second side, such as the away team, side a."""
    return bool(plan.family and plan.given & {"a", "b"} and is_second(plan.first("a"), plan.family))


def family_sides(plan: Plan, family: v.Family) -> Iterator[Sides]:
    """The whole sides or their members, and then any other pair of columns that could be the sides."""
    taken = {column for role in plan.given - {"a", "b"} for column in plan.roles[role]}
    marked = halves(plan.table, family)
    named = [(x, y) for x, y in pairs(marked, "name") if not taken & {x.column, y.column}]
    named = [(x, y) for x, y in named if _may_be_sides(plan[x.column], plan[y.column])]

    def flaws(pair: tuple[Half, Half]) -> tuple[bool, ...]:
        x, y = (plan[half.column] for half in pair)
        return x.is_code != y.is_code, x.is_code, x.is_prose, are_strangers(x.values, y.values)

    named.sort(key=flaws)
    alike = [pair for pair in named if flaws(pair)[:2] == flaws(named[0])[:2]]
    whole = next((pair for pair in alike if not pair[0].part), None)
    members: dict[str, tuple[Half, Half]] = {}
    for pair in named:
        if pair[0].part and (pair in alike or not plan[pair[0].column].values):
            members.setdefault(pair[0].part, pair)
    chosen, note = [*filter(None, [whole]), *members.values()], ""
    if whole and (plan[whole[0].column].is_numeric or not members.keys() <= _LATER_MEMBERS):
        if len(members) > 1:
            first = " + ".join(plan[x.column].title for x, _ in chosen[1:3])
            note = f'sides are rated whole. To rate their members, pass --column a="{first}", and b.'
        chosen = [whole]
    for group in filter(None, [chosen, *([pair] for pair in named if not pair[0].part and pair != whole)]):
        a, b = [x.column for x, _ in group], [y.column for _, y in group]
        like = group[0][0]
        for columns, side in zip((a, b), marked if like.part else ((), ()), strict=True):
            # One side may have more members than the other.
            spare = (h for h in side if (h.kind, h.rank, h.initial) == ("name", like.rank, like.initial))
            columns += [half.column for half in spare if half.part and half.part not in members]
        if family in v.UNORDERED and b < a:
            yield Sides(v.Family(family.title, family.second, family.first, family.letters[::-1]), b, a, note)
        else:
            yield Sides(family, a, b, note)


def _may_be_sides(x: Column, y: Column) -> bool:
    values = {value.lower() for value in x.distinct | y.distinct}
    are_flags = 0 < len(values) <= 2 and all(
        read_flag(text) is not None and text not in "tfnxy" for text in values
    )
    # Numbers under W or Won are a league table's counts, and under 1 they are odds.
    is_tally = x.phrase in ("w", "won", "win", "for", "h", "0", "1") and x.is_code
    return x.may_face(y) and not are_flags and not is_tally


def shared_words(plan: Plan) -> set[str]:
    """Words in both sides' headers that say nothing of a result, such as the f of f1name and f1result."""
    return (
        plan.first("a").words & plan.first("b").words - (KNOWN_WORDS - {"opponent"})
        if plan.has("a") and plan.has("b")
        else set()
    )


def side_pairs(plan: Plan, kind: str, family: v.Family | None) -> list[tuple[int, int, int]]:
    """Rank, a's column and b's column, for the pairs of one kind of `Half` that are still free."""
    used = plan.used()
    found = pairs(halves(plan.table, family, shared_words(plan)), kind) if family else []
    flip = family is plan.family and is_reversed(plan)
    if kind == "set":
        found.sort(key=lambda pair: int(pair[0].part))
    return [
        (x.rank, y.column, x.column) if flip else (x.rank, x.column, y.column)
        for x, y in found
        if not used & {x.column, y.column}
    ]


def mirrored_columns(plan: Plan) -> list[tuple[int, int]]:
    """The free pairs, a's column first, whose headers differ only in the marks that tell the sides apart."""
    a, b = plan.first("a").words, plan.first("b").words
    first, second = a - b, b - a
    if plan.family and not is_reversed(plan):
        first, second = first | plan.family.marks(0), second | plan.family.marks(1)
    return [
        (x, y)
        for x, y in permutations(plan.free(), 2)
        if set() < plan[x].words - plan[y].words <= first and set() < plan[y].words - plan[x].words <= second
    ]
