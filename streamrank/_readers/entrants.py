"""Free-for-alls, from a row per entrant or from a row with a column per finisher."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from streamrank._errors import InputError
from streamrank._readers.numbers import NumberColumns
from streamrank._readers.outcome_words import read_won
from streamrank._readers.places import NO_PLACE, read_place
from streamrank._readers.problems import NO_NAME, Memo, Problem, Problems, record, unreadable
from streamrank._readers.rows import RowReader
from streamrank._readers.table import CHUNK_ROWS, Batch, Chunk, FileError
from streamrank._readers.vocabulary import is_missing
from streamrank._records.fields import parse_match
from streamrank._records.match import Match, Side, members
from streamrank._records.names import format_side, name_key
from streamrank._records.text import quoted

ALONE = Problem("without a rival")


class Entry(NamedTuple):
    side: Side
    standing: float  # lower is better: a place, or points negated
    team: str = ""


@dataclass
class Contest:
    line: int
    around: dict[str, Any]  # time, context and so on
    entries: dict[str, Entry] = field(default_factory=dict)


class FieldReader(RowReader):
    def _measure(self) -> tuple[str, Memo]:
        """The role of the columns that order the entrants, and their reader."""
        role = next((role for role in ("place", "points", "a_won") if self.plan.has(role)), "")
        numbers = NumberColumns(self.plan.table, self.plan.roles.get(role, ()), self.options.decimal)

        def standing(cell: str) -> float | Problem:
            if is_missing(cell):
                return NO_PLACE
            if role == "points":
                return 0.0 - numbers.parse(cell, "a score")
            place = (
                read_place(cell)
                if role == "place"
                else {"a": 1.0, "draw": 1.5, "b": 2.0}.get(read_won(cell) or "")
            )
            if place is None:
                raise InputError(f"{quoted(cell.strip())} is not a place.")
            return place

        return role, Memo(standing, self.plan.one(role))

    def _match(self, entries: Sequence[Entry], around: dict[str, Any], role: str) -> Match | Problem:
        if len(entries) < 2:
            return ALONE
        entries = sorted(entries, key=lambda entry: (entry.standing, format_side(entry.side)))
        standings = [entry.standing for entry in entries]
        fields: dict[str, Any]
        if len(entries) == 2:
            fields = {"a": dict(members(entries[0].side)), "b": dict(members(entries[1].side))}
            if role == "points":
                fields["score"] = f"{0.0 - standings[0]:.6f}-{0.0 - standings[1]:.6f}"
            else:
                fields["winner"] = "draw" if standings[0] == standings[1] else "a"
        else:
            ranks: dict[float, int] = {}
            for rank, standing in enumerate(standings, 1):
                ranks.setdefault(standing, rank)
            fields = {
                "sides": [dict(members(entry.side)) for entry in entries],
                "places": [ranks[s] for s in standings],
            }
        try:
            match = parse_match(fields)
        except InputError as error:
            return unreadable(error)
        for entry in entries:
            self.sides.count_team(entry.side)
        return match._replace(**around)

    def _around(self, chunk: Chunk, problems: Problems) -> list[dict[str, Any]]:
        details = self.details.convert(chunk, problems)
        names = [name for name in ("time", "context", "kind", "weight", "variance") if name in details]
        return [{name: details[name][row] for name in names} for row in range(len(chunk.lines))]


class EntrantReader(FieldReader):
    """A contest's rows may lie anywhere in the file, so all are held until its end."""

    def batches(self) -> Iterator[Batch]:
        role, standings = self._measure()
        contests = self._gather(role, standings)
        teams = self._teams_are_sides(contests)
        if not teams:
            self.plan.roles.pop("team", None)
        batch = Batch([], lines := [])
        size = 0
        for contest in contests:
            entries = _joined(contest, role) if teams else list(contest.entries.values())
            if role == "points" and len(entries) > 2 and "points" not in self.plan.given:
                title = quoted(self.plan.table.title(self.plan.roles[role][0]))
                raise FileError(
                    f"it has scores and no places. Pass --column points={title} if the highest wins, or "
                    f"--column place={title} if the lowest does."
                )
            match = self._match(entries, contest.around, role)
            if isinstance(match, Problem):
                self.skips.add(contest.line, match)
                continue
            batch.matches.append(match)
            lines.append(contest.line)
            size += len(entries)
            if size >= CHUNK_ROWS:
                yield batch
                batch, size = Batch([], lines := []), 0
        yield batch

    def _gather(self, role: str, standings: Memo) -> list[Contest]:
        plan = self.plan
        contests: dict[tuple[Any, ...], Contest] = {}
        names = Memo(self.sides.parse, plan.one("entrant"), stand_in="")
        by_id = any(plan.phrases[column].endswith("id") for column in plan.roles["contest"])
        above: tuple[Any, ...] = ()
        for chunk in self.chunks():
            problems: Problems = {}
            parts = zip(*(chunk.columns[column] for column in plan.roles["entrant"]), strict=True)
            sides = names.convert([" ".join(map(str.strip, part)) for part in parts], problems)
            places = standings.convert(chunk.columns[plan.roles[role][0]], problems)
            teams = chunk.columns[plan.roles["team"][0]] if plan.has("team") else [""] * len(sides)
            for row, around in enumerate(self._around(chunk, problems)):
                labels = [name_key(chunk.columns[column][row]) for column in plan.roles["contest"]]
                key = (*labels, None if by_id else around.get("time"))
                # Sheets often name a contest on its first row only.
                key = above = key if any(labels) or key[-1] is not None or not above else above
                if row in problems or row in chunk.broken:
                    if problems.get(row, NO_NAME).fault == "" and key[-1] is not None:
                        contests.setdefault(key, Contest(chunk.lines[row], around))
                    continue
                entries = contests.setdefault(key, Contest(chunk.lines[row], around)).entries
                name = format_side(sides[row])
                if name_key(name) in entries:
                    fault = f"{quoted(name)} is in this contest twice. If these are two contests, name the columns that tell them apart with --column contest=HEADER+HEADER."
                    record(problems, row, unreadable(fault, plan.one("entrant")))
                else:
                    entries[name_key(name)] = Entry(sides[row], places[row], name_key(teams[row]))
            self.settle(chunk, problems, plan.roles["entrant"][0])
        return [contest for contest in contests.values() if contest.entries]

    def _teams_are_sides(self, contests: list[Contest]) -> bool:
        """Team-mates are one side if they always share a result. In motor racing they are rivals."""
        if not self.plan.has("team") or "team" in self.plan.given:
            return self.plan.has("team")
        shared = False
        for contest in contests:
            results: dict[str, float] = {}
            for entry in contest.entries.values():
                if entry.team and math.isfinite(entry.standing):
                    shared |= entry.team in results
                    if results.setdefault(entry.team, entry.standing) != entry.standing:
                        self.plan.notes.append(
                            "team-mates finish apart, so each entrant is a side of their own."
                        )
                        return False
        return shared


