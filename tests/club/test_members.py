"""Seeds from a members' list."""

import io

import pytest

from streamrank import InputError, League


def seeds(league):
    return {line["name"]: (line["rating"], line.get("error")) for line in league.export() if "rating" in line}


def seeded(text, **options):
    league = League()
    league.seed_all(io.BytesIO(text.encode()), **options)
    return seeds(league)


@pytest.mark.parametrize(
    "text",
    [
        "name,rating\nAda Quill,1850\nBo Marsh,1400\nTotal,3250\n",
        "Ada Quill,1850\nBo Marsh,1400\n",
        "Members\n\nNo;Player;Phone;Club Elo\n1;Ada Quill;5551234;1850,0\n2;Bo Marsh;5554321;1400,0\n;;;\n",
        "Surname,First name,Rating ID,Rtg\nQuill,Ada,400123,1850\nMarsh,Bo,400124,1400\nReed,Cy,400125,0\n",
        "Surname,Name,Rating\nQuill,Ada,1850\nMarsh,Bo,1400\n",
        "Name,Surname,Rating\nAda Quill,Quill,1850\nBo Marsh,Marsh,1400\n",
        '[{"name": "Ada Quill", "rating": 1850}, {"name": "Bo Marsh", "rating": 1400}]',
    ],
)
def test_lists_as_people_keep_them(text):
    assert seeded(text) == {"Ada Quill": (1850, None), "Bo Marsh": (1400, None)}


def test_a_list_is_one_step_with_its_errors_and_is_harmless_to_repeat(tmp_path):
    members = tmp_path / "members.csv"
    members.write_text("Name,Rating,RD\nAda,1850,40\nBo,1400,\nCy,unrated,\n")
    with League(tmp_path / "club.db") as league:
        assert (league.seed_all(members, dry_run=True).seeded, league.path.exists()) == (2, False)
        league.add("ADA", "Dee")
        assert league.seed_all(members).unrated == ["Cy"]
        assert seeds(league) == {"ADA": (1850, 40), "Bo": (1400, None)}
        assert league.seed_all(members).unchanged == 2
        assert [entry.text for entry in league.log()][:-1] == ["Seeded 2 from members.csv"]
        league.undo()
        assert (seeds(league), league.info().competitors) == ({}, 2)


@pytest.mark.parametrize(
    ("text", "reason", "way_on"),
    [
        ("name,rating\nAda,1850\nBo,14oo\n", "line 3.*14oo", {"skip_bad": True}),
        ("name,rating\nAda,1850\nada,1400\n", "line 3.*another rating on line 2", {"skip_bad": True}),
        ("name,Blitz Elo,Rapid Elo\nAda,1700,1850\n", "Choose one", {"columns": {"rating": "Rapid Elo"}}),
        ("who,level\nAda,1850\n", "--column name=", {"columns": {"name": "who", "rating": "level"}}),
    ],
)
def test_a_doubtful_list_is_refused_with_a_way_on(text, reason, way_on):
    with pytest.raises(InputError, match=reason):
        seeded(text)
    assert seeded(text, **way_on) == {"Ada": (1850, None)}


def test_ratings_on_another_scale_get_a_warning():
    (warning,) = League().seed_all([{"name": "Ada", "rating": 4.5}]).warnings
    assert "another scale" in warning
