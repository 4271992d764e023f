import pytest

from streamrank import League
from streamrank._simulation import simulate


@pytest.fixture(scope="package")
def large_league():
    """Past the size at which answers are exact. No test may change it."""
    with League() as league:
        league.replay(list(simulate(300, 10_200, days=300).records()))
        yield league
