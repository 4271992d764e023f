"""What the server counts for Prometheus. Every label's values come from a fixed list, never from a client."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import TypeVar

from prometheus_client import CollectorRegistry, Counter, Gauge, Histogram, ProcessCollector, generate_latest

from streamrank._web.lanes import KINDS, Lanes

MEDIA_TYPE = "text/plain; version=0.0.4; charset=utf-8"

Metric = TypeVar("Metric", Counter, Gauge, Histogram)

_METHODS = ("GET", "HEAD", "POST", "OPTIONS")
_SECONDS = (0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 10, 60)


class Metrics:
    def __init__(self, lanes: Lanes, leagues_open: Callable[[], int], most_open: int) -> None:
        self._registry = CollectorRegistry()
        ProcessCollector(registry=self._registry)
        counter, gauge, histogram = self._maker(Counter), self._maker(Gauge), self._maker(Histogram)
        self._requests = counter("http_requests", "Requests answered.", ["method", "route", "status"])
        self._seconds = histogram(
            "http_request_duration_seconds",
            "From a request's headers to its answer's, with any wait in a queue.",
            ["method", "route"],
            buckets=_SECONDS,
        )
        self._results = counter("results", "Matches posted, by what became of them.", ["status"])
        for status in ("added", "duplicate", "rejected"):
            self._results.labels(status)  # a rate needs the zero before the first
        self.store_errors = counter("store_errors", "Requests that a league's file could not serve.")
        self.event_streams = gauge("event_streams", "Clients that are listening for changes.")
        gauge("leagues_open", "Leagues held open.").set_function(leagues_open)
        gauge("leagues_open_limit", "The most leagues that may be open.").set(most_open)
        queued = gauge("requests_queued", "Requests that wait for a thread.", ["kind"])
        for kind in KINDS:
            queued.labels(kind).set_function(partial(lanes.waiting, kind))

    def _maker(self, kind: type[Metric]) -> Callable[..., Metric]:
        return partial(kind, namespace="streamrank", registry=self._registry)

    def count_request(self, method: str, route: str, status: int, seconds: float) -> None:
        method = method if method in _METHODS else "other"
        self._requests.labels(method, route, status).inc()
        self._seconds.labels(method, route).observe(seconds)

    def count_results(self, statuses: Iterable[str]) -> None:
        for status in statuses:
            self._results.labels(status).inc()

    def text(self) -> bytes:
        return generate_latest(self._registry)
