"""What `fit` takes from files, and what it refuses."""

import gzip
import lzma
import os
import random
import re
from datetime import date, datetime

import pandas as pd
import pyarrow as pa
import pytest
from pyarrow import parquet

import streamrank
from streamrank import ConflictError, InputError
from streamrank import _policy as policy
from streamrank._archive.blocks import Blocks, Stretch
from streamrank._archive.checking import Block
from streamrank._archive.files import files_in
from streamrank._records.fields import parse_match
from streamrank._records.match import names_in
from streamrank._records.sameness import content
from streamrank._records.sides import parse_side
from streamrank._records.times import parse_time
from tests.archive.archives import duels, standings_in
from tests.cli.running import cli

SIDES = [
    "Ada",
    " ada",
    "Bo",
    "Cy",
    "Łu",
    "ŁU",
    "Ada+Bo",
    "Cy+Di",
    "di+cy",
    "C++",
    r"x\+y",
    '{"Ed": 0.5}',
    "a",
    "7",
]
TEXTS = {
    "a": [*SIDES, "", '["Ed"', "Ed+ed"],
    "b": SIDES,
    "score": ["", "", "3-1", "3:1", "0-0", "6-4 3-6 7-6(5)", "1-3 RET", "three"],
    "margin": ["", "", "", "", "", "2", "-1.5", "nan"],
    "winner": ["", "", "a", "b", " draw", "Ada", "bo", "Di+Cy", "A"],
    "time": [
        "",
        "2024-03-25",
        "2024-03-25T19:30Z",
        "2024-03-25 19:30:01.25",
        "2024-03-25T21:30+02:00",
        "2024",
        "2024-02-30",
        "2024-03-25T25:00",
        "2024-03-25Z",
    ],
    "home": ["", "", "1", "No", "true", "maybe"],
    "context": ["", "clay", "Clay "],
    "id": ["", "m1", " m1"],
}
TYPED = {
    "a": [[1, 2], [3], [4], None],
    "b": [1, 5, 6],
    "margin": [2.0, -0.5, 0.0, None],
    "winner": [None, None, 5],
    "time": [datetime(2024, 3, 25, 19, 30, 1, 250), datetime(1, 1, 1), None],
    "home": [True, False, None],
    "id": [1, None],
}
OTHERS = {
    "a": [{"Ada": 0.5, "Bo": 1.0}, {"Ada": 1.0}],
    "b": ["Cy"],
    "score": ["1-0"],
    "time": [date(1969, 1, 2)],
}


@pytest.mark.parametrize(("values", "count"), [(TEXTS, 4000), (TYPED, 300), (OTHERS, 10)])
def test_a_block_is_checked_as_parse_match_checks_each_row(values, count):
    rng = random.Random(0)
    rows = [{name: rng.choice(choices) for name, choices in values.items()} for _ in range(count)]
    block = Block(pa.Table.from_pylist(rows), 0)
    taken, hashes = {row["row"]: row for row in block.matches.to_pylist()}, set()
    entries = dict(zip(taken, block.entries, strict=True))
    for number, row in enumerate(rows):
        try:
            match = parse_match(row)
        except InputError:
            assert block.bad[number] and number not in taken and block.reason(number), row
            continue
        ours = taken[number] | {side: parse_side(taken[number][side]) for side in "ab"}
        assert {name: ours[name] for name in values} == {name: getattr(match, name) for name in values}
        assert entries[number] == len(names_in(match))
        hashes.add((content(match), ours["content"]))
    assert len(hashes) == len(dict(hashes)) == len({hash_ for _, hash_ in hashes}) > 1


def test_times_that_arrow_reads_are_those_of_a_league():
    times = ["1969-12-31T23:59:59.999999", "2024-03-25T19:30Z", "2024-03-25 19:30:01.1", "2024-02-29"]
    rows = [{"a": "Ada", "b": "Bo", "winner": "a", "time": time} for time in times]
    assert Block(pa.Table.from_pylist(rows), 0).matches["time"].to_pylist() == [
        parse_match(row).time for row in rows
    ]


