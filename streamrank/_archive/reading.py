"""The first step: every file's rows are checked, and saved in blocks that are alike whatever their source."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from streamrank._archive.blocks import Blocks, Stretch, places_of, stretches_of
from streamrank._archive.checking import Block
from streamrank._archive.cluster import Cluster
from streamrank._archive.files import File
from streamrank._archive.store import Store
from streamrank._errors import InputError
from streamrank._model.facets import Facets
from streamrank._network.keys import FACETS
from streamrank._network.noise import mix
from streamrank._records.names import name_key

LISTED = 10
"""Bad rows, of those that are skipped."""

_MARKS = 64  # for each block


class Read(NamedTuple):
    """What the driver knows of the rows."""

    blocks: list[tuple[str, int]]  # each one's name in the store, and the number of its file
    rows: int
    entries: int  # a competitor in a match is one
    columns: list[str]  # that any match has a value in
    ends: list[tuple[float, int, int]]  # the earliest time and the latest two, each with a file and a row
    contexts: list[str]
    kinds: list[str]
    marks: list[tuple[float, int, float]]  # some rows' time and content, and how many entries each stands for
    skipped: int
    problems: list[str]

    @property
    def earliest(self) -> float | None:
        return self.ends[0][0] if self.ends else None

    @property
    def latest(self) -> float | None:
        return self.ends[-1][0] if self.ends else None


def read(cluster: Cluster, store: Store, files: Sequence[File], skips_bad: bool) -> Read:
    stretches = [(number, stretch) for number, file in enumerate(files) for stretch in stretches_of(file)]
    futures = [
        # These need no place, so Dask deals them out as workers come free.
        cluster.client.submit(_read, stretch, number, store, f"rows-{place}", skips_bad, pure=False)
        for place, (number, stretch) in enumerate(stretches)
    ]
    try:
        whole = _joined(cluster.results(futures, "Reading"))
    finally:
        cluster.client.cancel(futures)
    if not whole.rows:
        raise InputError(
            "There is no match in these files." + "".join(f" {each}" for each in whole.problems[:1])
        )
    return whole


def _read(stretch: Stretch, file_number: int, store: Store, name: str, skips_bad: bool) -> Read:
    blocks, skipped = Blocks(stretch), 0
    parts: list[Read] = []
    reasons: dict[int, str] = {}
    for first, raw in blocks:
        block = Block(raw, first)
        bad = np.flatnonzero(block.bad)
        skipped += len(bad)
        reasons |= {first + row: block.reason(row) for row in bad[: LISTED - len(reasons)].tolist()}
        if (skipped or blocks.uneven) and not skips_bad:
            break
        if len(block.matches):
            parts.append(_saved(block, store, f"{name}-{len(parts)}.arrow", file_number))
    problems: list[str] = []
    if reasons or blocks.uneven:
        places, problems = places_of(stretch.file, reasons, min(blocks.uneven, LISTED))
        problems = [
            f"{places.get(row, stretch.file.label)}: {reason}" for row, reason in reasons.items()
        ] + problems
        if not skips_bad:
            raise InputError(f"{problems[0]} To leave out such rows, pass --skip-bad.")
    return _joined(parts)._replace(skipped=skipped + blocks.uneven, problems=problems)


def _saved(block: Block, store: Store, name: str, file_number: int) -> Read:
    save_block(matches := block.matches, store, name)
    times, contents = order_of(matches)
    marked = np.argsort(mix(contents))[:_MARKS]  # as good as at random, however the rows are ordered
    weights = block.entries * len(matches) / len(marked)
    return Read(
        [(name, file_number)],
        len(matches),
        int(block.entries.sum()),
        [column for column in matches.column_names if matches[column].null_count < len(matches)],
        [
            (times.item(at), file_number, matches["row"][at].as_py())
            for at in _ends(matches["time"].to_numpy())
        ],
        matches["context"].unique().drop_null().to_pylist(),
        matches["kind"].unique().drop_null().to_pylist(),
        [(times.item(row), contents.item(row), weights.item(row)) for row in marked],
        0,
        [],
    )


def _ends(times: np.ndarray) -> list[int]:
    """The places of the earliest time and of the latest two, in order, and each time once."""
    if np.isnan(times).all():
        return []
    first, last = int(np.nanargmin(times)), int(np.nanargmax(times))
    before = int(np.where(times < times[last], times, -np.inf).argmax())
    return [first] if times[first] == times[last] else list(dict.fromkeys([first, before, last]))


def save_block(rows: pa.Table, store: Store, name: str) -> None:
    options = pa.ipc.IpcWriteOptions(compression="lz4", use_threads=False)
    with store.writing(name) as file, pa.ipc.new_file(file, rows.schema, options=options) as writer:
        writer.write_table(rows)


def load_block(store: Store, name: str) -> pa.Table:
    with store.reading(name) as file:
        return pa.ipc.open_file(file).read_all()


def order_of(matches: pa.Table) -> tuple[np.ndarray, np.ndarray]:
    """What partitions are cut by: the time, with the undated first, and then the content."""
    return matches["time"].fill_null(-1e18).to_numpy(), matches["content"].to_numpy()


def _joined(parts: Sequence[Read]) -> Read:
    def all_of(field: str) -> list[Any]:
        return [item for part in parts for item in getattr(part, field)]

    ends = all_of("ends")
    return Read(
        all_of("blocks"),
        sum(part.rows for part in parts),
        sum(part.entries for part in parts),
        sorted(set(all_of("columns"))),
        [ends[at] for at in _ends(np.array([time for time, *_ in ends]))],
        _labels(all_of("contexts"), "contexts"),
        _labels(all_of("kinds"), "kinds"),
        all_of("marks"),
        sum(part.skipped for part in parts),
        all_of("problems")[:LISTED],
    )


def _labels(spellings: list[str], what: str) -> list[str]:
    """One spelling of each, whatever the order of the rows."""
    labels = sorted({name_key(label): label for label in sorted(spellings, reverse=True)}.values())
    if len(labels) > (most := FACETS - len(Facets()) - 1):
        raise InputError(f"An archive can have {most:,} {what}. Use fewer, or pass --ignore {what[:-1]}.")
    return labels
