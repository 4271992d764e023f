"""Lists of names in a cell."""

import re
from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from streamrank._errors import InputError
from streamrank._readers.sources.typed_values import cell_text
from streamrank._records.names import name_key
from streamrank._records.text import quoted
from streamrank._records.values import parse_json


def json_items(cell: str) -> list[str]:
    """The items of a cell that is a JSON list. Any other cell has none."""
    with suppress(InputError):
        if cell.startswith("["):
            return list(map(cell_text, parse_json(cell)))
    return []


def written_items(cell: str) -> list[str]:
    """As `json_items`, or else the parts of text such as "Ada, Bo & Cy"."""
    return json_items(cell) or re.split(r"\s*[,;|/&]\s*|(?<=\w)\+(?=\w)", cell)


def list_item(split: Callable[[str], list[str]], most: int, at: int, cell: str) -> str:
    if len(items := split(cell)) > most:
        raise InputError(f"{quoted(cell)} lists more than {most} sides.")
    return "".join(items[at : at + 1])


def told_apart(names: dict[Any, str]) -> dict[Any, str]:
    """Names by their ids. Namesakes get their id in brackets."""
    uses = Counter(map(name_key, names.values()))
    return {id: f"{name} ({id})" if name and uses[name_key(name)] > 1 else name for id, name in names.items()}
