"""Reads the files that people have.

A source becomes one or more grids of text cells (`sources`). The first grid whose header is recognised gets
a plan of which column means what (`layouts`), and its rows become matches a chunk at a time (`rows`).
"""

from typing import TYPE_CHECKING, Any

from streamrank._errors import InputError
from streamrank._readers.grid import Batch
from streamrank._readers.options import LAYOUTS, ReadOptions
from streamrank._reports.progress import Progress

if TYPE_CHECKING:
    from streamrank._readers.networks import NetworkReading
    from streamrank._readers.reading import Reading

__all__ = ["LAYOUTS", "Batch", "ReadOptions", "read"]


def read(
    source: Any, options: ReadOptions | None = None, progress: Progress | None = None
) -> "Reading | NetworkReading":
    """`source` is a path, "-", a URL, an open file, an iterable of mappings, a data frame or a network."""
    # Imported here, so that commands that read no file do not pay for the guessing.
    from streamrank._readers.networks import NetworkReading, is_network
    from streamrank._readers.reading import Reading

    options = options or ReadOptions()
    if is_network(source):
        return NetworkReading(source, options)
    if options.names is not None:
        raise InputError(
            "names is only for a matrix or a graph. Leave it out, as these results have their own."
        )
    return Reading(source, options, progress)
