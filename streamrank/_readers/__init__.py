"""Reads the files that people have.

A source becomes one or more grids of text cells (`sources`). The first grid whose header is recognised gets
a plan of which column means what (`layouts`), and its rows become matches a chunk at a time (`rows`).
"""

from streamrank._readers.options import LAYOUTS, ReadOptions
from streamrank._readers.reading import Reading, read
from streamrank._readers.table import Batch

__all__ = ["LAYOUTS", "Batch", "ReadOptions", "Reading", "read"]
