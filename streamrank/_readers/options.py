"""What a user can say about a file, to settle or overrule a guess."""

import codecs
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from typing import Any

from streamrank._errors import InputError
from streamrank._records.text import quoted

LAYOUTS = ("edges", "matrix", "entrants", "places", "points", "both-sides", "repeated-rows", "no-header")
DATE_ORDERS = ("day-first", "month-first", "year-first")
_SEPARATORS = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";", "pipe": "|"}
_DECIMALS = {".": ".", ",": ",", "point": ".", "dot": ".", "comma": ","}


def merged(options: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """Keywords for reading, with some changed. Columns that were named before stay named."""
    columns = {**options.get("columns", {}), **changes.get("columns", {})}
    return {**options, **changes} | ({"columns": columns} if columns else {})


@dataclass(frozen=True)
class ReadOptions:
    columns: Mapping[str, str] = field(default_factory=dict)  # field: header; an empty header drops a guess
    skip_bad: bool = False
    split_teams: bool = True
    ignore_ids: bool = False
    dates: str | None = None  # one of DATE_ORDERS
    layout: str | None = None  # one of LAYOUTS
    sheet: str | int | None = None  # a name, a number from 1, or "all"
    encoding: str | None = None
    separator: str | None = None
    decimal: str | None = None
    skip_both_bad: bool = False
    names: Sequence[Any] | None = None  # of a matrix's rows, or a graph's nodes

    @classmethod
    def of(cls, keywords: Mapping[str, Any]) -> "ReadOptions":
        names = [option.name for option in fields(cls)]
        for name in keywords.keys() - set(names):
            raise InputError(
                f"{quoted(name)} is not an option for reading. The options are {', '.join(names)}."
            )
        return cls(**keywords)

    def but(self, changes: Mapping[str, Any]) -> "ReadOptions":
        return replace(self, **merged({"columns": self.columns}, changes))

    def __post_init__(self) -> None:
        object.__setattr__(self, "columns", self.columns or {})
        if not isinstance(self.columns, Mapping):
            raise InputError('columns must map fields to headers, as in {"a": "Host"}.')
        if self.names is not None:
            if isinstance(self.names, str | bytes | Mapping | set) or not isinstance(self.names, Iterable):
                raise InputError(f'names must be a list such as ["Ada", "Bo"], not {quoted(self.names)}.')
            object.__setattr__(self, "names", list(self.names))
        for name, choices in (("dates", DATE_ORDERS), ("layout", LAYOUTS), ("decimal", tuple(_DECIMALS))):
            if getattr(self, name) not in (None, *choices):
                listed = ", ".join(map(quoted, choices))
                raise InputError(f"{name} must be one of {listed}, not {quoted(getattr(self, name))}.")
        if self.decimal:
            object.__setattr__(self, "decimal", _DECIMALS[self.decimal])
        if self.separator is not None:
            separator = _SEPARATORS.get(str(self.separator).lower(), str(self.separator))
            if len(separator) != 1 or separator in '"\r\n':
                raise InputError(
                    f'--separator must be one character, "tab" or "space", not {quoted(separator)}.'
                )
            object.__setattr__(self, "separator", separator)
        if self.encoding is not None:
            try:
                "a".encode(codecs.lookup(self.encoding).name)
            except (LookupError, TypeError, ValueError):
                raise InputError(
                    f"--encoding must be one such as utf-8 or cp1252, not {quoted(self.encoding)}."
                ) from None
