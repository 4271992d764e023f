"""After `erase` a name is nowhere, and nothing else has changed."""

import json
import os
import re
import shutil
import signal
import sqlite3
import sys
import threading
from contextlib import closing
from pathlib import Path

import pytest

from streamrank import ConflictError, InputError, League, NotFoundError, StoreError
from streamrank._league.mentions import Mentions
from streamrank._records.names import name_key
from streamrank._store import rewriting
from streamrank._store.database import Database
from streamrank._store.snapshots import zstd
from tests.cli.running import cli, ok
from tests.conftest import ROOT
from tests.league import jobs
from tests.league.samples import assert_same, run_sql, season, table
from tests.store.children import plain_client

NAMES = ("zebulon", "ｚｅｂｕｌｏｎ", "quixote", "xanthe", "yggdrasil")


@pytest.fixture
def path(tmp_path):
    return tmp_path / "league.db"


def traces(path, names=NAMES):
    """Those of the names that are in the file, its WAL or an unpacked snapshot, in any case."""
    found = [
        Path(f"{path}{ending}").read_bytes() for ending in ("", "-wal") if os.path.exists(f"{path}{ending}")
    ]
    found += [zstd.decompress(data) for (data,) in run_sql(path, "SELECT data FROM snapshot_chunks")]
    text = b"\0".join(found).decode(errors="ignore").lower()
    return [name for name in names if name in text or json.dumps(name)[1:-1] in text]


def anonymous(entry):
    return re.search(r"anonymous-\w+", entry.text)[0]


def with_new_name(rows, old, new):
    return {new if name == old else name: row for name, row in rows.items()}


def live_a_full_life(league, folder, matches=30):
    """Zebulon, once Quixote, who took in Xanthe, and was Yggdrasil until that was undone."""
    league.replay(season(matches))
    league.seed("Quixote", 1600, 80)
    league.replay([{"event": "seed", "name": "Xanthe", "rating": 1400, "contexts": {"clay": [20, 30]}}])
    day = {"time": "2024-01-05"}
    showings = {"stats": {"quixote": 3, "P3": 1, "P4": 0}, "left": ["Quixote"]}
    league.add_all(
        [
            {"a": "QUIXOTE", "b": "P1", "score": "3-1", "id": "g1", **day},
            {"a": "P2", "b": "Xanthe", "score": "1-1", **day},
            {"a": ["Quixote", "P3"], "b": {"P4": 1, "P5": 0.5}, "winner": "b", **day},
            {"a": ["Quixote", "P3"], "b": ["P4", "P5"], "winner": "b", **showings, **day},
            {"sides": ["P1", ["P2", "xanthe"], "P3"], "places": [1, 2, 2], **day},
            {"terms": [["Quixote", "attack", 1], ["P1", "defence", -1]], "margin": 2, **day},
            {"a": "P6", "b": "P7", "winner": "a", "id": "g2", **day},
            {"a": "Quixote", "b": "P7", "winner": "a", "id": "g3", **day},
        ]
    )
    league.config({"variance.Quixote": 2})
    league.amend("g2", b="Quixote")
    league.void("g3", reason="Quixote's brother played")
    league.merge("Xanthe", "Quixote")
    league.rename("Quixote", "Yggdrasil")
    league.add("Yggdrasil", "P1", **day)
    league.amend("g1", score="3-2")
    for _ in range(3):
        league.undo()
    league.rename("Quixote", "zebulon")
    league.rename("zebulon", "Zebulon")
    league.add("ＺＥＢＵＬＯＮ", "P8", **day)
    league.anchor("Zebulon", 1550)
    sheet = folder / "zebulon_games.csv"
    for score in ("2-0", "2-1"):
        sheet.write_text(f"time,a,b,score\n2024-01-06,Zebulon,P9,{score}\n2024-01-07,P1,P9,1-0\n")
        league.replay(sheet, sync=True)
    league.tune()


