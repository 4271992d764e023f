"""Whatever might stall a league on disk, at two sizes: corrections, late results, tunings and slow reads."""

import json
import statistics
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import closing
from functools import partial
from itertools import count, islice
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import urlencode

import click
import numpy as np

from replay.http_server import Server, serving
from replay.speed.measures import Row, duration
from replay.speed.workload import Workload, crowd
from streamrank import League

REPEATS = 21
REQUESTS = 100
BEFORE_TUNING = 200  # results
NEWCOMER_TERM = {"newcomer_spread": 30}


class Cost(NamedTuple):
    seconds: float
    written: float | None = None  # bytes, where they can be counted


def stalls(workload: Workload) -> Iterator[Row]:
    """Corrections, a late result, a tuning and slow reads, at 50,000 and at 500,000 matches."""
    small, large = (_Bench(workload, workload.scaled(competitors)) for competitors in (5_000, 50_000))
    before, after = small.costs(), large.costs()
    sizes = f"{len(small.records):,}", f"{len(large.records):,}"
    yield Row(f"`replay` of {sizes[1]}", duration(large.replay), f"{sizes[0]}: {duration(small.replay)}")
    for work, cost in after.items():
        share, growth = cost.seconds / large.replay, cost.seconds / before[work].seconds
        yield Row(
            work,
            _words(cost),
            f"{sizes[0]}: {_words(before[work])}",
            f"{share:.2%} of the replay; {growth:.2g}× as much",
        )


def _words(cost: Cost) -> str:
    return duration(cost.seconds) + ("" if cost.written is None else f", {cost.written / 1e3:,.0f} kB")


def _written() -> float:
    """The bytes that this process has written so far, its background jobs included. NaN except on Linux."""
    counts = Path("/proc/self/io")
    return float(counts.read_text().split("wchar:")[1].split()[0]) if counts.exists() else float("nan")


def _cost(work: Callable[[], object]) -> Cost:
    written, began = _written(), time.perf_counter()
    work()
    return Cost(time.perf_counter() - began, _written() - written)


def _median(costs: list[Cost]) -> Cost:
    return Cost(*np.median(np.array(costs, float), axis=0).tolist())


