"""Data frames and Parquet files, which need the `frames` extra."""

import json
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from streamrank._installing import install_advice
from streamrank._readers.grid import CHUNK_ROWS, FileError
from streamrank._readers.sources.typed_values import as_mapping


def frame_records(frame: Any) -> Iterator[dict[str, Any]] | None:
    """The rows of a pandas, Polars or Arrow table. None for anything else."""
    if hasattr(frame, "iloc") and hasattr(frame, "columns"):
        return _pandas_records(frame)
    if hasattr(frame, "iter_rows") and hasattr(frame, "columns"):
        return map(_with_mappings, frame.iter_rows(named=True))
    if hasattr(frame, "to_batches"):
        return _arrow_records(frame.to_batches(CHUNK_ROWS))
    return None


def _pandas_records(frame: Any) -> Iterator[dict[str, Any]]:
    if len(frame.columns) and set(frame.index[:1000]) == set(frame.columns[:1000]):
        frame = frame.rename_axis(index="").reset_index()  # a win matrix
    elif any(name is not None and name not in frame.columns for name in frame.index.names):
        frame = frame.reset_index()
    elif frame.index.dtype.kind == "M" and frame.index.name is None and "time" not in frame.columns:
        frame = frame.rename_axis(index="time").reset_index()
    keys: list[str] = []
    for name in frame.columns:
        key = " ".join(map(str, name)) if isinstance(name, tuple) else str(name)
        while key in keys:
            key += " "  # repeated headers stay apart, and still read the same
        keys.append(key)
    for start in range(0, len(frame), CHUNK_ROWS):
        part = frame.iloc[start : start + CHUNK_ROWS].astype(object)
        for row in part.where(part.notna(), None).itertuples(index=False, name=None):
            yield _with_mappings(dict(zip(keys, row, strict=True)))


def _with_mappings(record: dict[str, Any]) -> dict[str, Any]:
    for key in record.keys() & {"a", "b", "covariates"}:
        record[key] = as_mapping(record[key])
    return record


def _arrow_records(batches: Iterable[Any]) -> Iterator[dict[str, Any]]:
    for batch in batches:
        columns = batch.to_pydict()
        for field in batch.schema:
            # Arrow holds a Period as a count since 1970, which only pandas can turn back.
            if "pandas.period" in f"{field.type} {field.metadata}":
                columns[field.name] = _periods(field, columns[field.name])
        for row in zip(*columns.values(), strict=True):
            yield _with_mappings(dict(zip(columns, row, strict=True)))


def _periods(field: Any, counts: list[int | None]) -> list[Any]:
    import pandas

    unit = (
        getattr(field.type, "freq", None) or json.loads(field.metadata[b"ARROW:extension:metadata"])["freq"]
    )
    return [None if count is None else pandas.Period(ordinal=count, freq=unit) for count in counts]


def parquet_records(path: Path) -> Iterator[dict[str, Any]]:
    try:
        import pyarrow
        from pyarrow import parquet
    except ImportError:
        raise FileError(f'Parquet needs the extra "frames". {install_advice("frames")}') from None
    try:
        with parquet.ParquetFile(path) as file:
            yield from _arrow_records(file.iter_batches(CHUNK_ROWS))
    except (pyarrow.ArrowException, OSError, ValueError, KeyError) as error:
        raise FileError(f"it is damaged, or is not Parquet ({error}). Save it again.") from None