@pytest.mark.parametrize("size", ["small", "large"])
def test_every_name_is_gone_and_all_else_is_as_it_was(path, size, monkeypatch):
    if size == "large":
        jobs.lower_thresholds(monkeypatch)
    with League(path) as league:
        live_a_full_life(league, path.parent, 30 if size == "small" else 120)
        jobs.finish(league)
        before, ids, entries = table(league), [m["id"] for m in league.matches()], len(league.log())
        shown = {row.name: row.shown for row in league.standings(all=True)}
        assert traces(path) == list(NAMES)
        entry = league.erase("xanthe")
        assert traces(path) == []
        expected = with_new_name(before, "Zebulon", anonymous(entry))
        assert_same(league, expected, points=1e-3 if size == "small" else 1e-9)
        shown = with_new_name(shown, "Zebulon", anonymous(entry))
        assert {row.name: row.shown for row in league.standings(all=True)} == shown
        assert [match["id"] for match in league.matches()] == ids
        assert all(league.explain(id) for id in ids[:10])
        assert len(league.log()) == entries + 1
        assert league.log(1)[0].event == "erase"
        answers = repr([list(league.log()), list(league.export()), list(league.config())]).lower()
        assert not [name for name in NAMES if name in answers]
        assert league.check().problems == []
    assert traces(path) == []
    with League(path) as again:
        assert_same(again, expected, points=1e-3)
    with pytest.raises(sqlite3.IntegrityError, match="append-only"):
        run_sql(path, "UPDATE matches SET a = 'x'")


def test_a_backup_of_a_league_in_memory_has_no_trace(path):
    with League() as league:
        live_a_full_life(league, path.parent)
        league.erase("Zebulon")
        league.backup(path)
    assert traces(path) == []
    with League(path) as copy:
        assert copy.check().ok


def test_undo_stops_at_an_erasure():
    with League() as league:
        league.add("Zebulon", "Bo")
        league.erase("Zebulon")
        league.add("Cy", "Bo")
        league.undo()
        assert league._lookups.next_to_undo() is None
        with pytest.raises(InputError, match="erasure, which can't be undone"):
            league.undo()
        assert league.info().matches == 1


def test_others_keep_their_names_even_after_a_mistaken_merge():
    with League() as league:
        league.add("Ada", "Ada Quill", id="g1")
        league.add("Adam", "Cy", id="g2")
        league.add("Bo", "Cy")
        league.merge("Bo", "Ada")
        league.undo()
        league.rename("Ada", "Dara")
        league.undo()
        league.rename("Cy", "Dara")
        league.void("g1", reason="Ada Quill, Adam and ADA agreed")
        new = anonymous(league.erase("Ada"))
        assert set(table(league)) == {"Adam", "Bo", "Dara"}
        assert league.log(2)[1].text.endswith(f"Ada Quill. Reason: Ada Quill, Adam and {new} agreed")


def test_somebody_who_is_only_in_the_audit_trail_can_be_erased(path):
    with League(path) as league:
        league.add("Zebulon", "Bo")
        league.void(competitor="Zebulon", reason="aim bot")
        league.add('Xanthe "the \\ best"', ["Bo", "Cy"])
        league.undo()
        league.erase("zebulon")
        league.erase('xanthe "the \\ best"')
        assert traces(path) == []
        with pytest.raises(NotFoundError, match="Zebulon"):
            league.erase("Zebulon")


def test_text_on_their_own_matches_is_changed_and_text_that_others_share_is_reported(path):
    with League(path) as league:
        league.replay(season(20))
        own = {"context": "Zebulon's yard", "kind": "zebulon cup", "cluster": "judge zebulon"}
        league.add("Zebulon", "P1", id="Zebulon-1", covariates={"zebulon rest": 1, "b": 2}, **own)
        league.add("Zebulon", "P2", id="ZEBULON-1")
        league.add(terms=[["Zebulon", "zebulon style", 1], ["P1", "defence", -1]], margin=2)
        league.config({"margin_noise.zebulon cup": 3})
        before = table(league)
        entry = league.erase("Zebulon")
        assert entry.text.endswith("It was also replaced in 2 ids, 5 labels")
        assert traces(path) == []
        assert_same(league, with_new_name(before, "Zebulon", anonymous(entry)), points=1e-3)
        assert len({match["id"] for match in league.matches()}) == 23

        league.add("harbour", "P1", context="Harbour", id="x")
        league.add("P2", "P1", context="harbour", id="harbour-2")
        league.season("Harbour days")
        assert "still a word in 1 context, 1 id, 1 season name" in league.erase("harbour").text
        assert league._match("x")["context"] == "Harbour"
        assert league._match("harbour-2")["a"] == "P2"


@pytest.mark.parametrize(
    ("key", "text", "expected"),
    [
        ("ada", "Ada_vs_Bo, ada2024, Adam, Canada", "X_vs_Bo, X2024, Adam, Canada"),
        ("12", "p12 123 412 12", "pX 123 412 X"),
        ("strasse", "Die Straße war zu", "die X war zu"),
        ("李明", "李明作弊", "X作弊"),
    ],
)
def test_a_mention_is_a_whole_word(key, text, expected):
    assert Mentions([name_key(key)], []).replaced(text, "X") == expected


