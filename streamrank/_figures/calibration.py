"""A backtest's forecasts against what happened."""

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from streamrank._errors import InputError
from streamrank._figures.canvas import ACCENT, MUTED, new_axes
from streamrank._reports.backtest import Backtest


def calibration(backtest: Backtest) -> Figure:
    if not backtest.calibration:
        raise InputError("The backtest scored no duels, so it has no calibration. Give a file with duels.")
    forecast, observed, count = np.array([(b.forecast, b.observed, b.count) for b in backtest.calibration]).T
    method = f"from {backtest.start[:10]}" if backtest.start else f"in {backtest.folds} folds"
    note = (
        f"{backtest.matches:,} matches {method}. Log loss {backtest.log_loss:.4f}, "
        f"mean gap {backtest.calibration_gap:.1%}."
    )
    figure, axes = new_axes("Calibration of forecasts", note, (6.2, 6.5))
    axes.plot([0, 1], [0, 1], "--", color=MUTED, linewidth=1, label="Perfect")
    # The spread that luck alone would give, if the forecasts were exactly right.
    luck = 2 * np.sqrt(forecast * (1 - forecast) / count)
    axes.errorbar(
        forecast,
        observed,
        luck,
        fmt="o",
        color=ACCENT,
        markersize=5,
        label="Observed, with two standard errors",
    )
    axes.set(xlabel="Forecast chance of winning", ylabel="Share won", xlim=(0, 1), ylim=(0, 1))
    axes.xaxis.set_major_formatter(PercentFormatter(1))
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    axes.legend(loc="upper left")
    return figure
