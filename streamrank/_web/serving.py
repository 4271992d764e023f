"""Listen on an address and serve until interrupted."""

import ipaddress
import os
import signal
import socket
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any

from streamrank._errors import InputError, StreamrankError
from streamrank._installing import install_advice

if TYPE_CHECKING:
    from streamrank._league import League

MOST_OPEN = 32  # leagues of a folder


@dataclass(frozen=True)
class Options:
    host: str = "127.0.0.1"
    port: int = 8000  # 0 takes any that is free
    token: str | None = None
    title: str | None = None
    root_path: str | None = None
    origins: Sequence[str] = ()
    most_open: int = MOST_OPEN


def serve(served: "League | Path", options: Options) -> None:
    """Serve a league or a folder of them, and return after Ctrl-C or SIGTERM."""
    with suppress(KeyboardInterrupt), _stopped_by(signal.default_int_handler), ExitStack() as afterwards:
        _require_extra()
        _serve(served, options, afterwards)


def _require_extra() -> None:
    try:
        import_module("uvicorn")
        import_module("streamrank._web.server")
    except ModuleNotFoundError as error:
        raise StreamrankError(
            f'Serving needs the extra "web" ({error.name} is missing). {install_advice("web")}'
        ) from None


def _serve(served: "League | Path", options: Options, afterwards: ExitStack) -> None:
    from prometheus_client import disable_created_metrics

    from streamrank._web.access import Access
    from streamrank._web.addresses import parse_root_path
    from streamrank._web.connections import connection_limit
    from streamrank._web.cors import parse_origin
    from streamrank._web.folder import Folder
    from streamrank._web.lanes import Lanes
    from streamrank._web.many_leagues import ManyLeagues
    from streamrank._web.one_league import OneLeague
    from streamrank._web.server import Server
    from streamrank._web.site import Site

    token, root_path = _checked_token(options.token), parse_root_path(options.root_path)
    origins = frozenset(map(parse_origin, options.origins))
    limit = connection_limit(options.most_open if isinstance(served, Path) else 0)
    lanes = Lanes(limit)
    leagues: OneLeague | ManyLeagues
    if isinstance(served, Path):
        leagues = ManyLeagues(Folder(served), lanes, options.most_open)
        notes = leagues.folder.summary()
    else:
        leagues, notes = OneLeague(served, lanes), []
    afterwards.callback(leagues.close)
    disable_created_metrics()  # in the text format, each would be one more series

    with _listen(options.host, options.port) as listener:
        address, port = listener.getsockname()[:2]
        is_loopback = ipaddress.ip_address(address).is_loopback
        access = Access(is_loopback, token, _host_names(options.host), origins, is_proxied=bool(root_path))
        server = Server(Site(leagues, lanes, access, options.title, root_path), listener, limit)
        if token:
            notes.append("Writes need the token in STREAMRANK_TOKEN.")
        elif root_path or not is_loopback:
            notes.append("Read-only, as other machines can reach it. Set STREAMRANK_TOKEN for writes.")
        with _stopped_by(server.handle_exit):
            greeting = f"Serving at {_url(address, port)}{root_path}/ (Ctrl-C stops it)"
            print(greeting, *notes, sep="\n", file=sys.stderr)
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
    return f"http://[{address}]:{port}" if ":" in address else f"http://{address}:{port}"
