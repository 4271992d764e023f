"""Reads the files that people have.

A source becomes one or more grids of text cells (`sources`). The first grid whose header is recognised gets
a plan of which column means what (`layouts`), and its rows become matches a chunk at a time (`rows`).
"""

from typing import TYPE_CHECKING, Any

from streamrank._readers.grid import Batch
from streamrank._readers.options import LAYOUTS, ReadOptions
from streamrank._reports.progress import Progress

if TYPE_CHECKING:
    from streamrank._readers.reading import Reading

__all__ = ["LAYOUTS", "Batch", "ReadOptions", "read"]


def read(source: Any, options: ReadOptions | None = None, progress: Progress | None = None) -> "Reading":
    """`source` is a path, "-", a URL, an open file, an iterable of mappings or a data frame."""
    # Imported here, so that commands that read no file do not pay for the guessing.
    from streamrank._readers.reading import Reading

    return Reading(source, options or ReadOptions(), progress)