def test_a_later_result_is_a_newcomers_and_a_corrected_file_is_known(path):
    sheet = path.with_name("games.csv")
    sheet.write_text("time,a,b,score\n2024-01-06,Zebulon,Bo,2-1\n2024-01-07,Cy,Bo,1-0\n")
    with League(path) as league:
        league.replay(sheet)
        league.add("Zebulon", "Cy", id="g1")
        new = anonymous(league.erase("Zebulon"))
        with pytest.raises(ConflictError):
            league.add("Zebulon", "Cy", id="g1")
        sheet.write_text(sheet.read_text().replace("Zebulon", new))
        assert league.replay(sheet).added == 0
        synced = league.replay(sheet, sync=True)
        assert (synced.added, synced.amended, synced.voided, synced.warnings) == (0, 0, 0, [])
        assert traces(path) == []
        league.add("Zebulon", "Bo")
        assert (len(league.matches("Zebulon")), len(league.matches(new))) == (1, 2)


@pytest.mark.parametrize(("sync", "is_void"), [(False, False), (False, True), (True, False), (True, True)])
@pytest.mark.parametrize("day", ["2024-01-06", ""])
def test_a_file_that_still_has_the_name_is_refused(path, sync, is_void, day):
    sheet = path.with_name("games.csv")
    rows = ["time,a,b,score", f"{day},Cy,Bo,1-0", f"{day},Zebulon,Bo,2-1"]
    sheet.write_text("\n".join(rows if day else (row.partition(",")[2] for row in rows)))
    with League(path) as league:
        league.replay(sheet)
        if is_void:
            league.void(competitor="Zebulon")
        new = anonymous(league.erase("Zebulon"))
        with pytest.raises(InputError, match=f"games.csv, line 3, .* Replace that name with {new}"):
            league.replay(sheet, sync=sync)
        assert traces(path) == []
        league.replay(sheet, sync=True, yes=True)
        assert "Zebulon" in table(league)


def test_a_followed_file_keeps_its_place_under_a_digest(path):
    with League(path) as league:
        league._feed([{"a": "Zebulon", "b": "Bo", "winner": "a"}], ("/logs/zebulon.jsonl", "here"))
        league.erase("Zebulon")
        assert league._cursor("/logs/zebulon.jsonl") == "here"
        league._feed([], ("/logs/zebulon.jsonl", "there"))
        assert league._cursor("/logs/zebulon.jsonl") == "there"
        assert traces(path) == []


def test_another_open_league_forgets_the_name(path):
    with League(path) as league, League(path) as other:
        live_a_full_life(league, path.parent)
        assert "Zebulon" in table(other)
        export = other.export()
        league.erase("Zebulon")
        with pytest.raises(StoreError, match="erased during this export"):
            list(export)
        other.add("P1", "P2")
        assert table(other).keys() == table(league).keys()
        assert "quixote" not in repr(list(other.log())).lower()
        assert traces(path) == []


@pytest.mark.parametrize("eraser", ["the same", "another"])
@pytest.mark.parametrize("steps", [0, 1, 2, 3, 5])
def test_a_job_that_began_earlier_does_not_write_the_name_back(path, monkeypatch, eraser, steps):
    jobs.lower_thresholds(monkeypatch, CHUNK_BYTES=2**12)
    with League(path) as league, League(path) as other:
        league.replay([*season(100), {"a": "Zebulon", "b": "P1", "winner": "a", "time": "2023-05-05"}])
        for record in season(16, seed=1):
            league.add(**record)
        jobs.step(league, steps)
        assert league._keeper.worker._current or league._keeper.worker._next
        (league if eraser == "the same" else other).erase("Zebulon")
        while league._keeper.worker.step():
            assert traces(path) == []
        assert league.check().ok
    assert traces(path) == []


def test_a_reader_that_holds_the_wal_gets_the_erasure_refused_until_it_is_repeated(path, monkeypatch):
    monkeypatch.setattr(rewriting, "READERS_WAIT_SECONDS", 0.05)
    with League(path) as league, closing(sqlite3.connect(path, isolation_level=None)) as reader:
        league.add("Zebulon", "Bo")
        reader.execute("BEGIN")
        reader.execute("SELECT * FROM matches").fetchall()
        with pytest.raises(StoreError, match=r"old copies.*middle of reading.*repeat this erase"):
            league.erase("Zebulon")
        assert "Zebulon" not in table(league)
        assert "An erasure is unfinished" in league.check().problems[0]
        reader.execute("COMMIT")
        assert "Finished an earlier erasure" in league.erase("Zebulon").text
        assert league.check().ok
        assert traces(path) == []


