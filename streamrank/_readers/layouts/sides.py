"""The columns that may name the two sides."""

from collections.abc import Iterator
from itertools import combinations, permutations
from typing import NamedTuple

from streamrank._readers.cells import vocabulary as v
from streamrank._readers.cells.header_words import KNOWN_WORDS
from streamrank._readers.cells.outcome_words import is_flag, unlike_name
from streamrank._readers.layouts.halves import Half, halves, pairs
from streamrank._readers.layouts.plan import Plan
from streamrank._readers.table import Column, are_strangers, sampled

_LATER_MEMBERS = {"2", "3", "4", "5", "partner", "teammate"}

Pair = tuple[Column, Column]


class Sides(NamedTuple):
    family: v.Family | None
    a: list[Column]
    b: list[Column]
    note: str = ""
    score: Column | None = None  # if it is in one cell with them


def in_headers(plan: Plan) -> list[Sides]:
    """The sides that the headers suggest and the values allow, likeliest first. Names go before ids."""
    found = [sides for family in v.FAMILIES for sides in _of_family(plan, family)]
    for word in sorted(v.NAMING.intersection(column.phrase for column in plan.free())):
        twins = plan.named([word])  # as in Team, Score, Team, Score
        if len(twins) == 2 and all(column.may_name for column in twins):
            found.append(Sides(None, twins[:1], twins[1:]))
    found.sort(key=lambda sides: (sides.a[0].is_code, _marks_are_unsure(plan, sides)))
    found = [sides for sides in found if not any(_picks_among(sides, other) for other in found)]
    a, b = plan.roles.get("a"), plan.roles.get("b")
    if not a and not b:
        return [*_names_for_ids(plan, found[0]), *found] if found and found[0].a[0].is_code else found
    either_way = found + [sides._replace(a=sides.b, b=sides.a) for sides in found]
    if agreeing := [sides for sides in either_way if (a or sides.a, b or sides.b) == (sides.a, sides.b)]:
        return agreeing[:1]
    if a and b:
        is_own_log = not a[0].sources and b[0].words & v.OPPONENT.second
        return [Sides(v.OPPONENT if is_own_log else family_of(a[0], b[0]), a, b)]
    # The user has named one side. The other may have a header that needs no partner.
    return [Sides(None, a or sides.a, b or sides.b) for sides in found[:1]] or [
        Sides(family, a or [half.column], b or [half.column])
        for family in (v.LETTERED, v.HOME, v.OPPONENT)
        for half in halves(plan.free(None), family)[0 if b else 1]
        if half.kind == "name"
    ][:1]


def in_values(plan: Plan) -> Iterator[Sides]:
    """The pairs of columns that share their names, or that have the winner's between them."""
    winners = plan.named(["winner"])

    def may_name(column: Column) -> bool:
        says_ids = column.says(v.CODE) or any(len(column.distinct & each.distinct) > 3 for each in winners)
        are_ids = says_ids and column.is_code and not column.says(v.NOT_SCORES | v.SCORING)
        return (column.is_text or are_ids) and not column.says(v.BYSTANDERS)

    def split_wins(x: Column, y: Column) -> bool:
        return any(max(map(each.share_among, (x, y))) < 0.9 < each.share_among(x, y) for each in winners)

    for x, y in combinations(filter(may_name, plan.free()), 2):
        family = family_of(x, y)
        if (x.meets(y) or split_wins(x, y)) and (x.is_text or family):
            is_second = family and _is_second(x, family) and not y.words & family.second
            yield Sides(family, [y], [x]) if is_second or y in winners else Sides(family, [x], [y])


def plain_from_values(plan: Plan) -> list[Sides]:
    """Of the pairs that share their names, the one that stands out, if any does."""
    shared = list(in_values(plan))
    best = [sides for sides in shared if sides.family] or shared
    best = [sides for sides in best if not sides.a[0].is_code] or best
    best = [sides for sides in best if sides.a[0].says(v.NAMING)] or best
    if len(best) == 1:
        x, y = *best[0].a, *best[0].b
        # A header that is among its own column's names is a result, in a file with no header.
        is_header = x.phrase and y.phrase and not {x.title, y.title} & (x.distinct | y.distinct)
        # A third column of the same names may hold their partners.
        rivals = [s for s in shared if {*s.a, *s.b} & {x, y} and s.a[0].phrase not in v.WINNER.first]
        return best if is_header and rivals in ([], best) else []
    # One pair of words, such as blue and orange, may tell apart all the columns that share names.
    headers = [(sides.a[0].words, sides.b[0].words) for sides in shared]
    marks = {(x - y, y - x) for x, y in headers if x & y and len(x - y) == len(y - x) == 1}
    return list(_of_family(plan, v.Family("two sides", *marks.pop()))) if len(marks) == 1 else []


def _names_for_ids(plan: Plan, ids: Sides) -> list[Sides]:
    """The first columns under unknown headers that have one name for each id."""
    others = in_values(plan) if len(ids.a) == len(ids.b) == 1 else ()
    named = (sides for sides in others if sides.family is ids.family and not sides.a[0].is_code)
    return [sides for sides in named if are_synonyms(ids, sides)][:1]


def are_synonyms(first: Sides, second: Sides) -> bool:
    """Whether two pairs of columns are the same competitors under other names."""
    rows = {*sampled(*first.a, *second.a), *sampled(*first.b, *second.b)}
    return len(rows) == len({x for x, _ in rows}) == len({y for _, y in rows})


