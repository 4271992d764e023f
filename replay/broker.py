"""`feed` from a real Redis or Valkey server: that each entry counts once through kills, and how fast."""

import json
import os
import random
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import click

from replay.broker_server import Server
from replay.command import print_table, run
from streamrank import League
from streamrank._simulation import simulate

DURABLE = ("--appendonly", "yes", "--appendfsync", "always")
_PROGRAM = [sys.executable, "-m", "streamrank"]
_STALL_SECONDS = 120.0

Record = dict[str, Any]


class Ordeal(NamedTuple):
    kills: int
    lost: int
    repeated: int
    unanswered: int
    answered_again: int
    reconnected: bool
    is_sound: bool


def results(count: int) -> list[Record]:
    """Simulated wins without ids. Each has a time of its own, by which it can be told in the league.

    Opponents meet at random, which is the quickest league to rate, and so shows the broker's cost the most.
    """
    records = simulate(max(count // 100, 10), count, scores=False).records()
    start = 1_700_000_000
    return [
        {"a": record["a"], "b": record["b"], "winner": record["winner"], "time": _stamp(start + 30 * number)}
        for number, record in enumerate(records)
    ]


def _stamp(seconds: int) -> str:
    return time.strftime("%Y-%m-%dT%H:%M:%SZ", time.gmtime(seconds))


def send(server: Server, stream: str, records: list[Record]) -> list[str]:
    pipeline = server.client.pipeline(transaction=False)
    for record in records:
        pipeline.xadd(stream, record)  # type: ignore[arg-type]
    return pipeline.execute()


def ordeal(server: Server, folder: Path, records: list[Record], kills: int, seed: int = 0) -> Ordeal:
    """Entries come in waves. In each the feed is killed, and halfway through them the server is too."""
    path, rng, entries = folder / "ordeal.db", random.Random(seed), []
    command = [*_PROGRAM, "--db", str(path), "feed", server.url, "--stream", "ordeal", "--answers", "answers"]
    waves = [records[len(records) * n // kills : len(records) * (n + 1) // kills] for n in range(kills)]
    with League(path) as league, (folder / "feed.log").open("w+") as log:
        league.init()
        for number, wave in enumerate(waves):
            with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=log) as feed:
                try:
                    # Two parts show that this feed is at work, and how long it takes over one.
                    for part in range(2):
                        if part and number == kills // 2:
                            server.kill()
                            server.start()
                        entries += send(
                            server, "ordeal", wave[part * len(wave) // 3 : (part + 1) * len(wave) // 3]
                        )
                        seconds = _wait_for_answer(server, entries[-1], feed)
                    entries += send(server, "ordeal", wave[2 * len(wave) // 3 :])
                    time.sleep(rng.uniform(0, seconds))
                finally:
                    feed.kill()
        subprocess.run([*command, "--drain"], stdout=subprocess.DEVNULL, stderr=log, check=True)
        stored = Counter(match["time"] for match in league.export() if "event" not in match)
        sent = Counter(record["time"] for record in records)
        answers = Counter(fields["entry"] for _, fields in _entries(server, "answers"))
        log.seek(0)
        return Ordeal(
            kills,
            lost=(sent - stored).total(),
            repeated=(stored - sent).total(),
            unanswered=len(set(entries) - answers.keys()),
            answered_again=answers.total() - len(answers),
            reconnected="is answering now" in log.read(),
            is_sound=league.check().ok,
        )


def _entries(server: Server, stream: str) -> Any:
    return server.client.xrange(stream)


def _wait_for_answer(server: Server, entry: str, feed: subprocess.Popen[bytes]) -> float:
    started = time.monotonic()
    while True:
        latest: Any = server.client.xrevrange("answers", count=1)
        if latest and latest[0][1]["entry"] == entry:
            return time.monotonic() - started
        if feed.poll() is not None or time.monotonic() > started + _STALL_SECONDS:
            raise click.ClickException(f"The feed never answered entry {entry}.")
        time.sleep(0.002)


def _seconds(folder: Path, arguments: list[str], lines: Path | None, count: int) -> tuple[float, float]:
    """Of a whole process that feeds a new league: on the clock, and of the processor."""
    with tempfile.TemporaryDirectory(dir=folder) as scratch:
        path, started, used = Path(scratch) / "league.db", time.perf_counter(), sum(os.times()[2:4])
        with subprocess.Popen(["cat", lines or "/dev/null"], stdout=subprocess.PIPE) as source:
            command = [*_PROGRAM, "--db", str(path), "feed", *arguments]
            subprocess.run(command, stdin=source.stdout, stdout=subprocess.DEVNULL, check=True)
        seconds = time.perf_counter() - started, sum(os.times()[2:4]) - used
        with League(path) as league:
            if league.info().matches != count:
                raise click.ClickException(f"{league.info().matches:,} of {count:,} results were stored.")
    return seconds


def _speeds(server: Server, folder: Path, records: list[Record], rounds: int) -> Iterator[list[object]]:
    lines = [json.dumps(record) for record in records]
    (folder / "results.jsonl").write_text("\n".join(lines) + "\n")
    send(server, "fields", records)
    send(server, "json", [{"json": line} for line in lines])
    drain = [server.url, "--drain", "--stream"]
    ways = {
        "A pipe": [],
        "A stream of fields": [*drain, "fields"],
        "A stream of `json`": [*drain, "json"],
        "Fields, with `--answers`": [*drain, "fields", "--answers", "receipts"],
    }
    seconds: dict[str, list[tuple[float, float]]] = {way: [] for way in ways}
    for _ in range(rounds):
        for way, arguments in ways.items():
            piped = None if arguments else folder / "results.jsonl"
            seconds[way].append(_seconds(folder, arguments, piped, len(records)))
            server.client.delete("receipts")
    for way, times in seconds.items():
        row: list[object] = [way, f"{len(records) / statistics.median(clock for clock, _ in times):,.0f}"]
        for measure in range(2):
            shares = [
                pipe[measure] / own[measure] for pipe, own in zip(seconds["A pipe"], times, strict=True)
            ]
            row.append(f"{statistics.median(shares):.0%} ({min(shares):.0%} to {max(shares):.0%})")
        yield row


@click.command()
@click.option("--entries", type=click.IntRange(100), default=100_000, show_default=True)
@click.option("--kills", type=click.IntRange(0, 30), default=20, show_default=True, help="Of the feed.")
@click.option("--rounds", type=click.IntRange(0), default=5, show_default=True, help="Of the timings.")
@click.option("--server", "program", default="redis-server", show_default=True, help="Or valkey-server.")
def main(entries: int, kills: int, rounds: int, program: str) -> None:
    """Start a server on loopback, and feed a league from it."""
    if shutil.which(program) is None:
        raise click.ClickException(f"{program} is not installed.")
    records = results(entries)
    with tempfile.TemporaryDirectory() as name, Server(program, folder := Path(name), *DURABLE) as server:
        if rounds:
            header = ["Through", "Results a second", "Share of the pipe's", "By processor time"]
            print_table(header, _speeds(server, folder, records, rounds))
        if kills:
            outcome = ordeal(server, folder, records, kills)
            print_table(["Entries", *(f.replace("_", " ") for f in Ordeal._fields)], [[entries, *outcome]])
            if outcome.lost or outcome.repeated or outcome.unanswered or not outcome.is_sound:
                raise click.ClickException("Not every entry counted once and was answered.")


if __name__ == "__main__":
    run(main)
