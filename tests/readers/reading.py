"""The sample files, and ways to read a source to its end."""

import json
import re
from collections import namedtuple
from pathlib import Path

from streamrank._readers import ReadOptions, read
from streamrank._records.writing import describe_match, match_fields

Sample = namedtuple("Sample", "title name text options meaning")


def sample_files():
    """In samples/*.txt a case is `=== title | file name | options as JSON`, the file, `---` and its meaning.

    That is its matches as `tell` gives them, with any `skipped:` rows and words of a `note:` or a
    `warning:`; or else `refused:` and the words that the refusal must hold.
    """
    samples = []
    for path in sorted(Path(__file__).with_name("samples").glob("*.txt")):
        for case in re.split(r"^=== ", path.read_text(encoding="utf-8"), flags=re.MULTILINE)[1:]:
            heading, _, body = case.partition("\n")
            title, name, options = [*heading.split(" | "), "", ""][:3]
            text, _, meaning = body.rpartition("---\n")
            name, options = name or "results.csv", json.loads(options or "{}")
            samples.append(Sample(f"{path.stem}: {title}", name, text, options, meaning.strip().splitlines()))
    return samples


def read_all(source, **options):
    reading = read(source, ReadOptions(**options))
    matches = [match for batch in reading.batches() for match in batch.matches]
    return matches, reading.report


def tell(match):
    """As in `2024-03-25 Ada 3-1 Bo, home, context=clay`."""
    fields = match_fields(match)
    details = [f"{key}={fields[key]}" for key in ("context", "kind", "weight", "covariates") if key in fields]
    result = f"{fields.get('time', '')} {describe_match(match)}".strip()
    return ", ".join([result, *["home"] * match.home, *details])


def told(source, **options):
    return [tell(match) for match in read_all(source, **options)[0]]
