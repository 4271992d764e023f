"""The gate that every request passes: access checks on the way in, protective headers on the way out."""

from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from streamrank._web.access import Access
from streamrank._web.bodies import discard_body
from streamrank._web.refusals import refusal

_POLICY = (
    b"default-src 'self'; img-src 'self' data:; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
)
_HEADERS = [
    (b"content-security-policy", _POLICY),
    (b"x-content-type-options", b"nosniff"),
    (b"cache-control", b"no-cache"),
]


class Guard:
    """ASGI middleware. Any method but GET and HEAD counts as a write, so no route can forget to check."""

    def __init__(self, app: ASGIApp, access: Access) -> None:
        self._app = app
        self._access = access

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self._app(scope, receive, send)
            return

        async def send_protected(message: Message) -> None:
            if message["type"] == "http.response.start":
                message["headers"] = [*message["headers"], *_HEADERS]
            await send(message)

        request = Request(scope, receive)
        answer = self._app
        try:
            self._access.check_host(request.headers)
            if request.method not in ("GET", "HEAD"):
                self._access.check_write(request.headers)
        except HTTPException as error:
            await discard_body(request)
            answer = refusal(request, error)
        await answer(scope, receive, send_protected)
