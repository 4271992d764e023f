"""Listen on an address and serve a league until interrupted."""

import ipaddress
import os
import signal
import socket
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from importlib import import_module
from typing import TYPE_CHECKING, Any

from streamrank._errors import InputError, StreamrankError
from streamrank._installing import install_advice

if TYPE_CHECKING:
    from streamrank._league import League


def serve(league: "League", host: str, port: int, token: str | None, title: str | None = None) -> None:
    """Serve the page and the API, and return after Ctrl-C or SIGTERM. Port 0 takes any free port."""
    with suppress(KeyboardInterrupt), _stopped_by(signal.default_int_handler):
        _serve(league, host, port, _checked_token(token), title)
    league._abandon_jobs()


def _serve(league: "League", host: str, port: int, token: str | None, title: str | None) -> None:
    try:
        import_module("uvicorn")
        from streamrank._web.app import create_app
    except ModuleNotFoundError as error:
        raise StreamrankError(
            f'Serving needs the extra "web" ({error.name} is missing). {install_advice("web")}'
        ) from None
    from streamrank._web.access import Access
    from streamrank._web.connections import connection_limit
    from streamrank._web.events import Changes
    from streamrank._web.lanes import Lanes
    from streamrank._web.server import Server

    league._log_position()  # a file that is no league is refused here, not at the first visit
    changes, limit = Changes(league._log_position), connection_limit()
    lanes = Lanes(limit)

    def wind_down() -> None:
        changes.close()
        league._transactions.database.stop_waiting()

    with _listen(host, port) as listener:
        address, port = listener.getsockname()[:2]
        access = Access(ipaddress.ip_address(address).is_loopback, token, _host_names(host))
        server = Server(create_app(league, access, changes, lanes, title), listener, limit, lanes, wind_down)
        with _stopped_by(server.handle_exit):
            print(f"Serving at {_url(address, port)} (Ctrl-C stops it)", file=sys.stderr)
            if token:
                print("Writes need the token in STREAMRANK_TOKEN.", file=sys.stderr)
            elif not access.loopback:
                print(
                    "Read-only, as other machines can reach it. Set STREAMRANK_TOKEN for writes.",
                    file=sys.stderr,
                )
            server.run()


@contextmanager
def _stopped_by(handler: Callable[[int, Any], object]) -> Iterator[None]:
    with ExitStack() as restore:
        if threading.current_thread() is threading.main_thread():
            for number in (signal.SIGINT, signal.SIGTERM):
                restore.callback(signal.signal, number, signal.signal(number, handler))
        yield


def _checked_token(token: str | None) -> str | None:
    token = (token or "").strip()
    if not (token.isascii() and token.isprintable()):
        raise InputError("STREAMRANK_TOKEN goes in an HTTP header. Use only ASCII letters, digits and signs.")
    return token or None


def _host_names(host: str) -> frozenset[str]:
    names = [host, *os.environ.get("STREAMRANK_HOSTS", "").split(",")]
    return frozenset(name.strip().lower() for name in names if name.strip())


def _listen(host: str, port: int) -> socket.socket:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        listener = socket.create_server((host, port), family=family)
    except (OSError, OverflowError, TypeError) as error:
        cause = str(getattr(error, "strerror", error)).partition(" (while")[0]
        raise StreamrankError(
            f"Cannot listen on {host}, port {port}: {cause}. Choose another --port or --host."
        ) from None
    # Connections inherit this. Without it, each answer's body waits some 40 ms behind its headers.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


def _url(address: str, port: int) -> str:
    return f"http://[{address}]:{port}/" if ":" in address else f"http://{address}:{port}/"
