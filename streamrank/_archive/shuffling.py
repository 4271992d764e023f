"""Dask's shuffle, used twice: to bring equal ids together, and to put the matches in partitions by time."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import dask
import dask.dataframe as dd
import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from streamrank._archive.blocks import places_of
from streamrank._archive.checking import SCHEMA
from streamrank._archive.cluster import Cluster
from streamrank._archive.files import File
from streamrank._archive.reading import Read, load_block, order_of, save_block
from streamrank._archive.store import Store
from streamrank._errors import ConflictError
from streamrank._network.arrays import Ints, run_starts
from streamrank._records.text import quoted

_Route = Callable[[pa.Table, int], pa.Table]
"""From a block and its file's number to the rows to send, with a column "partition"."""

_OF_IDS = ("id", "id_hash", "content", "row")

_PIECES = 4
"""To a partition. A worker holds several outputs of a shuffle at once, each in several copies."""


def check_ids(cluster: Cluster, store: Store, read: Read, files: Sequence[File], count: int) -> None:
    """Refuses an id that stands for two different matches."""
    if "id" not in read.columns:
        return
    route, takers = partial(_by_id, count=count * _PIECES), [_conflict] * count * _PIECES
    found = _shuffled(cluster, store, read, _OF_IDS, route, takers, "Checking ids")
    if conflict := min(filter(None, found), default=None):
        id_, rows = conflict
        first, second = (places_of(files[file], [row])[0][row] for file, row in rows)
        raise ConflictError(
            f"{second}: the id {quoted(id_)} is also that of another match, at {first}. "
            "Correct one of them, or pass --ignore id to count every row."
        )


def _by_id(block: pa.Table, file: int, count: int) -> pa.Table:
    block = block.filter(block["id"].is_valid())
    partitions = (block["id_hash"].to_numpy() % count).astype(np.int32)
    block = block.append_column("file", pa.array(np.full(len(block), file, np.int32)))
    return block.append_column("partition", pa.array(partitions))


def _conflict(rows: pa.Table) -> tuple[str, list[tuple[int, int]]] | None:
    """An id, and the file and row of two matches that have it."""
    hashes = np.sort(rows["id_hash"].to_numpy())
    rows = rows.filter(np.isin(rows["id_hash"].to_numpy(), hashes[~run_starts(hashes)]))
    rows = rows.sort_by([(name, "ascending") for name in ("id", "file", "row")])
    is_same_id = pc.equal(rows["id"][1:], rows["id"][:-1]).to_numpy()
    if not len(at := np.flatnonzero(is_same_id & run_starts(rows["content"].to_numpy())[1:])):
        return None
    pair = rows.slice(at[0], 2).to_pylist()
    return pair[0]["id"], [(row["file"], row["row"]) for row in pair]


def by_time(cluster: Cluster, store: Store, read: Read, count: int) -> list[list[str]]:
    """Gives each partition's blocks: about as many entries, from one stretch of time.

    Equal matches stay together.
    """
    names = [f"sorted-{piece}.arrow" for piece in range(count * _PIECES)]
    takers = [partial(save_block, store=store, name=name) for name in names]
    marks = sorted(map(tuple, read.marks))
    entries = np.cumsum([weight for *_, weight in marks])
    cuts = [marks[at] for at in entries.searchsorted(np.arange(1, len(takers)) * entries[-1] / len(takers))]
    times, contents = np.array([cut[0] for cut in cuts]), np.array([cut[1] for cut in cuts], np.uint64)
    columns = [name for name in SCHEMA.names if name in {"time", *read.columns} - {"id", "row"}]
    route = partial(_by_time, times=times, contents=contents)
    _shuffled(cluster, store, read, columns, route, takers, "Sorting by time")
    return [names[start : start + _PIECES] for start in range(0, len(names), _PIECES)]


def _by_time(block: pa.Table, file: int, times: np.ndarray, contents: np.ndarray) -> pa.Table:
    own_times, own_contents = order_of(block)
    partitions: Ints = times.searchsorted(own_times).astype(np.int32)
    for time in np.unique(times):
        tied = own_times == time
        partitions[tied] += contents[times == time].searchsorted(own_contents[tied])
    return block.append_column("partition", pa.array(partitions))


def _shuffled(
    cluster: Cluster,
    store: Store,
    read: Read,
    columns: Sequence[str],
    route: _Route,
    takers: Sequence[Callable[[pa.Table], Any]],
    label: str,
) -> list[Any]:
    empty = _as_frame(route(SCHEMA.empty_table().select(columns), 0))
    load = partial(_routed, store=store, columns=tuple(columns), route=route)
    with dask.config.set({"dataframe.convert-string": False}):
        frame = dd.from_map(load, *zip(*read.blocks, strict=True), meta=empty, enforce_metadata=False)
        edges = [*range(len(takers)), len(takers) - 1]
        parts = frame.set_index("partition", divisions=edges, shuffle_method="p2p").to_delayed()
    taken = [dask.delayed(partial(_take, taker))(part) for taker, part in zip(takers, parts, strict=True)]
    return cluster.results(cluster.client.compute(taken), label)


def _routed(name: str, file: int, store: Store, columns: Sequence[str], route: _Route) -> pd.DataFrame:
    return _as_frame(route(load_block(store, name).select(columns), file))


def _as_frame(table: pa.Table) -> pd.DataFrame:
    """Its columns stay Arrow's, so that no text becomes a Python object."""
    return table.to_pandas(types_mapper=lambda type_: None if type_ == pa.int32() else pd.ArrowDtype(type_))


def _take(taker: Callable[[pa.Table], Any], frame: pd.DataFrame) -> Any:
    return taker(pa.Table.from_pandas(frame, preserve_index=False, nthreads=1))
