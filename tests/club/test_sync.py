"""The spreadsheet as the truth."""

import io
import json
import random
from collections import Counter

import pytest

from streamrank import ConflictError, InputError, League
from streamrank import _policy as policy
from streamrank._engine.engine import Engine
from tests.league.samples import assert_same, league_of, season, table
from tests.readers import test_urls

HEADER = "Date,Player 1,Player 2,Score"
FIRST, FIXED, OTHER = "2025-01-07,Ann,Bob,1-3", "2025-01-07,Ann,Bob,3-1", "2025-01-14,Cy,Ann,3-2"


@pytest.fixture
def save(tmp_path):
    def write(*rows, name="club.csv", header=HEADER):
        (tmp_path / name).write_text("\n".join([header, *rows]) + "\n")
        return tmp_path / name

    return write


@pytest.fixture
def league(save):
    with League() as league:
        league.replay(save(FIRST))
        yield league


def scores(league):
    return sorted(match["score"] for match in league.matches())


def counts(report):
    return report.added, report.amended, report.voided


def test_a_fixed_score_is_amended_under_its_id_and_one_undo_takes_all_back(league, save):
    (before,) = league.matches()
    preview = league.replay(save(FIXED, OTHER), sync=True, dry_run=True)
    assert [(change.action, change.line, change.text) for change in preview.changes] == [
        ("amended", 2, "2025-01-07 Ann 1-3 Bob is now Ann 3-1 Bob"),
        ("added", 3, "2025-01-14 Cy 3-2 Ann"),
    ]
    assert league.matches() == [before]
    report = league.replay(save(FIXED, OTHER), sync=True)
    assert (counts(report), report.warnings) == ((1, 1, 0), [])
    assert league.matches()[1] == before | {"score": "3-1"}
    assert [change.id for change in report.changes] == [match["id"] for match in league.matches()[::-1]]
    assert league.log()[0].text == "Synced club.csv: 1 added, 1 amended, 0 voided"
    assert league.replay(save(FIXED, OTHER), sync=True).log_position is None
    league.undo()
    assert league.matches() == [before]


def test_a_deleted_row_is_voided_even_if_it_was_the_only_one(league, save):
    assert counts(league.replay(save(), sync=True)) == (0, 0, 1)
    assert league.matches() == []


def test_a_plain_replay_names_an_edited_row_and_sync_then_mends_the_double(league, save):
    (warning,) = league.replay(save(FIXED)).warnings
    assert "line 2: 2025-01-07 Ann 3-1 Bob, was 2025-01-07 Ann 1-3 Bob" in warning and "--sync" in warning
    assert counts(league.replay(save(FIXED), sync=True)) == (0, 0, 1)
    assert scores(league) == ["3-1"]


@pytest.mark.parametrize("edited", ["2025-01-08,Ann,Bob,1-3", "2025-01-07,Ann,Dee,1-3", None])
def test_a_plain_replay_names_a_row_with_another_date_or_name_or_that_is_gone(league, save, edited):
    league.replay(save(FIRST, OTHER))
    (warning,) = league.replay(save(*filter(None, [edited, OTHER]))).warnings
    assert "2025-01-07 Ann 1-3 Bob" in warning and "--sync" in warning


def test_a_growing_sheet_and_next_weeks_file_of_the_same_name_get_no_warning(league, save):
    assert league.replay(save(FIRST, FIXED)).warnings == []
    assert league.replay(save("2025-01-14,Ann,Bob,1-3")).warnings == []


@pytest.mark.parametrize("sync", [False, True])
def test_a_score_fixed_by_amend_and_in_the_sheet_counts_once(league, save, sync):
    league.amend(league.matches()[0]["id"], score="3-1")
    report = league.replay(save(FIXED), sync=sync)
    assert (scores(league), report.warnings, report.duplicates) == (["3-1"], [], 1)


