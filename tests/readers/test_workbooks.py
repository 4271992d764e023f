import zipfile
from datetime import date, datetime, time, timedelta

import pytest
from openpyxl import Workbook

from streamrank._errors import InputError
from streamrank._records import limits
from tests.readers.reading import read_all, told

RESULTS = [["Date", "Home", "Away", "Score"], [date(2024, 3, 4), "Ash", "Birch", "2-1"]]
MEANT = ["2024-03-04 Ash 2-1 Birch, home"]
TABLE = [["Pos", "Team", "W", "L", "Pts"], [1, "Ash", 1, 0, 3], [2, "Birch", 0, 1, 0]]


@pytest.fixture
def book(tmp_path):
    def save(edit=lambda workbook: None, **sheets):
        workbook = Workbook()
        workbook.remove(workbook.active)
        for name, rows in sheets.items():
            sheet = workbook.create_sheet(name)
            for row in rows:
                sheet.append(row)
        edit(workbook)
        workbook.save(tmp_path / "club.xlsx")
        return tmp_path / "club.xlsx"

    return save


def test_typed_cells(book):
    rows = [
        ["Date", "Time", "Player 1", "Player 2", "Score 1", "Score 2", "Neutral"],
        [datetime(2024, 3, 4), time(19, 30), 7, "007", 11.0, 9, True],
    ]
    assert told(book(Games=rows)) == ["2024-03-04T19:30:00Z 7 11-9 007"]


@pytest.mark.parametrize(
    ("score", "weight", "words"), [("2-1", "#DIV/0!", '"weight".*#DIV/0!'), ("#REF!", 1, '"score".*#REF!')]
)
def test_an_error_in_a_cell_is_refused_and_named(book, score, weight, words):
    rows = [
        [],
        [None, "a", "b", "score", "weight", "ratio"],
        [None, "Ada", "Bo", "3-1", 2, "#DIV/0!"],
        [None, "Bo", "Cy", score, weight],
    ]
    with pytest.raises(InputError, match=f'sheet "Games", row 4, column {words}'):
        told(book(Notes=[["#REF!"]], Games=rows))


def test_an_error_in_an_open_document_sheet(tmp_path):
    def row(*cells):
        kinds = ("error" if cell[0] == "#" else "string" for cell in cells)
        return "<table:table-row>{}</table:table-row>".format(
            "".join(
                '<table:table-cell office:value-type="string" '
                f'office:string-value="{cell * (kind != "error")}" '
                f'calcext:value-type="{kind}"><text:p>{cell}</text:p></table:table-cell>'
                for cell, kind in zip(cells, kinds, strict=True)
            )
        )

    rows = row("a", "b", "score") + row("Ada", "Bo", "3-1") + row("Bo", "Cy", "#REF!")
    with zipfile.ZipFile(tmp_path / "club.ods", "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml",
            "<office:document-content><table:table "
            f'table:name="Games">{rows}</table:table></office:document-content>',
        )
    with pytest.raises(InputError, match=r'row 3, column "score".*#REF!'):
        told(tmp_path / "club.ods")


def test_durations_of_over_a_day(book):
    times = {
        "Ada": timedelta(hours=26, seconds=5),
        "Bo": timedelta(hours=23, minutes=59),
        "Cy": timedelta(hours=49),
    }
    rows = [["Race", "Runner", "Time"], *(["Ultra", name, taken] for name, taken in times.items())]
    assert told(book(Times=rows)) == ["1. Bo, 2. Ada, 3. Cy"]


def test_the_sheet_with_results_is_found_among_others(book):
    matches, report = read_all(book(Notes=[["Rules", "Play fair"]], Empty=[], Table=TABLE, Games=RESULTS))
    assert len(matches) == 1
    assert '"Notes", "Empty", "Table"' in report.notes[0]


