"""Groups that have never met, and seeded members who have not played: no rank spans them, in any view."""

import csv
import io
import re
from itertools import groupby

import pytest

from streamrank import InputError, League, NotFoundError
from streamrank._simulation import simulate
from streamrank._web.publishing import publish
from tests.cli.running import cli, ok
from tests.scenarios.leagues import day, league_of

JUNIORS = ["Jo", "Kim", "Lee"]


def fill(league):
    """Jo is rated above every senior, and Sam above Jo."""
    league.replay(simulate(6, 60, days=100).records())
    league.add_all([{"a": "Jo", "b": b, "score": "9-0", "time": day(99)} for b in ["Kim", "Lee"] * 8])
    league.add("Kim", "Lee", "3-0", time=day(99))
    league.seed("Sue", 1200)
    league.seed("Sam", 2600)
    return league


@pytest.fixture(scope="module")
def club(tmp_path_factory):
    with League(tmp_path_factory.mktemp("pools") / "club.db") as league:
        yield fill(league)


def printed(club, *arguments, **options):
    return ok("--db", club.path, *arguments, **options).out


def test_each_pool_is_ranked_by_itself_and_the_unplayed_come_last(club):
    rows = club.standings()
    seniors, juniors, unplayed = rows[:6], rows[6:9], rows[9:]
    assert unplayed[0].rating > juniors[0].rating > seniors[0].rating
    assert [row.name for row in juniors + unplayed] == [*JUNIORS, "Sam", "Sue"]
    assert [row.rank for row in rows] == list(range(1, 12))
    assert [row.pool_rank for row in rows] == [1, 2, 3, 4, 5, 6, 1, 2, 3, None, None]
    assert [row.unplayed for row in rows] == [False] * 9 + [True] * 2
    assert (juniors[0].rank_low, juniors[0].rank_high, juniors[-1].rank_high) == (1, 1, 3)
    assert (rows.unplayed, rows.largest_pools) == (2, {1: 6, 2: 3})
    assert [club.show(row.name).standing for row in rows] == rows


def test_other_pools_change_no_rank_or_range(club):
    def ranks(rows):
        return [(row.name, row.rank, row.pool_rank, row.rank_low, row.rank_high) for row in rows]

    alone = League()
    alone.replay(simulate(6, 60, days=100).records())
    assert ranks(club.standings(6)) == ranks(alone.standings())


def test_the_unplayed_have_no_rank_in_a_past_table_even_if_they_play_later():
    league = fill(League())
    league.add("Sam", "Ada Quill", time=day(120))
    assert league.standings()[0].name == "Sam"
    for view in ({}, {"relative_to": "Bo Marsh"}):
        *_, sam, _ = league.standings(as_of=day(50), **view)
        assert (sam.name, sam.unplayed, sam.pool_rank, sam.games) == ("Sam", True, None, 0)


@pytest.fixture(scope="module")
def crowd():
    """Two pools too large to compare pair by pair, and many stray pairs and trios, with ties among them."""
    records = list(simulate(90, 500, days=100).records())
    for record in simulate(70, 400, days=100, seed=1).records():
        records.append({**record, "a": f"Other {record['a']}", "b": f"Other {record['b']}", "id": None})
    for n in range(100):
        records += [{"a": f"x{n}", "b": f"{b}{n}", "winner": "a", "time": day(99)} for b in "yz"[: 1 + n % 2]]
    return league_of(records)


def test_pools_come_largest_first_and_every_range_stays_in_its_pool(crowd):
    pools = [list(rows) for _, rows in groupby(crowd.standings(), lambda row: row.pool)]
    assert [len(rows) for rows in pools] == [90, 70, *[3] * 50, *[2] * 50]
    for rows in pools:
        assert rows == sorted(rows, key=lambda row: -row.rating)
        for place, row in enumerate(rows, 1):
            assert 1 <= row.rank_low <= row.pool_rank == place <= row.rank_high <= len(rows)


@pytest.mark.parametrize(
    ("top", "offset"), [(0, 0), (10, 0), (90, 0), (5, 88), (7, 158), (4, 300), (50, 400)]
)
def test_a_part_of_the_table_has_the_rows_of_the_whole(crowd, top, offset):
    assert crowd.standings(top, offset=offset) == crowd.standings()[offset:][:top]


