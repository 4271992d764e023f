"""Files that can be read, and whose reading makes an odd league. All are invented."""

from itertools import permutations

import pytest

from streamrank._errors import InputError
from tests.readers.reading import read_all

NAMES = ["Ash", "Birch", "Cedar", "Elm", "Fir", "Holly"]
PAIRS = list(permutations(NAMES, 2))


def table(header, row):
    """A row for each way that two of the names can meet."""
    return [header.split(), *(row(number, a, b) for number, (a, b) in enumerate(PAIRS))]


ODD = {
    "with a number in brackets": table("winner loser", lambda n, a, b: [f"{a} ({n % 7})", f"{b} ({n % 5})"]),
    "hardly any name is in two matches": table("winner loser", lambda n, a, b: [f"{a}{n}", f"{b}{n}"]),
    "may be a part of a match": [
        ["date", "home", "away", "score"],
        *(["2024-03-25", a, b, f"{goal}-1"] for a, b in PAIRS for goal in (0, 1, 2)),
    ],
    "every match is a draw": table("player1 player2 winner", lambda n, a, b: [a, b, "draw"]),
    "the same side wins every match": table(
        "home away score", lambda n, a, b: [a, b, f"{3 + n % 4}-{n % 3}"]
    ),
    "the score and the stated winner often disagree": table(
        "player1 player2 score winner", lambda n, a, b: [a, b, f"{n % 2 * 5}-{1 + n % 3}", [a, b][n % 4 // 2]]
    ),
    "most contests have several winners": [
        ["race", "runner", "place"],
        *([race, name, 1 + at % 3] for race in ("Hill", "Lake") for at, name in enumerate(NAMES)),
    ],
}


@pytest.mark.parametrize("words", ODD)
def test_what_is_odd_gets_a_warning(words):
    (warning,) = read_all(ODD[words])[1].warnings
    assert words in warning


def test_a_plain_league_gets_none():
    rows = table("home away score", lambda n, a, b: [a, b, f"{n % 4}-{n % 3}"])
    assert read_all(rows)[1].warnings == []


def test_seeds_under_a_score_s_header_are_refused_until_the_sides_are_named():
    rows = table("home away home_score away_score", lambda n, a, b: [a, b, NAMES.index(a), NAMES.index(b)])
    with pytest.raises(InputError, match="always has the same score"):
        read_all(rows)
    (warning,) = read_all(rows, columns={"a": "home", "b": "away"})[1].warnings
    assert "always has the same score" in warning


def test_races_in_which_everybody_is_level_are_refused():
    rows = [["race", "runner", "place"], *([race, name, 1] for race in ("Hill", "Lake") for name in NAMES)]
    with pytest.raises(InputError, match="everybody is level"):
        read_all(rows)