@pytest.mark.parametrize(
    ("header", "message"),
    [
        *(
            (f"a,b,winner,{field}", f'does not support the field "{field}"')
            for field in ("stats", "left", "weight", "cluster", "covariates")
        ),
        ("sides,places", 'does not support the field "sides"'),
        ("date,a,b,winner", 'the column "date" is not a field of a match.*--ignore "date"'),
        ("# Games", "no field of a match in its header.*leave the file out"),
        ("a,winner", 'has no column "b"'),
        ("a,b,time", "has no results"),
        ("a,b,score,score", 'two columns "score"'),
        ('{"a": "Ada"}', "neither Parquet nor UTF-8 CSV"),
        ("", "neither Parquet nor UTF-8 CSV"),
    ],
)
def test_columns_are_refused_before_any_worker_starts(header, message, tmp_path):
    (tmp_path / "games.csv").write_text(f"{header}\n")
    with pytest.raises(InputError, match=f"games.csv.*{message}"):
        streamrank.fit(tmp_path, out=tmp_path / "out", progress=lambda *_: pytest.fail("it began"))
    assert os.listdir(tmp_path) == ["games.csv"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"preset": "paper"}, "does not support the paper preset"),
        ({"config": {"variance.Ada": 2}}, "own variance"),
        ({"workers": 0}, "from 1 up"),
        ({"memory": "lots"}, "such as 4GB"),
        ({"memory": "4GB", "cluster": "tcp://127.0.0.1:1"}, "for local workers"),
        ({"into": "games.csv"}, "exists already"),
        ({"into": "nowhere/live.db"}, "folder is missing"),
        ({"out": "games.csv"}, "not an empty folder"),
        ({"out": "games.csv/out"}, "can't be written"),
        ({"out": "."}, "Name a new folder"),
        ({"out": "nosuch://out"}, "can't be opened"),
    ],
)
def test_options_are_refused_before_any_worker_starts(options, message, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "games.csv").write_text("a,b,winner\nAda,Bo,a\n")
    with pytest.raises(InputError, match=message):
        streamrank.fit("games.csv", **{"out": "out"} | options, progress=lambda *_: pytest.fail("it began"))
    assert os.listdir(tmp_path) == ["games.csv"]


GOOD = b'a,b,score,note\r\nAda,Bo,1-0,"two\r\nlines"\r\n\r\n,,,\r\nAda,Cy,2-0,\r\n'


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (GOOD + b"Ada,ADA,1-0,\n", 'line 7: "ADA" is on both sides'),
        (gzip.compress(GOOD + b"Ada,Bo,,\n"), "line 7: the match has no result"),
        (lzma.compress(GOOD + b"Ada,Bo\n"), "line 7: it has 2 cells, and the header has 4"),
        (GOOD + b"Zo\xeb,Bo,1-0,\n", "line 7: it is not UTF-8"),
        (GOOD + b'Ada,"Bo,1-0,\nCy,Bo",1-0,\n', "line 7: .*a quote that is not closed"),
        (gzip.compress(GOOD * 9000)[:-200], "can't be read"),
    ],
    ids=range(6),
)
def test_a_bad_row_is_named_by_file_and_line(content, message, quick, tmp_path):
    (tmp_path / "games.csv").write_bytes(content)
    with pytest.raises(InputError, match=f"games.csv.*{message}"):
        streamrank.fit(tmp_path / "games.csv", out=tmp_path / "out", cluster=quick, ignore=["note"])
    assert os.listdir(tmp_path) == ["games.csv"]


@pytest.mark.parametrize("stray", [b'"Cy,Di,1-0,', b'Cy,Di,1-0,"close'], ids=["in a name", "in a note"])
@pytest.mark.parametrize(
    "after",
    [b"Ed,Flo,1-0,", b'Ed,Flo,1-0,\r\nEd,Bo,1-0,"fine"\r\n', b"Ed,Flo,1-0,\n" * 400_000],
    ids=["one row", "another quote", "megabytes"],
)
def test_a_stray_quote_is_never_skipped_with_the_rows_after_it(stray, after, tmp_path):
    (tmp_path / "games.csv").write_bytes(b"a,b,score,note\r\nAda,Bo,1-0,\r\n" + stray + b"\r\n" + after)
    (file,) = files_in([tmp_path], ["note"], "out")
    with pytest.raises(InputError, match=r"games\.csv, line 3: a quote is opened and not closed"):
        list(Blocks(Stretch(file)))


def test_quotes_that_lose_no_row_are_taken(tmp_path):
    (tmp_path / "games.csv").write_bytes(GOOD + b'"Bo" Peep,Cy "the" Kid,1-0,"1,2,3\n4,5,6,7"')
    (file,) = files_in([tmp_path], ["note"], "out")
    ((_, block),) = Blocks(Stretch(file))
    assert len(Block(block, 0).matches) == 3


@pytest.mark.parametrize("as_text", [False, True])
def test_whole_numbers_are_the_same_with_or_without_a_gap_in_their_column(as_text):
    def taken(**columns):
        cells = {name: pa.array(own) for name, own in columns.items()}
        texts = {name: [None if cell is None else str(cell) for cell in own] for name, own in columns.items()}
        return Block(pa.table(texts if as_text else cells), 0).matches.slice(0, 1).to_pylist()

    whole = taken(a=[101], b=[103], winner=[103], id=[2])
    assert whole == taken(a=[101.0, None], b=[103.0, None], winner=[103.0, None], id=[2.0, None])
    assert [(row["b"], row["winner"], row["id"]) for row in whole] == [("103", "b", "2")]


