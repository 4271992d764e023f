"""A match's cluster, on every way in and out."""

import json

import numpy as np
import pytest

from streamrank import ConflictError, InputError, League
from tests.cli.running import cli, ok, report

VOTE = {"a": "big", "b": "small", "winner": "a", "time": "2024-05-01"}


def clusters(league):
    return [match.get("cluster") for match in reversed(league.matches())]


@pytest.mark.parametrize(
    ("given", "label"),
    [(" p 1 ", "p 1"), (0, "0"), (7.0, "7"), (-2.5, "-2.5"), (np.int64(3), "3"), ("007", "007"), ("", None)],
)
def test_text_and_numbers_are_labels(given, label):
    league = League()
    league.add(**VOTE, cluster=given)
    assert clusters(league) == [label]


@pytest.mark.parametrize("given", [True, ["p1"], {"p": 1}, float("nan"), "p\0"])
def test_anything_else_is_refused(given):
    with pytest.raises(InputError, match="the cluster"):
        League().add(**VOTE, cluster=given)


def test_whole_prompts_are_told_apart_and_survive_an_export():
    league, copy = League(), League()
    league.add_all([VOTE | {"cluster": "Once upon a time. " * 500 + ending} for ending in "aba"])
    first, second, third = clusters(league)
    assert first == third != second
    assert len(first) < 100
    copy.replay(list(league.export()))
    assert copy.matches() == league.matches()


def test_under_one_id_another_cluster_is_another_match():
    league = League()
    league.add(**VOTE, id="v", cluster="P1")
    assert league.add(**VOTE, id="v", cluster="p1").status == "duplicate"
    with pytest.raises(ConflictError, match='"cluster": "p2"'):
        league.add(**VOTE, id="v", cluster="p2")


def test_a_derived_id_does_not_depend_on_the_cluster():
    assert League().add(**VOTE, cluster="p1").id == League().add(**VOTE).id


@pytest.mark.parametrize(
    ("stored", "given", "added"),
    [
        (["p1", "p2"], ["P2", "p1"], 0),
        (["p1", "p1"], ["p2", "p1", "p3"], 2),
        ([None, None], ["p1", "p2", "p3"], 1),
        (["p1", "p2"], [None, None, None], 1),
    ],
)
def test_a_replay_knows_its_rows_with_or_without_their_clusters(stored, given, added):
    league = League()
    league.replay([VOTE | {"cluster": label} for label in stored])
    assert league.replay([VOTE | {"cluster": label} for label in given]).added == added


@pytest.mark.parametrize(
    ("text", "columns"),
    [
        ("a,b,winner,cluster\nbig,small,a,p1\nsmall,big,b,\nbig,small,b,2\n", {}),
        (
            "model_a,model_b,winner,prompt\nbig,small,model_a,p1\nsmall,big,model_b,\nbig,small,tie,2\n",
            {"cluster": "prompt"},
        ),
        ("race,name,place,cluster\n1,A,1,p1\n1,B,2,p1\n2,A,2,\n2,B,1,\n3,A,1,2\n3,B,2,2\n3,C,3,2\n", {}),
    ],
)
def test_a_file_gives_it_by_its_header_or_by_an_option(tmp_path, text, columns):
    (tmp_path / "votes.csv").write_text(text)
    league = League()
    league.replay(tmp_path / "votes.csv", columns=columns)
    assert clusters(league) == ["p1", None, "2"]


def test_the_commands_take_show_and_clear_it(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("STREAMRANK_DB", raising=False)
    ok("add", "big", "small", "--id", "v", "--cluster", "p1")
    assert "cluster p1" in ok("matches").out
    assert "cluster" in ok("amend", "v", "--cluster", "p2").out
    assert report("matches")[0]["cluster"] == "p2"
    ok("amend", "v", "--clear", "cluster")
    ok("feed", input=json.dumps(VOTE | {"cluster": 3}))
    assert cli("feed", input="a,b,winner,cluster\nbig,small,a,p4\n").status == 0
    assert [match.get("cluster") for match in report("matches")] == ["p4", None, "3"]
    assert ok("matches", "--format", "csv").out.splitlines()[0].endswith(",cluster")