def _joined(contest: Contest, role: str) -> list[Entry]:
    teams: dict[tuple[str, str], list[Entry]] = {}
    for key, entry in contest.entries.items():
        teams.setdefault((entry.team, "" if entry.team else key), []).append(entry)
    joined = []
    for entries in teams.values():
        standings = [entry.standing for entry in entries]
        standing = sum(standings) if role == "points" and len(set(standings)) > 1 else min(standings)
        joined.append(Entry(tuple(member for entry in entries for member in members(entry.side)), standing))
    return joined


class RankedReader(FieldReader):
    def batches(self) -> Iterator[Batch]:
        plan = self.plan
        role, standings = self._measure()
        names = Memo(self.sides.parse, stand_in="")
        for chunk in self.chunks():
            problems: Problems = {}
            entries: list[list[Entry]] = [[] for _ in chunk.lines]
            for seat, column in enumerate(plan.roles["entrant"]):
                faults: Problems = {}
                sides = names.convert(chunk.columns[column], faults)
                places = standings.convert(chunk.columns[plan.roles[role][seat]], faults) if role else None
                for row, side in enumerate(sides):
                    if row not in faults:
                        entries[row].append(Entry(side, places[row] if places else seat))
                    elif faults[row].fault:
                        record(problems, row, faults[row])
            matches: dict[int, Match] = {}
            for row, around in enumerate(self._around(chunk, problems)):
                match = self._match(entries[row], around, role)
                if isinstance(match, Problem):
                    problems.setdefault(row, match)
                else:
                    matches[row] = match
            self.settle(chunk, problems, plan.roles["entrant"][1])
            kept = [row for row in matches if row not in problems]
            yield Batch([matches[row] for row in kept], [chunk.lines[row] for row in kept])
