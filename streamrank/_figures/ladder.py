"""Figures of a whole ladder, after those of Timár's paper on hierarchical positions.

They show the largest pool, since ratings from different pools share no scale.
"""

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, PercentFormatter
from scipy.special import ndtr

from streamrank._errors import InputError
from streamrank._figures.canvas import ACCENT, INK, MUTED, SOFT, label, new_axes
from streamrank._figures.scale import scale_of
from streamrank._league import League
from streamrank._reports.ratings import Standing
from streamrank._reports.tables import played_pools

_MANY = 5000  # past this many marks, a vector file holds them as one image


def _largest_pool(league: League) -> tuple[list[Standing], str]:
    """Its rows, best first, and words for who they are."""
    table = league.standings()
    rows = [row for row in table if row.pool == table[0].pool and not row.unplayed]
    if len(rows) < 2:
        raise InputError("This figure needs at least two competitors who have met. Add some results first.")
    who = f"{len(rows):,} {'active ' * bool(table.idle_hidden)}competitors"
    return rows, who + " in the largest pool" * (played_pools(table) > 1)


def ranks(league: League) -> Figure:
    rows, who = _largest_pool(league)
    scale = scale_of(league, rows)
    figure, axes = new_axes(f"{scale.name} against rank", f"{who}. The band is one error either way.")
    places = np.arange(1, len(rows) + 1)
    low, high = scale.values - scale.errors, scale.values + scale.errors
    axes.fill_between(places, low, high, color=SOFT, alpha=0.6, linewidth=0, rasterized=len(rows) > _MANY)
    axes.plot(places, scale.values, color=ACCENT, marker="o" if len(rows) <= 60 else "", markersize=4)
    axes.set(xlabel="Rank", ylabel=scale.name)
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5, 10]))
    return figure


def distribution(league: League) -> Figure:
    rows, who = _largest_pool(league)
    scale = scale_of(league, rows)
    mean, spread = scale.values.mean(), scale.values.std()
    moments = f"Mean {mean:z{scale.pattern}}, standard deviation {spread:{scale.pattern}}."
    figure, axes = new_axes(f"Distribution of {scale.name.lower()}s", f"{who}. {moments}")
    axes.ecdf(scale.values, color=ACCENT, linewidth=2, label="This league")
    if spread > 0:
        grid = np.linspace(
            min(scale.values.min(), mean - 3 * spread), max(scale.values.max(), mean + 3 * spread), 200
        )
        axes.plot(grid, ndtr((grid - mean) / spread), "--", color=INK, linewidth=1, label="Normal")
    # Each leader's name hangs lower than the one behind, so no line crosses a name.
    for place, (row, value) in enumerate(zip(rows[:3], scale.values, strict=False)):
        share = 1 - place / len(rows)
        axes.plot(value, share, "o", color=ACCENT, markersize=5, clip_on=False)
        axes.vlines(value, 0.1 + 0.08 * place, share, color=MUTED, linewidth=0.6)
        axes.text(value, 0.1 + 0.08 * place, f"{place + 1}. {label(row.name)} ", ha="right", size=9)
    axes.set(xlabel=scale.name, ylabel="Share at or below", ylim=(0, 1.03))
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    axes.legend(loc="upper left")
    return figure


def first_order(league: League) -> Figure:
    rows, who = _largest_pool(league)
    by_name = league.jacobi()
    if len(rows := [row for row in rows if row.name in by_name]) < 2:
        raise InputError("Results given as terms have no first-order estimate. Choose another figure.")
    scale = scale_of(league, rows)
    estimates = np.array([by_name[row.name] for row in rows])
    note = f"{who}. The estimate ignores the opponents' strength."
    if estimates.std() > 0 and scale.values.std() > 0:
        note += f" Correlation {np.corrcoef(scale.values, estimates)[0, 1]:.3f}."
    figure, axes = new_axes("First-order estimate against the exact one", note, (8, 5))
    area = float(np.clip(9000 / len(rows), 2, 36))
    axes.scatter(
        scale.values, estimates, area, color=ACCENT, alpha=0.6, linewidths=0, rasterized=len(rows) > _MANY
    )
    axes.set(xlabel=f"Exact {scale.name.lower()}", ylabel="First-order: the mean result")
    return figure
