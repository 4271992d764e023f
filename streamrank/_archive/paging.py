"""Arrays that a solve reads at every iteration and never changes, left to the system's file cache.

Held by Dask, they would be written to disk again each time that a worker short of memory spilled them, and
an iteration visits them in the order that spills them all. A mapped file is only ever read.
"""

import mmap
from collections.abc import Iterator, Mapping

import numpy as np

from streamrank import _policy as policy
from streamrank._archive.store import Saved
from streamrank._network.arrays import Arrays

Paged = Mapping[str, np.ndarray]

_ALIGNMENT = 64  # bytes: a cache line, which suits every type


def paged(arrays: Arrays, beside: Saved, label: str) -> Paged:
    """The same arrays. They stay in memory if they are small, or if the store is not a folder to map from."""
    store, name = beside.store, f"{beside.name}.{label}"
    if not store.is_local or sum(array.nbytes for array in arrays.values()) < policy.PAGED_BYTES:
        return arrays
    places = {}
    with store.writing(name) as file:
        for key, array in arrays.items():
            file.write(bytes(_ALIGNMENT - file.tell() % _ALIGNMENT))
            places[key] = file.tell(), array.dtype.str, array.shape
            file.write(np.ascontiguousarray(array).data)
    return _Mapped(store.path(name), places)


class _Mapped(Paged):
    """An array is part of the process's memory only while it is in use. Any worker can read it."""

    def __init__(self, path: str, places: dict[str, tuple[int, str, tuple[int, ...]]]) -> None:
        self._path, self._places = path, places

    def __getitem__(self, key: str) -> np.ndarray:
        offset, dtype, shape = self._places[key]
        with open(self._path, "rb") as file:
            # Copy on write, as compiled kernels take no array that is read-only.
            pages = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_COPY)
        return np.ndarray(shape, dtype, pages, offset)

    def __iter__(self) -> Iterator[str]:
        return iter(self._places)

    def __len__(self) -> int:
        return len(self._places)
