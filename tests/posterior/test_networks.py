"""Matrices and graphs as sources."""

import sys

import numpy as np
import pytest
from scipy import sparse

from streamrank import InputError, League, backtest

NAMES = ["Ash", "Birch", "C+D", "Loner"]
WINS = np.array([[0, 3, 1, 0], [1, 0, 2, 0], [0, 0, 0, 0], [0, 0, 0, 0]])
LISTED = [
    {"a": [NAMES[a]], "b": [NAMES[b]], "winner": "a", "weight": WINS[a, b]} for a, b in np.argwhere(WINS)
]


def table(source, preset="static", **options):
    with League(preset=preset) as league:
        report = league.replay(source, **options)
        assert not report.warnings
        return [(row.name, round(row.rating, 3), row.games, row.unplayed) for row in league.standings()]


def graph(kind="DiGraph"):
    networkx = pytest.importorskip("networkx")
    return getattr(networkx, kind)()


@pytest.mark.parametrize("preset", ["live", "static", "paper"])
@pytest.mark.parametrize(
    "shape", [np.array, sparse.csr_array, sparse.dok_matrix, lambda wins: np.where(wins, wins, np.nan)]
)
def test_a_matrix_is_its_list_of_wins_and_keeps_those_who_never_met(shape, preset):
    assert table(shape(WINS), preset, names=NAMES) == [*table(LISTED, preset), ("Loner", 1500, 0, True)]


def test_rows_without_names_are_numbered_and_the_diagonal_is_passed_over():
    assert [row[0] for row in table(WINS + np.eye(4))] == ["0", "1", "2", "3"]


@pytest.mark.parametrize("gap", [None, np.nan])
def test_a_missing_name_is_refused(gap):
    with pytest.raises(InputError, match="no name for member 1"):
        League().replay(np.ones((2, 2)), names=["Ash", gap])


def test_a_matrix_in_a_file_keeps_them_too(tmp_path):
    (tmp_path / "wins.csv").write_text(",Ash,Birch,Loner\nAsh,,3,0\nBirch,1,,0\nLoner,0,0,\n")
    assert table(tmp_path / "wins.csv")[-1] == ("Loner", 1500, 0, True)


def test_somebody_who_is_known_is_left_as_they_are_and_one_undo_takes_all_back():
    league = League()
    league.seed("Loner", 1800, 40)
    league.replay(WINS, names=NAMES)
    assert league.show("Loner").standing.rating == pytest.approx(1800)
    league.replay(np.zeros((1, 1)), names=["Hermit"])
    copy = League()
    copy.replay(league.export())
    assert copy.info().competitors == league.info().competitors == 5
    league.undo()
    assert league.info().competitors == 4


def test_a_graph_is_read_as_its_matrix_is():
    wins = graph()
    wins.add_nodes_from(NAMES)
    wins.add_edges_from((NAMES[a], NAMES[b], {"fights": WINS[a, b]}) for a, b in np.argwhere(WINS))
    assert table(wins, columns={"weight": "fights"}) == table(WINS, names=NAMES)
    assert '"fights"' in League().replay(wins).files[0].notes[0]


def test_the_edges_of_a_multigraph_have_the_fields_of_a_match():
    games = graph("MultiDiGraph")
    games.add_edge(1, (2, 3), time="2025-01-01", context="food")
    games.add_edge(1, (2, 3), time="2025-01-02", score="0-2")
    league = League()
    league.replay(games)
    assert [(m["a"], m["b"], m.get("score"), m.get("context")) for m in league.matches()] == [
        ("1", "(2, 3)", "0-2", None),
        ("1", "(2, 3)", None, "food"),
    ]
    assert backtest(games, start="2025-01-02").matches == 1


def test_networkx_is_never_imported(monkeypatch):
    wins = graph()
    wins.add_edge("Ash", "Birch")
    monkeypatch.setitem(sys.modules, "networkx", None)
    assert League().replay(wins).added == 1


@pytest.mark.parametrize(
    ("source", "options", "message"),
    [
        (np.ones((5, 3)), {}, "5 by 3, and must be square"),
        (WINS - WINS.T, {}, "-2 in row 1, column 0"),
        (np.where(WINS, np.inf, 0), {}, '"0" against "1".*weight'),
        (WINS, {"names": NAMES[:3]}, "4 members, and 3 names"),
        (WINS, {"names": ["a", "b", "c", "A"]}, 'both "a" and "A"'),
        (WINS, {"names": "abcd"}, "must be a list"),
        (LISTED, {"names": NAMES}, "only for a matrix"),
    ],
)
def test_refusals(source, options, message):
    with pytest.raises(InputError, match=message):
        League().replay(source, **options)


def test_a_graph_without_directions_is_refused():
    with pytest.raises(InputError, match="undirected"):
        League().replay(graph("Graph"))
