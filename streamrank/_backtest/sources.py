"""The matches of several sources as one list in time order, with repeats dropped as `replay` would."""

import math
from collections import Counter
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from streamrank._errors import ConflictError
from streamrank._readers import ReadOptions, read
from streamrank._records.match import Match
from streamrank._records.sameness import content, row_content
from streamrank._records.sides import format_side
from streamrank._records.times import format_time
from streamrank._records.writing import describe_match
from streamrank._reports.progress import Progress
from streamrank._reports.reading import FileReport

Reference = tuple[float, float] | None


@dataclass(frozen=True)
class History:
    matches: list[Match]  # undated ones first
    references: list[Reference]  # for each match, somebody else's p_a and p_draw
    files: list[FileReport]
    repeats: int
    events: int


def read_history(sources: Sequence[Any], options: ReadOptions, progress: Progress | None) -> History:
    rows: dict[Hashable, tuple[Match, Reference]] = {}
    files = []
    repeats = events = 0
    for source in sources:
        reading = read(source, options, progress)
        occurrences: Counter[Hashable] = Counter()
        for batch in reading.batches():
            references = batch.references or [None] * len(batch.matches)
            for match, line, reference in zip(batch.matches, batch.lines, references, strict=True):
                key: Hashable = match.id
                if key is None:
                    occurrences[row := row_content(match)] += 1
                    key = (row, occurrences[row], reading.name if match.time is None else None)
                if key not in rows:
                    rows[key] = (match, reference)
                elif match.id is None or content(rows[key][0]) == content(match):
                    repeats += 1
                else:
                    raise ConflictError(
                        f'{reading.name or "The records"}, line {line}: the id "{match.id}" is given to '
                        f"{describe_match(match)}, but also to {describe_match(rows[key][0])}. "
                        "If each file numbers its own rows, pass --ignore-ids."
                    )
        files.append(reading.report)
        events += sum(event["event"] != "member" for event in reading.events)
    ordered = sorted(rows.values(), key=lambda pair: -math.inf if pair[0].time is None else pair[0].time)
    return History([pair[0] for pair in ordered], [pair[1] for pair in ordered], files, repeats, events)


def match_ids(matches: Sequence[Match]) -> Iterator[str]:
    """Each match's own id, or else one like "2024-03-02 Ada v Bo", which rows at other times never alter."""
    taken = {match.id for match in matches}
    uses: Counter[str] = Counter()
    for match in matches:
        if match.id is not None:
            yield match.id
            continue
        made = label = (
            _contest(match) if match.time is None else f"{format_time(match.time)} {_contest(match)}"
        )
        while made in taken:
            uses[label] += 1
            made = f"{label} #{uses[label] + 1}"
        taken.add(made)
        yield made


def _contest(match: Match) -> str:
    if match.a is not None and match.b is not None:
        return f"{format_side(match.a)} v {format_side(match.b)}"
    return f"field of {len(match.sides)}" if match.sides else "terms"
