"""Request bodies: JSON or a file, read within a size limit."""

import asyncio
from contextlib import suppress
from typing import Annotated, Any, NoReturn

from fastapi import Depends
from starlette.exceptions import HTTPException
from starlette.requests import Request

from streamrank._errors import InputError
from streamrank._records.values import parse_json

MAX_BODY_BYTES = 1_048_576
_DISCARD_SECONDS = 3


async def read_json(request: Request) -> Any:
    """The body as JSON, whatever its Content-Type says, so that a plain `curl -d` works."""
    body = await read_body(request)
    if not body.strip():
        raise HTTPException(400, "The body is empty. Send JSON; /openapi.json gives the fields.")
    return parsed(body)


Body = Annotated[Any, Depends(read_json)]


def parsed(body: bytearray) -> Any:
    try:
        return parse_json(body.decode("utf-8-sig"))
    except UnicodeDecodeError as error:
        raise HTTPException(
            400, f"The body is not UTF-8 at byte {error.start}. Send JSON in UTF-8."
        ) from None
    except InputError as error:
        raise HTTPException(400, f"The body can't be read: {error}") from None


async def discard_body(request: Request) -> None:
    """Let a refused client finish sending, or it would see a reset connection in place of the reason."""
    if request.headers.get("expect", "").lower() != "100-continue":
        await _discard_rest(request)


async def _discard_rest(request: Request) -> None:
    with suppress(TimeoutError):
        async with asyncio.timeout(_DISCARD_SECONDS):
            while (await request.receive()).get("more_body"):
                pass


async def read_body(
    request: Request, limit: int = MAX_BODY_BYTES, advice: str = "Send fewer matches at a time."
) -> bytearray:
    if int(request.headers.get("content-length", 0)) > limit:
        await discard_body(request)
        _refuse_size(limit, advice)
    body = bytearray()
    more = True
    while more:
        message = await request.receive()
        if message["type"] == "http.disconnect":
            raise HTTPException(400, "The connection closed before the body ended. Send it again.")
        body += message.get("body", b"")
        more = message.get("more_body", False)
        if len(body) > limit:
            if more:
                await _discard_rest(request)
            _refuse_size(limit, advice)
    return body


def _refuse_size(limit: int, advice: str) -> NoReturn:
    raise HTTPException(413, f"The body is larger than the limit of {limit:,} bytes. {advice}")
