import json
from datetime import date, datetime, timedelta, timezone
from types import MappingProxyType

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from streamrank._errors import InputError
from streamrank._records.fields import parse_match
from streamrank._records.times import format_time, parse_time
from streamrank._records.values import parse_json
from streamrank._records.writing import match_fields

DUEL = {"a": "Ada", "b": "Bo"}
FIELD = {"sides": ["Ada", "Bo", "Cy"], "places": [1, 2, 2]}


@pytest.mark.parametrize(
    "fields",
    [
        DUEL
        | {"score": "3-1", "id": "m1", "time": "2024-03-25", "home": True, "context": "clay", "kind": "cup"},
        DUEL | {"margin": -1.5, "winner": "a", "weight": 0.5, "variance": 2, "covariates": {"length": 3}},
        {"a": ["R+D"], "b": {"Cy": 1, "Di": 0.2}, "winner": "draw", "time": "2024-03-25T19:30:00.250000Z"},
        FIELD,
        {"terms": [["Ada", "attack", 1], ["Bo", "defence", -1]], "margin": 0},
    ],
)
def test_each_shape_comes_back_as_given(fields):
    assert json.loads(json.dumps(match_fields(parse_match(fields)))) == fields


@pytest.mark.parametrize(
    ("a", "b", "winner", "keyword"),
    [
        ("b", "a", "a", "a"),
        ("B", "A", "A", "b"),
        ("Draw", "Bo", "Draw", "a"),
        ("Ada+Bo", "Cy", "bo+ada", "a"),
    ],
)
def test_only_lower_case_winners_are_keywords(a, b, winner, keyword):
    assert parse_match({"a": a, "b": b, "winner": winner}).winner == keyword


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        (DUEL, "no result"),
        ({"a": "Ada", "score": "1-0"}, '"b" is missing'),
        ({"a": "Ada", "b": "ada ", "score": "1-0"}, "both sides"),
        (DUEL | {"scor": "1-0"}, 'Did you mean "score"'),
        (DUEL | {"winner": "Cy"}, "neither"),
        (DUEL | {"score": 3}, "must be text"),
        (DUEL | {"score": "3-1", "margin": 5}, "disagrees"),
        (DUEL | {"score": "4-6 RET"}, "unfinished"),
        (DUEL | {"margin": float("nan")}, "must be a number"),
        (DUEL | {"margin": True}, "must be a number"),
        (DUEL | {"margin": 10**400}, "limits"),
        (DUEL | {"margin": 1, "weight": 0}, "greater than zero"),
        (DUEL | {"margin": 1, "home": "maybe"}, "true or false"),
        (DUEL | {"margin": 1, "time": "03/04/2024"}, "not a date"),
        (DUEL | {"margin": 1, "covariates": dict.fromkeys(map(str, range(201)), 1)}, "limit of 200"),
        (FIELD | {"places": [1, 2]}, "3 sides but 2 places"),
        (FIELD | {"sides": ["Ada", "Bo", "Cy+Ada"]}, "more than one side"),
        (FIELD | DUEL, "cannot go with"),
        ({"terms": [["Ada", "attack", 1]]}, 'need a "margin"'),
        ({"terms": [["Ada", "attack", 0]], "margin": 1}, "zero"),
        (["Ada", "Bo"], "must be an object"),
    ],
)
def test_a_refusal_says_what_is_wrong(fields, words):
    with pytest.raises(InputError, match=words):
        parse_match(fields)


def outcome(fields):
    try:
        return parse_match(fields)
    except InputError as error:
        return str(error)


NAMES = st.sampled_from(["Ada", "Bo", "Zoë Q", "Cy", "ada", "Bo ", " Bo", "A+B", '["A"]', "Bo\u200b", "", 7])


@settings(max_examples=400)
@given(
    st.fixed_dictionaries(
        {"a": NAMES, "b": NAMES},
        optional={
            "score": st.sampled_from(["3 - 1", "0-1 RET", "", "x", None, ["3-1"]]),
            "winner": st.sampled_from(["a", "draw", "Bo", " b", None, ["Ada"]]),
            "time": st.sampled_from(["2024-03-25", "", "x", date(2024, 3, 25)]),
            "home": st.sampled_from([True, False, "yes"]),
            "id": NAMES,
        },
    )
)
def test_the_quick_path_for_a_dict_agrees_with_the_full_one(fields):
    assert outcome(fields) == outcome(MappingProxyType(fields))


def test_times_are_utc_unless_they_have_an_offset():
    seconds = 19_807 * 86_400 + 19.5 * 3_600  # 25 March 2024 is day 19,807 since 1970
    paris = datetime(2024, 3, 25, 20, 30, tzinfo=timezone(timedelta(hours=1)))
    assert (
        parse_time("2024-03-25 19:30") == parse_time("2024-03-25T14:30-05:00") == parse_time(paris) == seconds
    )


@pytest.mark.parametrize(
    ("span", "following"), [("2024-02-29", "2024-03-01"), ("2024-12", "2025"), ("2024", "2025")]
)
def test_the_end_of_a_day_a_month_or_a_year(span, following):
    assert 0 < parse_time(following) - parse_time(span, end_of_day=True) < 0.001


@given(st.datetimes(datetime(1800, 1, 1), datetime(2200, 1, 1)))
def test_a_time_survives_being_written(moment):
    assert parse_time(format_time(parse_time(moment))) == parse_time(moment)


@pytest.mark.parametrize(
    ("text", "words"),
    [("[" * 33 + "]" * 33, "32 levels"), ('{"a": 1, "a": 2}', "twice"), ('{"a": }', "character 7")],
)
def test_json_that_is_refused(text, words):
    with pytest.raises(InputError, match=words):
        parse_json(text)


def test_brackets_in_text_are_not_nesting():
    assert parse_json(json.dumps(['\\"' + "[" * 100])) == ['\\"' + "[" * 100]
