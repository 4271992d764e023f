"""Who loads the compiler, and what happens where it cannot do its work."""

import subprocess
import sys
import threading

import pytest

from streamrank import League, _policy
from streamrank._kernels import loading
from streamrank._kernels.kernel import KERNELS
from streamrank._simulation import simulate

LOADS = "import atexit, sys; atexit.register(lambda: print('numba' in sys.modules, file=sys.stderr))\n"


def loads_numba(script, *arguments):
    done = subprocess.run(
        [sys.executable, "-c", LOADS + script, *arguments], capture_output=True, text=True, check=True
    )
    return done.stderr.split()[-1] == "True"


def test_the_demo_and_a_busy_small_league_do_not():
    busy = "from streamrank import League; league = League()\n"
    busy += "for n in range(60): league.add(n % 5, 9); league.predict(0, 9)"
    assert not loads_numba(busy + "\nfrom streamrank._cli import main; sys.argv[1:] = ['demo']; main()")


def test_one_result_in_a_large_league_does_not_but_a_stream_of_them_does(tmp_path):
    simulate(300, 10_500, scores=False).write_csv(tmp_path / "season.csv")
    with League(tmp_path / "big.db", preset="static") as league:
        league.replay(tmp_path / "season.csv")
    script = "\n".join(
        [
            "from streamrank import League",
            "league = League(sys.argv[1])",
            "for n in range(int(sys.argv[2])): league.add(n, n + 1)",
        ]
    )
    assert not loads_numba(script, str(tmp_path / "big.db"), "1")
    assert loads_numba(script, str(tmp_path / "big.db"), str(_policy.COMPILED_AFTER_CALLS + 20))


def test_a_broken_compiler_costs_only_speed(monkeypatch, uncompiled):
    monkeypatch.setitem(sys.modules, "streamrank._kernels.compiler", None)
    loader = loading._Loader()
    with pytest.warns(RuntimeWarning, match="large leagues are slower"):
        loader.load()
    loader.note(10**6)
    assert not loader.is_loaded and not any(kernel.is_compiled for kernel in KERNELS)


def test_a_load_in_the_background_stops_with_the_program(uncompiled):
    loader = loading._Loader()
    thread = threading.Thread(target=loader.load, args=[iter([True, False]).__next__])
    thread.start()
    thread.join()
    assert [kernel.is_compiled for kernel in KERNELS[:2]] == [True, False] and not loader.is_loaded