class _Bench:
    def __init__(self, workload: Workload, competitors: int) -> None:
        self._truth, self._folder = crowd(competitors), workload.folder / f"stalls-{competitors}"
        self._folder.mkdir()
        self._rng = np.random.default_rng(0)
        self.records = list(self._truth.records())
        self._truth.write_csv(self._folder / "matches.csv")
        self._path = self._folder / "league.db"
        with League(self._path) as league:
            league.config(NEWCOMER_TERM)
            self.replay = _cost(partial(league.replay, self._folder / "matches.csv")).seconds
            ids = [league.matches(limit=1, offset=int(n))[0]["id"] for n in self._picks(3 * REPEATS + 20)]
        self._ids = iter(ids)

    def costs(self) -> dict[str, Cost]:
        with League(self._path) as league:
            league.add(**self._live())  # loads the league
            costs = self._corrections(league)
        return costs | self._over_http() | self._across_a_tuning() | self._with_anchors()

    def _picks(self, size: int) -> np.ndarray:
        return self._rng.choice(len(self.records), size, replace=False)

    def _live(self) -> dict[str, Any]:
        """A rematch of some match, now. So whoever plays most is picked most, here and in the corrections."""
        return self.records[self._rng.integers(len(self.records))] | {"time": self.records[-1]["time"]}

    def _corrections(self, league: League) -> dict[str, Cost]:
        costs: dict[str, list[Cost]] = {}

        def measure(work: str, call: Callable[..., object], *arguments: Any, **fields: Any) -> None:
            costs.setdefault(work, []).append(_cost(partial(call, *arguments, **fields)))

        for number, pick in enumerate(self._picks(REPEATS)):
            old = self.records[pick]
            measure("A result in order", league.add, **self._live())
            measure("`undo` of it", league.undo)
            measure("A late result, from any time", league.add, **old)
            measure("`void`", league.void, next(self._ids))
            measure("`undo` of the void", league.undo)
            measure("`amend`", league.amend, next(self._ids), winner="draw")
            measure("`rename`", league.rename, old["a"], f"Renamed {number}")
            for _ in range(5):
                league.add(**self._live() | {"a": f"Misspelt {number}", "b": old["b"]})
            measure("`merge` of five matches into a career", league.merge, f"Misspelt {number}", old["a"])
            measure("`undo` of the merge", league.undo)
            measure("`void` of a competitor", league.void, competitor=old["b"])
            league.undo()
        return {f"{work}: median": _median(each) for work, each in costs.items()}

    def _with_anchors(self) -> dict[str, Cost]:
        with League(self._path) as league:
            for row in league.standings(2, offset=10, min_games=10):
                league.anchor(row.name, row.rating)
        with League(self._path) as league:
            costs = [_cost(partial(league.add, **self._live())) for _ in range(REPEATS + 1)]
        return {"A result in a pool with two anchors: median": _median(costs[1:])}

    def _across_a_tuning(self) -> dict[str, Cost]:
        """A league that was tuned at half its size is due again at its whole size."""
        path, half = self._folder / "growing.db", len(self.records) // 2
        with League(path) as league:
            league.config(NEWCOMER_TERM)
            league.replay(self.records[:half])
            league.replay(self.records[half:-BEFORE_TUNING])
        with League(path) as league:
            league.add(**self.records[-BEFORE_TUNING])
            tuning, written = _tuning_of(league), _written()
            seconds = [
                _cost(partial(league.add, **record)).seconds for record in self.records[1 - BEFORE_TUNING :]
            ]
            # Results keep coming until the new settings are in force, and for a while after.
            for _ in range(len(self.records) // 2):
                seconds.append(_cost(partial(league.add, **self._live())).seconds)
                if len(seconds) % 50 == 0 and _tuning_of(league) != tuning:
                    break
            else:
                raise click.ClickException("The league was never tuned.")
            seconds += [_cost(partial(league.add, **self._live())).seconds for _ in range(BEFORE_TUNING)]
        each = (_written() - written) / len(seconds)
        return {
            "`add` in a run that crosses a tuning: median, with a share of all jobs' bytes": Cost(
                statistics.median(seconds), each
            ),
            "The same: 99th percentile": Cost(float(np.percentile(seconds, 99))),
            "The same: slowest": Cost(max(seconds)),
        }

    def _over_http(self) -> dict[str, Cost]:
        last, middle = self.records[-1], self.records[len(self.records) // 2]
        ids = list(islice(self._ids, 20))
        corrections = (
            ("/api/undo", {}) if n % 2 else ("/api/void", {"id": ids[n // 2 % len(ids)]}) for n in count()
        )
        with serving(self._path) as server:
            ask = partial(_request, server)
            ask("/api/matches", self._live())
            post = _beside(
                lambda: ask("/api/matches", self._live()),
                lambda: ask("/api/standings?" + urlencode({"as_of": middle["time"], "top": 10})),
            )
            correct = lambda: ask(*next(corrections))  # noqa: E731
            forecast = _beside(
                lambda: ask("/api/predict?" + urlencode({"a": last["a"], "b": last["b"]})), correct
            )
            table = _beside(lambda: ask("/api/standings?top=10"), correct)
        costs: dict[str, Cost] = {}
        for work, seconds in (
            ("A POST beside a GET of a past table", post),
            ("A GET of a forecast beside corrections", forecast),
            ("A GET of the top ten beside corrections", table),
        ):
            costs |= {
                f"{work}: median": Cost(statistics.median(seconds)),
                f"{work}: slowest": Cost(max(seconds)),
            }
        return costs


def _tuning_of(league: League) -> dict[str, Any]:
    return {setting.name: setting.value for setting in league.config() if setting.source == "tuned"}


def _request(server: Server, path: str, body: dict[str, Any] | None = None) -> None:
    with closing(server.connect()) as connection:
        connection.request(
            "GET" if body is None else "POST", path, None if body is None else json.dumps(body)
        )
        answer = connection.getresponse()
        if (text := answer.read()) and answer.status != 200:
            raise click.ClickException(f"{path} was answered with {answer.status}: {text.decode()}")


def _beside(timed: Callable[[], None], other: Callable[[], None]) -> list[float]:
    """The times of some requests, while another client sends its own without a pause."""
    is_over, failures = threading.Event(), []

    def keep_asking() -> None:
        try:
            while not is_over.is_set():
                other()
        except Exception as error:
            failures.append(error)

    thread = threading.Thread(target=keep_asking)
    thread.start()
    try:
        time.sleep(0.05)
        seconds = [_cost(timed).seconds for _ in range(REQUESTS)]
    finally:
        is_over.set()
        thread.join()
    if failures:
        raise failures[0]
    return seconds