def test_a_new_row_like_an_amended_match_counts_if_the_old_row_is_there_too(league, save):
    league.amend(league.matches()[0]["id"], score="3-1")
    assert league.replay(save(FIXED, FIRST)).added == 1


@pytest.mark.parametrize("correct", [lambda league, id: league.amend(id, score="3-1"), League.void])
def test_the_sheet_overrules_a_correction_and_says_so(league, save, correct):
    (before,) = league.matches()
    correct(league, before["id"])
    (warning,) = league.replay(save(FIRST), sync=True).warnings
    assert (league.matches(), "overrules" in warning) == ([before], True)


@pytest.mark.parametrize("sync", [False, True])
def test_the_fixed_sheet_under_another_name_gets_the_warning(league, save, sync):
    copy = save(FIXED, name="club (1).csv")
    (warning,) = league.replay(copy, sync=sync).warnings
    assert "line 2" in warning and '--sync --source "club.csv"' in warning
    league.undo()
    league.replay(copy, sync=True, source="club.csv")
    assert (scores(league), league._sources()) == (["3-1"], {"club.csv": 1})


@pytest.mark.parametrize("sync", [False, True])
@pytest.mark.parametrize(
    "entered",
    [
        {"a": "Cy", "b": "Ann", "score": "3-2", "time": "2025-01-14"},
        {"a": "ann", "b": "Cy", "score": "2-3", "time": "2025-01-14T21:05", "id": "from the page"},
        {"a": "Cy", "b": "Ann", "score": "3-2", "time": "2025-01-14T20:00-08:00"},
    ],
)
def test_a_result_that_was_entered_and_is_typed_in_the_sheet_too_counts_once(league, save, entered, sync):
    league.add(**entered)
    for _ in range(2):
        report = league.replay(save(FIRST, OTHER), sync=sync)
        assert (report.added, report.warnings) == (0, [])
        assert "entered already" in report.files[0].notes[-1]
    assert league.replay(save(FIRST, OTHER, OTHER), sync=sync).added == 1
    league.replay(save(FIRST), sync=True)
    assert len(league.matches()) == 2, "the entered match is not the sheet's to void"


def test_the_same_result_on_another_day_is_another_match(league, save):
    league.add("Cy", "Ann", "3-2", time="2025-01-13")
    assert league.replay(save(FIRST, OTHER), sync=True).added == 1


def test_a_row_that_was_entered_afterwards_or_with_another_score_is_pointed_out(league, save):
    league.add("Ann", "Bob", "1-3", time="2025-01-07", id="twice")
    league.add("Cy", "Ann", "3-0", time="2025-01-14", id="unlike")
    warnings = league.replay(save(FIRST, OTHER), sync=True).warnings
    assert ["unlike" in warnings[0], "twice" in warnings[1]] == [True, True]


def test_with_ids_sync_takes_the_edit_and_the_new_rows(save):
    league, header = League(), f"Id,{HEADER}"
    league.replay(save(f"1,{FIRST}", header=header))
    sheet = save(f"1,{FIXED}", f"2,{OTHER}", header=header)
    with pytest.raises(ConflictError, match="--sync"):
        league.replay(sheet)
    assert counts(league.replay(sheet, sync=True)) == (1, 1, 0)
    with pytest.raises(ConflictError, match=r"line 2.*another source"):
        league.replay(save("2,2025-02-01,Cy,Dee,3-0", header=header, name="other.csv"), sync=True)


def test_a_row_that_only_gains_a_score_gets_a_note_and_sync_takes_it(save):
    league = League()
    league.replay(save("2025-01-07,Bob,Ann", header="Date,Winner,Loser"))
    sheet = save("2025-01-07,Bob,Ann,3-1", header="Date,Winner,Loser,Score")
    report = league.replay(sheet)
    assert (report.duplicates, "--sync" in report.files[0].notes[-1]) == (1, True)
    assert (counts(league.replay(sheet, sync=True)), scores(league)) == ((0, 1, 0), ["3-1"])


