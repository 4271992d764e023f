"""Fixture lists, simulations and tests against chance, as the terminal shows them."""

import csv
import io
from pathlib import Path

import pytest

from streamrank import League
from streamrank._cli.views.outlooks import _whole_percent
from tests.cli.running import cli, ok, report


@pytest.fixture
def names(scratch):
    names = [f"Club {number}" for number in range(15)]
    with League("streamrank.db") as league:
        results = zip(names, names[1:] + names[:1], strict=True)
        league.replay([{"a": a, "b": b, "score": "2-1", "time": "2025-01-01"} for a, b in results])
        league.add("Far", ["=Away$x$"], "1-0", time="2025-01-01", context="clay")
    return names


def test_the_fixture_list_of_pair_is_forecast_and_played_out(names):
    Path("list.csv").write_text(ok("pair", *names, "--scheme", "round-robin", "--format", "csv").out)
    paired = [row for row in report("pair", *names, "--scheme", "round-robin") if row["b"]]
    forecasts = report("predict", "--fixtures", "list.csv")
    assert [([row["a"]], [row["b"]]) for row in forecasts] == [(row["a"], row["b"]) for row in paired]
    assert [row["p_a"] for row in forecasts] == pytest.approx([row["p_a"] for row in paired])

    playing = ("simulate", "--fixtures", "list.csv", "--since", "2025-01-01", "--runs", 200)
    with League("streamrank.db") as league:
        expected = league.simulate(league.pair(names, scheme="round-robin"), since="2025-01-01", runs=200)
    assert [(row["name"], row["p_places"], row["expected_points"]) for row in report(*playing)] == [
        (row.name, row.p_places, row.expected_points) for row in expected
    ]
    assert ok(*playing).out.splitlines()[0].split()[5:] == list(map(str, range(2, 16)))
    for width in (40, 70):
        assert max(map(len, ok(*playing, columns=width).out.splitlines())) <= width
    assert "Everybody starts at 0" in ok(*playing[:3], "--runs", 1).err


def test_a_table_can_start_from_a_seasons_points(names):
    ok("season", "Spring", "--start", "2025-02-01", "--keep", 0.5)
    ok("add", names[0], names[1], "1-1", "--time", "2025-02-02")
    fixtures = f"a,b\n{names[1]},{names[2]}\n"
    rows = cli("simulate", "--fixtures", "-", "--season", "spring", "--format", "json", input=fixtures).json()
    assert {row["name"]: row["points"] for row in rows} == {names[0]: 1, names[1]: 1, names[2]: 0}


def test_a_forecast_across_pools_or_of_a_newcomer_says_so(names):
    assert "different pools" in ok("predict", names[0], "Far").err
    assert "different pools" in ok("predict", names[0], names[1], "Far", "--format", "json").err
    assert not ok("predict", names[0], names[1]).err
    assert "--allow-new" in cli("predict", names[0], "Nova").err
    for command in ("predict", "teams"):
        assert (
            ok(command, names[0], "Nova", "--allow-new", "--context", "ice").err
            == "New to the league: Nova.\n"
        )
    assert "over +1.5" in ok("predict", names[0], names[1], "--line", 1.5).out
    assert (
        report("compare", "Far", "=Away$x$", "--context", "clay")["difference"]
        > report("compare", "Far", "=Away$x$")["difference"]
    )


def test_names_stay_text_in_a_spreadsheet_and_a_figure(names):
    draw = ("--knockout", "Far", "bye", "=Away$x$", names[0], "--runs", 10)
    assert "'=Away$x$" in [
        row[0] for row in csv.reader(io.StringIO(ok("simulate", *draw, "--format", "csv").out))
    ]
    assert ok("simulate", *draw).out.split()[:3] == ["Name", "Final", "Wins"]
    pytest.importorskip("matplotlib")
    Path("list.csv").write_text("a,b\nFar,=Away$x$\n")
    for contest in (draw, ("--fixtures", "list.csv")):
        ok("plot", "places", "places.svg", *contest)
        assert ">=Away$x$<" in Path("places.svg").read_text()


def test_upsets_says_when_a_hierarchy_may_be_chance(names):
    assert "no more of a hierarchy than coin flips" in ok("upsets").out


@pytest.mark.parametrize(
    ("line", "status", "hint"),
    [
        ("simulate", 2, "either --fixtures"),
        ("simulate Far Away", 2, "either --fixtures"),
        ("simulate --knockout Far far", 1, "in the draw twice"),
        ("simulate --knockout Far =Away$x$ --runs 99999999999", 1, "over the limit"),
        ("predict Far Near --fixtures list.csv", 2, "come from its row"),
        ("predict Far Near --format csv", 2, "need --fixtures"),
        ("plot top top.png --runs 5", 2, "only for the figure places"),
    ],
)
def test_refusals(names, line, status, hint):
    outcome = cli(*line.split())
    assert (outcome.status, hint in outcome.err) == (status, True), outcome.err


def test_a_place_that_came_up_is_never_shown_as_zero():
    assert list(map(_whole_percent, [0, 0.0049, 0.005, 0.999, 1])) == [" ", ".", "1", "99", "100"]
