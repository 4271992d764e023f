"""However the matches arrive, the league agrees with the twin, which knows no order."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from streamrank import League
from tests.twin.agreement import assert_agree
from tests.twin.cases import cases

pytestmark = pytest.mark.usefixtures("both_ways")

# `add` would stamp an undated match with the present time.
DATED = cases(never=["undated"])
RANDOM = st.randoms(use_true_random=False)


@settings(max_examples=20)
@given(DATED, st.booleans())
def test_one_at_a_time(case, in_time_order):
    if in_time_order:
        case.matches.sort(key=lambda match: match["time"])
    league = case.empty_league()
    for match in case.matches:
        league.add(**match)
    assert_agree(case.anchored(league), case.twin())


@settings(max_examples=20)
@given(DATED, RANDOM)
def test_shuffled_batches_with_reports_between(case, rng):
    league, waiting = case.empty_league(), rng.sample(case.matches, len(case.matches))
    while waiting:
        count = rng.randint(1, 6)
        rng.choice([league.add_all, league.feed])(waiting[:count])
        league.standings()
        del waiting[:count]
    assert_agree(case.anchored(league), case.twin())


@settings(max_examples=15)
@given(DATED, RANDOM)
def test_stop_and_resume(tmp_path_factory, case, rng):
    path, stop = tmp_path_factory.mktemp("resume") / "league.db", rng.randrange(1, len(case.matches))
    with case.empty_league(path) as league:
        league.replay(case.matches[:stop])
    with League(path) as league:
        for match in case.matches[stop:]:
            league.add(**match)
        case.anchored(league)
    with League(path) as league:
        assert_agree(league, case.twin())


@given(cases(never=["undated", "an anchor", "anchors", "pairing"]))
def test_a_receipt_has_the_new_rating_and_what_the_match_did_to_it(case):
    if {"newcomer", "layoff"} & {name.partition("_")[0] for name in case.settings}:
        # A late match also alters later counts of games and idle months, which its change leaves out.
        case.matches.sort(key=lambda match: match["time"])
    *earlier, last = case.matches
    league = case.empty_league()
    league.add_all(earlier)
    receipt, after = league.add(**last), case.twin().standings()
    without = case.twin(earlier, now=max(match["time"] for match in case.matches)).standings()
    assert receipt.ratings
    for row in receipt.ratings:
        rating, error = after[row.name]
        change = rating - without.get(row.name, (1500,))[0]
        # An acknowledgement may lag by a tenth of the rating's error.
        assert (row.rating, row.error, row.change) == pytest.approx((rating, error, change), abs=0.1 * error)
