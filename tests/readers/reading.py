"""Reads a source to its end, and tells each match in one line."""

from streamrank._readers import ReadOptions, read
from streamrank._records.fields import describe_match, match_fields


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
