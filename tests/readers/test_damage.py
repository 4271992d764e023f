"""However a file is damaged, the answer is valid matches or a refusal."""

import random
import re

import pytest

from streamrank._errors import InputError
from streamrank._records.fields import parse_match
from streamrank._records.writing import match_fields
from tests.readers.reading import read_all, sample_files

ODD_CELLS = [
    *(
        "",
        " ",
        "0",
        "-1",
        "1e999",
        "nan",
        "²",
        "٣",
        "½",
        "1/2",
        "\0",
        "\x1b[2J",
        '"',
        "[",
        "{}",
        "[]",
        "null",
    ),
    *("+", "a+a", "\\+", ",", ";", "\n", "a", "b", "draw", "score", "date", "winner", "sides", "terms", "@"),
    *("9999-12-31", "0001-01-01", "9999-12-31T23:59-23:00", "1900-01-01 00:00", "99:99", "3-1", "W/O", "RET"),
]


def damaged(text, rng):
    pieces = re.split(r'([,;\n:"])', text)
    for _ in range(rng.randint(1, 3)):
        at = rng.randrange(len(pieces))
        pieces[at] = rng.choice(ODD_CELLS if rng.random() < 0.7 else pieces)
    text = "".join(pieces)
    return text[: rng.randrange(len(text) + 1)] if rng.random() < 0.1 else text


@pytest.mark.parametrize("seed", range(2))
def test_damaged_samples(saved, seed):
    rng = random.Random(seed)
    for sample in sample_files():
        text = damaged(sample.text, rng)
        try:
            matches, report = read_all(saved(text, sample.name), **sample.options, split_teams=seed % 2 == 0)
        except InputError as refusal:
            assert str(refusal).isprintable(), text
        else:
            assert [parse_match(match_fields(match)) for match in matches] == matches, text
            assert report.taken == len(matches)
            assert all(line.isprintable() for line in report.summary()), text
