"""Decides whether a column of ids can stand for the matches."""

from array import array
from collections.abc import Sequence
from typing import Any

from streamrank._readers.cells.vocabulary import is_missing, may_be_missing
from streamrank._readers.layouts.plan import Plan


def check_ids(plan: Plan) -> set[int]:
    """Drops the plan's id column unless it is unique. Gives the lines that only repeat an earlier one.

    In this project's own fields, one id with one content is one match, however often it is written.
    So it is in any file where many ids repeat, each with one score, as on a row for each player.
    """
    column = plan.one("id")
    if column is None:
        return set()
    repeated = repeated_ids(plan)
    if not repeated:
        return set()
    scores = [plan[c].cells for role in ("score", "score_a", "score_b") for c in plan.roles.get(role, ())]
    varied = len(repeated) > 2 and len(set(zip(*scores, strict=True))) > 3
    if (plan.own or varied) and (lines := _exact_repeats(plan, column, repeated)) is not None:
        return lines
    del plan.roles["id"]
    plan.notes.append(f"{plan.table.place(column)} has repeats, so it is not taken as the match id.")
    return set()


def repeated_ids(plan: Plan) -> set[int]:
    """The hashes of the ids that more than one row has."""
    ids = array("q")
    if (column := plan.one("id")) is not None:
        for chunk in plan.table.chunks([column]):
            ids.extend(map(hash, _given(plan, chunk.columns[column])))
    return _repeated(ids)


def _given(plan: Plan, cells: Sequence[str]) -> list[str]:
    header = plan.table.header[plan.roles["id"][0]].strip()
    if "".join(cells).isdecimal():
        return list(filter(None, cells))
    ids = list(filter(None, map(str.strip, cells)))
    if header in ids or (not plan.own and may_be_missing(ids)):
        return [text for text in ids if text != header and (plan.own or not is_missing(text))]
    return ids


def _repeated(hashes: "array[int]") -> set[int]:
    if len(hashes) < 500_000 and len(set(hashes)) == len(hashes):
        return set()
    import numpy as np

    ordered = np.frombuffer(hashes, dtype=np.int64)
    ordered.sort()
    return set(np.unique(ordered[1:][ordered[1:] == ordered[:-1]]).tolist())


def _exact_repeats(plan: Plan, column: int, repeated: set[int]) -> set[int] | None:
    contents: dict[str, int] = {}
    lines = set()
    for chunk in plan.table.chunks(plan.used()):
        rows: Any = zip(*chunk.columns.values(), strict=True)
        for line, cell, row in zip(chunk.lines, chunk.columns[column], rows, strict=True):
            if hash(text := cell.strip()) in repeated:
                if text in contents:
                    lines.add(line)
                if contents.setdefault(text, hash(row)) != hash(row):
                    return None
    return lines
