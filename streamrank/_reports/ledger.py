"""Reports on the record itself: what was taken in, what was corrected, and whether it is sound."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal

from streamrank._reports.ratings import RatingChange

if TYPE_CHECKING:
    from streamrank._reports.reading import FileReport

Status = Literal["added", "duplicate", "rejected"]


@dataclass(frozen=True, eq=False, repr=False)
class Receipt(dict[str, Any]):
    """What became of one record. It is the JSON object that `feed` prints, and also reads as attributes."""

    id: str | None  # None only for a rejected record that gave none
    status: Status
    ratings: list[RatingChange] = field(default_factory=list)  # as of the end of the commit
    reason: str | None = None  # why it was not added
    warnings: list[str] = field(default_factory=list)
    tuned: bool = False  # the settings were then tuned, which may have moved everybody a little

    def __post_init__(self) -> None:
        self["id"], self["status"] = self.id, self.status
        if self.status == "added":
            self["ratings"] = [
                {"name": r.name, "rating": r.rating, "error": r.error, "change": r.change}
                | {"shown": r.shown, "shown_change": r.shown_change}
                for r in self.ratings
            ]
        else:
            self["reason"] = self.reason
        if self.warnings:
            self["warnings"] = self.warnings
        if self.tuned:
            self["tuned"] = True


@dataclass(frozen=True, slots=True)
class LogEntry:
    """One line of the audit trail."""

    log_position: int
    time: str  # when it was recorded, which need not be when a match was played
    event: (
        str  # match, replay, void, amend, merge, rename, seed, anchor, season, config, preset, tuning, undo
    )
    text: str
    undone: bool


@dataclass(frozen=True, slots=True)
class RowChange:
    """One thing that a sync did, or on a dry run would do."""

    action: Literal["added", "amended", "voided"]
    id: str | None  # None on a dry run, for a new row that gives none
    line: int | None  # in the file; None for a row that is gone
    text: str
    before: dict[str, Any] | None  # the fields of the match
    after: dict[str, Any] | None


@dataclass(frozen=True)
class ReplayReport:
    """What a replay did, or on a dry run would do."""

    files: list[FileReport]
    added: int
    duplicates: int  # rows that the league already had
    matches: int  # in the league afterwards
    competitors: int  # in the league afterwards
    warnings: list[str]
    tuned: bool
    dry_run: bool
    log_position: int | None = None  # of its entry in the log; None if it wrote nothing
    # The rest is of a sync.
    amended: int = 0
    voided: int = 0
    changes: list[RowChange] = field(default_factory=list)
    needs_confirmation: bool = False  # on a dry run: the sync itself would be refused without `yes`


@dataclass(frozen=True)
class SeedReport:
    """What a members' list did, or on a dry run would do."""

    seeded: int
    unchanged: int  # who had that seed already
    unrated: list[str]  # who are in the list without a rating, and were left out
    columns: dict[str, str]  # field: header
    warnings: list[str]
    dry_run: bool
    log_position: int | None  # of its entry in the log; None if it wrote nothing


@dataclass(frozen=True)
class Season:
    """A stretch of time with a table of its own."""

    name: str
    start: str
    end: str | None  # the start of the next
    keep: float  # the share of each lead over the average that was carried into it
    current: bool  # it is the latest that has begun


@dataclass(frozen=True)
class Info:
    """A league at a glance."""

    matches: int
    competitors: int
    pools: int
    preset: str
    now: str | None  # the time of the latest match
    log_position: int
    format_version: int
    path: str | None  # None in memory


@dataclass(frozen=True)
class Check:
    """The league as it is shown, against the league rebuilt from its log."""

    ok: bool
    matches: int
    largest_gap: float  # between a rating shown and the same rating rebuilt, in points
    problems: list[str]
