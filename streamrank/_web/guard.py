"""The gate that every request passes: access checks on the way in, protective headers on the way out."""

from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from streamrank._web import cors
from streamrank._web.access import Access
from streamrank._web.bodies import discard_body
from streamrank._web.refusals import refusal

_POLICY = (
    b"default-src 'self'; img-src 'self' data:; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
)
_HEADERS = [
    (b"content-security-policy", _POLICY),
    (b"x-content-type-options", b"nosniff"),
]
# What holds names is kept by no browser or proxy, where `erase` could not reach it.
_DATA_HEADERS = [*_HEADERS, (b"cache-control", b"no-store")]
_OTHER_HEADERS = [*_HEADERS, (b"cache-control", b"no-cache")]


class Guard:
    """ASGI middleware. Any method but GET and HEAD counts as a write, so no route can forget to check."""

    def __init__(self, app: ASGIApp, access: Access) -> None:
        self._app = app
        self._access = access
        self._shared = cors.shared(app, access.origins)

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        headers = _DATA_HEADERS if scope["path"].startswith(("/api/", "/page/")) else _OTHER_HEADERS

        async def send_protected(message: Message) -> None:
            if message["type"] == "http.response.start":
                message["headers"] = [*message["headers"], *headers]
            await send(message)

        request = Request(scope, receive)
        answer = self._app
        try:
            self._access.check_host(request.headers)
            if self._access.origins and cors.is_shared_read(request):
                answer = self._shared
            elif request.method not in cors.READS:
                self._access.check_write(request.headers)
        except HTTPException as error:
            await discard_body(request)
            answer = refusal(request, error)
        await answer(scope, receive, send_protected)
