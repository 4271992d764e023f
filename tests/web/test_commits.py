import asyncio

import pytest

from streamrank import InputError, StoreError

pytest.importorskip("fastapi", reason='needs the extra "web"')

from streamrank._web.commits import SharedCommits
from streamrank._web.lanes import Lanes


def post_together(add_all, posts):
    async def run():
        commits = SharedCommits(add_all, Lanes().for_writes())
        return await asyncio.gather(*map(commits.add, posts), return_exceptions=True)

    return asyncio.run(run())


def match(id, **fields):
    return {"id": id, "a": "Ada", "b": "Bo", "score": "1-0"} | fields


def test_posts_that_arrive_together_share_a_commit_and_get_their_own_receipts(league):
    sizes = []

    def add_all(records):
        sizes.append(len(records))
        return league.add_all(records)

    answers = post_together(add_all, [[match("1")], [match("2"), match("3")], [match("1")]])
    assert sizes == [4]
    assert [[(receipt.id, receipt.status) for receipt in answer] for answer in answers] == [
        [("1", "added")],
        [("2", "added"), ("3", "added")],
        [("1", "duplicate")],
    ]


def test_a_bad_post_is_refused_whole_and_spoils_no_other(league):
    posts = [[match("1")], [match("2"), match("3", score="?")], [match("1", score="0-5")], [match("4")]]
    answers = post_together(league.add_all, posts)
    assert [isinstance(answer, InputError) for answer in answers] == [False, True, True, False]
    assert sorted(stored["id"] for stored in league.matches()) == ["1", "4"]


def test_a_failed_write_is_reported_to_all_and_never_tried_twice():
    calls = []

    def add_all(records):
        calls.append(records)
        raise StoreError("the disk is full")

    answers = post_together(add_all, [[match("1")], [match("2")]])
    assert [str(answer) for answer in answers] == ["the disk is full"] * 2
    assert len(calls) == 1
