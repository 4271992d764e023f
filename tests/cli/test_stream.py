"""The reader behind `feed`, without a league."""

import io
import json
import os
import tracemalloc
from itertools import pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st

from streamrank import InputError
from streamrank._readers.stream import groups
from streamrank._readers.stream_follow import follow
from streamrank._readers.stream_lines import GROUP_LINES
from streamrank._records.limits import LINE_BYTES


class Pieces(io.BufferedIOBase):
    """A pipe that hands over these pieces, one to a read."""

    def __init__(self, pieces):
        self.pieces = iter(pieces)

    def read1(self, size=-1):
        return next(self.pieces, b"")


def read(*pieces):
    return [
        (number, str(record) if isinstance(record, InputError) else record)
        for group in groups(Pieces(pieces))
        for number, record in zip(group.lines, group.records, strict=True)
    ]


def line(number):
    return json.dumps({"a": f"P{number}", "b": "Bo"}).encode() + b"\n"


@given(cuts=st.sets(st.integers(1, 62)))
def test_records_do_not_depend_on_where_the_reads_end(cuts):
    data = '\ufeffA;b;score\r\nZoë;Bo;3-1\r\n\r\n"Cy; ""Jr""";Bo;0-2\r\nAda;Bo;1-10'.encode()
    ends = [0, *sorted(cut for cut in cuts if cut < len(data)), len(data)]
    assert read(*(data[start:end] for start, end in pairwise(ends))) == [
        (2, {"a": "Zoë", "b": "Bo", "score": "3-1"}),
        (4, {"a": 'Cy; "Jr"', "b": "Bo", "score": "0-2"}),
        (5, {"a": "Ada", "b": "Bo", "score": "1-10"}),
    ]


def test_a_group_is_handed_over_before_anything_more_is_read():
    def writer():
        yield line(1) + line(2)[:5]
        raise AssertionError("read again while a whole record was waiting")

    assert next(groups(Pieces(writer()))).lines == [1]


def test_a_backlog_comes_in_bounded_groups():
    sizes = [len(group.records) for group in groups(io.BytesIO(line(1) * (2 * GROUP_LINES + 5)))]
    assert sizes == [GROUP_LINES, GROUP_LINES, 5]