def test_a_search_or_one_pool_keeps_the_ranks_within_pools(crowd):
    whole = crowd.standings()
    assert crowd.standings(search="ada") == [row for row in whole if "ada" in row.name.lower()]
    second = crowd.standings(3, pool=2)
    assert [(row.name, row.rank, row.rank_high) for row in second] == [
        (row.name, row.pool_rank, row.rank_high) for row in whole[90:93]
    ]
    assert (second.total, second.pools) == (70, 1)
    with pytest.raises(NotFoundError, match="from 1 to 102"):
        crowd.standings(pool=103)
    with pytest.raises(InputError, match="pool must be"):
        crowd.standings(pool=0)


def test_the_terminal_has_a_table_for_each_pool(club):
    text = printed(club, "standings", columns=100)
    assert re.search(r"^Pool 1\n1  .*\n\nPool 2\n1  Jo .*\n\nUnplayed\n +Sam .*2 pools", text, re.M | re.S)
    assert "--pool 2" in printed(club, "standings", "--top", 3)
    assert re.search(r"^Pool 2\n2  Kim", printed(club, "standings", "--search", "kim"), re.M)
    assert re.search(r"Rank +1 in pool 2$", printed(club, "show", "Jo"), re.M)
    assert re.search(r"Rank +none: unplayed$", printed(club, "show", "Sam"), re.M)


def test_compare_gives_no_chance_of_being_the_stronger_across_pools(club):
    within, across = (printed(club, "compare", "Jo", rival) for rival in ("Kim", "Ada Quill"))
    assert "stronger" in within and "stronger" not in across and "different pools" in across


def test_a_seed_alone_does_not_divide_a_league(tmp_path):
    with League(tmp_path / "club.db") as league:
        league.add("Ada", "Bo")
        league.seed("Sam", 2600)
        for text in (printed(league, "standings"), league.standings()._repr_html_()):
            assert "Unplayed" in text and "pool" not in text.lower()


def test_a_watched_table_fits_the_screen_with_its_titles(club, monkeypatch):
    from streamrank._cli import terminal, watching

    drawn = []
    monkeypatch.setattr(watching, "watch", lambda _, draw: drawn.extend(draw(terminal.Screen(), 17)))
    printed(club, "standings", "--watch", columns=80)
    assert len(drawn) <= 17 and "Pool 2" in drawn


def test_csv_and_json_have_the_rank_in_the_pool(club):
    rows = list(csv.DictReader(io.StringIO(printed(club, "standings", "--format", "csv"))))
    assert [row["pool_rank"] for row in rows[5:]] == ["6", "1", "2", "3", "", ""]
    shown = cli("--db", club.path, "show", "Jo", "--format", "json").json()
    assert (shown["rank"], shown["pool"], shown["pool_rank"]) == (7, 2, 1)


def test_a_notebook_and_the_page_without_scripts_have_a_table_for_each_pool(club, tmp_path):
    publish(club, tmp_path / "out.html")
    fallback = re.search(r'<h2 class="heading">.*?legend', (tmp_path / "out.html").read_text())[0]
    for html in (club.standings()._repr_html_(), fallback):
        assert html.count("<table") == 3
        words = " ".join(re.sub("<[^>]*>", " ", html).split())
        assert re.search(r"Pool 1 \D*1 .* Pool 2 \D*1 Jo .* Unplayed \D*Sam 2600", words)


def test_the_figures_rank_within_pools(club):
    pytest.importorskip("matplotlib", reason='needs the extra "plot"')
    from streamrank._figures import _build

    labels = [text.get_text() for text in _build("top", club, (), 20, None).axes[0].get_yticklabels()]
    words = [label.replace("\N{LEFT-TO-RIGHT MARK}", "").split() for label in labels]
    assert words[7:] == [
        ["Pool", "2"],
        ["Jo", "1"],
        ["Kim", "2"],
        ["Lee", "3"],
        ["Unplayed"],
        ["Sam"],
        ["Sue"],
    ]
    assert len(_build("ranks", club, (), 20, None).axes[0].lines[0].get_xdata()) == 6
