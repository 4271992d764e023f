"""Checks of a request's parameters. A misspelt or repeated one is refused, as ignoring it misleads."""

from collections.abc import Collection, Iterable, Mapping
from typing import Annotated, Any, get_args, get_origin

from fastapi import Depends, Query, Request

from streamrank._errors import InputError
from streamrank._records.text import quoted

Count = Annotated[int, Query(ge=0, le=10**9)]
Limit = Annotated[int | None, Query(ge=1, le=10**9)]

_JSON_TYPES: dict[str, tuple[tuple[type, ...], str]] = {
    "string": ((str,), "text"),
    "integer": ((int,), "a whole number"),
    "number": ((int, float), "a number"),
    "boolean": ((bool,), "true or false"),
    "array": ((list,), "a list"),
    "object": ((dict,), "an object"),
}


async def check_query(request: Request) -> None:
    """Names that start with an underscore pass, as some clients add one to get past caches."""
    known = [field.name for field in request.scope["route"].dependant.query_params]
    refuse_unknown((name for name in request.query_params if not name.startswith("_")), known, "parameter")


KNOWN_ONLY = [Depends(check_query)]


async def refuse_repeats(request: Request) -> None:
    """FastAPI would keep the last value alone. The same value twice loses nothing, and passes."""
    query = request.query_params
    if len(query.multi_items()) == len(query):
        return
    for field in request.scope["route"].dependant.query_params:
        values = list(dict.fromkeys(query.getlist(field.name)))
        if len(values) > 1 and not _is_list(field.field_info.annotation):
            raise InputError(
                f'Parameter "{field.name}" takes one value, and was given {quoted(values[0])} and '
                f"{quoted(values[1])}. Give it once."
            )


def _is_list(annotation: Any) -> bool:
    return get_origin(annotation) is list or any(map(_is_list, get_args(annotation)))


def text_fields(body: Any, required: Collection[str], optional: Collection[str] = ()) -> dict[str, Any]:
    """A body that is one object of text values. Whole numbers pass too, as ids often are such."""
    fields = object_with(body, required)
    refuse_unknown(fields, [*required, *optional], "field")
    for name, value in fields.items():
        if type(value) not in (str, int):
            raise InputError(f'"{name}" must be text, not {quoted(value)}.')
    return {name: str(value) for name, value in fields.items()}


def described_fields(body: Any, schema: Mapping[str, Any]) -> dict[str, Any]:
    """A body's fields, checked against the types and limits that the OpenAPI description gives for them.

    A null is the same as leaving an optional field out. What the values mean is the league's to check.
    """
    given, properties = object_with(body, schema["required"]), schema["properties"]
    refuse_unknown(given, list(properties), "field")
    given = {name: value for name, value in given.items() if value is not None or name in schema["required"]}
    for name, value in given.items():
        described = properties[name]
        kind, *others = [described["type"]] if isinstance(described["type"], str) else described["type"]
        if value is None and "null" in others:
            continue
        types, words = _JSON_TYPES[kind]
        if type(value) not in types:
            raise InputError(f'"{name}" must be {words}, not {quoted(value)}.')
        if "maxItems" in described and len(value) > described["maxItems"]:
            raise InputError(
                f'"{name}" has {len(value):,} items, over the limit of {described["maxItems"]:,}.'
            )
        if "maximum" in described and value > described["maximum"]:
            raise InputError(f'"{name}" is over the limit of {described["maximum"]:,}. Ask for fewer.')
    return given


def object_with(body: Any, required: Collection[str]) -> dict[str, Any]:
    if not isinstance(body, dict):
        raise InputError(f"The body must be a JSON object, not {quoted(body)}.")
    for name in required:
        if name not in body:
            raise InputError(f'The body needs the field "{name}".')
    return body


def refuse_unknown(given: Iterable[str], known: list[str], what: str) -> None:
    for name in given:
        if name not in known:
            raise InputError(
                f"There is no {what} {quoted(name)} here. This route takes: {', '.join(known) or 'none'}."
            )
