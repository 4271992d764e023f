"""Checks of a request's parameters. A misspelt one is refused, since ignoring it would mislead."""

from collections.abc import Collection, Iterable
from typing import Annotated, Any

from fastapi import Query, Request

from streamrank._errors import InputError
from streamrank._records.text import quoted

Count = Annotated[int, Query(ge=0, le=10**9)]
Limit = Annotated[int | None, Query(ge=1, le=10**9)]


async def check_query(request: Request) -> None:
    """Names that start with an underscore pass, as some clients add one to get past caches."""
    known = [field.name for field in request.scope["route"].dependant.query_params]
    refuse_unknown((name for name in request.query_params if not name.startswith("_")), known, "parameter")


def text_fields(body: Any, required: Collection[str], optional: Collection[str] = ()) -> dict[str, Any]:
    """A body that is one object of text values. Whole numbers pass too, as ids often are such."""
    fields = object_with(body, required)
    refuse_unknown(fields, [*required, *optional], "field")
    for name, value in fields.items():
        if type(value) not in (str, int):
            raise InputError(f'"{name}" must be text, not {quoted(value)}.')
    return {name: str(value) for name, value in fields.items()}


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