def erase_beside(league, threads, done):
    """Erases Zebulon while these threads run, and then ends them."""
    try:
        league.erase("Zebulon")
    finally:
        done.set()
        for thread in threads:
            thread.join()


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux has the locks that hold readers back")
def test_reads_that_always_overlap_do_not_keep_it_from_finishing(path):
    with League(path) as league, League(path) as other:
        league.add("Zebulon", "Bo")
        done, begun = threading.Event(), threading.Semaphore(0)

        def read(seconds):
            while not done.is_set():
                with other._transactions.log() as log:
                    log.end()
                    begun.release()
                    done.wait(seconds)

        threads = [threading.Thread(target=read, args=[seconds]) for seconds in (0.031, 0.043, 0.059)]
        for thread in threads:
            thread.start()
            begun.acquire()
        erase_beside(league, threads, done)
        assert traces(path) == []


def test_readers_and_writers_go_on_meanwhile(path):
    with League(path) as league, League(path) as other:
        league.replay([*season(20), {"a": "Zebulon", "b": "P1", "winner": "a", "time": "2023-05-05"}])
        done, failures, added = threading.Event(), [], []

        def repeat(work):
            try:
                while not done.wait(0.002):
                    work()
            except Exception as error:
                failures.append(error)

        works = (league.matches, other.standings, lambda: added.append(other.add("P1", "P2")))
        threads = [threading.Thread(target=repeat, args=[work]) for work in works]
        for thread in threads:
            thread.start()
        erase_beside(league, threads, done)
        assert (failures, traces(path), league.info().matches) == ([], [], 21 + len(added))


@pytest.mark.skipif(sys.platform != "linux", reason="it forks")
@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
@pytest.mark.parametrize("step", ["commit", "vacuum", "empty_wal"])
def test_a_kill_leaves_a_whole_league_and_repeating_finishes(path, step):
    with League(path) as league:
        league.replay([*season(20), {"a": "Zebulon", "b": "P1", "winner": "a", "time": "2023-05-05"}])
        before = sorted(table(league).values())
    if not (child := os.fork()):
        try:
            setattr(Database, step, lambda *_, **__: os.kill(os.getpid(), signal.SIGKILL))
            League(path).erase("Zebulon")
        finally:
            os._exit(1)
    assert os.waitpid(child, 0)[1] == signal.SIGKILL
    assert plain_client(path, "PRAGMA integrity_check", ending="crash") == "[('ok',)]"
    with League(path) as league:
        assert ("Zebulon" in table(league), league.check().ok) == (step == "commit",) * 2
        league.erase("Zebulon")
        assert traces(path) == []
        assert league.check().ok
        assert sorted(table(league).values()) == [pytest.approx(row, abs=1e-3) for row in before]


def test_a_format_1_file_is_migrated_and_erased_in(path):
    shutil.copy(ROOT / "tests" / "fixtures" / "format-1.league", path)
    with League(path) as league:
        before, ids = table(league), [match["id"] for match in league.matches()]
        new = {name: anonymous(league.erase(name)) for name in list(before)[:4]}
        assert_same(league, {new.get(name, name): row for name, row in before.items()}, points=1e-3)
        assert [match["id"] for match in league.matches()] == ids
        assert (league.check().ok, league.info().format_version) == (True, 2)
        assert traces(path, [f'"{name.lower()}"' for name in new]) == []


def test_the_command_asks_first(path, monkeypatch):
    ok("--db", path, "add", "Zebulon", "Bo")
    refused = cli("--db", path, "erase", "Zebulon")
    assert (refused.status, "--yes" in refused.err) == (1, True)
    monkeypatch.setattr("streamrank._cli.commands.correcting._can_ask", lambda: True)
    assert "Nothing was erased" in cli("--db", path, "erase", "zebulon", input="\n").err
    assert traces(path) == ["zebulon"]
    assert '"Zebulon"' in ok("--db", path, "erase", "zebulon", input="yes\n").err
    assert traces(path) == []
    assert cli("--db", path, "erase", "Bo", "--yes", "--format", "json").json()["event"] == "erase"