@pytest.mark.parametrize(
    ("bad", "reason"),
    [
        (b'{"a": "Ada", "b":', "not valid JSON"),
        (b"[1, 2]", "not a JSON object"),
        (b"[" * 100_000, "nested deeper"),
        (b'{"a": "Zo\xeb"}', "not UTF-8"),
        (b'{"event": "seed"}', "replay"),
        (b"nonsense", "JSON"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_bad_json_line_spoils_only_itself_even_as_the_first(bad, reason):
    first, second, third, fourth = read(bad + b"\n" + line(1) + bad + b"\n" + line(2))
    assert reason in first[1]
    assert reason in third[1]
    assert [second, fourth] == [(2, {"a": "P1", "b": "Bo"}), (4, {"a": "P2", "b": "Bo"})]


@pytest.mark.parametrize(
    ("bad", "reason"),
    [(b'"Ada,Bo,3-1', "quotes"), (b"Quill, Ada,Bo,3-1", "4 cells")],
)
def test_a_bad_csv_row_spoils_only_itself(bad, reason):
    refused, taken = read(b"a,b,score\n" + bad + b"\na,b,score\nCy,Bo,2-0\n")
    assert reason in refused[1]
    assert taken == (4, {"a": "Cy", "b": "Bo", "score": "2-0"})


def test_text_that_is_not_utf_8_at_all_is_refused_whole():
    with pytest.raises(InputError, match="replay"):
        read("a,b,score\n".encode("utf-16"))


def test_an_endless_line_is_refused_once_and_in_bounded_memory():
    tracemalloc.start()
    try:
        refused, taken = read(*[b"x" * 2**20] * 100, b"x\n" + line(1))
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert "longer than the limit" in refused[1]
    assert taken == (2, {"a": "P1", "b": "Bo"})
    assert peak < 4 * LINE_BYTES


class Follower:
    """Follows a file in steps, keeping its cursor as a league would."""

    def __init__(self, path):
        self.path, self.cursor, self.warnings = path, None, []

    def run(self, *steps):
        """Take one step each time the reader has nothing to do, then stop. Gives side a of each record."""
        waiting = iter([*steps, lambda: None])

        def pause():
            step = next(waiting, None)
            if step is None:
                raise KeyboardInterrupt
            step()

        seen = []
        with pytest.raises(KeyboardInterrupt):
            for group in follow(str(self.path), self.cursor, pause, self.warnings.append):
                seen += [record["a"] if isinstance(record, dict) else str(record) for record in group.records]
                self.cursor = group.cursor
        return seen

    def append(self, data, suffix=""):
        with open(f"{self.path}{suffix}", "ab") as file:
            file.write(data)

    def rotate(self, data):
        os.rename(self.path, f"{self.path}.1")
        self.append(data)

    def save_again(self, data):
        self.append(data, ".new")
        os.replace(f"{self.path}.new", self.path)


@pytest.fixture
def log(tmp_path):
    return Follower(tmp_path / "results.log")


def test_a_half_written_line_waits_for_its_end_even_over_a_restart(log):
    log.append(b"a,b,score\nP1,Bo,3-1\nP2,Bo,3-1")
    assert log.run() == ["P1"]
    assert log.run(lambda: log.append(b"0\nP"), lambda: log.append(b"3,Bo,1-0\n")) == ["P2", "P3"]
    assert log.run() == []


@pytest.mark.parametrize("after", [[7], [7, 8], [7, 8, 9]], ids=["shorter", "as long", "longer"])
def test_a_truncated_file_is_read_from_its_start(log, after):
    log.append(line(1) + line(2))
    seen = log.run(lambda: log.path.write_bytes(b"".join(map(line, after))), lambda: None)
    assert seen == [f"P{number}" for number in (1, 2, *after)]
    assert "truncated" in log.warnings[0]


def test_the_same_line_counts_again_after_the_file_was_emptied(log):
    log.append(line(1))
    assert log.run(lambda: log.path.write_bytes(b"")) == ["P1"]
    log.append(line(1))
    assert log.run() == ["P1"]


def test_a_rotated_file_is_read_to_its_end_before_the_new_one(log):
    log.append(line(1))
    steps = (lambda: log.rotate(b""), lambda: log.append(line(2)[:-1], ".1"), lambda: log.append(line(1)))
    assert log.run(*steps) == ["P1", "P2", "P1"]
    assert log.run() == []


def test_a_rotation_while_stopped_loses_nothing(log):
    log.append(line(1))
    assert log.run() == ["P1"]
    log.append(line(2))
    log.rotate(b"a,b,score\nP3,Bo,1-0\n")
    assert log.run() == ["P2", "P3"]
    assert log.run() == []


def test_a_csv_row_cut_off_by_a_rotation_is_not_guessed_at(log):
    log.append(b"a,b,score\nP1,Bo,3-1")
    refused, taken = log.run(lambda: log.rotate(b"a,b,score\nP2,Bo,1-0\n"))
    assert ("rotated" in refused, taken) == (True, "P2")


def test_a_file_saved_again_with_more_lines_counts_only_those(log):
    log.append(line(1))
    assert log.run(lambda: log.save_again(line(1) + line(2))) == ["P1", "P2"]
    log.save_again(line(1) + line(2) + line(3))
    assert log.run() == ["P3"]


def test_a_file_edited_in_the_middle_is_refused_and_not_counted_twice(log):
    log.append(b"".join(map(line, range(100))))
    assert len(log.run()) == 100
    log.path.write_bytes(log.path.read_bytes().replace(b"P70", b"Somebody"))
    with pytest.raises(InputError, match="--from-start"):
        log.run()


def test_the_rest_of_an_over_long_line_is_not_taken_for_a_record_after_a_restart(log):
    log.append(b" " * (LINE_BYTES + 1))
    assert "longer than the limit" in log.run()[0]
    log.append(line(1) + line(2))
    assert log.run() == ["P2"]
