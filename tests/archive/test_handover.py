"""The live league that `into` starts, and the seeds in contexts that it rests on."""

import pytest

import streamrank
from streamrank import InputError, League
from streamrank import _policy as policy
from tests.archive.archives import duels, league_of, standings_in, written

SEEDS = [
    {"event": "seed", "name": "Ada", "rating": 1500, "error": 20, "contexts": {"Clay": [200, 10]}},
    {"event": "seed", "name": "Bo", "rating": 1500, "error": 20},
]


def on_clay(league, name="Ada"):
    return league.predict(name, "Bo", context="clay").p_a


def test_the_league_goes_on_from_the_archive(quick, tmp_path, monkeypatch):
    monkeypatch.setattr(policy, "MOST_SAMPLES", 8)
    rows = [row | {"context": "clay", "kind": "Blitz"} for row in duels(16, 500, home=60)]
    for row in rows[::2]:  # on grass, those whose names come late in the alphabet always win
        row |= {"context": "grass", "score": "3-0" if row["a"] > row["b"] else "0-3"}
    config = {"newcomer_spread": 30, "form": 0}
    report = streamrank.fit(
        written(rows, tmp_path / "in"),
        out=tmp_path / "out",
        cluster=quick,
        config=config,
        into=tmp_path / "live.db",
    )
    standings, whole = standings_in(tmp_path / "out"), league_of(rows, config=config)
    with League(tmp_path / "live.db") as live:
        for row in live.standings(all=True):
            assert (row.rating, row.error) == pytest.approx(
                standings.loc[row.name, ["rating", "error"]].tolist()
            )
        assert live.predict(*standings.index[:2]).p_draw == 0
        pins = {each.name: each.value for each in live.config() if each.source == "pinned"}
        assert pins["margin_points.blitz"] == report.settings["margin_points.blitz"]
        assert pins["newcomer_effect"] == 0
        assert pins["home_advantage"] == report.effects["home_advantage"]
        seeds = {line["name"]: line["contexts"] for line in live.export() if line["event"] == "seed"}
        for name, contexts in seeds.items():
            added = {
                label: rating - standings.rating[name]
                for label, (rating, _) in whole.show(name).contexts.items()
            }
            assert {label: points for label, (points, _) in contexts.items()} == pytest.approx(added, abs=0.1)
        for played in ([], rows[:2]):
            live.add_all([row | {"time": "2026-01-01"} for row in played])
            clay, grass = (
                live.predict(min(seeds), max(seeds), context=label, kind="blitz").p_a
                for label in ("clay", "grass")
            )
            assert clay > grass + 0.2
        assert live.check().ok


def test_a_seed_in_a_context_is_exported_renamed_and_replaced_with_the_seed():
    league, copy = League(), League()
    league.replay(SEEDS)
    league.add("Cy", "Di", context="clay", time="2025-01-01")
    assert on_clay(league) > 0.7 and league.predict("Ada", "Bo").p_a == pytest.approx(0.5)
    league.rename("Ada", "Ava")
    copy.replay(list(league.export()))
    assert on_clay(copy, "Ava") == pytest.approx(on_clay(league, "Ava")) and on_clay(copy, "Ava") > 0.7
    league.seed("Ava", 1500)
    assert on_clay(league, "Ava") == pytest.approx(0.5)
    league.undo()
    league.merge("Ava", "Bo")
    assert [line for line in league.export() if "contexts" in line] == []


@pytest.mark.parametrize("operations", [2e9, 0], ids=["inverted", "from own tracks"])
def test_a_seed_in_a_context_counts_with_or_without_a_match_there(operations, tmp_path, monkeypatch):
    monkeypatch.setattr(policy, "DENSE_OPERATIONS", operations)

    def check(league):
        table = {row.name: row.rating for row in league.standings(context="clay", all=True)}
        assert (table["Ada"], table["Bo"]) == pytest.approx((1700, 1500))
        assert league.compare("Ada", "Bo", context="clay").difference == pytest.approx(200)
        assert on_clay(league) > league.predict("Ada", "Bo").p_a + 0.2

    with League(tmp_path / "live.db") as league:
        league.replay(SEEDS)
        check(league)
        league.add("Cy", "Di", time="2025-01-01")
        league.add("Cy", "Di", context="clay", time="2025-01-01")
        check(league)
        league.undo()
        check(league)
    with League(tmp_path / "live.db") as league:
        check(league)
        league.seed("Ada", 1500)
        with pytest.raises(InputError, match="no context"):
            on_clay(league)


def test_a_kind_with_a_pinned_setting_is_known_for_as_long_as_that_or_a_match_lasts():
    league = League()
    league.add("Ada", "Bo", time="2025-01-01")
    league.config({"win_scale.blitz": 0.5, "win_scale.rapid": 0.5})
    league.add("Ada", "Bo", kind="rapid", time="2025-01-01")
    assert league.predict("Ada", "Bo", kind="Blitz").p_a < league.predict("Ada", "Bo").p_a
    league.config({"win_scale.blitz": None, "win_scale.rapid": None})
    assert league.predict("Ada", "Bo", kind="rapid").p_a == league.predict("Ada", "Bo").p_a
    with pytest.raises(InputError, match="no kind"):
        league.predict("Ada", "Bo", kind="blitz")


@pytest.mark.parametrize("contexts", [["clay"], {"clay": 5}, {"clay": [5, 0]}, {"": [5, 5]}])
def test_a_malformed_seed_in_a_context_is_refused(contexts):
    with pytest.raises(InputError, match="context"):
        League().replay([SEEDS[0] | {"contexts": contexts}])
