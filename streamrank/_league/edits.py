"""What to tell somebody whose rows look like edits of matches that the league has, and keeps."""

from collections import Counter
from collections.abc import Hashable, Iterable, Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

from streamrank._errors import InputError
from streamrank._league import erased_rows
from streamrank._league.holdings import Held, Holdings
from streamrank._league.ledger import Ledger
from streamrank._records.lookalikes import EDITS, day_of, pair_off, same_day, same_meeting
from streamrank._records.match import Match
from streamrank._records.sameness import row_content
from streamrank._records.text import printable
from streamrank._records.times import DAY, format_time
from streamrank._records.writing import describe_match
from streamrank._reports.reading import FileReport

MOST_COMPARED = 20_000
"""A longer file is a program's and no spreadsheet, and is not held in memory to be searched for edits."""

_SHOWN = 8


class Row(NamedTuple):
    match: Match  # under today's names
    line: int
    is_added: bool = True


def in_words(match: Match) -> str:
    when = "" if match.time is None else format_time(match.time)[:16].replace("T", " ") + " "
    return when + describe_match(match)


def listing(heading: str, lines: Sequence[str]) -> list[str]:
    """One warning with the first few lines, or none if there are no lines."""
    more = [f"and {len(lines) - _SHOWN:,} more"] if len(lines) > _SHOWN else []
    return ["\n  ".join(map(printable, [heading, *lines[:_SHOWN], *more]))] if lines else []


def warnings(
    holdings: Holdings,
    ledger: Ledger,
    source: str,
    rows: Sequence[Row],
    report: FileReport,
    claimed: set[int],
) -> list[str]:
    """For a plain replay of all these rows. `holdings` are from before it, and some are `claimed` by rows."""
    own = holdings.from_source(source)
    others = [held for held in holdings.near([row.match for row in rows]) if held.source != source]
    unmatched, unclaimed = _without_equals(rows, [*own, *others])
    counting = [held for held in unclaimed if ledger.counts(held.log_position)]
    missing = {held.log_position: held for held in counting if held.source == source}
    # A file that shares nothing with its namesake is more likely next week's results than a new version.
    is_new_version = not all(row.is_added for row in rows)
    new = {index: rows[index].match for index in unmatched}
    added_rows = {index: match for index, match in new.items() if rows[index].is_added}
    lacking = (h for h in unclaimed if h.source == source and (is_new_version or h.current.time is not None))
    if erased := erased_rows.first_with_erased_name(ledger, added_rows, lacking):
        place = f"{printable(source)}, {report.unit} {rows[erased[0]].line},"
        raise InputError(
            f"{erased_rows.in_words(place, erased[1])} If it is somebody else, replay with --sync --yes."
        )
    edited = pair_off(
        new,
        {position: held.current for position, held in missing.items()},
        EDITS if is_new_version else [_same_dated_day],
    )
    unit = report.unit
    lines: dict[bool, list[str]] = {True: [], False: []}
    for index, position in sorted(edited.items()):
        row, held = rows[index], missing.pop(position)
        lines[row.is_added].append(f"{unit} {row.line}: {in_words(row.match)}, was {named(held)}")
    if skipped := lines[False]:
        report.notes.append(
            f"{len(skipped):,} of the duplicates now {'says' if len(skipped) == 1 else 'say'} more than the "
            f"league has, as in {skipped[0]}. To take that, replay with --sync."
        )
    found = listing(
        f"Rows of {source} look edited, so both versions count. To follow the file, replay it with --sync.",
        lines[True],
    )
    if is_new_version:
        found += listing(
            f"{source} no longer has these matches, which still count. To void them, replay it with --sync.",
            list(map(named, missing.values())),
        )
    added = {index: rows[index] for index in unmatched if rows[index].is_added and index not in edited}
    elsewhere = [held for held in counting if held.source != source and held.log_position not in claimed]
    found += of_undated_copies(holdings, source, [row.match for row in rows if row.is_added])
    return found + of_other_sources(added, elsewhere, source, unit)


def of_other_sources(added: Mapping[int, Row], others: Iterable[Held], label: str, unit: str) -> list[str]:
    """Warns of new rows whose players have a match from elsewhere that day, which the file lacks."""
    rest = {held.log_position: held for held in others}
    rows = {index: row.match for index, row in added.items() if row.match.time is not None}
    pairs = pair_off(
        rows, {position: held.current for position, held in rest.items()}, [same_meeting, same_day]
    )
    lines: dict[str | None, list[str]] = {}
    for index, position in sorted(pairs.items()):
        row, held = added[index], rest[position]
        if not _are_apart(row.match, held):
            words = f"{unit} {row.line}: {in_words(row.match)}, beside {named(held)}"
            lines.setdefault(held.source or None, []).append(words)
    found = []
    for source, texts in lines.items():
        if source is None:
            heading = (
                f"Rows of {label} look like matches that were entered another way, and both count. "
                "Where they are one match, void the one that was entered."
            )
        else:
            heading = (
                f"Rows of {label} look edited from those of {source}, so both versions count. "
                + _as_one(source)
            )
        found += listing(heading, texts)
    return found


def of_undated_copies(holdings: Holdings, source: str, added: Sequence[Match]) -> list[str]:
    """Undated rows are known only within their file, so its copy under another name would count again.

    Any one result may well recur, and so it is runs of two rows that are compared.
    """
    if not (runs := Counter(pairwise(row_content(row) for row in added if row.time is None))):
        return []
    for other in holdings.undated_sources(MOST_COMPARED):
        theirs = Counter(pairwise(row_content(held.current) for held in holdings.from_source(other)))
        if other != source and 2 * (runs & theirs).total() > max(theirs.total(), 2):
            return [printable(f"{source} repeats most rows of {other}, and both count. {_as_one(other)}")]
    return []


def of_dated_copies(holdings: Holdings, source: str, repeated: Iterable[Held]) -> list[str]:
    """A sync under a new name would leave the old rows with the old name, and never void them."""
    return [
        printable(f"Most matches of {other} are in {source} too, and stay with {other}. {_as_one(other)}")
        for other, count in Counter(held.source for held in repeated).items()
        if other and 2 * count > holdings.count_from(other)
    ]


def _as_one(source: str) -> str:
    return f'If it is the same sheet, replay it with --sync --source "{source}", after undoing any change.'


def _are_apart(row: Match, held: Held) -> bool:
    """Whether their times of day or the ids in their files show that they are two matches."""
    match = held.current
    have_clocks = all(one.time and one.time % DAY for one in (row, match)) and not held.stored.stamped
    return (have_clocks and row.time != match.time) or bool(held.source and row.id and match.id)


def _same_dated_day(match: Match) -> list[Hashable]:
    return [] if day_of(match) is None else same_day(match)


def _without_equals(rows: Sequence[Row], holdings: Sequence[Held]) -> tuple[list[int], list[Held]]:
    """The indices of the rows that no match has ever been equal to, and the matches that no row is."""
    keys = [row_content(row.match) for row in rows]
    spare, unclaimed = Counter(keys), []
    for held in holdings:
        if (key := next(filter(spare.get, map(row_content, reversed(held.versions))), None)) is None:
            unclaimed.append(held)
        else:
            spare[key] -= 1
    unmatched = []
    for index in reversed(range(len(rows))):  # of equal rows, it is the last that are new
        if spare[keys[index]]:
            spare[keys[index]] -= 1
            unmatched.append(index)
    return unmatched[::-1], unclaimed


def named(held: Held) -> str:
    return f"{in_words(held.current)} (match {held.stored.id})"
