"""A row per match. Work is done a column at a time, so that Python loops over few rows."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import compress, repeat
from operator import itemgetter
from typing import Any

from streamrank._errors import InputError
from streamrank._readers.cells import vocabulary as v
from streamrank._readers.grid import Batch, Chunk
from streamrank._readers.layouts.plan import Plan
from streamrank._readers.problems import NO_NAME, UNPLAYED, Memo, Problem, Problems, record, unreadable
from streamrank._readers.rows.identities import settle_ids
from streamrank._readers.rows.listings import Listings, mirror
from streamrank._readers.rows.number_columns import NumberColumns
from streamrank._readers.rows.outcomes import OutcomeReader
from streamrank._readers.rows.row_reader import RowReader
from streamrank._records import limits
from streamrank._records.batch import MatchBatch
from streamrank._records.coded import mapped, picked
from streamrank._records.fields import check_head_start, parse_match, parse_sides
from streamrank._records.match import Match, Winner
from streamrank._records.showings import with_showings

REPEATED = Problem("repeating an id")
_SHAPE_ROLES = ("a", "b", "score", "margin", "winner", "sides", "places", "terms")
_AROUND = ("id", "time", "home", "context", "kind", "covariates", "weight", "variance", "cluster")
_OUTCOME = {name: itemgetter(at) for at, name in enumerate(("score", "margin", "winner"))}
_COUNTED: tuple[tuple[str, Winner], ...] = (("wins_a", "a"), ("wins_b", "b"), ("draws", "draw"))

Counts = dict[Winner, list[float]]
"""For each result, how often each row says that it came about."""


class DuelReader(RowReader):
    def batches(self) -> Iterator[Batch]:
        plan = self.plan
        repeats, share_ids = settle_ids(plan, are_kept=not self.options.ignore_ids and not plan.is_counted)
        self._listings = Listings(plan, share_ids)
        self._outcomes = OutcomeReader(plan, self.options)
        needed = [] if plan.has("sides", "terms") else [plan["a"], plan["b"]]
        for chunk in self.chunks():
            problems: Problems = {}
            if repeats:
                problems = {row: REPEATED for row, line in enumerate(chunk.lines) if line in repeats}
            columns, hosts, references = self._matches(chunk, problems)
            counts = self._counts(chunk, problems) if plan.is_counted else None
            if chunk.long and _scores_show_shifts(plan):
                for row in chunk.long - problems.keys():
                    del chunk.broken[row]
            if not self._listings.is_idle:
                matches = columns.matches()
                self._listings.check(_as_scores(matches, counts) if counts else matches, problems)
            self.settle(chunk, problems, needed)
            self._outcomes.count_overruled(columns, problems)
            if plan.home == "b" or (hosts and "b" in hosts):
                matches = columns.matches()
                _put_hosts_first(hosts or ["b"] * len(matches), matches, references, counts)
                columns = MatchBatch.of(matches)
            lines = chunk.lines
            if counts is not None:
                yield _counted(columns.matches(), lines, counts, problems)
                continue
            if problems:
                kept = [row for row in range(len(lines)) if row not in problems]
                columns, lines = columns.take(kept), picked(lines, kept)
                references = references and list(picked(references, kept))
            yield Batch(columns, lines, references)
        plan.notes += self._outcomes.notes()

    def _matches(
        self, chunk: Chunk, problems: Problems
    ) -> tuple[MatchBatch, Sequence[str] | None, list[Any] | None]:
        plan = self.plan
        fields: dict[str, Sequence[Any]] = {}
        if plan.has_sides:
            own_problems: Problems = {}
            a, b = (self.sides.read(chunk, side, own_problems) for side in "ab")
            outcomes = self._outcomes.convert(chunk, own_problems)
            self.sides.check_distinct(a, b, own_problems)
            fields.update(a=a.sides, b=b.sides)
            for name, part in _OUTCOME.items():
                if name != "margin" or plan.has("margin"):
                    fields[name] = mapped(part, outcomes)
        else:
            own_problems = dict.fromkeys(range(len(chunk.lines)), NO_NAME)
        others = self._other_shapes(chunk)
        for row, problem in own_problems.items():
            if row not in others:
                record(problems, row, problem)
        details = self.details.convert(chunk, problems)
        hosts = self.details.hosts(chunk, problems)
        fields.update({name: values for name, values in details.items() if name in Match._fields})
        if hosts is not None or plan.home:
            fields["home"] = [True] * len(chunk.lines) if hosts is None else mapped(bool, hosts)
        columns = MatchBatch(fields, len(chunk.lines))
        showings = self._showings(chunk)
        if not others and not showings and not columns.has("head_start"):
            return columns, hosts, _references(details)
        matches = columns.matches()
        for row, cells in others.items():
            matches[row] = self._other_match(cells, matches[row], row, problems)
        for row in compress(range(len(matches)), details.get("head_start", ())):
            try:
                if row not in problems:
                    check_head_start(matches[row]._replace(head_start=details["head_start"][row]))
            except InputError as error:
                record(problems, row, unreadable(error))
        for row, (stats, left) in showings.items():
            try:
                if row not in problems:
                    matches[row] = with_showings(matches[row], stats, left, self.options.split_teams)
            except InputError as error:
                record(problems, row, unreadable(error))
        return MatchBatch.of(matches), hosts, _references(details)

    def _showings(self, chunk: Chunk) -> dict[int, tuple[str | None, str | None]]:
        """The `stats` and `left` of the rows that have either."""
        if not self.plan.has("stats", "left"):
            return {}
        stats, left = (
            [cell.strip() or None for cell in chunk[self.plan[role]]] if self.plan.has(role) else repeat(None)
            for role in ("stats", "left")
        )
        return {row: cells for row, cells in enumerate(zip(stats, left, strict=False)) if any(cells)}

    def _other_shapes(self, chunk: Chunk) -> dict[int, dict[str, str]]:
        """The cells of the rows that are free-for-alls or general linear results."""
        marks = [chunk[column] for column in self.plan.columns("sides", "places", "terms")]
        rows = [row for row, cells in enumerate(zip(*marks, strict=True)) if "".join(cells).strip()]
        columns = {role: chunk[self.plan[role]] for role in _SHAPE_ROLES if self.plan.has(role)}
        return {row: {role: cells[row] for role, cells in columns.items()} for row in rows}

    def _other_match(self, cells: dict[str, str], around: Match, row: int, problems: Problems) -> Match:
        try:
            given: dict[str, Any] = {"home": around.home, "covariates": around.covariates}
            if self.plan.a_wins and "places" not in cells:  # the sides are in their finishing order
                given["places"] = range(1, len(parse_sides(cells["sides"], self.options.split_teams)) + 1)
            match = parse_match({**cells, **given}, self.options.split_teams)
        except InputError as error:
            record(problems, row, unreadable(error))
            return around
        for side in match.sides or ():
            self.sides.count_team(side)
        return match._replace(**{name: getattr(around, name) for name in _AROUND})

    def _counts(self, chunk: Chunk, problems: Problems) -> Counts:
        def read(role: str, parse: Callable[[NumberColumns, str], Any]) -> Sequence[Any]:
            column = self.plan[role]
            memo = Memo(partial(parse, NumberColumns([column], self.options.decimal)), column)
            return memo.convert(chunk[column], problems)

        if self.plan.has("a_share"):
            shares = [share or (0, 0, 0) for share in read("a_share", _read_share)]
            return {winner: [share[at] for share in shares] for at, (_, winner) in enumerate(_COUNTED)}
        counts = {winner: list(read(role, read_count)) for role, winner in _COUNTED if self.plan.has(role)}
        for row, numbers in enumerate(zip(*counts.values(), strict=True)):
            if not any(numbers):
                problems.setdefault(row, UNPLAYED)
        return counts


def read_count(numbers: NumberColumns, cell: str) -> float:
    """A number of wins. Zero if there is none."""
    if v.is_missing(cell) or numbers.parse(cell, "a count") == 0:
        return 0.0
    return numbers.parse(cell, "a count", *limits.WEIGHT)


def _read_share(numbers: NumberColumns, cell: str) -> tuple[float, ...] | Problem:
    """The parts of one match that a won, that b won, and that were drawn."""
    if v.is_missing(cell):
        return UNPLAYED
    share = round(numbers.parse(cell, "a's share of the win", 0, 1), 6)
    return (0, 0, 1) if share == 0.5 else (share, round(1 - share, 6), 0)


def _scores_show_shifts(plan: Plan) -> bool:
    """Whether a stray separator would spoil a row's score, or else fall among columns that are not read."""
    scores = plan.columns("score", "score_a", "score_b")
    others = plan.used().difference(scores, plan.columns("winner", "status"))
    last = max(source.index for column in plan.used() for source in column.sources)
    return bool(scores) and max(others) < min(scores) and last + 3 < plan.table.width


