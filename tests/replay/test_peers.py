"""The other rating systems get a fair trial."""

import pytest

from replay import peers
from replay.peer_tuning import Trial
from streamrank._records.fields import parse_match
from streamrank._records.times import parse_time
from streamrank._simulation import simulate


@pytest.mark.parametrize(
    ("peer", "package"),
    [
        (peers.ELO, "numpy"),
        (peers.MARGIN_ELO, "numpy"),
        (peers.TRUESKILL, "trueskill"),
        (peers.OPENSKILL, "openskill"),
    ],
)
def test_each_peer_learns_and_is_tuned_on_the_past_alone(peer, package):
    pytest.importorskip(package, reason="the comparison needs the test extra")
    matches = [parse_match(record) for record in simulate(10, 400, home=60).records()]
    start = parse_time("2025-01-01")
    trial = Trial(matches, start)
    settings = trial.tune(peer, evaluations=5)
    assert trial.test(peer, settings) < 0.65
    reversed_later = [
        match._replace(a=match.b, b=match.a) if match.time >= start else match for match in matches
    ]
    assert Trial(reversed_later, start).tune(peer, evaluations=5) == settings
