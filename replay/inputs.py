"""A file's matches, read as a backtest reads them, so that every system is given the same ones."""

from pathlib import Path

from streamrank._backtest.sources import read_history
from streamrank._readers import ReadOptions
from streamrank._records.match import Match


def read_matches(path: Path) -> list[Match]:
    """In time order."""
    return read_history([path], ReadOptions(), None).matches
