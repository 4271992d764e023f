"""One table, saved in every way that text can be."""

import bz2
import csv
import gzip
import io
import lzma
import sys
import zipfile

import pytest
from hypothesis import given
from hypothesis import strategies as st

from streamrank._errors import InputError
from streamrank._readers.sources import charsets
from tests.readers.reading import read_all, told

if sys.version_info >= (3, 14):
    from compression import zstd
else:
    from backports import zstd

TEXT = "date,home,away,score\n2024-03-25,Zoë Müller,Bo,3-1\n2024-04-02,Bo,René,0-0\n"
MEANT = ["2024-03-25 Zoë Müller 3-1 Bo, home", "2024-04-02 Bo 0-0 René, home"]


@pytest.mark.parametrize("separator", [",", ";", "\t", "|", ", ", " ; "])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r", "\r\r\n", "\n\n"])
def test_separators_and_line_ends(saved, separator, line_end):
    assert told(saved(TEXT.replace(",", separator).replace("\n", line_end))) == MEANT


@pytest.mark.parametrize(
    "encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252", "mac_roman", "cp850"]
)
def test_encodings(saved, encoding):
    assert told(saved(TEXT.encode(encoding))) == MEANT


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1250", ["Łukasz Wróbel", "Paweł Dąbrowski", "Michał Żak"]),
        ("cp1250", ["Jiří Dvořák", "Tomáš Černý", "Zdeněk Růžička"]),
        ("cp1252", ["Søren Ågård", "João Gonçalves", "Iñigo Núñez"]),
        ("cp1252", ["Guðmundur Þórsson", "Sigurður Jónsson", "Eyþór"]),
        ("cp1252", ["Gylfi Sigurðsson", "Müller", "Agüero", "Kanté", "Simões", "Niccolò", "Benoît"]),
        ("cp1250", ["Ada Modrić", "Bo Kovačić", "Cy Đoković"]),
        ("cp1250", ["Pál Erdős", "Győző Szűcs", "Lőrinc Kővári"]),
        ("cp1254", ["Işık Şahin", "Çağla Yıldız", "İpek Doğan"]),
        ("cp1257", ["Šarūnas Žukauskas", "Rūta Petrėnaitė", "Česlovas Kęstutis"]),
        ("cp1257", ["Jānis Bērziņš", "Līga Kalniņa", "Mārtiņš Ozoliņš"]),
        ("cp1257", ["Tõnu Šmigun", "Jüri Mägi", "Õie Pärn"]),
        ("cp874", ["สมชาย ใจดี", "สมหญิง รักไทย", "วิชัย"]),
        ("cp1251", ["Иванов Сергей", "Петрова Мария", "Сидоров Алексей"]),
        ("cp932", ["山田たろう", "さとう花子", "鈴木いちろう"]),
    ],
)
def test_code_pages_are_guessed_and_the_guess_is_reported(saved, encoding, names):
    text = "winner,loser\n" + "".join(f"{a},{b}\n" for a in names for b in names if a != b)
    matches, report = read_all(saved(text.encode(encoding)))
    assert {match.a for match in matches} == set(names)
    assert "--encoding" in report.notes[0]


def test_a_code_page_that_the_spelling_leaves_open_is_refused_with_the_candidates(saved):
    with pytest.raises(InputError, match=r'"Erdõs" in cp1252.*--encoding cp1250 \(Erdős beat Bo\)'):
        told(saved("winner,loser\nErdős,Bo\n".encode("cp1250")))


def test_an_encoding_can_be_named(saved):
    path = saved("winner,loser\nİpek,Çağla\n".encode("cp1254"))
    assert told(path, encoding="cp1254") == ["İpek beat Çağla"]
    with pytest.raises(InputError, match="--encoding"):
        told(path, encoding="utf-8")


def test_rows_added_on_another_system(saved):
    assert told(saved("winner,loser\nZoë,Bo\n".encode() + "Bo,Zoë\n".encode("cp1252"))) == [
        "Zoë beat Bo",
        "Bo beat Zoë",
    ]


@pytest.mark.parametrize(
    "text",
    [
        "sep=,\n" + TEXT,
        "# Exported from the club's site, at noon\n\n" + TEXT,
        TEXT.rstrip("\n"),
        TEXT + "\x1a",
        TEXT + ",,,\n,,\n \n",
        TEXT.replace("3-1", "3-1,,,"),
        TEXT.replace("\n", ",\n"),
        TEXT.replace("3-1", '="3-1"'),
        TEXT.replace("\n2024-04", "\n\ufeffdate,home,away,score\n2024-04"),
    ],
)
def test_what_surrounds_a_table(saved, text):
    assert told(saved(text)) == MEANT


def zipped(data, names=("results.csv",)):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name in names:
            archive.writestr(name, data)
    return packed.getvalue()


@pytest.mark.parametrize("pack", [gzip.compress, bz2.compress, lzma.compress, zstd.compress, zipped])
def test_packed_files_whole_and_cut_short(saved, pack):
    packed = pack(TEXT.encode())
    assert told(saved(packed, "results")) == MEANT
    with pytest.raises(InputError, match="damaged or cut short"):
        told(saved(packed[:-12], "results"))


def test_zstandard_in_several_frames_after_one_to_skip(saved):
    skipped = b"\x50\x2a\x4d\x18" + (4).to_bytes(4, "little") + bytes(4)
    frames = [zstd.compress(line.encode()) for line in TEXT.splitlines(keepends=True)]
    assert told(saved(skipped + b"".join(frames), "results.csv.zst")) == MEANT


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"", "empty"),
        (b" \n\n", "empty"),
        (b"%PDF-1.7", "PDF"),
        (bytes(range(256)) * 4, "not text"),
        (zipped("", ["a.csv", "b.csv"]), "archive of 2 files"),
    ],
)
def test_files_that_hold_no_table(saved, content, words):
    with pytest.raises(InputError, match=f"results.csv: .*{words}"):
        told(saved(content))


def test_paths_that_are_no_file(tmp_path):
    with pytest.raises(InputError, match="no such file"):
        told(tmp_path / "absent.csv")
    with pytest.raises(InputError, match="folder"):
        told(tmp_path)


def test_standard_input_and_open_files(monkeypatch):
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(gzip.compress(TEXT.encode("utf-16")))))
    assert told("-") == told(io.StringIO(TEXT)) == told(io.BytesIO(TEXT.encode())) == MEANT


@given(
    notes=st.lists(st.text(' ,;"\nab', max_size=12), min_size=1, max_size=30),
    block=st.integers(1, 200),
    quoting=st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
)
def test_whatever_the_csv_module_writes_is_read_back_wherever_blocks_end(notes, block, quoting):
    text = io.StringIO()
    writer = csv.writer(text, quoting=quoting, lineterminator="\n")
    writer.writerow(["winner", "chat", "loser"])
    writer.writerows([f"Ada {row}", note, "Bo"] for row, note in enumerate(notes))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(charsets, "_BLOCK", block)
        assert told(io.StringIO(text.getvalue()), separator=",") == [
            f"Ada {row} beat Bo" for row in range(len(notes))
        ]


def test_line_numbers_count_titles_blanks_and_cells_over_several_lines(saved):
    path = saved(
        'Ladder\n\nwinner,loser,chat\nAda,Bo,"one\ntwo"\n\nCy,Cy,\n' + "Ada,Bo,\n" * 80_000 + "Di,di,\n"
    )
    matches, report = read_all(path)
    assert len(matches) == 80_001
    assert report.skipped_lines == {"self-match": [7, 80_008]}
