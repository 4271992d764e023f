"""Reports in other shapes: plain JSON values, data frames and notebook tables."""

import dataclasses
import math
from collections.abc import Iterable, Mapping, Sequence
from html import escape
from typing import Any

from streamrank._errors import StreamrankError
from streamrank._installing import install_advice
from streamrank._reports.ratings import HistoryPoint, Standing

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


class Standings(list[Standing]):
    """The rows of the standings, best first, and what was left out of them."""

    def __init__(
        self,
        rows: Iterable[Standing] = (),
        total: int = 0,
        idle_hidden: int = 0,
        pools: int = 0,
        now: str | None = None,
    ) -> None:
        super().__init__(rows)
        self.total = total  # rows before `top`, `offset` and `search` cut them
        self.idle_hidden = idle_hidden
        self.pools = pools
        self.now = now

    def to_frame(self) -> Any:
        """A pandas data frame with a column for each field."""
        return _frame(self, Standing)

    def _repr_html_(self) -> str:
        pooled = self.pools > 1
        headers = ["rank", "name", "rating", "error", "plausible ranks", "games"] + ["pool"] * pooled
        rows = [
            [
                row.rank,
                row.name,
                f"{row.rating:.0f}" + "?" * row.provisional,
                f"± {row.error:.0f}",
                f"{row.rank_low}–{row.rank_high}",
                f"{row.games:.10g}",
            ]
            + [row.pool] * pooled
            for row in self[:NOTEBOOK_ROWS]
        ]
        notes = []
        if any(row.provisional for row in self[:NOTEBOOK_ROWS]):
            notes.append("? marks a provisional rating.")
        if self.idle_hidden:
            notes.append(f"{self.idle_hidden:,} idle not shown; pass all=True.")
        if pooled:
            notes.append("Ratings from different pools can't be compared.")
        return _html(headers, rows, len(self), notes)


class History(list[HistoryPoint]):
    """One competitor's rating over time, earliest first."""

    def to_frame(self) -> Any:
        """A pandas data frame with a column for each field."""
        return _frame(self, HistoryPoint)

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
        return _html(["time", "games", "with hindsight", "at the time"], rows, len(self), [])


def _frame(rows: Sequence[Any], row_type: type) -> Any:
    try:
        import pandas
    except ImportError:
        raise StreamrankError(f'A data frame needs the extra "frames". {install_advice("frames")}') from None
    names = [field.name for field in dataclasses.fields(row_type)]
    return pandas.DataFrame({name: [getattr(row, name) for row in rows] for name in names})


def _html(headers: list[str], rows: Sequence[Sequence[object]], total: int, notes: list[str]) -> str:
    if total > len(rows):
        notes = [f"{len(rows)} of {total:,} rows.", *notes]
    head = "".join(f"<th>{header}</th>" for header in headers)
    body = "".join("<tr>" + "".join(f"<td>{escape(str(v))}</td>" for v in row) + "</tr>" for row in rows)
    footer = f"<p>{escape(' '.join(notes))}</p>" if notes else ""
    # The classes stop a notebook from typesetting what lies between two dollar signs in a name.
    return (
        '<table class="tex2jax_ignore mathjax_ignore">'
        f"<thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>{footer}"
    )