@pytest.mark.parametrize("ids", [False, True])
@pytest.mark.parametrize("rest", [[], [f"2026-01-0{day},Ann,Bob,3-1" for day in range(1, 6)]])
def test_a_sheet_that_has_lost_most_of_its_rows_needs_a_yes(save, rest, ids):
    def numbered(rows):
        return save(
            *(f"{n},{row}" if ids else row for n, row in enumerate(rows)), header="Id," * ids + HEADER
        )

    league, rows = League(), [f"2025-01-0{day},Ann,Bob,3-1" for day in range(1, 6)]
    league.replay(numbered(rows))
    before, sheet = league.matches(), numbered([rows[0], *rest])
    assert league.replay(sheet, sync=True, dry_run=True).needs_confirmation
    with pytest.raises(InputError, match=r"4 of the 5 matches.*--yes"):
        league.replay(sheet, sync=True)
    assert league.matches() == before
    assert league.replay(sheet, sync=True, yes=True).matches == 1 + len(rest)


def test_an_unreadable_row_does_not_void_its_match_unasked(league, save):
    rows = [f"2025-02-0{day},Ann,Cy,3-1" for day in range(1, 6)]
    with pytest.raises(InputError, match="can't be read"):
        league.replay(save("2025-01-07,Ann,Bob,1-?", *rows), sync=True, skip_bad=True)


def test_merged_and_renamed_names_are_no_edits(league, save):
    league.rename("Ann", "Ann Quill")
    assert league.replay(save(FIRST), sync=True).changes == []
    assert league.replay(save(FIRST.replace("Ann", "Ann Quill")), sync=True).changes == []


def test_a_row_that_moves_between_two_files_of_one_sync_stays(league, save):
    files = save(FIRST, name="archive.csv"), save(OTHER)
    league.replay(*files, sync=True)
    assert league._sources() == {"club.csv": 1, "archive.csv": 1}


def test_an_upload_is_synced_under_the_name_of_its_source(league):
    upload = f"{HEADER}\n{FIXED}\n".encode()
    with pytest.raises(InputError, match="--source"):
        league.replay(io.BytesIO(upload), sync=True)
    assert counts(league.replay(io.BytesIO(upload), sync=True, source="club.csv")) == (0, 1, 0)


def test_many_edits_are_one_rebuild(monkeypatch):
    rows, league, rebuilds, rebuild = season(100), League(), [], Engine.rebuild
    league.replay(rows, source="club")
    monkeypatch.setattr(Engine, "rebuild", lambda *given: rebuilds.append(1) or rebuild(*given))
    report = league.replay([row | {"score": "9-8"} for row in rows[10:]], sync=True, source="club")
    assert (counts(report), len(rebuilds)) == ((0, 90, 10), 1)


def random_row(rng, dates):
    a, b = rng.sample(["Ann", "Bob", "Cy", "Dee"], 2)
    row = {"a": a, "b": b, "score": rng.choice(["3-1", "1-3", "2-2", "3-0"])}
    return row | {"time": f"2025-01-0{rng.randint(1, 4)}"} if dates else row


def edit_at_random(rng, rows, ids, dates):
    for _ in range(rng.randint(1, 4)):
        at, new, step = rng.randrange(len(rows)), random_row(rng, dates), rng.choice("edra")
        if step == "e":
            fields = rng.choice([["score"], ["a", "b"], list(new)[-1:]])
            rows[at] = rows[at] | {field: new[field] for field in fields}
        elif step == "d" and len(rows) > 1:
            del rows[at]
        elif step == "r":
            rng.shuffle(rows)
        else:
            rows.insert(at, new)
    if ids == "by row":
        rows[:] = [row | {"id": str(number)} for number, row in enumerate(rows)]
    for at, row in enumerate(rows) if ids == "kept" else ():
        free = sorted({*map(str, range(60))} - {row.get("id") for row in rows})
        rows[at] = {"id": free[0]} | row  # which is often the id of a row that was deleted


