"""Clients post results to a server on loopback while others read. Then it is killed, and the file counted."""

import http.client
import json
import sys
import tempfile
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from dataclasses import dataclass
from itertools import cycle
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import urlencode

import click
import numpy as np

from replay.command import FILE, print_table, run
from replay.http_server import Server, running, serving
from replay.inputs import read_matches
from streamrank import League, StreamrankError
from streamrank._records.writing import match_fields
from streamrank._simulation import simulate

COMPETITORS = 200
READ_PAUSE_SECONDS = 0.05


class Reply(NamedTuple):
    status: int
    seconds: float


@dataclass(frozen=True)
class Load:
    posts: list[Reply]
    reads: list[Reply]
    seconds: float
    missing: int  # results that were posted, but are not in the file after the kill
    sound: bool  # what `check` says of the file

    @property
    def failures(self) -> int:
        return sum(reply.status != 200 for reply in self.posts + self.reads)


def results(count: int) -> list[dict[str, Any]]:
    """Simulated results without times, as a game server would send them."""
    records = simulate(min(COMPETITORS, max(2, count // 10)), count, seed=1).records()
    return [{"id": f"r{n}", "a": r["a"], "b": r["b"], "score": r["score"]} for n, r in enumerate(records)]


def measure(path: Path, clients: int, each: int, readers: int, history: Path | None = None) -> Load:
    """With a `history`, its last results are posted to a league that has the rest."""
    if history is None:
        first, *records = results(clients * each + 1)
        earlier = [first]  # so that readers have a pair to ask about from the start
    else:
        known = [{"id": f"r{n}"} | match_fields(match) for n, match in enumerate(read_matches(history))]
        first, earlier, records = known[0], known[: -clients * each], known[-clients * each :]
    with League(path) as league:
        league.replay(earlier) if history else league.add(**first)
    routes = ["/api/standings", "/api/predict?" + urlencode({"a": first["a"], "b": first["b"]})]
    done = threading.Event()
    with ThreadPoolExecutor(readers + 1) as pool, serving(path) as server:
        pool.submit(_pass_on_errors, server)
        with closing(server.connect()) as connection:
            _ask(connection, routes[0])
        reading = [pool.submit(_read, server, routes, done) for _ in range(readers)]
        try:
            posts, seconds = _post_all(server, records, clients)
        finally:
            done.set()
        reads = [reply for future in reading for reply in future.result()]
    with League(path) as league:
        stored = {match["id"] for match in league.matches()}
        return Load(posts, reads, seconds, sum(r["id"] not in stored for r in records), league.check().ok)


def _pass_on_errors(server: Server) -> None:
    sys.stderr.writelines(server.process.stderr or ())


def _ask(connection: http.client.HTTPConnection, route: str, record: Any = None) -> Reply:
    start = time.perf_counter()
    if record is None:
        connection.request("GET", route)
    else:
        connection.request("POST", route, json.dumps(record).encode(), {"Content-Type": "application/json"})
    response = connection.getresponse()
    response.read()
    return Reply(response.status, time.perf_counter() - start)


def _post(server: Server, records: list[dict[str, Any]]) -> list[Reply]:
    with closing(server.connect()) as connection:
        return [_ask(connection, "/api/matches", record) for record in records]


def _post_all(server: Server, records: list[dict[str, Any]], clients: int) -> tuple[list[Reply], float]:
    with ThreadPoolExecutor(clients) as pool:
        start = time.perf_counter()
        posting = [pool.submit(_post, server, records[client::clients]) for client in range(clients)]
        return [reply for future in posting for reply in future.result()], time.perf_counter() - start


def _read(server: Server, routes: list[str], done: threading.Event) -> list[Reply]:
    replies = []
    with closing(server.connect()) as connection:
        for route in cycle(routes):
            replies.append(_ask(connection, route))
            if done.wait(READ_PAUSE_SECONDS):
                break
    return replies


def floor_rate(path: Path, clients: int, each: int) -> float:
    """Results a second through a route that only stores them."""
    with running(["replay.http_floor", str(path)], {}) as server:
        _post_all(server, results(clients + 1), clients)  # by then it has started
        posts, seconds = _post_all(server, results(clients * each), clients)
    return sum(reply.status == 200 for reply in posts) / seconds


def _delays(replies: list[Reply]) -> str:
    if not replies:
        return ""
    median, tail = np.percentile([reply.seconds for reply in replies], [50, 99]) * 1000
    return f"{median:.0f} ms, {tail:.0f} ms"


@click.command()
@click.option("--clients", default=8, type=click.IntRange(1, 64), show_default=True)
@click.option(
    "--each", default=500, type=click.IntRange(1, 10_000), show_default=True, help="Posts per client."
)
@click.option("--readers", default=2, type=click.IntRange(0, 32), show_default=True)
@click.option(
    "--history", type=FILE, help="Post its last results to a league of the rest; else to a new league."
)
def main(clients: int, each: int, readers: int, history: Path | None) -> None:
    """Load the HTTP API with single results. Use an idle machine, with TMPDIR on a real disk."""
    with tempfile.TemporaryDirectory(prefix="streamrank-http-") as folder:
        load = measure(Path(folder, "served.db"), clients, each, readers, history)
        beside = floor_rate(Path(folder, "bare.db"), clients, each)
    rate = len(load.posts) / load.seconds
    print_table(
        ["Measure", "Result"],
        [
            ("Posts, reads", f"{len(load.posts):,}, {len(load.reads):,}"),
            ("Answers other than 200", load.failures),
            ("Results missing after kill -9", load.missing),
            ("Results a second", f"{rate:,.0f}"),
            ("Beside a route that only stores", f"{rate / beside:.2f} times its {beside:,.0f} a second"),
            ("Delay of a post: median, 99th percentile", _delays(load.posts)),
            ("Delay of a read: median, 99th percentile", _delays(load.reads)),
        ],
    )
    if load.failures or load.missing or not load.sound:
        raise StreamrankError("The server refused or lost results, or the league fails its check.")


if __name__ == "__main__":
    run(main)
