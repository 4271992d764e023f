import json
import re
import subprocess
import sys

import pytest

from streamrank import StreamrankError
from streamrank._simulation import simulate
from streamrank._web import publishing
from streamrank._web.publishing import publish


def data_in(path):
    return json.loads(re.search(r'id="data">(.*?)</script>', path.read_text(), re.DOTALL)[1])


def test_no_users_text_can_become_markup(league, tmp_path):
    text = "</script><!--<q>"
    league.add(f"a{text}", "Bo", id=f"i{text}", context=f"c{text}", kind=f"k{text}")
    publish(league, tmp_path / "out.html", title=f"t{text}")
    page = (tmp_path / "out.html").read_text()
    assert "<q>" not in page and "<!--" not in page
    assert page.count("</script>") == 2
    assert data_in(tmp_path / "out.html")["overview"]["title"] == f"t{text}"


def test_everyone_is_listed_but_pages_and_forecasts_are_bounded(league, tmp_path, monkeypatch):
    monkeypatch.setattr(publishing, "PAGES", 6)
    monkeypatch.setattr(publishing, "RIVALS", 3)
    league.replay(simulate(10, 60, days=30).records())
    summary = publish(league, tmp_path / "out.html")
    data = data_in(tmp_path / "out.html")
    assert (len(data["active"]["rows"]), len(data["pages"]), len(data["forecasts"])) == (10, 6, 3)
    assert "10 of 10 competitors, with pages for 6 and head-to-head forecasts among 3" in summary
    publish(league, tmp_path / "out.html", top=4)
    data = data_in(tmp_path / "out.html")
    assert (len(data["active"]["rows"]), len(data["pages"]), data["active"]["about"]["omitted"]) == (4, 4, 6)


def test_a_failed_publish_says_why_and_leaves_nothing(league, tmp_path):
    with pytest.raises(StreamrankError, match=r"club\.db"):
        publish(league, tmp_path / "out.html")
    assert list(tmp_path.iterdir()) == []
    league.add("Ada", "Bo")
    with pytest.raises(StreamrankError, match="can't be written"):
        publish(league, tmp_path / "nowhere" / "out.html")


def test_publishing_needs_no_extra():
    code = "import sys, streamrank._web.publishing; print({'fastapi', 'starlette'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"


def test_the_file_has_the_librarys_numbers_cut_so_that_the_page_rounds_them_once(league, tmp_path):
    league.replay(simulate(4, 40, days=300).records())
    league.seed("Sam", 1499.496)
    publish(league, tmp_path / "out.html")
    data = data_in(tmp_path / "out.html")
    assert data["active"]["rows"][-1][data["active"]["columns"].index("rating")] == 1499.49
    page = data["pages"][0]
    name, history = page["standing"]["name"], page["history"]
    charted = [row[history["columns"].index("rating_then")] for row in history["rows"]]
    assert charted == pytest.approx([point.rating_then for point in league.history(name)], abs=0.01)
    assert [id for id, _ in page["matches"]] == [match["id"] for match in league.matches(name)]
