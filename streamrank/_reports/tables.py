"""Reports in other shapes: plain JSON values and notebook tables."""

import dataclasses
import math
from collections.abc import Iterable, Mapping, Sequence
from html import escape
from itertools import groupby
from typing import Any

from streamrank._reports.ratings import HistoryPoint, Standing
from streamrank._reports.rows import Rows

NOTEBOOK_ROWS = 50


def plain(report: Any) -> Any:
    """A report as dicts, lists, text and numbers. JSON has no NaN or infinity, so those become None."""
    if isinstance(report, float):
        return float(report) if math.isfinite(report) else None
    if report is None or isinstance(report, str | int):
        return report
    if isinstance(report, Mapping):
        return {str(key): plain(value) for key, value in report.items()}
    if dataclasses.is_dataclass(report):
        return {field.name: plain(getattr(report, field.name)) for field in dataclasses.fields(report)}
    if isinstance(report, list | tuple):
        return [plain(item) for item in report]
    if hasattr(report, "tolist"):  # a NumPy array or scalar
        return plain(report.tolist())
    raise TypeError(f"a {type(report).__name__} has no plain form")


class Standings(Rows[Standing]):
    """The rows of the standings, and what was left out. Each pool comes best first, and the unplayed last."""

    def __init__(
        self,
        rows: Iterable[Standing] = (),
        total: int = 0,
        idle_hidden: int = 0,
        pools: int = 0,
        now: str | None = None,
        unplayed: int = 0,
        largest_pools: Mapping[int, int] | None = None,
    ) -> None:
        super().__init__(rows, Standing)
        self.total = total  # rows before `top`, `offset` and `search` cut them
        self.idle_hidden = idle_hidden
        self.pools = pools  # each of the unplayed counts as one
        self.now = now
        self.unplayed = unplayed
        self.largest_pools = dict(largest_pools or {})  # the rows in each of the first few that have played

    def _repr_html_(self) -> str:
        headers = ["rank", "name", "rating", "error", "plausible ranks", "games"]
        if self and self[0].played is not None:
            headers += ["won", "drawn", "lost", "points", "gained"]
        shown = self[:NOTEBOOK_ROWS]
        tables = [
            _table(headers, list(map(_notebook_row, rows)), title)
            for title, rows in sections(shown, is_divided(self))
        ]
        notes = _cut_note(len(self))
        if any(row.provisional and not row.unplayed for row in shown):
            notes.append("? marks a provisional rating, and is followed by the reason.")
        if self.idle_hidden:
            notes.append(f"{self.idle_hidden:,} idle not shown; pass all=True.")
        if played_pools(self) > 1:
            notes.append("Ratings from different pools can't be compared.")
        return "".join(tables or [_table(headers, [])]) + _footer(notes)


def is_divided(table: Standings) -> bool:
    """Whether it has any pool beyond the first, so that a view must say which one it shows."""
    return max(table.largest_pools, default=1) > 1


def played_pools(table: Standings) -> int:
    return table.pools - table.unplayed


def sections(rows: Iterable[Standing], is_divided: bool) -> list[tuple[str, list[Standing]]]:
    """The rows of each pool, then the unplayed, each under its title. A lone pool needs none."""

    def title(row: Standing) -> str:
        return "Unplayed" if row.unplayed else f"Pool {row.pool}" if is_divided else ""

    return [(name, list(group)) for name, group in groupby(rows, title)]


def _notebook_row(row: Standing) -> list[object]:
    mark = f" ? {row.provisional_reason}" if row.provisional and not row.unplayed else ""
    ranks = "" if row.unplayed else f"{row.rank_low}–{row.rank_high}"
    rating, error = f"{row.rating:.0f}{mark}", f"± {row.error:.0f}"
    cells: list[object] = [row.pool_rank or "", row.name, rating, error, ranks, f"{row.games:.10g}"]
    if row.played is not None:
        cells += [*(f"{x:.10g}" for x in (row.won, row.drawn, row.lost, row.points)), f"{row.gained:+z.0f}"]
    return cells


class History(Rows[HistoryPoint]):
    """One competitor's rating over time, earliest first."""

    def __init__(self, points: Iterable[HistoryPoint] = ()) -> None:
        super().__init__(points, HistoryPoint)

    def _repr_html_(self) -> str:
        rows = [
            [
                point.time or "undated",
                f"{point.games:.10g}",
                f"{point.rating:.0f} ± {point.error:.0f}",
                f"{point.rating_then:.0f} ± {point.error_then:.0f}",
            ]
            for point in self[-NOTEBOOK_ROWS:]
        ]
        headers = ["time", "games", "with hindsight", "at the time"]
        return _table(headers, rows) + _footer(_cut_note(len(self)))


def _table(headers: list[str], rows: Sequence[Sequence[object]], title: str = "") -> str:
    caption = f"<caption>{title}</caption>" if title else ""
    head = "".join(f"<th>{header}</th>" for header in headers)
    body = "".join("<tr>" + "".join(f"<td>{escape(str(v))}</td>" for v in row) + "</tr>" for row in rows)
    # The classes stop a notebook from typesetting what lies between two dollar signs in a name.
    return (
        f'<table class="tex2jax_ignore mathjax_ignore">{caption}'
        f"<thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>"
    )


def _cut_note(total: int) -> list[str]:
    return [f"{NOTEBOOK_ROWS} of {total:,} rows."] if total > NOTEBOOK_ROWS else []


def _footer(notes: list[str]) -> str:
    return f"<p>{escape(' '.join(notes))}</p>" if notes else ""
