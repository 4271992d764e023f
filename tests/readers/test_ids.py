import io

from tests.readers.reading import read_all


def ids(text, **options):
    matches, report = read_all(io.StringIO(text), **options)
    return [match.id for match in matches], report


def test_a_unique_column_is_the_id():
    assert ids("match_id,winner,loser\n007,Ada,Bo\n7,Ada,Bo\nNA,Ada,Bo\n")[0] == ["007", "7", None]


def test_ids_that_a_data_frame_wrote_as_floats():
    assert ids("id,winner,loser\n1.0,Ada,Bo\n,Ada,Bo\n")[0] == ["1", None]
    assert ids("id,winner,loser\n1.0,Ada,Bo\n1.1,Ada,Bo\n")[0] == ["1.0", "1.1"]


def test_a_repeat_in_the_last_row_drops_the_column():
    rows = "".join(f"{number},Ada,Bo\n" for number in [*range(60_000), 0])
    found, report = ids("id,winner,loser\n" + rows)
    assert found == [None] * 60_001
    assert "has repeats" in report.notes[0]


def test_in_our_own_fields_one_id_with_one_content_is_one_match():
    found, report = ids("id,a,b,score\nm1,Ada,Bo,3-1\nm2,Ada,Bo,3-1\nm1,Ada,Bo,3-1\n")
    assert found == ["m1", "m2"]
    assert report.skipped_lines == {"repeating an id": [4]}


def test_ids_can_be_ignored():
    assert ids("id,winner,loser\n1,Ada,Bo\n", ignore_ids=True)[0] == [None]
