"""A Redis or Valkey stream. The league keeps the position, so no consumer group is needed."""

import json
import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any
from urllib.parse import urlsplit

import redis
from redis.backoff import NoBackoff
from redis.connection import parse_url
from redis.retry import Retry

from streamrank._brokers.broker import Delivery, Position, Unavailable
from streamrank._brokers.redis_positions import Look, Place, has_mark
from streamrank._errors import InputError
from streamrank._readers.stream_lines import GROUP_LINES, record_of_fields
from streamrank._records.text import quoted

_WAIT_MILLISECONDS = 500
_DEFAULTS = {"socket_connect_timeout": 5.0, "socket_timeout": 30.0}
_PASSING = re.compile(
    r"BUSY|MISCONF|NOREPLICAS|OOM|used memory|read only replica|MASTERDOWN|Link with MASTER"
)


def open_broker(url: str, stream: str, answers: str | None, password: str | None) -> "RedisStream":
    try:
        parts = urlsplit(url)
        # A bare / ? or # in a password would make its start pass for a host, and be printed as one.
        is_sound = not parts.fragment and "@" not in parts.query
        if parts.scheme == "unix":
            is_sound &= bool(parts.path) and not (parts.hostname or (parts.netloc and "@" in parts.path))
        else:
            is_sound &= bool(parts.hostname and re.fullmatch(r"/?\d*", parts.path)) and parts.port != 0
        if is_sound:
            return RedisStream({**_DEFAULTS, "password": password, **parse_url(url)}, stream, answers)
    except (ValueError, TypeError, redis.RedisError):
        pass  # their words may quote the URL
    raise InputError(
        "The broker's URL can't be read. Write redis://HOST:PORT/DB, rediss://HOST:PORT/DB or unix:///PATH, "
        "with only the options that redis-py knows. In a password, percent-encode any of / ? # @ and %."
    )


class RedisStream:
    def __init__(self, options: dict[str, Any], stream: str, answers: str | None) -> None:
        # Bytes that are not UTF-8 come through as characters that the checks of a match refuse.
        text = {"decode_responses": True, "encoding": "utf-8", "encoding_errors": "surrogateescape"}
        options = {**options, **text, "protocol": 2, "retry": Retry(NoBackoff(), 0)}
        self._pool = redis.ConnectionPool(**options)
        self._pool.make_connection()  # which checks the options, and does not connect
        self._client = redis.Redis(connection_pool=self._pool)
        self._client.response_callbacks.clear()  # they would hide a field that is given twice
        self._stream, self._answers, self._password = stream, answers, options["password"]
        server = options.get("path") or f"{options['host']}:{options.get('port', 6379)}"
        self.name, self.address = f"redis:{stream}", f"{server}/{options.get('db', 0)}"
        self.label = f"the stream {quoted(stream)} at {self.address}"
        self.has_answers = answers is not None

    def read(self, position: Position) -> Delivery:
        place = Place(*position) if position else Place()
        look = self._look(place)
        if look is None:
            state = "has been deleted" if place.last else "does not exist yet"
            return Delivery([], [], position, True, [f"The stream {quoted(self._stream)} {state}."])
        if place.is_of_another_stream(look, self.label):
            again = self.read(None)
            warning = (
                f"The stream {quoted(self._stream)} was deleted and begun again, and is read from its start."
            )
            return again._replace(warnings=[warning, *again.warnings])
        is_last = len(look.entries) < GROUP_LINES
        after, losses = place.after(look, is_last)
        return Delivery(
            [id for id, _ in look.entries],
            [record_of_fields(fields) for _, fields in look.entries],
            list(after) if any(after) else None,
            is_last,
            [f"The stream {quoted(self._stream)} {loss}" for loss in losses],
        )

    def _look(self, place: Place) -> Look | None:
        """In one transaction, so that no trimming comes between. None if there is no stream."""
        key, origin, last = self._stream, place.origin_id, place.last_id
        with self._explained():
            pipeline = self._client.pipeline(transaction=True)
            pipeline.execute_command("XINFO", "STREAM", key)
            pipeline.execute_command("XRANGE", key, origin, last, "COUNT", 1)
            pipeline.execute_command("XRANGE", key, last, last)
            pipeline.execute_command("XREAD", "COUNT", GROUP_LINES, "STREAMS", key, last)
            info, oldest, at_last, new = answers = pipeline.execute(raise_on_error=False)
            if isinstance(info, redis.ResponseError) and "no such key" in str(info):
                return None
            if failure := next((each for each in answers if isinstance(each, Exception)), None):
                raise failure
        return Look(dict(zip(info[::2], info[1::2], strict=True)), oldest, at_last, new[0][1] if new else [])

    def wait(self, position: Position) -> bool:
        last = Place(*position or ()).last_id
        with self._explained():
            command = ("XREAD", "COUNT", 1, "BLOCK", _WAIT_MILLISECONDS, "STREAMS", self._stream, last)
            return bool(self._client.execute_command(*command))

    def has(self, position: Position) -> bool:
        place = Place(*position)
        with self._explained():
            return any(
                has_mark(self._client.execute_command("XRANGE", self._stream, id, id), mark)
                for id, mark in ((place.last_id, place.last), (place.origin_id, place.origin))
            )

    def answer(self, receipts: list[str]) -> None:
        with self._explained():
            pipeline = self._client.pipeline(transaction=True)  # or each retry would repeat a part
            for text in receipts:
                receipt = json.loads(text)
                fields = ("entry", receipt["entry"], "id", receipt["id"] or "", "status", receipt["status"])
                pipeline.execute_command("XADD", self._answers, "*", *fields, "json", text)
            for outcome in pipeline.execute(raise_on_error=False):
                if isinstance(outcome, Exception):
                    raise outcome

    def close(self) -> None:
        self._pool.disconnect()

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except redis.AuthenticationError:
            raise InputError(
                f"{self.address} did not accept the user or the password. Give the password in "
                "STREAMRANK_BROKER_PASSWORD, or in the URL as in redis://USER:PASSWORD@HOST:PORT/DB."
            ) from None
        except (redis.RedisError, OSError) as error:
            text = str(error).replace(self._password, "***") if self._password else str(error)
            if "certificate verify failed" in text:
                raise InputError(
                    f"{self.address} can't be trusted ({text.rstrip('.')}). If it has its own authority, add "
                    "?ssl_ca_certs=FILE to the URL."
                ) from None
            if isinstance(error, redis.ConnectionError | redis.TimeoutError) or _PASSING.search(str(error)):
                raise Unavailable(text) from None
            advice = "Check that the keys are streams, and that this user may use them."
            raise InputError(f"{self.address} refused the feed ({text.rstrip('.')}). {advice}") from None
