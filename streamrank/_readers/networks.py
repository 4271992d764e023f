"""A NumPy or SciPy matrix of wins, or a directed graph such as those of networkx, which is never imported."""

import math
from collections.abc import Iterable, Iterator, Mapping
from itertools import islice
from typing import Any

from streamrank._errors import InputError
from streamrank._readers.grid import CHUNK_ROWS, Batch
from streamrank._readers.options import ReadOptions
from streamrank._readers.problems import SELF_MATCH, Problem, Skips
from streamrank._records.fields import FIELDS, parse_match
from streamrank._records.match import Match
from streamrank._records.names import clean_name, name_key
from streamrank._records.text import quoted
from streamrank._records.times import format_time
from streamrank._reports.reading import FileReport

_RESULTS = ("score", "margin", "winner")
_OF_SIDES = ("a", "b", "sides", "places", "terms", "stats", "left")
_OF_AN_EDGE = tuple(name for name in FIELDS if name not in _OF_SIDES)
_NEVER_MET = Problem("with a count of zero")

Edge = tuple[int, int, dict[str, Any]]
"""The numbers of the winner and the loser, and the match's other fields."""


def is_network(source: Any) -> bool:
    return _is_graph(source) or _is_matrix(source)


def _is_graph(source: Any) -> bool:
    return hasattr(type(source), "is_directed") and hasattr(source, "nodes")


def _is_matrix(source: Any) -> bool:
    """An array of text may be a table of results, and a data frame has names of its own."""
    kind = getattr(getattr(source, "dtype", None), "kind", "") if not hasattr(source, "columns") else ""
    return kind in ("b", "i", "u", "f") and getattr(source, "ndim", 0) == 2


def member_events(names: Iterable[str], met: set[str], notes: list[str]) -> list[dict[str, Any]]:
    """For those of a network's names whose keys are not in `met`, so that the league keeps them."""
    alone = [name for name in names if name_key(name) not in met]
    if alone:
        notes.append(
            f"{len(alone):,} met nobody, such as {quoted(alone[0])}, and will be listed as unplayed."
        )
    return [{"event": "member", "name": name} for name in alone]


