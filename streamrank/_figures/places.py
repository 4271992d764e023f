"""The chance of each finishing place in a simulated table, or of each round in a knockout."""

import numpy as np
from matplotlib.colors import LinearSegmentedColormap, PowerNorm
from matplotlib.figure import Figure

from streamrank._figures.canvas import ACCENT, INK, MUTED, SOFT, label, new_axes
from streamrank._reports.outlook import Outlook

_MOST_ROWS = 40
_SHADES = LinearSegmentedColormap.from_list("chance", ["white", SOFT, ACCENT])
_DARK = 0.6  # the chance from which a number needs white ink


def places(outlook: Outlook, top: int) -> Figure:
    is_table = outlook[0].p_rounds is None
    rows = sorted(outlook, key=lambda row: row.expected_place) if is_table else list(outlook)
    rows = rows[: min(top, _MOST_ROWS)]
    chances = np.array([row.p_places if is_table else row.p_rounds for row in rows])
    headers = _headers(chances.shape[1], is_table)
    if len(headers) > _MOST_ROWS:
        chances = np.column_stack([chances[:, : _MOST_ROWS - 1], chances[:, _MOST_ROWS - 1 :].sum(axis=1)])
        headers = [*headers[: _MOST_ROWS - 1], f"{_MOST_ROWS}+"]

    note = f"In percent, from {outlook.runs:,} runs."
    note += " On the right: the points expected, and their 80% range." * is_table
    note += f" The best {len(rows)} of {len(outlook):,}." * (len(rows) < len(outlook))
    size = (max(7.5, 3.6 + 0.3 * len(headers)), 1.5 + 0.3 * len(rows))
    figure, axes = new_axes("Chances of each place" if is_table else "Chances of getting so far", note, size)
    shade = PowerNorm(0.6, 0, 1)  # which keeps small chances visible
    axes.pcolormesh(chances, cmap=_SHADES, norm=shade, edgecolors="white", linewidth=1.5)
    for (row, column), chance in np.ndenumerate(chances):
        if chance >= 0.005:
            text = "100" if chance > 1 - 1e-9 else str(min(max(round(100 * chance), 1), 99))
            ink = "white" if chance > _DARK else INK
            axes.text(column + 0.5, row + 0.5, text, ha="center", va="center", size=8.5, color=ink)
    lines = np.arange(len(rows)) + 0.5
    axes.set_yticks(lines, [label(row.name) for row in rows], color=INK)
    axes.set_xticks(np.arange(len(headers)) + 0.5, headers)
    axes.set_ylim(len(rows), 0)
    axes.grid(False)
    axes.tick_params(length=0, labeltop=True, labelbottom=False)
    axes.spines[:].set_visible(False)
    if is_table:
        points = axes.secondary_yaxis("right")
        ranges = [f"{row.expected_points:.0f}  ({row.points_low:g}–{row.points_high:g})" for row in rows]
        points.set_ticks(lines, ranges, color=MUTED)
        points.tick_params(length=0)
        points.spines["right"].set_visible(False)
    return figure


def _headers(count: int, is_table: bool) -> list[str]:
    if is_table:
        return [str(place + 1) for place in range(count)]
    return [{1: "Wins", 2: "Final"}.get(2**n, f"Last {2**n}") for n in reversed(range(count))]
