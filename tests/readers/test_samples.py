"""Small files in the layouts that people and publishers use. Every result in them is invented.

In samples/*.txt a case is `=== what it is | file name | options as JSON`, then the file, then `---` and what
the file means: its matches and `skipped:` rows, or `refused:` and the words that the refusal must hold.
"""

import json
import re
from pathlib import Path

import pytest

from streamrank._errors import InputError
from streamrank._records.fields import match_fields, parse_match
from tests.readers.reading import read_all, tell


def cases():
    for path in sorted(Path(__file__).with_name("samples").glob("*.txt")):
        for case in re.split(r"^=== ", path.read_text(encoding="utf-8"), flags=re.MULTILINE)[1:]:
            heading, _, body = case.partition("\n")
            title, name, options = [*heading.split(" | "), "", ""][:3]
            text, _, meaning = body.rpartition("\n---\n")
            yield pytest.param(
                name or "results.csv",
                text + "\n",
                json.loads(options or "{}"),
                meaning.strip().splitlines(),
                id=f"{path.stem}: {title}",
            )


@pytest.mark.parametrize(("name", "text", "options", "meaning"), list(cases()))
def test_a_file_is_read_as_meant(tmp_path, name, text, options, meaning):
    path = tmp_path / name
    path.write_text(text, encoding="utf-8")
    if meaning[0].startswith("refused: "):
        with pytest.raises(InputError) as refusal:
            read_all(path, **options)
        for words in [name, *meaning[0].removeprefix("refused: ").split(" ... ")]:
            assert words in str(refusal.value)
        return
    matches, report = read_all(path, **options)
    skipped = [f"skipped: {count} {reason}" for reason, count in report.skipped.items()]
    assert [*map(tell, matches), *skipped] == [line for line in meaning if not line.startswith("note: ")]
    for line in meaning:
        if line.startswith("note: "):
            assert line.removeprefix("note: ") in " ".join(report.notes)
    # The readers build matches without `parse_match`, for speed, and must agree with it.
    assert [parse_match(match_fields(match)) for match in matches] == matches
