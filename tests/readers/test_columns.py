"""Large sources are read through Arrow. With its thresholds lowered, small ones must read just as before."""

import datetime

import numpy as np
import pandas
import polars
import pyarrow
import pyarrow.parquet
import pytest

from streamrank import InputError, League, StoreError
from streamrank._readers import ReadOptions, grid, read
from streamrank._readers.sources import arrow, charsets, delimited
from streamrank._records.coded import Coded
from streamrank._simulation import simulate
from streamrank._store.log import Log
from tests.readers.reading import read_all, sample_files


@pytest.fixture
def through_arrow(monkeypatch):
    def switch():
        monkeypatch.setattr(grid, "COLUMNAR_BYTES", 0)
        monkeypatch.setattr(grid, "COLUMNAR_ROWS", 1)
        monkeypatch.setattr(delimited, "_FIRST_BLOCKS", 0)

    return switch


def outcome(source, **options):
    try:
        return read_all(source, **options)
    except InputError as error:
        return str(error)


@pytest.mark.parametrize("block", [90, 2**19])
def test_sample_files_give_the_same_matches_reports_and_refusals(saved, monkeypatch, through_arrow, block):
    monkeypatch.setattr(charsets, "_BLOCK", block)
    samples = [sample for sample in sample_files() if sample.name.endswith(".csv")][block % 7 :: 7]
    expected = [outcome(saved(sample.text, sample.name), **sample.options) for sample in samples]
    through_arrow()
    for sample, as_before in zip(samples, expected, strict=True):
        assert outcome(saved(sample.text, sample.name), **sample.options) == as_before, sample.title


MESS = {
    "a name with spaces": "2024-02-01,  Zoë ,BO,2-1",
    "a team": "2024-02-01,Ada+Bo,Cy,2-1",
    "a self-match": "2024-02-01,Ada,ADA,2-1",
    "a bye": "2024-02-01,Ada,bye,2-1",
    "the header again": "Date,Home,Away,Score",
    "a blank line": "",
    "a short row": "2024-02-01,Ada",
    "a long row": "2024-02-01,Ada,Bo,2-1,more",
    "quotes over two lines": '2024-02-01,"Ada\nQuill",Bo,2-1',
    "a bad date": "2024-02-31,Ada,Bo,2-1",
    "a bad score": "2024-02-01,Ada,Bo,two",
    "no result": "2024-02-01,Ada,Bo,",
}


@pytest.mark.parametrize("skip_bad", [False, True])
@pytest.mark.parametrize("mess", MESS)
def test_a_mess_far_down_a_file_is_met_as_before(saved, monkeypatch, through_arrow, mess, skip_bad):
    monkeypatch.setattr(charsets, "_BLOCK", 600)
    monkeypatch.setattr(arrow, "_STRETCH_ROWS", 70)
    rows = [f"2024-01-{n % 28 + 1:02},P{n % 7},P{n % 5 + 7},{n % 4}-{n % 3}" for n in range(300)]
    rows[130] = rows[250] = MESS[mess]
    path = saved("\n".join(["Date,Home,Away,Score", *rows]))
    expected = outcome(path, skip_bad=skip_bad)
    through_arrow()
    assert outcome(path, skip_bad=skip_bad) == expected


