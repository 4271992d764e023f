"""Numbers as spreadsheets write them, with either decimal mark and any grouping of thousands."""

import re
import unicodedata
from collections.abc import Sequence

EITHER_WAY = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_PLAIN_LINES = re.compile(r"(?:-?\d{1,9}(?:\.\d++)?\n)++", re.ASCII)
_FORMS = {
    ".": re.compile(r"[+-]?(\d*|[1-9]\d{0,2}([, '’]\d{3})+)(\.\d*)?([eE][+-]?\d+)?"),
    ",": re.compile(r"[+-]?(\d*|[1-9]\d{0,2}([. '’]\d{3})+)(,\d+)?([eE][+-]?\d+)?"),
}


def tidy(text: str) -> str:
    text = text.strip()
    if text.isascii():
        return text
    text = re.sub(r"(\d*)½", lambda found: (found[1] or "0") + ".5", text.replace("−", "-"))
    return unicodedata.normalize("NFKC", text)


def decimal_marks(text: str) -> list[str]:
    """The decimal marks with which the text is a number."""
    return [mark for mark, form in _FORMS.items() if form.fullmatch(text)] if re.search("[0-9]", text) else []


def plain(text: str, mark: str) -> str:
    return re.sub(r"[ '’]", "", text.replace("," if mark == "." else ".", "")).replace(",", ".")


def loose_number(text: str) -> float | None:
    """The likeliest value, which will do for telling what kind of column this is."""
    text = tidy(text)
    marks = decimal_marks(text)
    try:
        return float(plain(text, marks[0])) if marks else None
    except ValueError:
        return None


def plain_numbers(cells: Sequence[str]) -> list[float] | None:
    """The values, if the cells are written so that no custom of thousands can change what they mean."""
    text = "\n".join(cells) + "\n"
    if not _PLAIN_LINES.fullmatch(text) or text.count("\n") != len(cells):
        return None
    # One point that cannot be grouping thousands shows that none does.
    if "." in text and all(EITHER_WAY.fullmatch(cell) for cell in cells if "." in cell):
        return None
    return [float(cell) + 0.0 for cell in cells]
