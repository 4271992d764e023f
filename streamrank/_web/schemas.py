"""Shapes for the OpenAPI description. They only describe: the league does the checking."""

from dataclasses import dataclass
from typing import Any, Literal

from streamrank._reports.ledger import Receipt


@dataclass
class Refusal:
    """Why nothing was done."""

    status: Literal["rejected"]
    reason: str


def _typed(kind: str, description: str, **more: Any) -> dict[str, Any]:
    return {"type": kind, "description": description, **more}


TEXT = {"type": "string"}
_NUMBER = {"type": "number"}
_SIDE = {
    "description": "A name, a team such as Ada+Bo, a list of names, or a map from name to share played.",
    "anyOf": [TEXT, {"type": "array", "items": TEXT}, {"type": "object", "additionalProperties": _NUMBER}],
}
_TERM = {"type": "array", "prefixItems": [TEXT, TEXT, _NUMBER], "minItems": 3, "maxItems": 3}

MATCH_FIELDS = {
    "a": _SIDE,
    "b": _SIDE,
    "score": _typed("string", "With a's points first: 3-1, or sets such as 6-4 3-6 7-6(5)."),
    "margin": _typed("number", "a minus b."),
    "winner": _typed("string", 'One of "a", "b" and "draw", or the name of a side.'),
    "sides": _typed("array", "The entrants of a free-for-all, instead of a and b.", items=_SIDE),
    "places": _typed("array", "Where each of `sides` finished; 1 is best.", items=_NUMBER),
    "terms": _typed(
        "array", "[name, dimension, coefficient] items whose sum `margin` measures.", items=_TERM
    ),
    "id": _typed("string", "Makes a retry safe: the same id and content count once."),
    "time": _typed("string", "ISO 8601, in UTC without an offset. The default is now."),
    "home": _typed("boolean", "Whether a has the home or first-move advantage."),
    "context": _typed("string", "A surface, map or category."),
    "kind": _typed("string", "A type of match with a scale of its own, such as blitz."),
    "covariates": _typed("object", "Named numbers whose effects are learned.", additionalProperties=_NUMBER),
    "weight": _typed("number", "How many results this one counts as."),
    "variance": _typed("number", "This result's noise, relative to a usual one."),
    "cluster": {
        "description": "A label for results that are not independent: one prompt, judge or day.",
        "anyOf": [TEXT, _NUMBER],
    },
}


def fields(properties: dict[str, Any], *required: str) -> dict[str, Any]:
    return {"type": "object", "properties": properties, "required": required, "additionalProperties": False}


MATCH = fields(MATCH_FIELDS) | {"title": "Match", "examples": [{"a": "Ada", "b": "Bo", "score": "3-1"}]}
MATCHES = {"type": "array", "items": MATCH}
RECEIPTS = Receipt | list[Receipt]


def answers(model: Any) -> dict[int | str, dict[str, Any]]:
    return {200: {"model": model}}


def takes(schema: dict[str, Any]) -> dict[str, Any]:
    return {"requestBody": {"required": True, "content": {"application/json": {"schema": schema}}}}
