"""What the page is told when it is refused: a club member's words, and a way on."""

import re

import pytest

from streamrank._web import wording

FROM_PAGE = {"X-Requested-With": "streamrank-page"}
JARGON = re.compile(
    r'%2B|Authorization|STREAMRANK|--\w|openapi|\bvoid|\bids?\b|Parameter|use (merge|rename)|"winner"'
)

REFUSALS = [
    ("/page/competitor?name=Ada+Quil", None, 'Did you mean "Ada Quill"?'),
    ("/page/match?id=gone", None, "has been removed"),
    ("/page/match?id=never", None, "has been removed"),
    ("/page/standings?size=0", None, "Go back to the standings"),
    ("/page/nothing", None, "Reload the page"),
    ("/api/matches", {"a": "Bo", "b": "Cy", "score": "1-4 ret"}, "Choose who won"),
    ("/api/matches", {"a": "Bo", "b": "Cy"}, "Give a score"),
    ("/api/matches", {"a": "Bo", "winner": "a"}, "Fill in both sides"),
    ("/api/matches", {"a": "Bo", "b": "Cy", "winner": "a", "id": "m"}, "saved before"),
    ("/api/amend", {"id": "m", "winner": "a"}, "nothing was changed"),
    ("/api/merge", {"from": "Bo", "into": "Ada Quill"}, "first remove or amend"),
    ("/api/merge", {"from": "Bo", "into": "Zed"}, 'To give "Bo" a new name, rename them.'),
    ("/api/season", {"name": "S", "start": "9000-01-01", "keep": 0.5}, "Carry them over in full"),
    ("/api/pair", {"names": ["Bo", "Ada Quill"], "size": 2}, "Give more names"),
    ("/api/rename", {"from": "Bo", "to": "Ada Quill"}, "merge them"),
]


def test_a_refusal_has_no_advice_that_the_page_cannot_follow(client, league):
    league.add("Ada Quill", "Bo", id="m")
    league.add("Ada Quill", "Bo", id="gone")
    league.void("gone")
    for url, body, words in REFUSALS:
        reason = client.request("POST" if body else "GET", url, json=body, headers=FROM_PAGE).json()["reason"]
        assert words in reason
        assert not JARGON.search(reason)


@pytest.mark.parametrize("rules", [{"token": "secret"}, {"loopback": False}])
def test_a_write_without_the_right_says_whom_to_ask(client_for, rules):
    reason = client_for(**rules).post("/api/undo", headers=FROM_PAGE).json()["reason"]
    assert "Ask whoever runs" in reason
    assert not JARGON.search(reason)


def test_a_users_text_is_never_reworded():
    said = (
        'line 3: "void. Use --x" is not a score. Correct it, or pass --skip-bad. Try --column a="A". See "B".'
    )
    assert (
        wording.advice("Both count, so void the one.\n  void 1-0 --x")
        == "Both count, so remove the one.\n  void 1-0 --x"
    )
    assert wording.advice(said) == 'line 3: "void. Use --x" is not a score. Correct it. See "B".'
