import sys
from xml.etree import ElementTree

import numpy as np
import pytest

from streamrank import InputError, League, NotFoundError, StreamrankError, backtest
from streamrank._figures import FIGURES, _build, draw
from streamrank._simulation import simulate

pytest.importorskip("matplotlib", reason='needs the extra "plot"')

OF_A_LEAGUE = [figure for figure in FIGURES if figure not in ("calibration", "places")]


@pytest.fixture(scope="module")
def league():
    with League() as league:
        league.replay(simulate(12, 150, days=200).records())
        yield league


def axes_of(figure, league=None, names=(), top=20, report=None):
    return _build(figure, league, names, top, report).axes[0]


def words_in(path):
    return " ".join(ElementTree.parse(path).getroot().itertext())


def test_the_top_shows_each_rating_with_one_and_two_errors(league):
    axes, rows = axes_of("top", league, top=5), league.standings(5)
    assert list(axes.lines[0].get_xdata()) == [row.rating for row in rows]
    assert all(row.name in text.get_text() for row, text in zip(rows, axes.get_yticklabels(), strict=True))
    for bars, errors in zip(axes.collections, (4, 2), strict=True):
        widths = [end[0] - start[0] for start, end in bars.get_segments()]
        assert widths == pytest.approx([errors * row.error for row in rows])


def test_a_history_has_hindsight_where_skills_change():
    with League() as league:
        league.replay(simulate(4, 150, days=4000, drift=300).records())
        name = league.standings()[0].name
        [line] = axes_of("history", league, [name]).lines
        assert list(line.get_ydata()) == [point.rating for point in league.history(name)]


def test_a_history_is_not_a_flat_line_where_skills_never_change():
    with League(preset="static") as league:
        for day in (1, 2, 3):
            league.add("Ada", "Bo", time=f"2024-01-0{day}")
        [line] = axes_of("history", league, ["Ada"]).lines
        first, second, third = line.get_ydata()
        assert first < second < third == pytest.approx(league.standings()[0].rating, abs=0.1)


def test_the_papers_figures_are_in_the_results_units_and_show_one_pool():
    # A chain with margins 2 and 1 puts the three at 5/3, -1/3 and -4/3; their mean results are 2, -1/2, -1.
    with League(preset="paper") as league:
        for a, b, margin in [("Ada", "Bo", 2), ("Bo", "Cy", 1), ("Di", "Ed", 9)]:
            league.add(a, b, margin=margin)
        exact = [5 / 3, -1 / 3, -4 / 3]
        assert list(axes_of("ranks", league).lines[0].get_ydata()) == pytest.approx(exact)
        points = axes_of("first-order", league).collections[0].get_offsets()
        np.testing.assert_allclose(points, np.transpose([exact, [2, -0.5, -1]]), atol=1e-6)
        steps, normal = axes_of("distribution", league).lines[:2]
        assert sorted(set(steps.get_xdata()), reverse=True) == pytest.approx(exact)
        assert np.interp(0, *normal.get_data()) == pytest.approx(0.5, abs=1e-3)


def test_a_calibration_shows_the_backtests_bins(tmp_path):
    report = backtest(list(simulate(12, 300, days=60).records()), start="2024-02-01")
    dots = axes_of("calibration", report=report).lines[1]
    assert dots.get_xydata().tolist() == [[part.forecast, part.observed] for part in report.calibration]
    draw("calibration", tmp_path / "out.PNG", backtest=report)
    assert (tmp_path / "out.PNG").read_bytes().startswith(b"\x89PNG")


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("figure", OF_A_LEAGUE)
def test_a_tiny_undated_league_is_drawn_and_its_names_stay_text(figure, tmp_path):
    names = [r"$\nosuch{$", "_<b>&東"]
    with League() as league:
        league.replay([{"a": names[0], "b": names[1], "winner": "draw"}])
        draw(figure, tmp_path / "out.svg", league=league)
    words = words_in(tmp_path / "out.svg")
    assert "2 competitors" in words if figure in ("ranks", "first-order") else all(n in words for n in names)


def test_letters_that_the_font_lacks_give_one_warning(tmp_path):
    with League() as league, pytest.warns(UserWarning, match=r"\.svg") as caught:
        league.add("東京", "大阪")
        draw("top", tmp_path / "out.png", league=league)
    assert len(caught) == 1


def test_refusals_say_what_to_do_and_write_nothing(league, tmp_path, monkeypatch):
    out = tmp_path / "out.png"
    with pytest.raises(InputError, match=r"\.png, \.svg"):
        draw("top", tmp_path / "out.doc", league=league)
    with pytest.raises(NotFoundError, match="Nobody"):
        draw("history", out, league=league, names=["Nobody"])
    with pytest.raises(InputError, match="Add or replay"):
        draw("ranks", out, league=League())
    with pytest.raises(InputError, match="can't be written"):
        draw("top", tmp_path / "nowhere" / "out.png", league=league)
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    with pytest.raises(StreamrankError, match=r"install .*\[plot\]"):
        draw("top", out, league=league)
    assert list(tmp_path.iterdir()) == []
