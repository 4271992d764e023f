"""Clients post results to more leagues than the server may hold open. Then it stops, and they are counted."""

import http.client
import json
import random
import re
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path
from typing import Any, NamedTuple

import click

from replay.command import print_table, run
from replay.http_load import results
from replay.http_server import Server, serving_folder
from streamrank import League, StreamrankError


class Load(NamedTuple):
    rate: float  # results a second
    failures: int
    miscounted: int  # leagues that do not hold exactly what was posted to them
    most_open: int  # leagues, at any look
    most_descriptors: int  # 0 where the system does not tell
    leftovers: int  # WAL and index files after SIGTERM


def measure(folder: Path, leagues: int, most_open: int, clients: int, each: int) -> Load:
    """Each result goes to a league chosen at random, which is the worst case for those held open."""
    names = [f"league-{number}" for number in range(leagues)]
    choose = random.Random(1).choice
    posts = [(choose(names), record) for record in results(clients * each)]
    with serving_folder(folder, "--max-open", str(most_open)) as server, ThreadPoolExecutor(clients) as pool:
        failures = _post(server, [("/api/leagues", {"name": name}) for name in names])
        requests = [(f"/leagues/{name}/api/matches", record) for name, record in posts]
        start, looks = time.perf_counter(), []
        posting = [pool.submit(_post, server, requests[client::clients]) for client in range(clients)]
        while not all(future.done() for future in posting):
            looks.append(_gauges(server, "streamrank_leagues_open", "process_open_fds"))
            time.sleep(0.05)
        rate = len(posts) / (time.perf_counter() - start)
        failures += sum(future.result() for future in posting)
        server.process.terminate()
        failures += server.process.wait(120) != 0
    leftovers, miscounted = len(list(folder.glob("*.db-*"))), 0
    for name in names:
        with League(folder / f"{name}.db") as league:
            stored = sorted(match["id"] for match in league.matches())
        miscounted += stored != sorted(record["id"] for target, record in posts if target == name)
    held, descriptors = map(max, zip(*looks, strict=True))
    return Load(rate, failures, miscounted, held, descriptors, leftovers)


def _post(server: Server, requests: list[tuple[str, Any]]) -> int:
    """Gives how many failed."""
    failures = 0
    with closing(server.connect()) as connection:
        for path, body in requests:
            connection.request("POST", path, json.dumps(body).encode())
            answer = connection.getresponse()
            answer.read()
            failures += answer.status not in (http.client.OK, http.client.CREATED)
    return failures


def _gauges(server: Server, *names: str) -> list[int]:
    with closing(server.connect()) as connection:
        connection.request("GET", "/metrics")
        text = connection.getresponse().read().decode()
    found = (re.search(rf"^{name} (\d+)", text, re.MULTILINE) for name in names)
    return [int(value[1]) if value else 0 for value in found]


@click.command()
@click.option("--leagues", default=128, type=click.IntRange(1, 10_000), show_default=True)
@click.option("--max-open", default=32, type=click.IntRange(1), show_default=True)
@click.option("--clients", default=8, type=click.IntRange(1, 64), show_default=True)
@click.option("--each", default=250, type=click.IntRange(1), show_default=True, help="Posts per client.")
def main(leagues: int, max_open: int, clients: int, each: int) -> None:
    """Load `serve --folder`, beside a server that may hold every league open."""
    loads = []
    for most_open in (leagues, max_open):
        with tempfile.TemporaryDirectory(prefix="streamrank-http-") as folder:
            loads.append(measure(Path(folder), leagues, most_open, clients, each))
    print_table(
        ["Measure", f"--max-open {leagues}", f"--max-open {max_open}"],
        [
            ("Results a second", *(f"{load.rate:,.0f} ({load.rate / loads[0].rate:.2f})" for load in loads)),
            ("Failures", *(load.failures for load in loads)),
            ("Leagues with a result missing or astray", *(load.miscounted for load in loads)),
            ("Most leagues open", *(load.most_open for load in loads)),
            ("Most descriptors", *(load.most_descriptors for load in loads)),
            ("WAL and index files left after SIGTERM", *(load.leftovers for load in loads)),
        ],
    )
    if loads[1].most_open > max_open or any(
        load.failures or load.miscounted or load.leftovers for load in loads
    ):
        raise StreamrankError("The server refused or lost results, passed its bound, or did not close.")


if __name__ == "__main__":
    run(main)
