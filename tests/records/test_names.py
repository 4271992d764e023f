import pytest
from hypothesis import given
from hypothesis import strategies as st

from streamrank._errors import InputError
from streamrank._records.names import name_key
from streamrank._records.near_names import NearNames
from streamrank._records.sides import format_side, parse_side
from streamrank._records.suggestions import nearest_names
from streamrank._records.text import csv_cell, printable


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ("Ada Quill", " ada QUILL\t"),
        ("Zoë", "ZOE\u0308"),
        ("Straße", "STRASSE"),
        ("Ａｄａ", "Ada"),
        ("Ada\u00a0Quill", "Ada Quill"),
        ("\ufeffAda\u200b", "Ada"),
    ],
)
def test_spellings_of_one_name(first, second):
    assert name_key(first) == name_key(second)


@pytest.mark.parametrize(("first", "second"), [("Zoë", "Zoe"), ("007", "7"), ("Ada Quill", "AdaQuill")])
def test_different_names(first, second):
    assert name_key(first) != name_key(second)


@pytest.mark.parametrize(
    ("given_as", "side"),
    [
        ("Ada+Bo", (("Ada", 1), ("Bo", 1))),
        ("Command R+ 08-2024", "Command R+ 08-2024"),
        ("C++ Wizards", "C++ Wizards"),
        ("Ada + Bo", "Ada + Bo"),
        ("Disney+", "Disney+"),
        ("R\\+D+Bo", (("R+D", 1), ("Bo", 1))),
        ("[Clan] Ada", "[Clan] Ada"),
        (["R+D"], "R+D"),
        ('["Ada", "Bo"]', (("Ada", 1), ("Bo", 1))),
        ({"Ada": 1, "Bo": 0.2}, (("Ada", 1), ("Bo", 0.2))),
        (7, "7"),
    ],
)
def test_sides(given_as, side):
    assert parse_side(given_as) == side


def test_splitting_can_be_turned_off():
    assert parse_side("Ada+Bo", split=False) == "Ada+Bo"


@pytest.mark.parametrize(
    "value", [" ", "\u200b", [], "Ada+ada", {"Ada": 0}, {"Ada": 2}, True, 1.5, "A\0B", "\ud800"]
)
def test_what_is_no_side(value):
    with pytest.raises(InputError):
        parse_side(value)


@given(
    st.lists(st.text('ab+\\["] ', min_size=1).filter(str.strip), min_size=1, max_size=3, unique_by=str.strip)
)
def test_any_side_can_be_written_and_read_back(names):
    side = parse_side(names)
    assert parse_side(format_side(side)) == side


@pytest.mark.parametrize(
    ("known", "new", "near"),
    [
        ("Ada Quill", "Ada Quil", True),
        ("Ada Quill", "Aad Quill", True),
        ("Ada Quill", "Quill, Ada", True),
        ("Zoë O'Neil", "Zoe O’Neil", True),
        ("Munoz de La Nava D.", "Munoz-De La Nava D.", True),
        ("Player 12", "Player 13", False),
        ("Zverev A.", "Zverev M.", False),
        ("Iran", "Iraq", False),
    ],
)
def test_near_names(known, new, near):
    index = NearNames()
    index.add(known)
    assert index.near(new) == [known] * near


def test_suggestions():
    names = ["Ada Quill", "Bo Marsh", "Cy Stone"]
    assert nearest_names("ada quil", names) == nearest_names("Quill", names) == ["Ada Quill"]
    assert nearest_names("Xerxes", names) == []


def test_a_name_stays_text():
    assert printable("\x1b[2JZoë\u202e\n") == "\\x1b[2JZoë\\u202e\\n"
    assert [csv_cell(text) for text in ("=1+1", " @x", "Ada")] == ["'=1+1", "' @x", "Ada"]
