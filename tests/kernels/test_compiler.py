"""Single kernels through numba."""

import numpy as np
import pytest

from streamrank._engine import board_rows, relaxation
from streamrank._kernels import compiler
from streamrank._kernels.kernel import KERNELS, filled
from streamrank._network import system
from streamrank._network.keys import pack


@pytest.fixture
def turn():
    return next(kernel for kernel in KERNELS if kernel.plain.__name__ == "_turn")


def test_a_kernel_compiles_where_no_cache_can_be_written(monkeypatch, turn):
    def refuse(locator):
        raise PermissionError

    monkeypatch.setattr("numba.core.caching._CacheLocator.ensure_cache_path", refuse)
    direction = np.ones(2)
    compiler.compiled(turn)(direction, 0.5, np.array([1.0, 2.0]))
    assert direction.tolist() == [1.5, 2.5]


def test_a_change_to_what_a_kernel_calls_changes_its_name_in_the_cache(monkeypatch, turn):
    before = list(compiler._contents(turn.source))
    monkeypatch.setitem(compiler.SOURCES, system.every, lambda count: range(count - 1))
    assert list(compiler._contents(turn.source)) != before


def test_arguments_of_another_type_run_uncompiled(monkeypatch, turn):
    monkeypatch.setattr(turn, "misfits", 0)
    direction = np.ones(2, np.float32)
    system._turn(direction, 0.5, np.array([1.0, 2.0]))
    assert (direction.tolist(), turn.misfits) == ([1.5, 2.5], int(turn.is_compiled))


def test_records_named_tuples_and_prefetching_compile():
    """Between them these use all that is asked of numba, which matters at its oldest version."""
    kernels = {kernel.plain.__name__: kernel for kernel in KERNELS}
    starts, nodes = np.array([0, 2], np.int32), np.array([0, 1], np.int32)
    times = compiler.compiled(kernels["_times"])
    assert filled(times, 1, starts, nodes, np.array([1.0, -1.0]), np.array([5.0, 3.0]), 1) == [2]
    residuals = relaxation._Residuals(np.zeros(2), np.zeros(2), np.zeros(2))
    compiler.compiled(kernels["_leave"])(
        np.zeros(2, board_rows.ROW), residuals, pack([2], 0, 0), np.array([0.5])
    )
    assert (residuals.competitors.tolist(), residuals.pools.tolist()) == ([0, 0.5], [0.5, 0])


def test_a_damaged_cache_is_written_afresh(monkeypatch, tmp_path, turn):
    monkeypatch.setattr("numba.config.CACHE_DIR", str(tmp_path))
    compiler.compiled(turn)
    (index,) = tmp_path.rglob("*.nbi")
    index.write_bytes(index.read_bytes()[:20])
    assert not compiler.compiled(turn).stats.cache_hits
    assert compiler.compiled(turn).stats.cache_hits
