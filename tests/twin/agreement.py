"""What it means for a league to agree with its twin."""

import pytest

TOLERANCE = 0.05  # points


def assert_agree(league, twin, **view):
    shown = {row.name: (row.rating, row.error) for row in league.standings(all=True, **view)}
    expected = twin.standings(**view)
    assert shown == {name: pytest.approx(pair, abs=TOLERANCE) for name, pair in expected.items()}
