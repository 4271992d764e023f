"""Gives competitors their proper names, where a file has ids for them or spells them in two ways."""

import re
from collections import Counter, defaultdict

from streamrank._readers.cells import vocabulary as v
from streamrank._readers.cells.header_words import header_words
from streamrank._readers.cells.lists import told_apart
from streamrank._readers.layouts.plan import Plan
from streamrank._readers.sources.keyed import Keyed
from streamrank._readers.table import Column
from streamrank._records.names import name_key
from streamrank._records.text import quoted, some

_RANK = re.compile(r"^(?:[(\[]\d\d?[)\]]\s?|(?:#|No\. ?)\d\d?\s)(?=[^\W\d])")
_VERSUS = re.compile(r"^vs?\.? (?=\w)")  # as in "v Birch"
_MOST_SPELLINGS = 500


def join_names(plan: Plan) -> None:
    if plan.has_sides:
        _drop_affixes(plan, plan.columns("a", "b"))
    if isinstance(plan.table.grid, Keyed) and not plan.own:
        _join_ids(plan, plan.table.grid.rosters)
    if plan.family is v.OPPONENT and plan.has("time", "id") and len(plan.columns("a", "b")) == 2:
        _join_spellings(plan)


def _drop_affixes(plan: Plan, columns: list[Column]) -> None:
    # A data frame writes the id 12 as 12.0 in a column that has a gap, and not in the other.
    floats = [column for column in columns if column.matches(r"\d+\.0")]
    if 0 < len(floats) < len(columns):
        plan.names = {id: id.removesuffix(".0") for id in plan.table.distinct(floats)}
    for column in (column for column in columns if not plan.own and column.holds(_VERSUS.match, 1.0)):
        plan.names |= {name: _VERSUS.sub("", name) for name in plan.table.distinct([column])}
    # A side may be written with its rank at the time, as in "(3) Ash".
    names = {name for column in columns for name in column.distinct}
    if not plan.own and len({_RANK.sub("", name) for name in names}) < len(names) - 1:
        plan.names = {name: _RANK.sub("", name) for name in plan.table.distinct(columns) if _RANK.match(name)}
        plan.notes.append(f"a rank before a name, as in {quoted(min(plan.names))}, is left off.")


def _join_ids(plan: Plan, rosters: dict[str, dict[str, str]]) -> None:
    """Venues and games have ids and names too, so a list must be called after competitors as well as fit."""
    columns = plan.columns("a", "b", "entrant")
    cells = " ".join(cell for column in columns for cell in column.distinct)
    ids = {id for id in re.findall(r'[^][",\s]+', cells) if re.search(r"\d", id)}
    about = {word.removesuffix("s") for column in columns for word in column.words} & (v.PLAYER | v.TEAM)
    fitting = []
    for path, names in rosters.items():
        words = {word.removesuffix("s") for word in header_words(path.rpartition(".")[2])}
        if ids and len(ids & names.keys()) >= 0.8 * len(ids) and words & (v.PLAYER | v.TEAM | v.ROSTERS):
            fitting.append((not words & about, path))
    fitting.sort()
    if len(fitting) > 1 and fitting[0][0] == fitting[1][0]:
        plan.notes.append("the competitors go by their ids, since more than one list has names for those.")
    elif fitting:
        plan.names = told_apart(rosters[path := fitting[0][1]])
        plan.notes.append(f"ids are read as the names in {quoted(path.lstrip('.'))}.")


def _join_spellings(plan: Plan) -> None:
    """Where each match is listed from both sides, a side may be spelt one way in each column.

    If on the days when others list a match against "Birch", it is "Birch United" that lists one against
    them, those are one club.
    """
    teams, opponents = (set(plan.table.distinct(plan.roles[side])) - {""} for side in "ab")
    if not 0 < len(teams - opponents) <= _MOST_SPELLINGS or not opponents - teams:
        return
    rows = set(plan.table.rows([plan.get("time") or plan["id"], plan["a"], plan["b"]]))
    listers = defaultdict(set)  # by the day and the opponent, who is None if that too is spelt another way
    for day, team, opponent in rows:
        if team not in opponents:
            listers[day, opponent if opponent in teams else None].add(team)
    votes: dict[str, Counter[str]] = defaultdict(Counter)
    for day, team, opponent in rows:
        if opponent and opponent not in teams:
            votes[opponent].update(listers[day, team if team in opponents else None] - {team})
    listed = Counter(team for _, team, opponent in rows if opponent in teams or votes[opponent])
    met = Counter(opponent for _, _, opponent in rows)
    joined = {}
    for opponent, counts in sorted(votes.items()):
        (team, most), (_, next_most) = [*counts.most_common(2), ("", 0), ("", 0)][:2]
        is_like = not set(name_key(team).split()).isdisjoint(name_key(opponent).split())
        # The club's own listings must be accounted for too, or it may only be one that plays every day.
        is_accounted_for = most >= max(0.8 * met[opponent], 0.6 * listed[team])
        if most > next_most and is_accounted_for and (most > 4 or is_like):
            joined[opponent] = team
    if joined:
        plan.names |= joined
        shown = some([f"{quoted(x)} as {quoted(y)}" for x, y in joined.items()], 3)
        plan.notes.append(f"the two listings of its matches spell names differently, so it reads {shown}.")
