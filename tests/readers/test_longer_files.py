"""Readings that need more rows for their evidence than a sample file has. All leagues are simulated."""

import random
from datetime import date, timedelta

import pytest

from streamrank import InputError
from tests.readers.reading import read_all

CLUBS = ["Ash", "Birch", "Cedar", "Elm", "Fir", "Hazel", "Larch", "Oak", "Pine", "Yew"]


def games(count):
    """Each is a date, two clubs and their points, which are never level."""
    rng = random.Random(1)
    days = (date(2001, 1, 1) + timedelta(day) for day in range(count))
    return [(day, *rng.sample(CLUBS, 2), *rng.sample(range(40), 2)) for day in days]


@pytest.fixture
def read(tmp_path):
    def read(rows):
        path = tmp_path / "results.csv"
        path.write_text("".join(",".join(map(str, row)) + "\n" for row in rows))
        return read_all(path)

    return read


def test_a_file_that_lacks_only_a_header_is_read_with_a_warning(read):
    matches, report = read(games(30))
    assert [(m.a, m.b, m.score) for m in matches] == [(a, b, f"{x}-{y}") for _, a, b, x, y in games(30)]
    assert "no header" in report.warnings[0]


def test_too_few_rows_or_sides_that_are_numbers_still_need_a_header(read):
    numbered = [(day, 100 + CLUBS.index(a), 100 + CLUBS.index(b), x, y) for day, a, b, x, y in games(30)]
    for rows in (games(10), numbered):
        with pytest.raises(InputError, match="no header"):
            read(rows)


def test_a_first_row_of_names_is_not_taken_for_a_header(read):
    rng = random.Random(1)
    rows = [(f"qm{n}", *rng.sample(CLUBS, 6), *rng.sample(range(300), 2)) for n in range(60)]
    matches, _ = read(rows)
    assert [match.score for match in matches] == [f"{row[-2]}-{row[-1]}" for row in rows]


def test_a_second_half_that_mirrors_the_first_is_counted_once(read):
    header, rows = ("date", "team1", "team2", "score1", "score2"), games(2100)
    assert len(read([header, *rows, *((day, b, a, y, x) for day, a, b, x, y in rows)])[0]) == 2100
    assert len(read([header, *rows, *((day, b, a, x, y) for day, a, b, x, y in rows)])[0]) == 4200


@pytest.mark.parametrize(("level", "winner"), [(1, None), (30, "a")])
def test_a_flag_settles_level_scores_unless_it_is_a_stray(read, level, winner):
    rows = [(a, b, x, y, int(x > y)) for _, a, b, x, y in games(300)] + [("Ash", "Oak", 7, 7, 1)] * level
    matches, _ = read([("home", "away", "home_pts", "away_pts", "home_win"), *rows])
    assert matches[-1].winner == winner


def test_one_finishing_order_with_times_is_a_race_and_without_them_may_be_a_table(read):
    rows = [("Place", "Name", "Time")]
    rows += [(n, name, f"1:{10 + n}:{7 + n:02}") for n, name in enumerate(CLUBS, 1)]
    (race,), _ = read(rows)
    assert list(race.sides) == CLUBS
    with pytest.raises(InputError, match="which contest"):
        read([row[:2] for row in rows])


def test_the_address_beside_each_name_is_no_second_reading(read):
    matches, _ = read([(day, a, f"/t/{a}.html", x, b, f"/t/{b}.html", y) for day, a, b, x, y in games(40)])
    assert [(m.a, m.b, m.score) for m in matches] == [(a, b, f"{x}-{y}") for _, a, b, x, y in games(40)]