class NetworkReading:
    """As `Reading`. Nothing is guessed, since a matrix or a graph has only one layout."""

    def __init__(self, source: Any, options: ReadOptions) -> None:
        self.name = ""
        self.events: list[dict[str, Any]] = []
        self.report = FileReport("", unit="edge" if _is_graph(source) else "cell")
        self._source, self._options = source, options
        self._what = "The graph" if _is_graph(source) else "The matrix"

    def batches(self) -> Iterator[Batch]:
        labels, edges = self._graph() if _is_graph(self._source) else self._matrix()
        names, report = self._names(labels), self.report
        skips = Skips(report.unit, report, self._options.skip_bad)
        met: set[int] = set()
        times: set[float] = set()
        numbered = enumerate(edges, 1)
        while chunk := list(islice(numbered, CHUNK_ROWS)):
            matches, lines = [], []
            for line, (winner, loser, fields) in chunk:
                found = SELF_MATCH if winner == loser else self._match(names[winner], names[loser], fields)
                if isinstance(found, Problem):
                    skips.add(line, found)
                    continue
                matches.append(found)
                lines.append(line)
                met.update((winner, loser))
            report.taken += len(matches)
            times.update(match.time for match in matches if match.time is not None)
            yield Batch(matches, lines)
        if times:
            report.dates = f"{format_time(min(times))[:10]} to {format_time(max(times))[:10]}"
        self.events = member_events(names, {name_key(names[number]) for number in met}, report.notes)

    def _match(self, winner: str, loser: str, fields: dict[str, Any]) -> Match | Problem:
        if fields.get("weight") == 0:
            return _NEVER_MET
        result = {} if any(fields.get(name) is not None for name in _RESULTS) else {"winner": "a"}
        try:
            # In a list, a name with a plus in it stays one name.
            return parse_match({**fields, "a": [winner], "b": [loser], **result})
        except InputError as error:
            if self._options.skip_bad:
                return Problem("unreadable", str(error))
            raise InputError(f"{self._what}, {quoted(winner)} against {quoted(loser)}: {error}") from None

    def _names(self, labels: list[Any]) -> list[str]:
        given = self._options.names
        if given is not None and len(given) != len(labels):
            raise InputError(
                f"{self._what} has {len(labels):,} members, and {len(given):,} names were given."
            )
        labels = labels if given is None else list(given)
        for number, label in enumerate(labels):
            if label is None or (isinstance(label, float) and math.isnan(label)):
                raise InputError(f"{self._what} has no name for member {number}. Give one in names=[...].")
        names = [clean_name(str(label), "A name") for label in labels]
        seen: dict[str, str] = {}
        for name in names:
            if name_key(name) in seen:
                raise InputError(
                    f"{self._what} has both {quoted(seen[name_key(name)])} and {quoted(name)}, which a "
                    "league takes as one name. Tell them apart, as with names=[...]."
                )
            seen[name_key(name)] = name
        return names

    def _matrix(self) -> tuple[list[Any], Iterable[Edge]]:
        import numpy as np
        from scipy.sparse import coo_array

        source, (height, width) = self._source, self._source.shape
        if height != width:
            raise InputError(
                f"The matrix is {height:,} by {width:,}, and must be square, with how often each row beat "
                'each column. Give results as mappings, such as {"a": "Ada", "b": "Bo", "winner": "a"}.'
            )
        if self._options.columns:
            raise InputError("A matrix has no columns to name. Leave them out, and pass names=[...].")
        cells = coo_array(
            source if hasattr(source, "tocoo") else np.ma.filled(source, 0), dtype=float, copy=True
        )
        cells.sum_duplicates()
        if (negative := (cells.data < 0) & (cells.row != cells.col)).any():
            raise InputError(
                f"The matrix has {cells.data[negative][0]:g} in row {cells.row[negative][0]}, column "
                f"{cells.col[negative][0]}, where a count of wins should be. Give margins as a graph."
            )
        self.report.layout = "a matrix of how often each row beat each column"
        found = zip(cells.row.tolist(), cells.col.tolist(), cells.data.tolist(), strict=True)
        return list(range(height)), ((a, b, {"weight": n}) for a, b, n in found if n and not math.isnan(n))

    def _graph(self) -> tuple[list[Any], Iterable[Edge]]:
        graph, report = self._source, self.report
        if not graph.is_directed():
            raise InputError(
                "The graph is undirected, so no edge has a winner. Give a DiGraph or a MultiDiGraph."
            )
        attributes = dict.fromkeys(key for *_, data in graph.edges(data=True) for key in data)
        read = self._attributes_read(attributes)
        report.layout = "a graph, in which an edge runs from the winner to the loser"
        if not read.keys().isdisjoint(_RESULTS):
            report.layout = "a graph, in which an edge runs from side a to side b"
        report.columns = {field: str(key) for field, key in read.items()}
        if unread := [str(key) for key in attributes if key not in read.values()]:
            example = f'columns={{"weight": {quoted(unread[0])}}}'
            report.notes.append(
                f"attributes not read: {', '.join(map(quoted, unread[:10]))}. To read one: {example}."
            )
        numbers = {node: number for number, node in enumerate(graph.nodes)}
        edges = (
            (numbers[a], numbers[b], {field: data[key] for field, key in read.items() if key in data})
            for a, b, data in graph.edges(data=True)
        )
        return list(numbers), edges

    def _attributes_read(self, attributes: Mapping[Any, None]) -> dict[str, Any]:
        """For each field, the edges' attribute that holds it."""
        named = self._options.columns
        for field, key in named.items():
            if field not in _OF_AN_EDGE:
                raise InputError(
                    f"An edge has no field {quoted(field)}. It may have {', '.join(_OF_AN_EDGE)}."
                )
            if key and key not in attributes:
                raise InputError(f"No edge of the graph has the attribute {quoted(key)}. Check its spelling.")
        own = {field: field for field in _OF_AN_EDGE if field in attributes and field not in named.values()}
        dropped = ("id",) * self._options.ignore_ids
        return {field: key for field, key in {**own, **named}.items() if key and field not in dropped}