def test_several_sheets_of_results_need_a_choice(book):
    path = book(Spring=RESULTS, Autumn=[["Winner", "Loser"], ["Ada", "Bo"]])
    with pytest.raises(InputError, match=r'"Spring", "Autumn"\. Pass --sheet'):
        told(path)
    assert told(path, sheet="spring") == told(path, sheet=1) == MEANT
    assert told(path, sheet="all") == [*MEANT, "Ada beat Bo"]
    with pytest.raises(InputError, match=r'no sheet "Winter".*"Spring"'):
        told(path, sheet="Winter")


def test_a_hidden_copy_is_not_read(book):
    def hide(workbook):
        workbook["Old"].sheet_state = "hidden"

    assert told(book(hide, Games=RESULTS, Old=RESULTS)) == MEANT


def test_a_table_away_from_the_corner_with_merged_dates(book):
    rows = [[], [None, "Ladder"], [], [None, "Date", "Winner", "Loser"]]
    rows += [[None, date(2024, 3, 4), "Ada", "Bo"], [None, None, "Cy", "Bo"], [None, None, "Di", "Di"]]
    path = book(lambda workbook: workbook["Games"].merge_cells("B5:B7"), Games=rows)
    assert told(path) == ["2024-03-04 Ada beat Bo", "2024-03-04 Cy beat Bo"]
    assert read_all(path)[1].skipped_lines == {"self-match": [7]}


@pytest.mark.parametrize("cell", [datetime(2024, 1, 3), time(3, 1), 45294])
def test_a_score_that_became_a_date_is_named_as_such(book, cell):
    with pytest.raises(InputError, match=r'sheet "Games", row 3, column "Score".*Excel'):
        told(book(Games=[*RESULTS, [date(2024, 3, 5), "Ash", "Birch", cell]]))


def test_a_damaged_workbook(book, saved):
    whole = book(Games=RESULTS).read_bytes()
    for content in (whole[: len(whole) // 2], b"\xd0\xcf\x11\xe0" + bytes(2000)):
        with pytest.raises(InputError, match="damaged"):
            told(saved(content, "broken.xlsx"))


def test_text_saved_under_a_workbook_s_name(saved):
    assert told(saved("Winner\tLoser\nAda\tBo\n", "export.xls")) == ["Ada beat Bo"]


def test_one_far_off_cell_is_refused_before_the_sheet_is_loaded(book):
    def stray(workbook):
        workbook["Games"]["XFD1048576"] = "x"

    with pytest.raises(InputError, match="1,048,576 rows and 16,384 columns, over the limit"):
        told(book(stray, Games=RESULTS))


def test_a_workbook_that_unpacks_past_the_limit(book, monkeypatch):
    monkeypatch.setattr(limits, "WORKBOOK_BYTES", 2**20)
    path = book(Games=RESULTS)
    with zipfile.ZipFile(path, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/media/large.bin", bytes(2**21))
    with pytest.raises(InputError, match="limit of 1 MB unpacked"):
        told(path)


def test_one_long_text_in_many_cells(book, monkeypatch):
    monkeypatch.setattr(limits, "WORKBOOK_BYTES", 2**20)
    with pytest.raises(InputError, match="limit of 1 MB unpacked"):
        told(book(Games=[["x" * 30_000] * 40]))


def test_an_open_document_sheet_that_repeats_a_cell_past_the_limit(tmp_path):
    def sheet(repeats):
        cell = '<table:table-cell office:value-type="string"{}><text:p>{}</text:p></table:table-cell>'
        header = cell.format("", "winner") + cell.format("", "loser")
        row = cell.format("", "Ada") + cell.format(f' table:number-columns-repeated="{repeats}"', "Bo")
        with zipfile.ZipFile(tmp_path / "club.ods", "w") as archive:
            archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
            archive.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
            archive.writestr(
                "content.xml",
                f'<table:table table:name="Games"><table:table-row>{header}</table:table-row>'
                f'<table:table-row table:number-rows-repeated="{repeats}">{row}</table:table-row>'
                "</table:table>",
            )
        return tmp_path / "club.ods"

    assert told(sheet(1)) == ["Ada beat Bo"]
    with pytest.raises(InputError, match="over the limit of 20,000,000 cells"):
        told(sheet(5_000))
