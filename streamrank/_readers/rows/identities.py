"""Decides whether a column of ids can stand for the matches."""

from array import array
from collections.abc import Sequence

from streamrank._readers.cells.vocabulary import OPPONENT, is_missing, may_be_missing
from streamrank._readers.layouts.plan import Plan
from streamrank._readers.table import sampled


def settle_ids(plan: Plan, are_kept: bool) -> tuple[set[int], bool]:
    """Drops the plan's id column unless it is unique and wanted.

    Gives the lines that only repeat an earlier one, and whether other rows share ids. Those still show which
    two rows are one match.

    In this project's own fields, one id with one content is one match, however often it is written.
    So it is in any file where many ids repeat, each with one score, as on a row for each player.
    """
    ids = array("q")
    if plan.has("id") and (are_kept or plan.family is OPPONENT):
        for chunk in plan.table.chunks([plan["id"]]):
            ids.extend(map(hash, _given(plan, chunk[plan["id"]])))
    if (repeated := _repeated(ids)) and are_kept:
        varied = len(repeated) > 2 and len(set(sampled(*plan.columns("score", "score_a", "score_b")))) > 3
        if (plan.own or varied) and (lines := _exact_repeats(plan, repeated)) is not None:
            return lines, False
        plan.notes.append(f"{plan['id'].place} has repeats, so it is not taken as the match id.")
    if repeated or not are_kept:
        plan.roles.pop("id", None)
    return set(), bool(repeated)


def _given(plan: Plan, cells: Sequence[str]) -> list[str]:
    header = plan["id"].title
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


def _exact_repeats(plan: Plan, repeated: set[int]) -> set[int] | None:
    contents: dict[str, int] = {}
    lines = set()
    for chunk in plan.table.chunks(plan.used()):
        rows = zip(*chunk.columns.values(), strict=True)
        for line, cell, row in zip(chunk.lines, chunk[plan["id"]], rows, strict=True):
            if hash(text := cell.strip()) in repeated:
                if text in contents:
                    lines.add(line)
                if contents.setdefault(text, hash(row)) != hash(row):
                    return None
    return lines
