"""A row per entrant, gathered into contests."""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from operator import attrgetter
from typing import Any

from streamrank._readers.cells.contest_keys import ContestKeys
from streamrank._readers.cells.outcome_words import read_venue
from streamrank._readers.cells.places import NO_PLACE
from streamrank._readers.grid import CHUNK_ROWS, Batch, FileError, naming
from streamrank._readers.problems import NO_NAME, Memo, Problem, Problems, unreadable
from streamrank._readers.rows.fields import Entry, FieldReader
from streamrank._records.match import Side, members
from streamrank._records.names import name_key
from streamrank._records.sides import format_side
from streamrank._records.text import quoted

_ADVICE = "If these are two contests, name the columns that tell them apart: --column contest=HEADER+HEADER."
_ENTERED_TWICE = Problem("entered twice")
_LARGE_FIELD = 20


@dataclass
class Contest:
    line: int
    around: dict[str, Any]  # time, context and so on
    entries: list[Entry] = field(default_factory=list)


class EntrantReader(FieldReader):
    """A contest's rows may lie anywhere in the file, so all are held until its end."""

    def batches(self) -> Iterator[Batch]:
        plan = self.plan
        role, *others = measures = self._measures()
        contests = self._gather(measures)
        if plan.has("entrant_id"):
            self._part_namesakes(contests)
        self._enter_once(contests)
        teams = self._teams_are_sides(contests)
        scored = role == "a_won" and "points" in others and not teams and _points_are_scores(contests)
        helpful = {_refine(contest.entries, role) for contest in contests if others and not teams}
        helpful |= {"points"} if scored else set()
        for unused in {*others} - helpful | ({"team"} if not teams else set()):
            plan.roles.pop(unused, None)
        if role == "place" and "place" not in plan.given:
            contests = self._settle_zeros(contests)
        batch, size = Batch([], lines := []), 0
        for contest in contests:
            entries = _joined(contest.entries, role) if teams else contest.entries
            if role == "points" and len(entries) > 2 and "points" not in plan.given:
                raise FileError(
                    f"it has scores and no places. Pass --column points={plan[role]} if the highest wins, or "
                    f"--column place={plan[role]} if the lowest does.",
                    remedies=[naming(points=plan[role].spelt), naming(place=plan[role].spelt)],
                )
            by_points = scored and len(entries) == 2 and _points_agree(*entries)
            for entry in entries if by_points else ():
                entry.standing = entry.others["points"] or 0.0
            match = self._match(entries, contest.around, "points" if by_points else role)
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
        names = Memo(self._entrant, plan["entrant"], stand_in="")
        keys = ContestKeys(
            [*(c.index for c in plan.roles["contest"]), plan["time"].index if plan.has("time") else 0]
        )
        last_time = None
        for chunk in self.chunks():
            problems: Problems = {}
            parts = zip(*(chunk[column] for column in plan.roles["entrant"]), strict=True)
            sides = names.convert([" ".join(map(str.strip, part)) for part in parts], problems)
            standings = measures[role].convert(chunk[plan[role]], problems)
            spare = {name: measures[name].convert(chunk[plan[name]], {}) for name in others}
            teams, venues, numbers = (
                chunk[plan[name]] if plan.has(name) else [""] * len(sides)
                for name in ("team", "home", "entrant_id")
            )
            for row, around in enumerate(self._around(chunk, problems)):
                line, time = chunk.lines[row], around.get("time") if plan.contests_by else None
                labels = [name_key(chunk[column][row]) or None for column in plan.roles["contest"]]
                key = (*labels, time // 86_400 if time and plan.contests_by == "day" else time)
                key = keys.fill(key, standings[row] if role == "place" else None)
                if time is not None:
                    last_time = time
                elif key[-1] is not None:
                    around["time"] = last_time
                if row not in problems and row not in chunk.broken:
                    is_home = bool(venues[row]) and read_venue(venues[row]) == "a"
                    entry = Entry(
                        sides[row], standings[row], name_key(teams[row]), is_home, line, numbers[row].strip()
                    )
                    entry.others = {name: values[row] for name, values in spare.items()}
                    contests.setdefault(key, Contest(line, around)).entries.append(entry)
                elif problems.get(row, NO_NAME).fault == "" and key[-1] is not None:
                    contests.setdefault(key, Contest(line, around))
            self.settle(chunk, problems, [plan["entrant"]])
        return [contest for contest in contests.values() if contest.entries]

    def _entrant(self, cell: str) -> Side | Problem:
        return NO_NAME if cell.strip().lower() == "unknown" else self.sides.parse(cell)

    def _part_namesakes(self, contests: list[Contest]) -> None:
        """A name that is in a contest under two numbers is two people, there and in every other."""
        namesakes: set[str] = set()
        for contest in contests:
            people = {(_key(entry), entry.number) for entry in contest.entries if entry.number}
            namesakes.update(name for name, count in Counter(name for name, _ in people).items() if count > 1)
        for entry in (entry for contest in contests for entry in contest.entries):
            if entry.number and _key(entry) in namesakes:
                entry.side = f"{format_side(entry.side)} ({entry.number})"
        if namesakes:
            example = quoted(min(namesakes))
            self.plan.notes.append(
                f"namesakes, such as {example}, are told apart by {self.plan['entrant_id']}."
            )

    def _enter_once(self, contests: list[Contest]) -> None:
        """Keeps each name's best result. Many repeats, in a file or a contest, are contests run together."""
        repeats: list[tuple[int, str]] = []
        are_merged = False
        for contest in contests:
            best: dict[str, Entry] = {}
            ordered = sorted(contest.entries, key=attrgetter("standing"))
            worse = [entry for entry in ordered if best.setdefault(_key(entry), entry) is not entry]
            # In a large field or under one id, the same name with the same result is a row that was copied.
            may_be_copies = len(best) >= _LARGE_FIELD or not self.plan.contests_by
            moved = [x for x in worse if not may_be_copies or x.standing != best[_key(x)].standing]
            are_merged |= len(set(map(_key, moved))) >= max(0.75 * len(best), 2)
            repeats += [(entry.line, quoted(format_side(entry.side))) for entry in worse]
            contest.entries = list(best.values())
        are_merged |= len(repeats) > sum(len(contest.entries) for contest in contests) / 4
        for line, name in sorted(repeats):
            fault = unreadable(f"{name} is in this contest twice. {_ADVICE}", self.plan["entrant"])
            self.skips.add(line, fault if are_merged else _ENTERED_TWICE)
        if repeats and not are_merged:
            name = min(repeats)[1]
            self.plan.notes.append(
                f"where a name is in a contest twice, as {name} is, its better result counts."
            )

    def _settle_zeros(self, contests: list[Contest]) -> list[Contest]:
        """Places that count from zero have one in every contest. Otherwise it marks those without a place."""
        with_zero = [c for c in contests if any(entry.standing == 0 for entry in c.entries)]
        placed = [c for c in contests if any(entry.standing for entry in c.entries)]
        if not with_zero:
            return contests
        if len(with_zero) - (len(contests) - len(placed)) >= 0.9 * len(placed):
            self.plan.notes.append("a place of 0 is read as first.")
            return contests
        self.plan.notes.append("a place of 0 is read as not finishing.")
        for contest in with_zero:
            if not any(entry.standing for entry in contest.entries):
                self.skips.add(contest.line, NO_PLACE)
            for entry in contest.entries:
                entry.standing = entry.standing or math.inf
        return placed

    def _teams_are_sides(self, contests: list[Contest]) -> bool:
        """Team-mates are one side if they always share a result. In motor racing they are rivals."""
        if not self.plan.has("team") or "team" in self.plan.given:
            return self.plan.has("team")
        shared = False
        for contest in contests:
            results = [(x.team, x.standing) for x in contest.entries if x.team and math.isfinite(x.standing)]
            if len(dict(results)) < len(set(results)):
                self.plan.notes.append("team-mates finish apart, so each entrant is a side of their own.")
                return False
            shared |= len(set(results)) < len(results)
        return shared


def _key(entry: Entry) -> str:
    return name_key(format_side(entry.side))


def _points_are_scores(contests: list[Contest]) -> bool:
    """Whether all are duels, whose points say what their flags say unless a shoot-out settled them."""
    duels = [contest.entries for contest in contests if len(contest.entries) > 1]
    decided = [entries for entries in duels if len({entry.others["points"] for entry in entries}) > 1]
    if len(duels) <= 2 or len(decided) <= len(duels) / 2 or any(len(entries) > 2 for entries in duels):
        return False
    return sum(_points_agree(*entries) for entries in decided) >= 0.99 * len(decided)


def _points_agree(x: Entry, y: Entry) -> bool:
    first, second = x.others["points"], y.others["points"]
    if first is None or second is None:
        return False
    return (first < second, first > second) == (x.standing < y.standing, x.standing > y.standing)


def _refine(entries: list[Entry], role: str) -> str:
    """Orders a contest that has no places by its flag for the winner, and by its points if those agree.

    Gives the role that was used, if any. The flag shows whether the highest points win or the lowest.
    """
    flags: list[Any] = [entry.others.get("a_won") if role == "place" else entry.standing for entry in entries]
    points: list[Any] = [entry.others.get("points") for entry in entries]
    if None in flags or len(set(flags)) == 1 or (role == "place" and any(x.standing for x in entries)):
        return ""
    used, order = "a_won", flags
    for sign in (1, -1) if None not in points and len(entries) > 2 else ():
        best = min(sign * x for x in points)
        if all((sign * x == best) == (flag == min(flags)) for x, flag in zip(points, flags, strict=True)):
            used, order = "points", [1 + sign * x - best for x in points]
    for entry, standing in zip(entries, order, strict=True):
        entry.standing = standing
    return used


def _joined(entries: list[Entry], role: str) -> list[Entry]:
    teams: dict[str | int, list[Entry]] = {}
    for entry in entries:
        teams.setdefault(entry.team or id(entry), []).append(entry)
    joined = []
    for team in teams.values():
        standings = [entry.standing for entry in team]
        standing = sum(standings) if role == "points" and len(set(standings)) > 1 else min(standings)
        side = tuple(member for entry in team for member in members(entry.side))
        joined.append(Entry(side, standing, home=team[0].home))
    return joined