def test_a_float_too_large_to_be_exact_is_no_name():
    assert Block(pa.table({"a": [2.0**60], "b": [1.0], "winner": ["a"]}), 0).bad.all()


@pytest.mark.parametrize("time", [1704067200, 1704067200_000, 1704067200.0, "1704067200000000000"])
def test_a_time_may_be_counted_from_1970(time):
    block = Block(pa.table({"a": ["Ada"], "b": ["Bo"], "winner": ["a"], "time": [time]}), 0)
    assert block.matches["time"].to_pylist() == [parse_time("2024-01-01")]


def test_other_programs_files_and_earlier_outputs_are_passed_over(tmp_path):
    output = "ratings/fit.json", "ratings/standings.parquet", "ratings/history/1.csv"
    for name in ("2024/1.csv", "_temporary/1.csv", "2024/.1.csv", *output):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text("a,b,winner\n")

    def found(path):
        return [os.path.relpath(file.path, tmp_path) for file in files_in([tmp_path / path], [], "out")]

    assert found("") == found("*") == found("*/*.csv") == ["2024/1.csv"]
    assert found("_temporary") == found("_*/1.csv") == ["_temporary/1.csv"]


@pytest.mark.parametrize(
    ("slip", "message"),
    [
        ({}, None),
        ({"time": "2027-06-01"}, r"games.csv, line 7: the latest match is on 2027-06-01 and .* now idle"),
        ({"time": "1925-06-01"}, r"games.csv, line 7: the earliest match is on 1925-06-01, and the usual"),
        ({"score": "900-1"}, "A margin of 899 is far beyond"),
    ],
)
def test_a_likely_slip_counts_and_is_pointed_out(slip, message, quick, tmp_path, monkeypatch):
    monkeypatch.setattr(policy, "MOST_SAMPLES", 8)
    rows = duels(6, 60)
    rows[5] |= slip
    pd.DataFrame(rows).to_csv(tmp_path / "games.csv", index=False)
    report = streamrank.fit(tmp_path / "games.csv", out=tmp_path / "out", cluster=quick)
    assert report.matches == 60 and len(report.warnings) == bool(slip)
    assert not slip or re.search(message, report.warnings[0])


def test_a_bad_row_of_parquet_is_named_by_its_number(quick, tmp_path, monkeypatch):
    monkeypatch.setattr(policy, "ARCHIVE_BLOCK", 4)
    table = pa.table({"a": ["Ada"] * 10, "b": ["Bo"] * 10, "score": ["1-0"] * 9 + ["won"]})
    parquet.write_table(table, tmp_path / "games.parquet", row_group_size=3)
    with pytest.raises(InputError, match=r'games\.parquet, row 10: .*"won"'):
        streamrank.fit(tmp_path / "games.parquet", out=tmp_path / "out", cluster=quick)


def test_an_id_of_two_different_matches_is_refused(quick, tmp_path):
    (tmp_path / "1.csv").write_text("id,a,b,winner,time\nm1,Ada,Bo,a,2020-01-01\nm2,Ada,Bo,a,2020-01-01\n")
    (tmp_path / "2.csv").write_text("id,a,b,winner,time\nm2,Ada,Bo,a,2025-01-01\n")
    with pytest.raises(ConflictError, match=r'2\.csv, line 2: the id "m2" .* at .*1\.csv, line 3'):
        streamrank.fit(tmp_path, out=tmp_path / "out", cluster=quick, partitions=2)


def test_the_command_counts_an_id_once_and_says_what_it_left_out(quick, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (blitz := tmp_path / "games" / "kind=blitz").mkdir(parents=True)
    (blitz / "_SUCCESS").touch()
    (blitz / "1.csv").write_text("id;a;b;winner\nm1;Ada;Bo;a\n;Ada;Cy;a\n;Ada;Cy;a\nm2;Bo;Bo;a\n")
    (tmp_path / "more.csv").write_text("kind,winner,b,a,id,reference_a\nBlitz,ada,BO,ADA,m1,0.5\n")
    options = "--out", "ratings", "--cluster", quick.scheduler.address, "--partitions", "3", "--skip-bad"
    outcome = cli("fit", "games", "more.csv", "games/*/1.csv", *options)
    assert outcome.status == 0, outcome.err
    assert "Rated 3 matches among 3 competitors, from 2 files" in outcome.out
    assert "Left out 1 row whose id" in outcome.out
    assert "Solving\n" in outcome.err and 'games/kind=blitz/1.csv, line 5: "Bo" is on both' in outcome.err
    assert standings_in("ratings").games.rename(str.title).to_dict() == {"Ada": 3, "Bo": 1, "Cy": 2}
