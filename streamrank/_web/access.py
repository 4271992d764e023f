"""Who may read and who may write, judged from where the server listens and a request's headers."""

import hmac
import ipaddress
from dataclasses import dataclass
from urllib.parse import urlsplit

from starlette.datastructures import Headers
from starlette.exceptions import HTTPException

_PROXY_HEADERS = ("forwarded", "x-forwarded-for", "x-forwarded-host", "x-real-ip")


@dataclass(frozen=True)
class Access:
    """The rules of one server. Each check raises the HTTP error that says what to change."""

    loopback: bool = True
    token: str | None = None
    proxied_hosts: frozenset[str] = frozenset()  # public names that a reverse proxy passes on
    origins: frozenset[str] = frozenset()  # other sites whose pages may read, or "*"
    is_proxied: bool = False  # known to be, even where a request shows no sign of it

    def check_host(self, headers: Headers) -> None:
        # Any site can point its own name at 127.0.0.1 (DNS rebinding), and the browser then takes this
        # server for that site. The name in the Host header is the only thing that gives it away.
        host = _host_name(headers)
        if self.loopback and not _is_direct(host) and host not in self.proxied_hosts:
            raise HTTPException(
                403,
                f'This server does not answer to the name "{host}". Use localhost or, behind a proxy, '
                "list the name in STREAMRANK_HOSTS.",
            )

    def writing(self, headers: Headers) -> str:
        """What a write by this client needs: "open" (nothing), "token", or "closed" (not allowed)."""
        if self.token:
            return "token"
        proxied = any(name in headers for name in _PROXY_HEADERS) or not _is_direct(_host_name(headers))
        return "open" if self.loopback and not (proxied or self.is_proxied) else "closed"

    def check_write(self, headers: Headers) -> None:
        if _is_cross_site(headers):
            raise HTTPException(
                403, "A page on another site may not write here. Use this server's own page, or a script."
            )
        if self.writing(headers) == "closed":
            raise HTTPException(
                403,
                "This server can be reached from other machines, so it is read-only. "
                "Start it with STREAMRANK_TOKEN set to allow writes.",
            )
        if self.token:
            _check_token(headers, self.token)


def _check_token(headers: Headers, token: str) -> None:
    scheme, _, given = headers.get("authorization", "").partition(" ")
    if scheme.lower() != "bearer":
        reason = (
            'Writes need the header "Authorization: Bearer <token>", with the server\'s STREAMRANK_TOKEN.'
        )
    elif not hmac.compare_digest(given.strip().encode("latin-1"), token.encode()):
        reason = "The token is wrong. Use the STREAMRANK_TOKEN that the server was started with."
    else:
        return
    raise HTTPException(401, reason, {"WWW-Authenticate": "Bearer"})


def _host_name(headers: Headers) -> str:
    host = headers.get("host", "localhost").lower()
    name = host[1:].partition("]")[0] if host.startswith("[") else host.partition(":")[0]
    return name.removesuffix(".")


def _is_direct(host: str) -> bool:
    """Whether a browser reaches this host without asking a name server."""
    try:
        ipaddress.ip_address(host)
    except ValueError:
        return host == "localhost" or host.endswith(".localhost")
    return True


def _is_cross_site(headers: Headers) -> bool:
    """Browsers say where a write comes from, and pages cannot change that. Scripts say nothing, and pass."""
    if site := headers.get("sec-fetch-site"):
        return site not in ("same-origin", "none")
    source = headers.get("origin", headers.get("referer"))
    if source is None:
        return False
    try:
        return urlsplit(source).netloc.lower() != headers.get("host", "").lower()
    except ValueError:
        return True
