"""Python's own containers, data frames and Parquet."""

import subprocess
import sys
from collections import namedtuple
from datetime import UTC, date, datetime, timedelta

import numpy as np
import pytest

from streamrank import League
from streamrank._errors import InputError
from streamrank._readers import ReadOptions, read
from tests.conftest import ROOT
from tests.readers.reading import read_all, told

COLUMNS = {
    "date": [datetime(2024, 3, 25), datetime(2024, 3, 26, 19, 30), None],
    "home": ["NA", "Birch", "Birch"],
    "away": ["Birch", "007", "NA"],
    "home_score": [2, 0, None],
    "away_score": [1, 0, None],
}
MEANT = ["2024-03-25 NA 2-1 Birch, home", "2024-03-26T19:30:00Z Birch 0-0 007, home"]


def test_mappings_named_tuples_and_rows():
    rows = list(zip(*COLUMNS.values(), strict=True))
    assert told(dict(zip(COLUMNS, row, strict=True)) for row in rows) == MEANT
    assert told(map(namedtuple("Game", COLUMNS)._make, rows)) == MEANT
    assert told([list(COLUMNS), *rows]) == MEANT
    assert told([("Ada", "Bo"), ("Bo", "Cy")], layout="edges") == ["Ada beat Bo", "Bo beat Cy"]


def test_typed_values():
    records = [
        {
            "a": {"Ada"},
            "b": np.int64(7),
            "margin": np.float64(1.234),
            "home": np.True_,
            "time": date(2024, 3, 25),
        },
        {
            "sides": np.array(["Ada", "Bo", "Cy"]),
            "places": range(3),
            "time": datetime(2024, 3, 26, tzinfo=UTC),
        },
    ]
    assert told(records) == ["2024-03-25 Ada beat 7 by 1.234, home", "2024-03-26 0. Ada, 1. Bo, 2. Cy"]


def test_a_key_that_first_appears_in_the_last_record():
    plain = {"a": "Ada", "b": "Bo", "winner": "a"}
    assert told([*[plain] * 12_000, plain | {"context": "clay"}])[-2:] == [
        "Ada beat Bo",
        "Ada beat Bo, context=clay",
    ]


def test_no_records_are_no_matches(saved):
    assert told([]) == told(saved("[]", "matches.json")) == told(saved("a,b,score\n")) == []


def test_events_of_an_export_are_kept_apart():
    from streamrank._readers import read

    reading = read(
        [{"event": "seed", "name": "Ada", "rating": 1700}, {"event": "Cup", "winner": "Ada", "loser": "Bo"}]
    )
    assert sum(len(batch.matches) for batch in reading.batches()) == 1
    assert reading.events == [{"event": "seed", "name": "Ada", "rating": 1700}]


@pytest.mark.parametrize("source", [7, b"a,b", {"a": "Ada"}, [7], [{"a": True, "b": "Bo", "winner": "a"}]])
def test_what_is_no_source(source):
    with pytest.raises(InputError):
        told(source)


def test_pandas():
    pandas = pytest.importorskip("pandas")
    frame = pandas.DataFrame(COLUMNS)
    assert told(frame) == told(frame.convert_dtypes()) == told(frame.set_index("date")) == MEANT
    assert told(frame.astype({"home": "category"})) == MEANT
    assert read_all(frame)[1].skipped_lines == {"unplayed": [3]}
    wins = pandas.DataFrame([[0, 2], [1, 0]], index=["Ada", "Bo"], columns=["Ada", "Bo"])
    assert told(wins) == ["Ada beat Bo, weight=2", "Bo beat Ada"]
    assert told(pandas.DataFrame([["Ada", "Bo"]]), columns={"winner": "0", "loser": "1"}) == ["Ada beat Bo"]


def test_polars():
    assert told(pytest.importorskip("polars").DataFrame(COLUMNS)) == MEANT