def _picks_among(sides: Sides, other: Sides) -> bool:
    """Whether these are a winner and a loser out of the other's two sides, whose scores would be lost."""
    if sides.family is not v.WINNER or other.family in (v.WINNER, v.EDGES) or len(other.a) > 1:
        return False
    return sides.a[0].share_among(other.a[0], other.b[0]) >= 0.5


def _marks_are_unsure(plan: Plan, sides: Sides) -> tuple[bool, bool]:
    """In `player1a` either mark may be the side. The scores say which, or else the order of the columns."""
    if len(sides.a) < 2 or sides.family not in (v.LETTERED, v.NUMBERED):
        return False, False
    scored = any(first.is_numeric for _, first, _ in side_pairs(plan, "score", sides.family))
    return not scored, max(sides.a) > min(sides.b)


def family_of(a: Column, b: Column) -> v.Family | None:
    """The family whose marks tell these two headers apart. Whoever faces the "winner" has lost."""
    for family in (family for family in v.FAMILIES if family not in (v.OPPONENT, v.EDGES)):
        for x, y in permutations((a.words - b.words, b.words - a.words)):
            # A lone letter marks a side only where the headers differ in nothing else.
            first, second = family.letters if len(x) == len(y) == 1 else ("", "")
            if x & family.first.union(first) and y & family.second.union(second):
                return family
    beaten = [y for x, y in ((a, b), (b, a)) if x.phrase == "winner" and not x.share_among(y)]
    return v.WINNER if beaten else None


def _is_second(column: Column, family: v.Family) -> bool:
    words = column.words
    return bool(words & family.second or (words & set(family.letters[1]) and not words & family.first))


def is_reversed(plan: Plan) -> bool:
    """Whether the user has made the family's second side, such as the away team, side a."""
    return bool(plan.family and plan.given & {"a", "b"} and _is_second(plan["a"], plan.family))


def _of_family(plan: Plan, family: v.Family) -> Iterator[Sides]:
    """The whole sides or their members, and then any other pair of columns that could be the sides."""
    taken = set(plan.columns(*plan.given - {"a", "b"}))
    marked = halves([column for column in plan.table.columns if column not in taken], family)
    named = [(x, y) for x, y in pairs(marked, "name") if _may_be_sides(x.column, y.column)]

    def flaws(pair: tuple[Half, Half]) -> tuple[bool, ...]:
        x, y = pair[0].column, pair[1].column
        is_short = family is v.OPPONENT and x.says(v.CODE) and "code" in x.words
        return x.is_code != y.is_code, x.is_code, x.is_prose, are_strangers(x.values, y.values), is_short

    named.sort(key=flaws)
    alike = [pair for pair in named if flaws(pair)[:2] == flaws(named[0])[:2]]
    whole = next((pair for pair in alike if not pair[0].part), None)
    members: dict[str, tuple[Half, Half]] = {}
    for pair in named:
        if pair[0].part and (pair in alike or not pair[0].column.values):
            members.setdefault(pair[0].part, pair)
    chosen, note = [*filter(None, [whole]), *members.values()], ""
    if whole and (whole[0].column.is_numeric or not members.keys() <= _LATER_MEMBERS):
        if len(members) > 1 and len(chosen[1][0].column.distinct) >= len(whole[0].column.distinct) / 2:
            first = " + ".join(x.column.title for x, _ in chosen[1:3])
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
    are_flags = 0 < len(values) <= 2 and all(is_flag(text) and text not in "tfnxy" for text in values)
    # Numbers under W or Won are a league table's counts, and under 1 they are odds.
    is_tally = x.phrase in ("w", "won", "win", "for", "h", "0", "1") and x.is_code and x.table.width > 2
    # Versions of a program may be called 1.2, or by a date.
    are_versions = x.holds(lambda cell: unlike_name(cell) in ("measurements", "dates")) and x.meets(y)
    return (are_versions or (x.may_name and y.may_name)) and not are_flags and not is_tally


def side_pairs(plan: Plan, kind: str, family: v.Family) -> list[tuple[int, Column, Column]]:
    """Rank, a's column and b's column, for the pairs of one kind of `Half` that are still free."""
    # Words in both sides' headers may say nothing of a result, like the f of f1name and f1result.
    shared = plan["a"].words & plan["b"].words if plan.has_sides else set()
    found = pairs(halves(plan.free(None), family, shared - (KNOWN_WORDS - {"opponent"})), kind)
    if kind == "set":
        found.sort(key=lambda pair: int(pair[0].part))
    flip = family is plan.family and is_reversed(plan)
    return [(x.rank, y.column, x.column) if flip else (x.rank, x.column, y.column) for x, y in found]


def mirrored_columns(plan: Plan) -> list[Pair]:
    """The free pairs, a's column first, whose headers differ only in the marks that tell the sides apart."""
    first, second = plan["a"].words - plan["b"].words, plan["b"].words - plan["a"].words
    if not is_reversed(plan):
        first, second = first | plan.marks.of(0), second | plan.marks.of(1)
    return [
        (x, y)
        for x, y in permutations([column for column in plan.free() if column.words & (first | second)], 2)
        if set() < x.words - y.words <= first and set() < y.words - x.words <= second
    ]
