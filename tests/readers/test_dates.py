import io

import pytest

from streamrank._errors import InputError
from streamrank._records.times import format_time
from tests.readers.reading import read_all


def times(*cells, **options):
    text = "date\twinner\tloser\n" + "".join(f"{cell}\tAda\tBo\n" for cell in cells)
    matches, _ = read_all(io.StringIO(text), **options)
    return [None if match.time is None else format_time(match.time) for match in matches]


@pytest.mark.parametrize(
    "cell",
    [
        *("2024-03-25", "2024/3/25", "2024.03.25", "20240325", "20240325.0", "25/03/2024", "3/25/24"),
        *("25.3.2024", "25-Mar-24", "25Mar2024", "March 25th, 2024", "Mon, 25 Mar 2024", "25. März 2024"),
        *(
            "lundi 25 mars 2024",
            "25 de marzo de 2024",
            "25 марта 2024 г.",
            "2024年3月25日",
            "Mar 25-27, 2024",
        ),
        "45376",  # Excel counts days from 30 December 1899
        "1711324800",
    ],
)
def test_one_day_as_people_write_it(cell):
    assert times(cell) == ["2024-03-25"]


@pytest.mark.parametrize(
    "cell",
    [
        *("2024-03-25T19:30:00Z", "2024-03-25 19:30", "2024-03-25T20:30+01:00", "2024-03-25 19:30:00 UTC"),
        *("3/25/2024 7:30 PM", "25.03.2024 19.30", "25/03/2024 19h30", "Mon Mar 25 15:30:00 EDT 2024"),
        *("Mon, 25 Mar 2024 14:30:00 -0500", "45376.8125", "1711395000", "1711395000000", "20240325193000"),
    ],
)
def test_one_moment_as_people_write_it(cell):
    assert times(cell) == ["2024-03-25T19:30:00Z"]


def test_the_last_date_of_a_long_column_settles_the_first():
    assert times(*["03/04/2024"] * 40_000, "04/25/2024")[0] == "2024-03-04"


def test_an_order_is_never_changed_for_one_row():
    with pytest.raises(InputError, match=r'"25/04/2024" has its day first and "04/26/2024" its month'):
        times("25/04/2024 10:00", "04/26/2024 10:00")
    with pytest.raises(InputError, match=r'line 3, column "date": .* when read day-first'):
        times("25/04/2024", "04/26/2024", dates="day-first")


def test_dates_that_read_the_same_both_ways_need_no_option():
    assert times("03/03/2024", "2024-05-06") == ["2024-03-03", "2024-05-06"]


def test_a_short_year_that_may_come_first():
    cells = ["24-03-15", "24-03-22", "24-04-05"]
    with pytest.raises(InputError, match="--year-first"):
        times(*cells)
    assert times(*cells, dates="year-first") == ["2024-03-15", "2024-03-22", "2024-04-05"]


def test_short_years_are_in_the_past():
    assert times("19/08/95", "14/08/04") == ["1995-08-19", "2004-08-14"]


def test_gaps_are_undated():
    assert times("2024-03-25", "", "n/a", "????.??.??") == ["2024-03-25", None, None, None]


@pytest.mark.parametrize("cell", ["31/02/93", "2024-13-01", "2024-03-25T25:61", "yesterday", "2011-12", "17"])
def test_what_is_no_date_is_refused_by_its_place(cell):
    with pytest.raises(InputError, match=f'line 3, column "date": "{cell}" is not a date.*--skip-bad'):
        times("2024-03-25", cell)
