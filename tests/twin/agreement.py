"""What it means for a league to agree with its twin."""

import pytest

TOLERANCE = 0.05  # points


def assert_agree(league, twin, **view):
    shown = {row.name: (row.rating, row.error) for row in league.standings(all=True, **view)}
    expected = twin.standings(**view)
    assert shown.keys() == expected.keys(), f"{list(shown)} are shown, where the twin has {list(expected)}"
    for name, pair in expected.items():
        assert shown[name] == pytest.approx(pair, abs=TOLERANCE), f"{name}: {shown[name]}, the twin {pair}"
