"""Figures of a league or a backtest, drawn with matplotlib."""

import os
from collections.abc import Sequence
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING

from streamrank._errors import InputError, StreamrankError
from streamrank._installing import install_advice
from streamrank._records.text import quoted

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from streamrank._league import League
    from streamrank._reports.backtest import Backtest
    from streamrank._reports.outlook import Outlook

FIGURES = ("top", "history", "calibration", "ranks", "distribution", "first-order", "places")
_SUFFIXES = (".png", ".svg", ".pdf")


def check_request(figure: str, path: str | os.PathLike[str]) -> None:
    """Refuse what can be refused before any long work."""
    if figure not in FIGURES:
        raise InputError(f"There is no figure {quoted(figure)}. Choose from {', '.join(FIGURES)}.")
    if Path(path).suffix.lower() not in _SUFFIXES:
        raise InputError(f"{path} does not say what to write. End its name with {', '.join(_SUFFIXES)}.")
    if find_spec("matplotlib") is None:
        raise StreamrankError(f'Figures need the extra "plot". {install_advice("plot")}')


def draw(
    figure: str,
    path: str | os.PathLike[str],
    *,
    league: "League | None" = None,
    names: Sequence[str] = (),
    top: int = 20,
    backtest: "Backtest | None" = None,
    outlook: "Outlook | None" = None,
) -> None:
    """Write one of `FIGURES`. A calibration is drawn from `backtest`, and places from `outlook`."""
    check_request(figure, path)
    from streamrank._figures import canvas

    with canvas.style():
        canvas.save(_build(figure, league, names, top, backtest, outlook), Path(path))


def _build(
    figure: str,
    league: "League | None",
    names: Sequence[str],
    top: int,
    backtest: "Backtest | None",
    outlook: "Outlook | None" = None,
) -> "Figure":
    from streamrank._figures import calibration, competitors, ladder, places

    if figure == "calibration":
        if backtest is None:
            raise InputError("A calibration is drawn from a backtest. Give a file of results and --from.")
        return calibration.calibration(backtest)
    if figure == "places":
        if outlook is None:
            raise InputError(
                "Places are drawn from a simulation. Give --fixtures FILE, or --knockout NAME..."
            )
        return places.places(outlook, top)
    if league is None or not league.standings(1, all=True):
        raise InputError("The league has nobody to draw. Add or replay some results first.")
    if figure == "top":
        return competitors.best(league, top)
    if figure == "history":
        return competitors.histories(league, names)
    whole = {"ranks": ladder.ranks, "distribution": ladder.distribution, "first-order": ladder.first_order}
    return whole[figure](league)