def test_arrow_and_parquet(tmp_path, saved):
    arrow = pytest.importorskip("pyarrow")
    parquet = pytest.importorskip("pyarrow.parquet")
    table = arrow.table(COLUMNS)
    parquet.write_table(table, tmp_path / "games.parquet")
    assert told(table) == told(tmp_path / "games.parquet") == MEANT
    with pytest.raises(InputError, match="damaged"):
        told(saved((tmp_path / "games.parquet").read_bytes()[:-20]))


def test_parquet_with_teams_and_nanoseconds(tmp_path):
    pandas = pytest.importorskip("pandas")
    pytest.importorskip("pyarrow")
    time = pandas.Timestamp("2024-03-25T20:30:00.000000001+01:00")
    record = {"a": ["Ada", "Bo"], "b": ["Cy"], "winner": "a", "time": time, "covariates": {"length": 2.0}}
    pandas.DataFrame([record]).to_parquet(tmp_path / "games.parquet")
    assert told(tmp_path / "games.parquet") == [
        "2024-03-25T19:30:00Z Ada+Bo beat Cy, covariates={'length': 2}"
    ]


@pytest.mark.parametrize("name", ["init", "config", "settings", "tune"])
def test_a_misnamed_event_is_refused_and_not_skipped(name):
    with pytest.raises(InputError, match="The events are preset, setting"):
        League().replay([{"a": "Ada", "b": "Bo", "score": "3-1"}, {"event": name, "preset": "static"}])


def as_parquet_and_in_memory(table, tmp_path):
    from pyarrow import parquet

    parquet.write_table(table, tmp_path / "results.parquet")
    return [tmp_path / "results.parquet", table]


def test_a_pandas_period_is_its_first_day(tmp_path):
    import pandas

    frame = pandas.DataFrame(
        {"date": pandas.PeriodIndex(["2024-03-25"], freq="D"), "winner": ["Ada"], "loser": ["Bo"]}
    )
    frame.to_parquet(tmp_path / "results.parquet")
    assert told(frame) == ["2024-03-25 Ada beat Bo"]
    # A process that has not loaded pandas sees only the count of days, and a label beside it.
    script = "import sys; from tests.readers.reading import told; print(*told(sys.argv[1]))"
    printed = subprocess.check_output(
        [sys.executable, "-c", script, tmp_path / "results.parquet"], cwd=ROOT, text=True
    )
    assert [printed.strip()] == told(tmp_path / "results.parquet") == told(frame)


def test_an_arrow_map_is_a_team_and_a_null_covariate_is_left_out(tmp_path):
    import polars
    import pyarrow

    team = pyarrow.array([[("Ada", 1.0), ("Bo", 0.5)]] * 2, pyarrow.map_(pyarrow.string(), pyarrow.float64()))
    table = pyarrow.table(
        {
            "a": team,
            "b": ["Cy", "Di"],
            "winner": ["a", "b"],
            "covariates": [{"x": 1.5, "y": None}, {"x": None, "y": None}],
        }
    )
    for source in [*as_parquet_and_in_memory(table, tmp_path), table.to_pandas(), polars.from_arrow(table)]:
        assert told(source) == ["Ada+Bo (50%) beat Cy, covariates={'x': 1.5}", "Ada+Bo (50%) lost to Di"]


def test_durations_are_race_times(tmp_path):
    import pyarrow

    times = [timedelta(hours=25), timedelta(minutes=58, seconds=30.5), timedelta(minutes=58, seconds=30)]
    table = pyarrow.table({"race": ["Hill"] * 3, "runner": ["Ada", "Bo", "Cy"], "time": times})
    for source in [*as_parquet_and_in_memory(table, tmp_path), table.to_pandas()]:
        assert told(source) == ["1. Cy, 2. Bo, 3. Ada"]


def test_a_reference_in_percent_is_not_taken_for_odds():
    row = {
        "a": "Ash",
        "b": "Birch",
        "score": "2-1",
        "reference_a": 45,
        "reference_draw": 25,
        "reference_b": 30,
    }
    (batch,) = read([row], ReadOptions()).batches()
    assert batch.references == [(0.45, 0.25)]
