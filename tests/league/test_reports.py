"""The League's questions reach the model under today's names, and the answers convert to other shapes."""

import dataclasses
import doctest
import inspect
import json
import math
import re

import pytest

from streamrank import League, NotFoundError
from streamrank._league import league as league_module
from streamrank._reports import forecasts, ledger, ratings, reading
from streamrank._reports.tables import plain
from tests.conftest import ROOT
from tests.league.samples import EVERY_SHAPE, league_of, season

QUESTIONS = {
    "show": lambda league, name: league.show(name),
    "history": lambda league, name: league.history(name),
    "compare": lambda league, name: league.compare(name, "P1"),
    "matches": lambda league, name: league.matches(name, limit=2, offset=1),
    "predict": lambda league, name: league.predict(name, "P1+P2", home=True, time="2025-01-01"),
    "predict_field": lambda league, name: league.predict_field([name, "P1", ["P2", "P3"]]),
    "teams": lambda league, name: league.teams([name, "P1", "P2", "P3"]),
    "suggest": lambda league, name: league.suggest(2, names=[name, "P1", "P2"]),
    "relative_to": lambda league, name: league.standings(relative_to=name),
}


@pytest.fixture(scope="module")
def league():
    league = league_of([*season(60), *EVERY_SHAPE, {"a": "P0", "b": "Ada", "winner": "a"}])
    league.rename("P0", "Patricia")
    return league


@pytest.mark.parametrize("ask", QUESTIONS.values(), ids=QUESTIONS)
def test_a_question_takes_any_spelling_and_suggests_one_for_a_slip(league, ask):
    answer = json.dumps(plain(ask(league, "Patricia")), allow_nan=False)
    assert json.dumps(plain(ask(league, " p0"))) == answer
    with pytest.raises(NotFoundError, match='"Patricia"'):
        ask(league, "Patrica")


def test_upsets_and_explanations_speak_of_the_ids_that_matches_lists(league):
    (upset,) = league.upsets(1).upsets
    assert league._match(upset.id) in league.matches()
    assert league.explain(upset.id).id == upset.id


def test_as_of_a_date_includes_that_whole_day():
    league = League()
    league.add("Ada", "Bo", time="2024-01-01T19:30")
    league.add("Ada", "Cy", time="2024-01-02")
    assert {row.name for row in league.standings(as_of="2024-01-01")} == {"Ada", "Bo"}


def test_an_empty_league_answers():
    league = League()
    assert (league.standings(), league.matches(), league.info().pools, league.check().ok) == ([], [], 0, True)


def test_json_has_no_nan():
    assert plain({"x": (math.nan, math.inf, 1.5)}) == {"x": [None, None, 1.5]}


def test_a_name_stays_text_in_a_notebook():
    league = League()
    league.add("<img src=x>", "Bo")
    html = league.standings()._repr_html_()
    assert "&lt;img src=x&gt;" in html and "<img" not in html
    assert "hindsight" in league.history("Bo")._repr_html_()


def test_standings_and_histories_become_data_frames(league):
    pytest.importorskip("pandas")
    standings, history = league.standings(), league.history("P1")
    assert list(standings.to_frame()["name"]) == [row.name for row in standings]
    assert list(history.to_frame()["rating"]) == [point.rating for point in history]


def test_the_changes_of_an_explanation_become_a_data_frame():
    pytest.importorskip("pandas")
    league = League()
    frame = league.explain(league.add("Ada", "Bo").id).changes.to_frame()
    assert list(frame["name"]) == ["Ada", "Bo"] and frame["change"][0] > 0


def test_the_example_in_the_docstring_runs():
    failed, attempted = doctest.testmod(league_module)
    assert (failed, attempted) == (0, 1)


MANUAL = (ROOT / "docs" / "library.md").read_text(encoding="utf-8")


def test_the_manual_has_every_public_method_with_its_arguments():
    for name, method in inspect.getmembers(League, inspect.isfunction):
        if not name.startswith("_"):
            arguments = ", ".join(list(inspect.signature(method).parameters)[1:])
            assert f"`{name}({arguments})`" in MANUAL.replace("*, ", "").replace("*", "")


@pytest.mark.parametrize("module", [forecasts, ledger, ratings, reading])
def test_the_manual_has_every_field_of_every_report(module):
    for name, report in inspect.getmembers(module, dataclasses.is_dataclass):
        (row,) = re.findall(rf"^\| `{name}` \|.*", MANUAL, re.MULTILINE)
        assert [field.name for field in dataclasses.fields(report) if f"`{field.name}`" not in row] == [], (
            name
        )
