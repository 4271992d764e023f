import sqlite3

import pytest

from streamrank._records.batch import MatchBatch
from streamrank._records.fields import parse_match
from streamrank._records.match import Match
from streamrank._store import rows
from streamrank._store.database import Database
from streamrank._store.ids import id_of
from streamrank._store.log import Log
from tests.league.samples import EVERY_SHAPE

MATCHES = [parse_match(fields) for fields in EVERY_SHAPE]


def pages(log):
    return [(log_positions, batch.matches()) for log_positions, batch in log.pages(0, log.end())]


@pytest.fixture
def database():
    database = Database(None)
    database.begin_write()
    yield database
    database.close()


@pytest.mark.parametrize("matches", [MATCHES, *([match] for match in MATCHES)])
def test_every_shape_of_match_comes_back_equal(database, matches):
    log = Log(database)
    log_positions = log.append_matches(0, MatchBatch.of(matches))
    assert pages(log) == [(tuple(log_positions), matches)]


def test_a_match_inside_an_event_comes_back_equal(database):
    log = Log(database)
    log.append_event(0, "amend", {"all": [rows.to_data(match) for match in MATCHES]})
    assert [rows.from_data(data) for data in log.events(0, 1)[0].data["all"]] == MATCHES


def test_pages_cover_the_log_once(database, monkeypatch):
    monkeypatch.setattr("streamrank._store.log.PAGE_ROWS", 3)
    log = Log(database)
    log.append_matches(0, MatchBatch.of(MATCHES))
    assert [list(positions) for positions, _ in log.pages(1, 8)] == [[2, 3, 4], [5, 6, 7], [8]]


def test_a_generated_id_finds_its_match_and_a_mistyped_one_does_not(database):
    log = Log(database)
    log.append_matches(0, MatchBatch.of(MATCHES))
    id = id_of(3, MATCHES[2])
    assert [stored.match for stored in log.with_ids([id])] == [MATCHES[2]]
    assert log.with_ids([id.replace("m3", "m4")]) == []


def test_the_log_steps_past_a_borrowed_id(database):
    log = Log(database)
    borrowed = id_of(2, MATCHES[1])
    log.append_matches(0, MatchBatch.of([MATCHES[2]._replace(id=borrowed)]))
    (log_position,) = log.append_matches(log.end(), MatchBatch.of([MATCHES[1]]))
    assert id_of(log_position, MATCHES[1]) != borrowed


@pytest.mark.parametrize(
    "statement", ["DELETE FROM matches", "UPDATE matches SET a = 'x'", "DELETE FROM events"]
)
def test_the_log_cannot_be_rewritten(database, statement):
    log = Log(database)
    log.append_event(log.append_matches(0, MatchBatch.of(MATCHES))[-1], "preset", {})
    with pytest.raises(sqlite3.IntegrityError, match="append-only"):
        database.connection.execute(statement)


@pytest.mark.parametrize("count", [224, 225, 226, 1000])
def test_a_batch_of_any_size_comes_back_whole_and_in_order(database, count):
    # With four columns, a statement takes 225 rows.
    log, matches = Log(database), [Match(f"A{number}", "Bo", margin=number) for number in range(count)]
    log.append_matches(0, MatchBatch.of(matches))
    assert pages(log) == [(tuple(range(1, count + 1)), matches)]
