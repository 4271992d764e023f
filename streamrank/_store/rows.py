"""Between batches of matches and rows of the `matches` table, a column at a time.

Nothing is validated on the way back, so that no later rule of input can shut out a stored match.
"""

import json
from collections.abc import Sequence
from typing import Any

from streamrank._records.batch import MatchBatch
from streamrank._records.coded import are_all_text, mapped
from streamrank._records.match import Match

COLUMNS = (*Match._fields, "a_team", "b_team")

_NESTED = frozenset({"sides", "places", "terms", "covariates", "stats", "left"})
_DEFAULTS = tuple(Match())
_encode_json = json.JSONEncoder(ensure_ascii=False, separators=(",", ":"), allow_nan=False).encode


def encode(batch: MatchBatch) -> dict[str, Sequence[Any]]:
    """The table's columns for these matches. One that is at its default throughout is left out."""
    columns: dict[str, Sequence[Any]] = {}
    for name, values in batch.columns.items():
        if name in _NESTED:
            columns[name] = [value and _encode_json(value) for value in values]
        elif name == "home":
            columns[name] = mapped(int, values)
        elif name in ("a", "b") and not are_all_text(values):
            columns[name] = [None if type(side) is tuple else side for side in values]
            columns[f"{name}_team"] = [_encode_json(side) if type(side) is tuple else None for side in values]
        else:
            columns[name] = values
    return columns


def decode(columns: Sequence[Sequence[Any]]) -> MatchBatch:
    """The matches in columns that are in the order of `COLUMNS`."""
    fields = dict(zip(COLUMNS, columns, strict=True))
    for side in ("a", "b"):
        if any(teams := fields.pop(f"{side}_team")):
            fields[side] = [
                name or _decode_json(team) for name, team in zip(fields[side], teams, strict=True)
            ]
    for name in _NESTED:
        if any(fields[name]):
            fields[name] = list(map(_decode_json, fields[name]))
    fields["home"] = list(map(bool, fields["home"]))
    return MatchBatch(fields, len(columns[0]))


def to_data(match: Match) -> dict[str, Any]:
    """A match as a JSON object, for an event that holds one."""
    fields = zip(Match._fields, match, _DEFAULTS, strict=True)
    return {name: value for name, value, default in fields if value != default}


def from_data(data: dict[str, Any]) -> Match:
    return Match(**{name: _tuples(value) for name, value in data.items()})


def _decode_json(text: str | None) -> Any:
    return text and _tuples(json.loads(text))


def _tuples(value: Any) -> Any:
    return tuple(map(_tuples, value)) if isinstance(value, list | tuple) else value
