"""Published files as they were saved, to the counts that their README gives."""

import pytest

from streamrank._errors import InputError
from streamrank._records.match import names_in
from streamrank._records.names import name_key
from tests.readers.reading import read_all

COUNTS = {
    "international-football/results.csv": (49_405, 336, {"unplayed": 72}),
    "nfl/nfl_games.csv": (16_810, 123, {}),
    "football-data/premier-1995-1996.csv": (380, 20, {"blank": 172}),
    "football-data/premier-2002-2003.csv": (380, 20, {}),
    "football-data/premier-2004-2005.csv": (380, 20, {}),
    "football-data/premier-2019-2020.csv": (380, 20, {}),
    "tennis-data/2009.xls": (2_716, 301, {"walkover": 15}),
    "tennis-data/2019.xlsx": (2_589, 283, {"walkover": 21}),
    "sackmann/atp_matches_2019.csv": (2_785, 365, {"walkover": 21}),
    "sackmann/atp_matches_doubles_2019.csv": (1_337, 369, {"walkover": 24, "missing name": 2}),
    "formula1/race-results.csv": (497, 129, {}),
    "llmfao/crowd-comparisons.csv": (8_931, 59, {}),
    "chess/candidates_zurich_1953.PGN": (210, 15, {}),
    "chess/wchcand22.pgn": (56, 8, {}),
    "dominance/bison-matrix.csv": (314, 26, {}),
    "dominance/vervet-interactions.csv": (2_979, 41, {"self-match": 1}),
}


def counts(matches, report):
    return (
        len(matches),
        len({name_key(name) for match in matches for name in names_in(match)}),
        report.skipped,
    )


@pytest.mark.parametrize("name", COUNTS)
def test_with_no_options(datasets, name):
    assert counts(*read_all(datasets / "raw" / name)) == COUNTS[name]


@pytest.mark.parametrize(
    ("name", "measure", "total"),
    [
        ("international-football/results.csv", lambda match: not match.home, 13_058),
        ("nfl/nfl_games.csv", lambda match: not match.home, 92),
        ("llmfao/crowd-comparisons.csv", lambda match: match.winner == "draw", 3_471),
        ("chess/candidates_zurich_1953.PGN", lambda match: match.winner == "draw", 118),
        ("formula1/race-results.csv", lambda match: len(match.sides), 10_438),
        ("dominance/bison-matrix.csv", lambda match: match.weight, 897),
    ],
)
def test_venues_draws_entries_and_wins(datasets, name, measure, total):
    assert sum(map(measure, read_all(datasets / "raw" / name)[0])) == total


def test_the_edge_list_needs_the_option_that_its_refusal_names(datasets):
    path = datasets / "raw/faculty-hiring/US_CS_adjacency.dat"
    with pytest.raises(InputError, match="--layout edges"):
        read_all(path)
    matches, report = read_all(path, layout="edges")
    assert counts(matches, report) == (2_757, 205, {"self-match": 124})
    assert sum(match.weight for match in matches) == 4_033


@pytest.mark.parametrize(
    "name",
    [
        "formula1/races.csv",
        "formula1/drivers.csv",
        "formula1/constructors.csv",
        "faculty-hiring/US_CS_nodes.dat",
    ],
)
def test_look_up_tables_are_refused(datasets, name):
    with pytest.raises(InputError, match="--column"):
        read_all(datasets / "raw" / name)