def _put_hosts_first(
    hosts: Sequence[str], matches: list[Match], references: list[Any] | None, counts: Counts | None
) -> None:
    for row, host in enumerate(hosts):
        if host == "b":
            matches[row] = mirror(matches[row])
            if references and (chances := references[row]):
                references[row] = (1 - sum(chances), chances[1])
            if counts:
                counts["a"][row], counts["b"][row] = counts["b"][row], counts["a"][row]


def _as_scores(matches: list[Match], counts: Counts) -> list[Match]:
    """Rows of win counts in a form that can be compared with their mirror images."""
    rows = zip(matches, counts["a"], counts["b"], strict=True)
    return [match._replace(winner=None, score=f"{a}-{b}") for match, a, b in rows]


def _counted(matches: list[Match], lines: Sequence[int], counts: Counts, problems: Problems) -> Batch:
    low, high = limits.WEIGHT
    found = [
        (match._replace(winner=winner, weight=min(max(numbers[row] * match.weight, low), high)), lines[row])
        for row, match in enumerate(matches)
        if row not in problems
        for winner, numbers in counts.items()
        if numbers[row]
    ]
    return Batch([match for match, _ in found], [line for _, line in found])


def _references(details: dict[str, Sequence[Any]]) -> list[Any] | None:
    rows = zip(details.get("reference_a", ()), details.get("reference_draw") or repeat(0.0), strict=False)
    return [None if a is None else (a, draw or 0.0) for a, draw in rows] or None
