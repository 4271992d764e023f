import pytest
from hypothesis import given
from hypothesis import strategies as st

from streamrank._errors import InputError
from streamrank._records.scores import parse_score


@pytest.mark.parametrize(
    ("text", "canonical", "winner"),
    [
        ("3-1", "3-1", "a"),
        (" 0 : 2 ", "0-2", "b"),
        ("2–2", "2-2", "draw"),
        ("2x1", "2-1", "a"),
        ("2½-1½", "2.5-1.5", "a"),
        ("1/2-1/2", "0.5-0.5", "draw"),
        ("2,5 - 3,5", "2.5-3.5", "b"),
        ("-3--1", "-3--1", "b"),
        ("2-1 (0-1)", "2-1", "a"),
        ("2-2 (0-1)", "2-2", "draw"),
        ("1-1 aet (4-2 pens)", "1-1", "draw"),
        ("6-4, 3-6, 7-6(5)", "6-4 3-6 7-6(5)", "a"),
        ("7-6 (7-5) 6-7(8-10) 0-6", "7-6(5) 6-7(8) 0-6", "b"),
        ("0-6 7-6 7-6", "0-6 7-6 7-6", "a"),  # more sets, though fewer games
        ("6-4 4-6 (8-10)", "6-4 4-6 [8-10]", "b"),
        ("6-4 2-1 ret.", "6-4 2-1 RET", "a"),
    ],
)
def test_scores_as_people_write_them(text, canonical, winner):
    score = parse_score(text)
    assert (score.text, score.winner) == (canonical, winner)
    assert parse_score(canonical) == score


def test_a_match_tie_break_is_one_game():
    assert parse_score("6-4 4-6 [10-8]").sets == ((6, 4), (4, 6), (1, 0))


@pytest.mark.parametrize(
    "text", ["", "3", "3-", "3-1-2", "2024-03-01", "a-b", "3-1 maybe", "RET", "nan-1", "9999999999-0"]
)
def test_what_is_no_score(text):
    with pytest.raises(InputError):
        parse_score(text)


@given(
    st.lists(
        st.sampled_from(["6-4", "6-7", "0-0", "(5)", "(7-9)", "[10-8]", "RET", "aet", " ", ", "]), max_size=7
    )
)
def test_canonical_text_reads_back_the_same(pieces):
    try:
        score = parse_score("6-7" + "".join(pieces))
    except InputError as error:
        assert "score" in str(error)
    else:
        assert parse_score(score.text) == score
