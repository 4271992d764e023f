"""Letting pages on other sites read the API. Nothing here applies to a write."""

from collections.abc import Collection
from urllib.parse import urlsplit

from starlette.middleware.cors import CORSMiddleware
from starlette.requests import Request
from starlette.types import ASGIApp

from streamrank._errors import InputError
from streamrank._records.text import quoted

READS = ("GET", "HEAD")

_USUAL_PORTS = {"http": ":80", "https": ":443"}


def parse_origin(text: str) -> str:
    """As a browser would send it, since any other spelling would silently match nothing."""
    origin = text.strip().lower().removesuffix("/")
    if origin == "*":
        return origin
    try:
        parts = urlsplit(origin)
        is_origin = bool(parts.hostname) and parts.port != 0 and origin == f"{parts.scheme}://{parts.netloc}"
    except ValueError:
        is_origin = False
    if not (is_origin and origin.isascii()) or set(origin) & set("*@, "):
        raise InputError(
            f"--allow-origin {quoted(text)} is not an origin. Give a scheme and a host in ASCII, with no "
            'path, as in https://game.example. Repeat the option for more, or give "*" for every site.'
        )
    return origin.removesuffix(_USUAL_PORTS.get(parts.scheme, ""))


def is_shared_read(request: Request) -> bool:
    """Whether it reads the API, or is a browser's question whether it may."""
    method, path = request.method, request.scope["path"]
    if method == "OPTIONS" and "origin" in request.headers:
        method = request.headers.get("access-control-request-method", method)
    return method in READS and (path.startswith("/api/") or path == "/openapi.json")


def shared(app: ASGIApp, origins: Collection[str]) -> ASGIApp:
    return CORSMiddleware(
        app,
        allow_origins=list(origins),
        allow_methods=READS,
        allow_headers=["Cache-Control", "Last-Event-ID"],
        expose_headers=["Retry-After", "X-Total-Count"],
    )
