"""`feed`, in this process and as a real one."""

import json
import os
import signal
from pathlib import Path

from tests.cli.running import cli, ok, report


def line(a="Ada", **fields):
    return json.dumps({"a": a, "b": "Bo", "score": "3-1", **fields}) + "\n"


def append(text):
    with open("results.jsonl", "a") as file:
        file.write(text)


def answer(process):
    return json.loads(process.stdout.readline())


def test_every_record_is_answered_in_order_and_a_bad_one_names_its_line():
    fed = cli(
        "feed", input=line(id="1") + "\n{oops\n" + line(id="1") + line(id="1", score="0-1") + line("Cy")
    )
    answers = fed.json_lines()
    assert [a["status"] for a in answers] == ["added", "rejected", "duplicate", "rejected", "added"]
    assert [a["id"] for a in answers[:4]] == ["1", None, "1", "1"]
    assert [a["reason"][:7] for a in answers if a["status"] == "rejected"] == ["line 3:", "line 5:"]
    assert [list(rating) for rating in answers[0]["ratings"]] == [
        ["name", "rating", "error", "change", "shown", "shown_change"]
    ] * 2
    assert (fed.status, fed.err) == (1, "2 records were rejected.\n")
    assert report("info")["matches"] == 2


def test_a_csv_file_takes_every_field():
    Path("x.csv").write_text(
        "id,time,a,b,score,home,sides,places,reference_a\n"
        "1,2025-01-02,Ada,Bo,3-1,1,,,0.6\n"
        '2,2025-01-01,,,,,"[""Ada"", ""Cy""]","[2, 1]",\n'
    )
    assert len(ok("feed", "x.csv").json_lines()) == 2
    assert report("matches") == [
        {"id": "1", "time": "2025-01-02", "a": "Ada", "b": "Bo", "score": "3-1", "home": True},
        {"id": "2", "time": "2025-01-01", "sides": ["Ada", "Cy"], "places": [2, 1]},
    ]


def test_an_empty_stream_is_a_success_that_writes_nothing(scratch):
    assert ok("feed").out == ""
    assert not list(scratch.iterdir())


def test_a_producer_that_waits_gets_each_answer_and_a_kill_loses_none(running):
    feed = running("feed")
    for number in range(3):
        feed.stdin.write(line(id=str(number)))
        feed.stdin.flush()
        assert answer(feed)["id"] == str(number)
    feed.kill()
    feed.wait(30)
    assert report("info")["matches"] == 3


def test_follow_stops_cleanly_each_way_and_counts_nothing_twice(running):
    append(line("P0"))
    for number, stop in enumerate([signal.SIGINT, signal.SIGTERM, None]):
        feed = running("feed", "results.jsonl", "--follow")
        assert answer(feed)["ratings"][0]["name"] == f"P{number}"
        append(line(f"P{number + 1}")[:9])
        if stop:
            feed.send_signal(stop)
        else:
            feed.stdout.close()
        assert (feed.wait(30), feed.stderr.read()) == (0, "")
        append(line(f"P{number + 1}")[9:])
    assert report("info")["matches"] == 3


def test_a_signal_during_a_commit_still_lets_its_answers_out(monkeypatch):
    from streamrank import League

    commit = League._feed

    def interrupted(*arguments):
        os.kill(os.getpid(), signal.SIGTERM)
        return commit(*arguments)

    monkeypatch.setattr(League, "_feed", interrupted)
    append(line() + line())
    assert len(ok("feed", "results.jsonl", "--follow").json_lines()) == 2
    append(line())
    assert len(ok("feed", "results.jsonl", "--follow").json_lines()) == 1
    assert len(ok("feed", "results.jsonl", "--follow", "--from-start").json_lines()) == 3


def test_a_feed_that_loses_its_reader_says_where_it_stopped(running):
    source, sink = os.pipe()
    os.set_blocking(source, False)
    feed = running("feed", stdin=source)
    os.close(source)
    with open(sink, "w", buffering=1) as producer:
        producer.write(line())
        assert answer(feed)["status"] == "added"
        feed.stdout.close()
        producer.write(line())
        assert feed.wait(30) == 1
    assert feed.stderr.read() == "The output was closed. The feed stopped after line 2.\n"
