"""The look that all figures share, and saving them."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from streamrank._errors import InputError
from streamrank._records.text import printable

ACCENT = "#08776a"
SOFT = "#8fd0c5"
INK = "#12252a"
MUTED = "#566a6e"
# The accent, then colours of Okabe and Ito that colour-blind readers can tell apart.
SERIES = (ACCENT, "#d55e00", "#0072b2", "#cc79a7", "#e69f00", "#56b4e9", INK)

_LABEL_LENGTH = 32
_STYLE: dict[Any, Any] = {
    "text.parse_math": False,  # a name with two dollar signs is not a formula
    "text.usetex": False,
    "text.color": INK,
    "font.size": 10,
    "svg.fonttype": "none",  # the viewer's fonts know more scripts than matplotlib's
    "svg.hashsalt": "streamrank",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": "#b9c5c5",
    "axes.labelcolor": MUTED,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "grid.color": "#e6ebea",
    "xtick.color": MUTED,
    "ytick.color": MUTED,
    "legend.frameon": False,
}


@contextmanager
def style() -> Iterator[None]:
    with matplotlib.rc_context(_STYLE):
        yield


def new_axes(title: str, subtitle: str, size: tuple[float, float] = (8, 5)) -> tuple[Figure, Axes]:
    """`size` is in inches. The titles start at the figure's edge, so long labels never push them off it."""
    figure = Figure(figsize=size)
    width, height = size
    figure.set_layout_engine(
        "constrained", rect=(0.1 / width, 0.05 / height, 1 - 0.25 / width, 1 - 0.8 / height)
    )
    figure.text(0.15 / width, 1 - 0.35 / height, title, size=14, weight="bold")
    figure.text(0.15 / width, 1 - 0.6 / height, subtitle, size=9, color=MUTED)
    return figure, figure.add_subplot()


def label(name: str) -> str:
    # XML forbids the two noncharacters, which `printable` lets through.
    text = printable(name).replace("\ufffe", "\ufffd").replace("\uffff", "\ufffd")
    return text if len(text) <= _LABEL_LENGTH else text[: _LABEL_LENGTH - 1] + "…"


def save(figure: Figure, path: Path) -> None:
    suffix = path.suffix.lower()
    # Without a date in it, the same league gives the same file.
    metadata = {".svg": {"Date": None}, ".pdf": {"CreationDate": None}}.get(suffix)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            figure.savefig(path, dpi=150, metadata=metadata)
        except OSError as error:
            raise InputError(f"{path} can't be written: {error.strerror}. Choose another place.") from None
    others = [warning for warning in caught if "missing from" not in str(warning.message)]
    for warning in others:
        warnings.warn(warning.message, stacklevel=2)
    if len(others) < len(caught) and suffix != ".svg":
        warnings.warn("The font lacks some letters of these names. Write an .svg to keep them.", stacklevel=2)
