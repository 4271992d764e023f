"""Data frames and Parquet files."""

import json
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from datetime import date
from pathlib import Path
from typing import Any

from streamrank._errors import InputError
from streamrank._readers import grid
from streamrank._readers.grid import CHUNK_ROWS, UNREADABLE_VALUE, FileError, Grid, unreadable_column
from streamrank._readers.sources.keyed import Keyed
from streamrank._readers.sources.typed_values import as_mapping

_BATCH_ROWS = 100_000


def frame_grid(frame: Any, stack: ExitStack) -> Grid | None:
    """Of a pandas, Polars or Arrow table. None for anything else."""
    records: Iterator[dict[str, Any]]
    if hasattr(frame, "iloc") and hasattr(frame, "columns"):
        frame, keys = _with_plain_index(frame)
        records, as_table = _pandas_records(frame, keys), lambda: _pandas_table(frame, keys)
    elif hasattr(frame, "iter_rows") and hasattr(frame, "columns"):
        records, as_table = map(_with_mappings, frame.iter_rows(named=True)), lambda: frame.to_arrow()
    elif hasattr(frame, "to_batches"):
        records, as_table = _arrow_records(frame.to_batches(CHUNK_ROWS)), lambda: frame
    else:
        return None
    if hasattr(frame, "__len__") and len(frame) >= grid.COLUMNAR_ROWS:
        from streamrank._readers.sources.arrow import Columnar

        if (table := as_table()) is not None and Columnar.suits(table.schema):
            return Columnar(
                table.column_names, len(table), lambda names: table.select(names).to_batches(_BATCH_ROWS)
            )
    return Keyed(enumerate(records, 1), "row", stack)


def _pandas_table(frame: Any, keys: list[str]) -> Any:
    """None if Arrow might change a value, as it would whole numbers that stand among fractions."""
    import pyarrow

    from streamrank._readers.sources.arrow import is_text

    columns = []
    for _, series in frame.items():
        try:
            columns.append(pyarrow.array(series))
        except (pyarrow.ArrowException, ValueError, TypeError, OverflowError):
            return None
        kind = columns[-1].type
        if series.dtype != object or is_text(kind) or pyarrow.types.is_null(kind):
            continue
        # Among dates, Arrow drops a time of day, and takes a number as days since 1970.
        if not pyarrow.types.is_date(kind) or set(map(type, series.dropna())) != {date}:
            return None
    return pyarrow.table(columns, names=keys)


def _with_plain_index(frame: Any) -> tuple[Any, list[str]]:
    """A pandas frame with any index that says something made a column, and the columns' names as text."""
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
    return frame, keys


def _pandas_records(frame: Any, keys: list[str]) -> Iterator[dict[str, Any]]:
    for start in range(0, len(frame), CHUNK_ROWS):
        part = frame.iloc[start : start + CHUNK_ROWS].astype(object)
        for row in part.where(part.notna(), None).itertuples(index=False, name=None):
            yield _with_mappings(dict(zip(keys, row, strict=True)))


def _with_mappings(record: dict[str, Any]) -> dict[str, Any]:
    for key in record.keys() & {"a", "b", "covariates", "stats"}:
        record[key] = as_mapping(record[key])
    return record


def _arrow_records(batches: Iterable[Any]) -> Iterator[dict[str, Any]]:
    for batch in batches:
        columns = dict(map(_listed, batch.schema.names, batch.columns))
        for field in batch.schema:
            # Arrow holds a Period as a count since 1970, which only pandas can turn back.
            if "pandas.period" in f"{field.type} {field.metadata}":
                columns[field.name] = _periods(field, columns[field.name])
        for row in zip(*columns.values(), strict=True):
            yield _with_mappings(dict(zip(columns, row, strict=True)))


def _listed(name: str, column: Any) -> tuple[str, list[Any]]:
    try:
        return name, column.to_pylist()
    except UNREADABLE_VALUE:
        raise unreadable_column(name) from None


def _periods(field: Any, counts: list[int | None]) -> list[Any]:
    import pandas

    unit = (
        getattr(field.type, "freq", None) or json.loads(field.metadata[b"ARROW:extension:metadata"])["freq"]
    )
    return [None if count is None else pandas.Period(ordinal=count, freq=unit) for count in counts]


def parquet_grid(path: Path, stack: ExitStack) -> Grid:
    from pyarrow import parquet

    from streamrank._readers.sources.arrow import Columnar

    with _damage_explained():
        file = stack.enter_context(parquet.ParquetFile(path))
        count, schema = file.metadata.num_rows, file.schema_arrow

    def batches(names: list[str] | None) -> Iterator[Any]:
        with _damage_explained():
            yield from file.iter_batches(CHUNK_ROWS if names is None else _BATCH_ROWS, columns=names)

    if (
        count >= grid.COLUMNAR_ROWS
        and Columnar.suits(schema)
        and not any("." in name for name in schema.names)
    ):
        return Columnar(schema.names, count, batches)
    with _damage_explained():
        return Keyed(enumerate(_arrow_records(batches(None)), 1), "row", stack)


@contextmanager
def _damage_explained() -> Iterator[None]:
    import pyarrow

    try:
        yield
    except InputError:
        raise
    except (pyarrow.ArrowException, OSError, *UNREADABLE_VALUE) as error:
        raise FileError(f"it is damaged, or is not Parquet ({error}). Save it again.") from None
