"""Checks on the name of a file that a command is to write."""

import os

from streamrank._cli.parsing import league_path
from streamrank._errors import InputError

_RESULTS_ENDINGS = {".csv", ".tsv", ".xlsx", ".xlsm", ".xls", ".ods", ".pgn", ".parquet", ".gz"}


def check_output(path: str, *inputs: str) -> None:
    """Refuse, before any long work, a path that can't be written or would destroy what is being read."""
    if os.path.isdir(path):
        raise InputError(f"{path} is a folder. Give the name of a file to write.")
    if not os.path.isdir(os.path.dirname(path) or "."):
        raise InputError(f"{path} can't be written, as its folder does not exist. Create the folder first.")
    if not os.path.isfile(path):
        return
    if any(os.path.exists(other) and os.path.samefile(path, other) for other in (league_path(), *inputs)):
        raise InputError(f"{path} holds your results, and would be overwritten. Choose another name.")
    with open(path, "rb") as file:
        if file.read(15) == b"SQLite format 3":
            raise InputError(f"{path} is a database, and would be overwritten. Choose another name.")


def refuse_spreadsheet(path: str, content: str, ending: str) -> None:
    """Such a name is most likely that of the user's own results."""
    if os.path.splitext(path)[1].lower() in _RESULTS_ENDINGS:
        raise InputError(f"{path} is no name for {content}. Give one that ends in {ending}.")
