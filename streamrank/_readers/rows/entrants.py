"""A row per entrant, gathered into contests."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from streamrank._readers.cells.contest_keys import ContestKeys
from streamrank._readers.cells.outcome_words import read_venue
from streamrank._readers.problems import NO_NAME, Memo, Problem, Problems, record, unreadable
from streamrank._readers.rows.fields import Entry, FieldReader
from streamrank._readers.table import CHUNK_ROWS, Batch, FileError
from streamrank._records.match import Side, members
from streamrank._records.names import name_key
from streamrank._records.sides import format_side
from streamrank._records.text import quoted


@dataclass
class Contest:
    line: int
    around: dict[str, Any]  # time, context and so on
    entries: dict[str, Entry] = field(default_factory=dict)


class EntrantReader(FieldReader):
    """A contest's rows may lie anywhere in the file, so all are held until its end."""

    def batches(self) -> Iterator[Batch]:
        role, standings = self._measure()
        contests = self._gather(role, standings)
        if role == "place" and "place" not in self.plan.given:
            self._put_zeros_last(contests)
        teams = self._teams_are_sides(contests)
        if not teams:
            self.plan.roles.pop("team", None)
        batch = Batch([], lines := [])
        size = 0
        for contest in contests:
            entries = _joined(contest, role) if teams else list(contest.entries.values())
            if role == "points" and len(entries) > 2 and "points" not in self.plan.given:
                title = self.plan.heading(role)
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
        names = Memo(self._entrant, plan.one("entrant"), stand_in="")
        keys = ContestKeys([*plan.roles["contest"], plan.one("time") or 0])
        last_time = None
        for chunk in self.chunks():
            problems: Problems = {}
            parts = zip(*(chunk.columns[column] for column in plan.roles["entrant"]), strict=True)
            sides = names.convert([" ".join(map(str.strip, part)) for part in parts], problems)
            places = standings.convert(chunk.columns[plan.roles[role][0]], problems)
            teams, venues = (
                chunk.columns[plan.roles[name][0]] if plan.has(name) else [""] * len(sides)
                for name in ("team", "home")
            )
            for row, around in enumerate(self._around(chunk, problems)):
                labels = [name_key(chunk.columns[column][row]) or None for column in plan.roles["contest"]]
                time = around.get("time") if plan.contests_by else None
                key = (*labels, time // 86_400 if time and plan.contests_by == "day" else time)
                key = keys.fill(key, places[row] if role == "place" else None)
                if time is not None:
                    last_time = time
                elif key[-1] is not None:
                    around["time"] = last_time
                if row in problems or row in chunk.broken:
                    if problems.get(row, NO_NAME).fault == "" and key[-1] is not None:
                        contests.setdefault(key, Contest(chunk.lines[row], around))
                    continue
                entries = contests.setdefault(key, Contest(chunk.lines[row], around)).entries
                name = format_side(sides[row])
                if name_key(name) in entries:
                    fault = (
                        f"{quoted(name)} is in this contest twice. If these are two contests, name the "
                        "columns that tell them apart with --column contest=HEADER+HEADER."
                    )
                    record(problems, row, unreadable(fault, plan.one("entrant")))
                else:
                    at_home = bool(venues[row]) and read_venue(venues[row]) == "a"
                    entries[name_key(name)] = Entry(sides[row], places[row], name_key(teams[row]), at_home)
            self.settle(chunk, problems, plan.roles["entrant"][0])
        return [contest for contest in contests.values() if contest.entries]

    def _entrant(self, cell: str) -> Side | Problem:
        return NO_NAME if cell.strip().lower() == "unknown" else self.sides.parse(cell)

    def _put_zeros_last(self, contests: list[Contest]) -> None:
        """Places that count from zero have one in every contest. Otherwise it marks those without a place."""
        with_zero = [c for c in contests if any(entry.standing == 0 for entry in c.entries.values())]
        if 0 < len(with_zero) < 0.9 * len(contests):
            self.plan.notes.append("a place of 0 is read as not finishing.")
            for contest in with_zero:
                for key, entry in contest.entries.items():
                    contest.entries[key] = entry._replace(standing=entry.standing or math.inf)
        elif with_zero:
            self.plan.notes.append("a place of 0 is read as first.")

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
        side = tuple(member for entry in entries for member in members(entry.side))
        joined.append(Entry(side, standing, home=entries[0].home))
    return joined
