"""Data frames and Parquet files, which need the `frames` extra."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from streamrank._readers.table import CHUNK_ROWS, FileError


def frame_records(frame: Any) -> Iterator[dict[str, Any]] | None:
    """The rows of a pandas, Polars or Arrow table. None for anything else."""
    if hasattr(frame, "iloc") and hasattr(frame, "columns"):
        return _pandas_records(frame)
    if hasattr(frame, "iter_rows") and hasattr(frame, "columns"):
        return iter(frame.iter_rows(named=True))
    if hasattr(frame, "to_batches"):
        return (row for batch in frame.to_batches(CHUNK_ROWS) for row in batch.to_pylist())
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
            yield dict(zip(keys, row, strict=True))


def parquet_records(path: Path) -> Iterator[dict[str, Any]]:
    try:
        import pyarrow
        from pyarrow import parquet
    except ImportError:
        raise FileError('Parquet needs the frames extra. In a clone, run: pip install ".[frames]"') from None
    try:
        with parquet.ParquetFile(path) as file:
            for batch in file.iter_batches(CHUNK_ROWS):
                yield from batch.to_pylist(maps_as_pydicts="strict")
    except (pyarrow.ArrowException, OSError, ValueError, KeyError) as error:
        raise FileError(f"it is damaged, or is not Parquet ({error}). Save it again.") from None
