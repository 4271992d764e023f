"""A row per entrant, gathered into contests."""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple, cast

from streamrank._readers.cells.contest_keys import ContestKeys
from streamrank._readers.cells.outcome_words import read_venue
from streamrank._readers.cells.places import NO_PLACE
from streamrank._readers.problems import NO_NAME, Memo, Problem, Problems, unreadable
from streamrank._readers.rows.fields import Entry, FieldReader
from streamrank._readers.table import CHUNK_ROWS, Batch, FileError, naming
from streamrank._records.match import Side, members
from streamrank._records.names import name_key
from streamrank._records.sides import format_side
from streamrank._records.text import quoted

_ADVICE = "If these are two contests, name the columns that tell them apart: --column contest=HEADER+HEADER."
_MOST_REPEATS = 0.2  # of the rows. With more, the contests are not told apart.


class Row(NamedTuple):
    line: int
    entry: Entry
    standings: dict[str, float | None]  # by each measure after the first
    number: str  # which tells namesakes apart


@dataclass
class Contest:
    line: int
    around: dict[str, Any]  # time, context and so on
    rows: list[Row] = field(default_factory=list)
    entries: dict[str, Entry] = field(default_factory=dict)  # once each entrant has one


class EntrantReader(FieldReader):
    """A contest's rows may lie anywhere in the file, so all are held until its end."""

    def batches(self) -> Iterator[Batch]:
        plan = self.plan
        role, *others = measures = self._measures()
        contests = self._gather(measures)
        self._enter_once(contests)
        teams = self._teams_are_sides(contests)
        helpful = {_refine(contest, role) for contest in contests if others and not teams}
        for unused in {*others} - helpful | ({"team"} if not teams else set()):
            plan.roles.pop(unused, None)
        if role == "place" and "place" not in plan.given:
            contests = self._settle_zeros(contests)
        batch = Batch([], lines := [])
        size = 0
        for contest in contests:
            entries = _joined(contest, role) if teams else list(contest.entries.values())
            if role == "points" and len(entries) > 2 and "points" not in plan.given:
                title = plan.heading(role)
                raise FileError(
                    f"it has scores and no places. Pass --column points={title} if the highest wins, or "
                    f"--column place={title} if the lowest does.",
                    remedies=[
                        naming(**{name: plan.spelt(*plan.roles[role])}) for name in ("points", "place")
                    ],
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

    def _gather(self, measures: dict[str, Memo]) -> list[Contest]:
        plan = self.plan
        role, *others = measures
        contests: dict[tuple[Any, ...], Contest] = {}
        names = Memo(self._entrant, plan.one("entrant"), stand_in="")
        keys = ContestKeys([*plan.roles["contest"], plan.one("time") or 0])
        last_time = None
        for chunk in self.chunks():
            problems: Problems = {}
            parts = zip(*(chunk.columns[column] for column in plan.roles["entrant"]), strict=True)
            sides = names.convert([" ".join(map(str.strip, part)) for part in parts], problems)
            standings = {
                name: memo.convert(chunk.columns[plan.roles[name][0]], problems if name == role else {})
                for name, memo in measures.items()
            }
            teams, venues, numbers = (
                chunk.columns[plan.roles[name][0]] if plan.has(name) else [""] * len(sides)
                for name in ("team", "home", "entrant_id")
            )
            for row, around in enumerate(self._around(chunk, problems)):
                line, standing = chunk.lines[row], standings[role][row]
                labels = [name_key(chunk.columns[column][row]) or None for column in plan.roles["contest"]]
                time = around.get("time") if plan.contests_by else None
                key = (*labels, time // 86_400 if time and plan.contests_by == "day" else time)
                key = keys.fill(key, standing if role == "place" else None)
                if time is not None:
                    last_time = time
                elif key[-1] is not None:
                    around["time"] = last_time
                if row not in problems and row not in chunk.broken:
                    entry = Entry(
                        sides[row],
                        standing,
                        name_key(teams[row]),
                        bool(venues[row]) and read_venue(venues[row]) == "a",
                    )
                    found = Row(
                        line, entry, {name: standings[name][row] for name in others}, numbers[row].strip()
                    )
                    contests.setdefault(key, Contest(line, around)).rows.append(found)
                elif problems.get(row, NO_NAME).fault == "" and key[-1] is not None:
                    contests.setdefault(key, Contest(line, around))
            self.settle(chunk, problems, plan.roles["entrant"][0])
        return [contest for contest in contests.values() if contest.rows]

    def _enter_once(self, contests: list[Contest]) -> None:
        """A name that is in a contest twice is two people if their numbers differ, and else one."""
        namesakes: set[str] = set()
        for contest in contests if self.plan.has("entrant_id") else ():
            numbered = Counter(
                name for name, number in {(_key(row.entry), row.number) for row in contest.rows} if number
            )
            namesakes.update(name for name, count in numbered.items() if count > 1)
        repeats = []
        for contest in contests:
            rows, contest.rows = sorted(contest.rows, key=lambda row: row.entry.standing), []
            for row in rows:
                entry = row.entry
                if namesakes and _key(entry) in namesakes and row.number:
                    entry = entry._replace(side=f"{format_side(entry.side)} ({row.number})")
                if contest.entries.setdefault(_key(entry), entry) is entry:
                    contest.rows.append(row)
                else:
                    repeats.append((row.line, quoted(format_side(entry.side))))
        if namesakes:
            self.plan.notes.append(
                f"namesakes, such as {quoted(min(namesakes))}, are told apart by "
                f"{self.plan.heading('entrant_id')}."
            )
        if len(repeats) > _MOST_REPEATS * (len(repeats) + sum(len(contest.rows) for contest in contests)):
            for line, name in sorted(repeats):
                self.skips.add(
                    line, unreadable(f"{name} is in this contest twice. {_ADVICE}", self.plan.one("entrant"))
                )
        elif repeats:
            self.plan.notes.append(
                f"where a name is in a contest twice, as {min(repeats)[1]} is, its better result counts."
            )
            for line, _ in sorted(repeats):
                self.skips.add(line, Problem("entered twice"))

    def _entrant(self, cell: str) -> Side | Problem:
        return NO_NAME if cell.strip().lower() == "unknown" else self.sides.parse(cell)

    def _settle_zeros(self, contests: list[Contest]) -> list[Contest]:
        """Places that count from zero have one in every contest. Otherwise it marks those without a place."""
        with_zero = [c for c in contests if any(entry.standing == 0 for entry in c.entries.values())]
        placed = [c for c in contests if any(entry.standing for entry in c.entries.values())]
        if not with_zero:
            return contests
        if len(with_zero) - (len(contests) - len(placed)) >= 0.9 * len(placed):
            self.plan.notes.append("a place of 0 is read as first.")
            return contests
        self.plan.notes.append("a place of 0 is read as not finishing.")
        for contest in with_zero:
            if not any(entry.standing for entry in contest.entries.values()):
                self.skips.add(contest.line, NO_PLACE)
            for key, entry in contest.entries.items():
                contest.entries[key] = entry._replace(standing=entry.standing or math.inf)
        return placed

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


def _key(entry: Entry) -> str:
    return name_key(format_side(entry.side))


def _refine(contest: Contest, role: str) -> str:
    """Orders a contest that has no places by its flag for the winner, and by its points if those agree.

    Gives the role that was used, if any. The flag shows whether the highest points win or the lowest.
    """
    entries = list(contest.entries.values())
    if role == "place" and any(entry.standing for entry in entries):
        return ""
    flags = [row.standings.get("a_won") if role == "place" else row.entry.standing for row in contest.rows]
    points = [row.standings.get("points") for row in contest.rows]
    if None in flags or len(set(flags)) == 1:
        return ""
    used, order = "a_won", cast(list[float], flags)
    for sign in (1, -1) if None not in points and len(entries) > 2 else ():
        signed = [sign * (x or 0) for x in points]
        if all((x == min(signed)) == (flag == min(order)) for x, flag in zip(signed, order, strict=True)):
            used, order = "points", [1 + x - min(signed) for x in signed]
            break
    contest.entries = {
        key: entry._replace(standing=x)
        for (key, entry), x in zip(contest.entries.items(), order, strict=True)
    }
    return used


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
