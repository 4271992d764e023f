"""Figures that name their competitors: the best with error bars, and histories in their bands."""

from collections.abc import Sequence
from itertools import cycle
from typing import Any

import numpy as np
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from streamrank._errors import InputError
from streamrank._figures.canvas import ACCENT, INK, MUTED, SERIES, SOFT, label, new_axes
from streamrank._figures.scale import scale_of
from streamrank._league import League
from streamrank._reports.ratings import HistoryPoint, Standing
from streamrank._reports.tables import is_divided, sections

_DIGIT = "\N{FIGURE SPACE}"  # as wide as a digit, so that the names line up
_LEFT_TO_RIGHT = "\N{LEFT-TO-RIGHT MARK}"  # or an Arabic name would swap sides with its rank
_MOST_ROWS = 200
_DEFAULT_HISTORIES = 5


def best(league: League, top: int) -> Figure:
    rows = league.standings(min(top, _MOST_ROWS + 1))
    if not 0 < len(rows) <= _MOST_ROWS:
        raise InputError(f"Give --top from 1 to {_MOST_ROWS}. The figure `ranks` shows a whole league.")
    scale = scale_of(league, rows)
    pooled = len({row.pool for row in rows if not row.unplayed}) > 1
    note = "Thick bar: one error either way. Thin line: two." + " Pools can't be compared." * pooled
    title = f"Top {len(rows)}" + (f" on {rows.now[:10]}" if rows.now else "")
    labels, titles = _labels(sections(rows, is_divided(rows)))
    figure, axes = new_axes(title, note, (8, 1.7 + 0.28 * len(labels)))
    lines = np.delete(np.arange(len(labels)), titles)
    for width, thickness in ((2, 1.2), (1, 6)):
        reach = width * scale.errors
        axes.hlines(lines, scale.values - reach, scale.values + reach, color=SOFT, linewidth=thickness)
    axes.plot(scale.values, lines, "o", color=ACCENT, markeredgecolor="white", markersize=8)
    axes.set_yticks(range(len(labels)), labels, color=INK)
    texts = axes.get_yticklabels()
    for line in titles:
        texts[line].set(color=ACCENT, fontweight="bold")
        axes.axhspan(line - 0.3, line + 0.3, color="white", zorder=2)  # parts one pool's grid from the next
    axes.set(xlabel=scale.name, ylim=(len(labels) - 0.4, -0.6))
    axes.grid(False, axis="y")
    figures = axes.secondary_yaxis("right")
    pairs = zip(scale.values, scale.errors, strict=True)
    figures.set_ticks(lines, [f"{v:{scale.pattern}} ± {e:{scale.pattern}}" for v, e in pairs], color=MUTED)
    for side, edge in ((axes, "left"), (figures, "right")):
        side.tick_params(axis="y", length=0)
        side.spines[edge].set_visible(False)
    return figure


def _labels(titled: Sequence[tuple[str, Sequence[Standing]]]) -> tuple[list[str], list[int]]:
    """One for each line of the figure, and which lines are titles."""
    digits = len(str(max(len(rows) for _, rows in titled)))
    labels: list[str] = []
    titles = []
    for title, rows in titled:
        if title:
            titles.append(len(labels))
            labels.append(title)
        labels += [
            f"{_LEFT_TO_RIGHT}{label(row.name)}{_LEFT_TO_RIGHT}  {row.pool_rank or '':{_DIGIT}>{digits}}"
            for row in rows
        ]
    return labels, titles


def histories(league: League, names: Sequence[str]) -> Figure:
    """The named competitors or, if there are none, the best few."""
    rows = [league.show(name).standing for name in names] or league.standings(_DEFAULT_HISTORIES)
    tracks = {row.name: points for row in rows if (points := league.history(row.name))}
    if not tracks:
        raise InputError("Nobody asked for has played yet, so there is no history. Add some results first.")
    times = np.array([_moment(point) for points in tracks.values() for point in points])
    # One evening's matches are easier to read by their count than by the clock.
    dated = times.max() - times.min() >= np.timedelta64(2, "D")
    hindsight = any(map(_hindsight_moves, tracks.values()))
    method = "With hindsight" if hindsight else "From each one's results until then"
    figure, axes = new_axes("Ratings over time", f"{method}. Each band is one error either way.", (9, 5))
    traces = []
    for points, colour in zip(tracks.values(), cycle(SERIES)):
        along: Any = [_moment(point) if dated else point.games for point in points]
        pairs = [(p.rating, p.error) if hindsight else (p.rating_then, p.error_then) for p in points]
        ratings, errors = np.array(pairs).T
        if len(points) == 1:
            axes.errorbar(along, ratings, errors, color=colour, alpha=0.4, linewidth=6)
        axes.fill_between(along, ratings - errors, ratings + errors, color=colour, alpha=0.14, linewidth=0)
        traces += axes.plot(
            along, ratings, color=colour, linewidth=1.7, marker="o", markevery=[-1], markersize=4
        )
    if dated:
        locator = AutoDateLocator()
        axes.xaxis.set(major_locator=locator, major_formatter=ConciseDateFormatter(locator))
    else:
        axes.set_xlabel("Matches played")
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.set_ylabel("Rating")
    legend = axes.legend(traces, ["name"] * len(traces), loc="upper left", bbox_to_anchor=(1, 1))
    # Set afterwards, because a legend may leave out a label that starts with an underscore.
    pools = {row.name: row.pool for row in rows if row.name in tracks}
    for text, name in zip(legend.get_texts(), tracks, strict=True):
        text.set_text(label(name) + f" (pool {pools[name]})" * (len(set(pools.values())) > 1))
    return figure


def _moment(point: HistoryPoint) -> np.datetime64:
    return np.datetime64((point.time or "NaT")[:19].rstrip("Z"), "s")


def _hindsight_moves(points: Sequence[HistoryPoint]) -> bool:
    """Over a short career, or where skills never drift, hindsight is a flat line that tells nothing."""
    return bool(np.ptp([point.rating for point in points]) > 2 * points[-1].error)
