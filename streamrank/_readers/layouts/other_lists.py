"""A JSON document may hold its results in several lists, such as a league's and a cup's."""

from collections.abc import Iterable

from streamrank._readers.grid import FileError, Grid
from streamrank._readers.layouts.choosing import choose_plan
from streamrank._readers.layouts.plan import Plan
from streamrank._readers.options import ReadOptions
from streamrank._readers.sources.keyed import Keyed
from streamrank._records.text import quoted, some

_TELLING_ROLES = ("a", "b", "wins_a", "contest", "entrant")


def with_other_lists(
    first: Plan, passed: list[str], others: Iterable[Grid], options: ReadOptions, notes: list[str]
) -> list[Plan]:
    """Adds the lists that name their sides as the first does, and notes the rest.

    A table of standings or of transfers can pass for results, so being recognised is not enough.
    """
    plans, passed = [first], list(passed)
    unlike: list[str] = []
    for grid in others:
        if not isinstance(grid, Keyed) or not grid.paths:
            continue
        try:
            plan = choose_plan(grid, options)
        except FileError:
            passed += grid.paths
            continue
        grid.holds_results = True
        if _sides(plan) == _sides(first):
            plans.append(plan)
        else:
            unlike += grid.paths
    read = [path for plan in plans for path in plan.table.grid.paths]
    passed = [path for path in passed if not any(inner.startswith(path + "[]") for inner in read + unlike)]
    if len(read) > 1 or unlike:
        notes.append(f"lists read: {list_names(read)}.")
    if unlike:
        notes.append(
            f"lists not read, as their layout is another: {list_names(unlike)}. "
            "If one holds results, save it as a file of its own."
        )
    if passed:
        notes.append(f"lists not read, as no results were seen in them: {list_names(passed)}.")
    return plans


def list_names(paths: Iterable[str]) -> str:
    return some([quoted(path.replace("[]", "").lstrip(".")) for path in paths], 10)


def _sides(plan: Plan) -> list[list[str]]:
    return [[column.phrase for column in plan.columns(role)] for role in _TELLING_ROLES]
