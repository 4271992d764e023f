"""A file that is replayed again, and now gives more than the league stored from it."""

import pytest

from streamrank import ConflictError, League

HEADER = "id,date,time,p1,p2,winner,score1,score2"
ROWS = [
    "1,2024-03-25,19:30,Ada,Bo,Ada,3,1",
    "2,2024-03-25,20:15,Ada,Bo,Ada,3,2",
    "3,2024-03-26,19:30,Cy,Ada,Ada,0,3",
]
FULL = {"home": "p2", "away": "p1"}
LESS = {
    "winners only": {"score_a": "", "score_b": ""},
    "no home side": {},
    "no time of day": {**FULL, "clock": ""},
    "none of them": {"score_a": "", "score_b": "", "clock": ""},
}


def write(path, rows):
    path.write_text("\n".join([HEADER, *rows]) + "\n")
    return path


def counts(report):
    return report.added, report.duplicates


@pytest.mark.parametrize("less", LESS)
@pytest.mark.parametrize(("had_ids", "has_ids"), [(False, False), (False, True), (True, True)])
def test_rows_that_now_say_more_are_not_added_again(tmp_path, less, had_ids, has_ids):
    league, path = League(), write(tmp_path / "club.csv", ROWS)
    assert counts(league.replay(path, columns=LESS[less], ignore_ids=not had_ids)) == (3, 0)
    write(path, [*ROWS, "4,2024-03-26,21:00,Cy,Ada,Ada,1,3"])
    assert counts(league.replay(path, columns=FULL, ignore_ids=not has_ids)) == (1, 3)


def test_another_result_or_another_file_is_still_new(tmp_path):
    league = League()
    league.replay(write(tmp_path / "club.csv", ROWS), columns=LESS["winners only"], ignore_ids=True)
    assert counts(league.replay(write(tmp_path / "cup.csv", ROWS), ignore_ids=True, dry_run=True)) == (3, 0)
    upset = write(tmp_path / "club.csv", [*ROWS[:2], "3,2024-03-26,19:30,Cy,Ada,Cy,3,0"])
    assert counts(league.replay(upset, ignore_ids=True)) == (1, 2)


def test_numbered_sides_may_gain_names_but_a_changed_score_still_clashes(tmp_path):
    league = League()
    league.replay(path := write(tmp_path / "cup.csv", ["1,2024-03-25,19:30,101,102,101,3,1"]))
    assert counts(league.replay(write(path, ROWS[:1]))) == (0, 1)
    with pytest.raises(ConflictError):
        league.replay(write(path, ["1,2024-03-25,19:30,Ada,Bo,Ada,3,2"]))


def test_a_record_from_no_file_must_be_sent_again_exactly():
    league, record = League(), {"id": "1", "a": "Ada", "b": "Bo", "winner": "a"}
    league.replay([record])
    with pytest.raises(ConflictError):
        league.replay([record | {"score": "3-1"}])