def contents(league, ids):
    return Counter(json.dumps(match | ({} if ids else {"id": None})) for match in league.matches())


@pytest.mark.parametrize("dates", [False, True])
@pytest.mark.parametrize("ids", [None, "kept", "by row"])
@pytest.mark.parametrize("seed", range(2))
def test_after_any_edits_the_league_is_a_fresh_one_of_the_sheet_and_undo_gives_the_one_before(
    save, seed, ids, dates
):
    rng, league = random.Random(f"{seed} {ids} {dates}"), League()
    rows = [random_row(rng, dates) for _ in range(8)]
    for _ in range(7):
        edit_at_random(rng, rows, ids, dates)
        fields = sorted(rows[0])
        sheet = save(*(",".join(map(row.get, fields)) for row in rows), header=",".join(fields))
        before, fresh = (league.matches(), table(league)), league_of(sheet)
        report = league.replay(sheet, sync=True, yes=True)
        assert contents(league, ids) == contents(fresh, ids)
        assert len(league.matches()) == len(before[0]) + report.added - report.voided
        assert_same(league, fresh, 1e-3)
        if report.changes:
            league.undo()
            assert league.matches() == before[0]
            assert_same(league, before[1], 1e-3)
            assert counts(league.replay(sheet, sync=True, yes=True)) == counts(report)


def test_a_large_league_follows_a_sync_and_its_undo_and_so_does_another_process(tmp_path, monkeypatch):
    monkeypatch.setattr(policy, "EXACT_BELOW", 100)
    rows = season(180, ids=True)
    edited = [row | {"score": "4-0"} for row in rows[:3]] + rows[5:] + [rows[9] | {"id": "new", "a": "New"}]
    with League(tmp_path / "club.db") as league, League(tmp_path / "club.db") as reader:
        for sheet in (rows, edited, rows, None):
            league.replay(sheet, sync=True, source="club") if sheet else league.undo()
            assert contents(reader, ids=True) == contents(league_of(sheet or edited), ids=True)
            assert league.check().ok and reader.check().ok


@pytest.mark.parametrize(("dated", "sync"), [(False, False), (False, True), (True, True)])
def test_a_shortened_copy_under_another_name_gets_a_warning(save, dated, sync):
    league, header = League(), HEADER if dated else HEADER.removeprefix("Date,")
    rows = ["2025-01-07," * dated + f"Ann,Bob,11-{points}" for points in range(6)]
    league.replay(save(*rows, header=header))
    (warning,) = league.replay(save(*rows[:-1], header=header, name="copy.csv"), sync=sync).warnings
    assert '--source "club.csv"' in warning


def test_a_name_wiped_by_a_slip_gets_a_warning_and_its_match_comes_back(league, save):
    rows = [f"2025-02-0{day},Ann,Cy,3-1" for day in range(1, 6)]
    (warning,) = league.replay(save("2025-01-07,Ann,,1-3", *rows), sync=True).warnings
    assert "lack a name" in warning and "Ann 1-3 Bob" in warning
    assert counts(league.replay(save(FIRST, *rows), sync=True)) == (1, 0, 0)


def test_a_sheet_is_followed_at_its_address_and_a_bad_answer_changes_nothing(monkeypatch):
    with test_urls.serving() as server, League() as league:
        site = f"http://127.0.0.1:{server.server_port}"
        for body, expected in (([FIRST, OTHER], (2, 0, 0)), ([FIXED], (0, 1, 1))):
            monkeypatch.setattr(test_urls, "BODY", "\n".join([HEADER, *body]).encode())
            assert counts(league.replay(f"{site}/my%20results.csv?v={len(body)}", sync=True)) == expected
        for path in ("cut.csv", "page", "gone"):
            with pytest.raises(InputError):
                league.replay(f"{site}/{path}", sync=True, source="my results.csv", yes=True)
        assert scores(league) == ["3-1"]
        league.undo()
        assert scores(league) == ["1-3", "3-2"]