COUNT = 40
TYPED = {
    "text": {"time": [f"2024-01-{n % 28 + 1:02}" for n in range(COUNT)]},
    "dates": {"time": [datetime.date(2024, 1, n % 28 + 1) if n % 9 else None for n in range(COUNT)]},
    "timestamps": {"time": pandas.date_range("2024-01-01", periods=COUNT, freq="61min")},
    "fractions of seconds": {"time": pandas.date_range("2024-01-01", periods=COUNT, freq="1001ms", tz="UTC")},
    "UTC": {"time": pandas.date_range("2024-01-01", periods=COUNT, freq="61min", tz="UTC")},
    "a zone": {"time": pandas.date_range("2024-01-01", periods=COUNT, freq="5h", tz="Australia/Sydney")},
    "numbers as names": {"a": np.arange(COUNT) % 5 + 76561198000000000, "b": np.arange(COUNT) % 3},
    "floats as names": {"a": (np.arange(COUNT) % 5 + 1) * 7.6561198e16},
    "gaps": {"a": [f"P{n % 4}" if n % 7 else None for n in range(COUNT)], "context": [None] * COUNT},
    "categories": {"b": pandas.Categorical([f"P{n % 3 + 5}" if n % 7 else None for n in range(COUNT)])},
    "flags and weights": {
        "home": np.arange(COUNT) % 2 == 0,
        "weight": np.where(np.arange(COUNT) % 4, 1.234, np.nan),
    },
    "ids": {"id": np.arange(COUNT), "cluster": np.arange(COUNT, dtype=np.float32) // 3},
}


@pytest.mark.parametrize("columns", TYPED)
def test_typed_tables_read_as_before(tmp_path, monkeypatch, through_arrow, columns):
    monkeypatch.setattr(arrow, "_STRETCH_ROWS", 15)
    rows = np.arange(COUNT)
    plain = {"a": [f"P{n % 5}" for n in rows], "b": [f"P{n % 3 + 5}" for n in rows], "margin": rows % 7 - 3.5}
    frame = pandas.DataFrame(plain | TYPED[columns])
    frame.to_parquet(tmp_path / "games.parquet", row_group_size=12)
    sources = [frame, polars.from_pandas(frame), pyarrow.table(frame), tmp_path / "games.parquet"]
    expected = list(map(outcome, sources))
    through_arrow()
    assert list(map(outcome, sources)) == expected
    if not isinstance(expected[0], str):
        assert all(isinstance(next(read(s, ReadOptions()).batches()).columns["b"], Coded) for s in sources)


def test_a_column_of_mixed_objects_keeps_every_digit(through_arrow):
    frame = pandas.DataFrame({"a": pandas.Series([2**60 + 1, 2.0], dtype=object), "b": "Bo", "winner": "a"})
    through_arrow()
    assert [match.a for match in read_all(frame)[0]] == [str(2**60 + 1), "2"]


def test_a_time_of_day_among_dates_is_kept(through_arrow):
    times = pandas.Series([datetime.date(2024, 1, 1), datetime.datetime(2024, 1, 1, 15)], dtype=object)
    through_arrow()
    first, second = read_all(pandas.DataFrame({"time": times, "a": "Ada", "b": "Bo", "winner": "a"}))[0]
    assert second.time - first.time == 15 * 3600


UNREADABLE = {
    "a far date": pyarrow.array([1, 10**8], pyarrow.date32()),
    "an unknown zone": pyarrow.array([1, 2], pyarrow.timestamp("s", "Mars/Olympus")),
    "damaged text": pyarrow.array([b"2024-01-01", b"\xff"]).view(pyarrow.string()),
}


@pytest.mark.parametrize("fault", UNREADABLE)
def test_a_value_that_python_cannot_hold_is_refused_by_its_column(tmp_path, through_arrow, fault):
    table = pyarrow.table({"a": ["Ada"] * 2, "b": ["Bo"] * 2, "margin": [1, 2], "time": UNREADABLE[fault]})
    pyarrow.parquet.write_table(table, tmp_path / "games.parquet")
    sources = [table, tmp_path / "games.parquet"]
    refusals = list(map(outcome, sources))
    assert all('column "time": it has a value that cannot be read' in refusal for refusal in refusals)
    through_arrow()
    assert list(map(outcome, sources)) == refusals


@pytest.fixture
def season(tmp_path, monkeypatch):
    monkeypatch.setattr(charsets, "_BLOCK", 500)
    simulate(12, 150).write_csv(tmp_path / "season.csv")
    return tmp_path / "season.csv"


def test_a_replay_of_columns_gives_the_same_league_and_makes_no_row(
    tmp_path, monkeypatch, through_arrow, season
):
    with League() as league:
        league.replay(season)
        expected = league.matches(), list(league.standings())
    through_arrow()
    monkeypatch.setattr(
        grid.Batch, "matches", property(lambda _: pytest.fail("a batch was turned into rows"))
    )
    # Rows are compared where the times of two files overlap, and never within one.
    with League(tmp_path / "club.db") as league:
        league.replay(season)
        assert (league.matches(), list(league.standings())) == expected


@pytest.mark.parametrize("fault", ["a bad last row", "a failed insert"])
def test_a_replay_that_fails_beside_its_inserts_stores_nothing(
    tmp_path, monkeypatch, through_arrow, season, fault
):
    through_arrow()
    with League(tmp_path / "club.db") as league:
        league.seed("Ada", 1600)
        if fault == "a bad last row":
            season.write_text(season.read_text() + "never,Ada,Bo,1-0\n")
        else:
            insert, calls = Log._insert, []

            def fill_the_disk(log, *arguments):
                calls.append(arguments)
                if len(calls) == 3:
                    log.database.connection.execute("ROLLBACK")  # as SQLite may
                    raise StoreError("The disk is full.")
                insert(log, *arguments)

            monkeypatch.setattr(Log, "_insert", fill_the_disk)
        with pytest.raises((InputError, StoreError)):
            league.replay(season)
        assert [entry.event for entry in league.log()] == ["seed"]
        assert league.info().log_position == 1
