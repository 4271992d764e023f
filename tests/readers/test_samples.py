"""Small files in the layouts that people and publishers use. Every result in them is invented."""

import pytest

from streamrank._errors import InputError
from streamrank._readers import LAYOUTS
from streamrank._readers.layouts.plan import ROLES
from streamrank._records.fields import parse_match
from streamrank._records.writing import match_fields
from tests.conftest import ROOT
from tests.readers.reading import read_all, sample_files, tell


@pytest.mark.parametrize("sample", sample_files(), ids=lambda sample: sample.title)
def test_a_file_is_read_as_meant(saved, sample):
    _, name, text, options, meaning = sample
    path = saved(text, name)
    if meaning[0].startswith("refused: "):
        with pytest.raises(InputError) as refusal:
            read_all(path, **options)
        for words in [name, *meaning[0].removeprefix("refused: ").split(" ... ")]:
            assert words in str(refusal.value)
        return
    matches, report = read_all(path, **options)
    skipped = [f"skipped: {count} {reason}" for reason, count in report.skipped.items()]
    assert [*map(tell, matches), *skipped] == [
        line for line in meaning if not line.startswith(("note: ", "warning: "))
    ]
    warnings = [line.removeprefix("warning: ") for line in meaning if line.startswith("warning: ")]
    assert all(words in warning for words, warning in zip(warnings, report.warnings, strict=True))
    for line in meaning:
        if line.startswith("note: "):
            assert line.removeprefix("note: ") in " ".join(report.notes)
    # The readers build matches without `parse_match`, for speed, and must agree with it.
    assert [parse_match(match_fields(match)) for match in matches] == matches


def test_the_manual_names_every_layout_and_field():
    page = (ROOT / "docs" / "input-formats.md").read_text(encoding="utf-8")
    assert [name for name in LAYOUTS if f"--layout {name}" not in page] == []
    assert [name for name in ROLES if f"`{name}`" not in page] == []
