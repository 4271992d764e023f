"""Frozen copies of an array that is changed in place, beside plain copies."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from streamrank._network.revisable import Revisable


@given(steps=st.lists(st.sampled_from(["set", "set", "set all", "append", "freeze", "read"]), max_size=40))
def test_a_frozen_copy_stays_as_it_was(steps):
    rng, plain = np.random.default_rng(0), np.arange(5.0)
    array, copies = Revisable(plain), []
    for step in [*steps, "freeze", "set", "read"]:
        if step in ("set", "set all"):
            rows = rng.choice(len(plain), 3, replace=False) if step == "set" else slice(None)
            array[rows] = plain[rows] = rng.random()
        elif step == "append":
            more = rng.random(rng.integers(1, 400))
            array.append(len(more), more)
            plain = np.append(plain, more)
        elif step == "freeze":
            copies.append((array.frozen(), plain.copy()))
        else:
            for found, expected in [*copies, (array, plain)]:
                rows = rng.integers(len(expected), size=6)
                assert found[:].tolist() == expected.tolist()
                assert found[rows].tolist() == expected[rows].tolist()
                assert found[int(rows[0])] == expected[rows[0]]
