"""What the body of a kernel is made of. Each step takes arrays, and in compiled code single numbers."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import scipy.special

from streamrank._kernels.kernel import compiled_as
from streamrank._kernels.types import Flags, Int64s

# Loops


@compiled_as(lambda count: range(count))
def every(count: int) -> Iterable[Any]:
    """The places in arrays of this length. No turn of the loop may depend on an earlier one."""
    return (slice(count),)


@compiled_as(lambda count: range(count))
def numbers(count: int) -> Iterable[Any]:
    """`every`, for a body that calculates with the place."""
    return (np.arange(count),)


# Inside a loop


@compiled_as(lambda condition, yes, no: yes if condition else no)
def where(condition: Any, yes: Any, no: Any) -> Any:
    return np.where(condition, yes, no)


@compiled_as(lambda condition: condition)
def holds_for_all(condition: Any) -> bool:
    """For a short cut that gives the same result."""
    return bool(condition.all())


@compiled_as(lambda values: values)
def total(values: Any) -> Any:
    """For `result += total(...)`."""
    return values.sum()


@compiled_as(lambda result, values: max(result, values))
def largest(result: float, values: Any) -> Any:
    """For `result = largest(result, ...)`."""
    return float(values.max(initial=result))


@compiled_as(lambda odds: 1 / (1 + np.exp(-odds)))
def expit(odds: Any) -> Any:
    return scipy.special.expit(odds)


def _add_at(target: Any, place: Any, value: Any) -> None:
    target[place] += value


@compiled_as(_add_at)
def add_at(target: Any, places: Any, values: Any) -> None:
    """`target[places] += values`, where a place may come more than once."""
    np.add.at(target, places, values)


def _multiply_at(target: Any, place: Any, value: Any) -> None:
    target[place] *= value


@compiled_as(_multiply_at)
def multiply_at(target: Any, places: Any, values: Any) -> None:
    np.multiply.at(target, places, values)


def _bisect(ordered: Any, value: Any) -> int:
    low, size = 0, len(ordered)
    while size > 1:  # without a branch for the processor to guess at
        half = size >> 1
        low += half * (ordered[np.uintp(low + half)] < value)
        size -= half
    return low + (size > 0 and ordered[low] < value)


@compiled_as(_bisect)
def count_below(ordered: Any, values: Any) -> Any:
    """Where each value is, or would be, among the sorted ones."""
    return ordered.searchsorted(values)


# Whole arrays, between loops


def _chosen(flags: Any) -> Any:
    found, count = np.empty(len(flags) + 1, np.int64), 0
    for place in range(len(flags)):
        found[count] = place
        count += flags[place]
    return found[:count]


@compiled_as(_chosen)
def chosen(flags: Flags) -> Int64s:
    """The places that are true."""
    return flags.nonzero()[0]


def _offsets(lengths: Any) -> Any:
    result = np.zeros(len(lengths) + 1, np.int64)
    for run in range(len(lengths)):
        result[run + 1] = result[run] + lengths[run]
    return result


@compiled_as(_offsets)
def offsets(lengths: Any) -> Int64s:
    """Where each run starts, then where the last one ends."""
    result = np.zeros(len(lengths) + 1, np.int64)
    lengths.cumsum(out=result[1:])
    return result


def _runs_of(starts: Any) -> Any:
    result = np.empty(starts[-1], np.int64)
    for run in range(len(starts) - 1):
        for place in range(starts[run], starts[run + 1]):
            result[place] = run
    return result


@compiled_as(_runs_of)
def runs_of(starts: Any) -> Int64s:
    """For each item, the number of its run. `starts` are as `offsets` gives them."""
    return np.arange(len(starts) - 1).repeat(starts[1:] - starts[:-1])


def _grouped(groups: Any, count: int) -> Any:
    sizes, order = np.zeros(count, np.int64), np.empty(len(groups), np.int64)
    for group in groups:
        sizes[group] += 1
    free = offsets(sizes)
    for place, group in enumerate(groups):
        order[free[group]] = place
        free[group] += 1
    return order, sizes


@compiled_as(_grouped)
def grouped(groups: Any, count: int) -> tuple[Int64s, Int64s]:
    """The stable order that sorts group numbers under `count`, and the size of each group."""
    return groups.argsort(kind="stable"), np.bincount(groups, minlength=count)


def prefetch(array: Any, place: Any) -> None:
    """In compiled code, asks the processor to start fetching an item that will soon be needed."""
