"""Past a limit comes a refusal that names it, in bounded memory."""

import gc
import gzip
import json
import subprocess
import sys
import tracemalloc
from contextlib import suppress

import pytest

from streamrank._errors import InputError
from streamrank._readers import read
from streamrank._readers.sources import charsets, opening
from streamrank._records import limits
from tests.readers.reading import read_all, told

GOOD = '{"a": "Ada", "b": "Bo", "score": "3-1"}\n'


def line(**fields):
    return GOOD + json.dumps({"a": "Ada", "b": "Bo"} | fields)


PAST_A_LIMIT = {
    "name": ("r.csv", f"winner,loser\n{'x' * 1_001},Bo", "1,000 characters"),
    "id": ("r.csv", f"id,a,b,score\n{'x' * 1_001},Ada,Bo,1-0", "1,000 characters"),
    "line": ("r.csv", "winner,loser\nAda,Bo\nAda," + "x" * 5 * 2**20 + "\n", "line 3: .*4 MB"),
    "line of JSON": ("r.jsonl", GOOD + '{"a": "' + "x" * 5 * 2**20 + '"}\n', "line 2: .*4 MB"),
    "columns": ("r.csv", "winner,loser" + ",x" * 20_000, "limit of 20,000"),
    "keys": ("r.jsonl", json.dumps(dict.fromkeys(map(str, range(20_001)), "")), "limit of 20,000"),
    "team": ("r.jsonl", line(a=list(range(1_001)), score="1-0"), "limit of 1,000"),
    "field": (
        "r.csv",
        "race,runner,place\n" + "".join(f"Hill,r{n},{n + 1}\n" for n in range(5_001)),
        "5,000",
    ),
    "nested line": ("r.jsonl", GOOD + '{"a": ' + "[" * 100_000, "32 levels"),
    "nested document": ("r.json", "[" * 100_000 + "]" * 100_000, "32 levels"),
    "nested cell": ("r.csv", "sides,places\n" + "[" * 5_000 + ",[1]", "32 levels"),
    "margin": ("r.csv", "a,b,margin\nAda,Bo,1e300", "limits"),
    "digits": ("r.csv", "a,b,margin\nAda,Bo," + "9" * 100_000, "limits"),
    "digits in JSON": ("r.jsonl", GOOD + '{"margin": ' + "9" * 100_000 + "}", "too many digits"),
    "points": ("r.csv", "home,away,home_score,away_score\nAsh,Birch,1e10,0", "limits"),
    "score": ("r.csv", "a,b,score\nAda,Bo," + "6-4 " * 100_000, "1,000 characters"),
    "weight": ("r.jsonl", line(score="1-0", weight=1e-300), "limits"),
}


@pytest.mark.parametrize("case", PAST_A_LIMIT)
def test_a_limit_is_named(saved, case):
    name, text, words = PAST_A_LIMIT[case]
    with pytest.raises(InputError, match=words) as refusal:
        told(saved(text, name))
    assert len(str(refusal.value)) < 400


def test_a_small_file_that_unpacks_without_end(saved, monkeypatch):
    monkeypatch.setattr(opening, "_UNPACK_FREELY", 2**20)
    with pytest.raises(InputError, match="runs past the limit"):
        told(saved(gzip.compress(b"\n" * 2**24)))


@pytest.mark.parametrize(
    ("start", "filler"), [(b"winner,loser", b"\n"), (b"", b"{}\n"), (b"[", b"{},"), (b"a,b,score\n", b",,\n")]
)
def test_a_small_file_that_unpacks_to_nothing_is_refused_before_it_is_parsed(saved, start, filler):
    path = saved(gzip.compress(start) + gzip.compress(filler * (2**23 // len(filler))) * 30)
    with pytest.raises(InputError, match="blank lines or empty records"):
        told(path)
    assert peak_bytes(path) < 2**24


def test_a_json_document_too_large_to_parse_whole(saved, monkeypatch):
    monkeypatch.setattr(limits, "DOCUMENT_BYTES", 2**10)
    with pytest.raises(InputError, match="JSON Lines"):
        told(saved("[" + ",".join([GOOD] * 100) + "]", "r.json"))


def peak_bytes(path):
    """With garbage in cycles counted too, so that the figure does not depend on when the collector runs."""
    gc.disable()
    tracemalloc.start()
    try:
        with suppress(InputError):
            for _ in read(path).batches():
                pass
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
        gc.enable()


def test_memory_does_not_grow_with_a_line_that_is_refused(saved):
    assert peak_bytes(saved(b"winner,loser\n" + b"x" * 2**27)) < 2**26


def test_memory_does_not_grow_with_the_rows(saved, monkeypatch):
    monkeypatch.setattr(charsets, "_BLOCK", 2**15)

    def rows(count):
        return "time,a,b,winner\n" + "".join(
            f"2024-03-25,Player {n:09},Rival {n:09},a\n" for n in range(count)
        )

    peak_bytes(saved(rows(6_000)))  # the first read also imports the readers
    assert peak_bytes(saved(rows(24_000))) < 1.3 * peak_bytes(saved(rows(6_000)))


def test_reading_text_loads_no_heavy_library(saved):
    script = (
        "import sys; from streamrank._readers import read; list(read(sys.argv[1]).batches()); "
        "print(*{'pyarrow', 'scipy', 'python_calamine', 'charset_normalizer', 'ssl'} & set(sys.modules))"
    )
    path = saved("id,date,winner,loser\n1,25/03/2024,Zoë,Bo\n")
    assert subprocess.check_output([sys.executable, "-c", script, path], text=True).split() == []


def test_lists_past_the_limit_are_counted(saved):
    lists = "".join(f', "list{n}": [{{"key{n}": 1}}]' for n in range(52))
    path = saved('{"games": [{"winner": "Ada", "loser": "Bo"}]' + lists + "}", "results.json")
    assert "leaves 3 not read" in read_all(path)[1].notes[0]
