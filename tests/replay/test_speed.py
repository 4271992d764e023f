"""The rows of the speed benchmark that count or compare, and so need no clock."""

import pytest

from replay.speed import measures, program
from tests.replay.tables import table_rows


def test_one_more_result_costs_at_most_a_quarter_of_a_cold_solve(datasets):
    rows = table_rows(program.main, "work", "--sets", datasets / "events/atp-sets-paper.csv")
    assert [row[3] for row in rows[1:]] == ["holds", "holds"]


# Under 10,000 matches every report is converged, so `lag` needs a league larger than that.
@pytest.mark.parametrize(
    ("row", "size"), [("errors", 0.04), ("lag", 0.19), ("ladder", 0.02), ("clubs", 0.03)]
)
def test_the_benchmarks_accuracy_rows_hold_at_a_small_size(row, size):
    assert {cells[3] for cells in table_rows(program.main, row, "--size", size)[1:]} == {"holds"}


def test_a_cost_is_given_as_a_ratio_and_a_broken_limit_as_broken():
    assert measures.beside("work", 3.0, "peer", 2.0)[1:4] == ("3 s", "peer: 2 s", "1.5× as much")
    assert measures.promised("lag", 0.2, 0.1, str).result == "**fails**"
