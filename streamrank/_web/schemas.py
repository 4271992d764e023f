"""Shapes for the OpenAPI description. The league checks a match; `described_fields` checks the others."""

from dataclasses import dataclass
from typing import Any, Literal

from streamrank._reports.ledger import Receipt, ReplayReport
from streamrank._reports.reading import FileReport
from streamrank._web.folder import NAME_PATTERN, NAME_RULE

MAX_UPLOAD_BYTES = 4 * 2**20
MOST_SIDES = 256  # in a tournament
MOST_WAITING = 2_000  # players and parties, in a queue
MOST_FIXTURES = 2_000
MOST_RUNS = 20_000


@dataclass
class Refusal:
    """Why nothing was done."""

    status: Literal["rejected"]
    reason: str


@dataclass
class ListedLeague:
    """A league of the folder. Its page and its routes are under /leagues/NAME/."""

    name: str


@dataclass
class Health:
    """Whether the store works. Unless it is "ok", there is a `reason`."""

    status: Literal["ok", "degraded", "failing"]
    reason: str = ""


@dataclass(frozen=True)
class SyncReport(ReplayReport):
    """What a sync did, or on a dry run would do."""

    files: list[FileReport]  # named again, as its own module imports this type for type checkers alone


def _typed(kind: str | list[str], description: str, **more: Any) -> dict[str, Any]:
    return {"type": kind, "description": description, **more}


TEXT = {"type": "string"}
_NUMBER = {"type": "number"}
ID = {"type": ["string", "integer"]}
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
    "head_start": _typed("number", "Points given to a before play, in each set. The score includes them."),
    "winner": _typed("string", 'One of "a", "b" and "draw", or the name of a side.'),
    "sides": _typed("array", "The entrants of a free-for-all, instead of a and b.", items=_SIDE),
    "places": _typed("array", "Where each of `sides` finished; 1 is best.", items=_NUMBER),
    "terms": _typed(
        "array", "[name, dimension, coefficient] items whose sum `margin` measures.", items=_TERM
    ),
    "id": _typed(["string", "integer"], "Makes a retry safe: the same id and content count once."),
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
    "stats": _typed(
        "object", "Each member's own showing, such as kills less deaths.", additionalProperties=_NUMBER
    ),
    "left": _typed("array", "The members who quit.", items=TEXT),
}


def fields(properties: dict[str, Any], *required: str) -> dict[str, Any]:
    return {"type": "object", "properties": properties, "required": required, "additionalProperties": False}


def nullable_fields(properties: dict[str, Any], *required: str) -> dict[str, Any]:
    """An object in which any optional field may be null."""
    return fields(
        {name: kind if name in required else _or_null(kind) for name, kind in properties.items()}, *required
    )


def _or_null(schema: dict[str, Any]) -> dict[str, Any]:
    if "anyOf" in schema:
        return schema | {"anyOf": [*schema["anyOf"], {"type": "null"}]}
    kinds = [schema["type"]] if isinstance(schema["type"], str) else schema["type"]
    return (
        schema | {"type": [*kinds, "null"]} | ({"enum": [*schema["enum"], None]} if "enum" in schema else {})
    )


MATCH = nullable_fields(MATCH_FIELDS) | {
    "title": "Match",
    "examples": [{"a": "Ada", "b": "Bo", "score": "3-1"}],
}
MATCHES = {"type": "array", "items": MATCH}
AMENDMENT = nullable_fields(MATCH_FIELDS, "id")
STORED_MATCHES = {"type": "array", "items": fields(MATCH_FIELDS | {"id": TEXT}, "id")}
RECEIPTS = Receipt | list[Receipt]
TOTAL_COUNT = {"X-Total-Count": {"description": "The whole table's length.", "schema": {"type": "integer"}}}
HEALTH: dict[int | str, dict[str, Any]] = {
    200: {"model": Health, "description": "The store works."},
    503: {"model": Health | Refusal, "description": "The store is broken."},
}

_FLAG = {"type": "boolean"}
_SINCE = _typed("string", "When the night or the tournament began. Results since then count.")
_ALLOW_NEW = _typed("boolean", "Take an unknown name for a newcomer, and an unknown context for neutral.")

NEW_LEAGUE = nullable_fields(
    {
        "name": _typed("string", NAME_RULE, pattern=f"^{NAME_PATTERN}$"),
        "preset": _typed("string", 'The default is "live".', enum=["live", "static", "paper"]),
    },
    "name",
)
SEED = nullable_fields(
    {"name": TEXT, "rating": _typed(["number", "null"], "Null removes the seed."), "error": _NUMBER},
    "name",
    "rating",
)
SEASON = nullable_fields(
    {
        "name": TEXT,
        "start": _typed("string", "ISO 8601. The default is today."),
        "keep": _typed(
            "number", "The share of each lead over the average that carries over. The default is 1."
        ),
    },
    "name",
)
PAIRING = nullable_fields(
    {
        "names": _typed(
            "array",
            f"Who is here. A party stays together. Only a queue may have over {MOST_SIDES}.",
            items=_SIDE,
            maxItems=MOST_WAITING,
        ),
        "scheme": TEXT | {"enum": ["even", "swiss", "round-robin", "knockout", "queue"]},
        "size": _typed("integer", "The members of each side."),
        "since": _SINCE,
        "context": TEXT,
        "allow_new": _ALLOW_NEW,
    },
    "names",
)
SIMULATION = nullable_fields(
    {
        "fixtures": _typed(
            "array",
            'Matches to come, each with "a" and "b".',
            items={"type": "object"},
            maxItems=MOST_FIXTURES,
        ),
        "knockout": _typed(
            "array", "Sides in bracket order. An empty list is a bye.", items=_SIDE, maxItems=MOST_SIDES
        ),
        "since": _SINCE,
        "season": _typed("string", "Start from this season's points."),
        "context": TEXT,
        "runs": _typed("integer", "The default is 10,000.", maximum=MOST_RUNS),
        "seed": _typed("integer", "The same seed gives the same answer."),
        "allow_new": _ALLOW_NEW,
    }
)
READING_OPTIONS = fields(
    {
        "columns": {"type": "object"},
        **dict.fromkeys(("dates", "layout", "sheet", "encoding", "separator", "decimal"), TEXT),
        **dict.fromkeys(("skip_bad", "split_teams", "ignore_ids", "skip_both_bad"), _FLAG),
    }
)
TAKES_A_FILE = {
    "requestBody": {
        "required": True,
        "description": f"The file itself, of at most {MAX_UPLOAD_BYTES:,} bytes.",
        "content": {"application/octet-stream": {"schema": TEXT | {"format": "binary"}}},
    }
}


def answers(model: Any, **more: Any) -> dict[int | str, dict[str, Any]]:
    return {200: {"model": model, **more}}


def takes(schema: dict[str, Any], required: bool = True) -> dict[str, Any]:
    return {"requestBody": {"required": required, "content": {"application/json": {"schema": schema}}}}
