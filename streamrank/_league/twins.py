"""Rows of a file that the league has from elsewhere: entered by hand as well, or in another file."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping

from streamrank._league.holdings import Held
from streamrank._records.lookalikes import day_of, result
from streamrank._records.match import Match
from streamrank._records.names import name_key
from streamrank._records.sameness import row_content
from streamrank._records.times import DAY

# A date on a club's calendar starts up to 14 hours before that date in UTC, and ends up to 12 after.
_EARLIEST, _LATEST = -14 * 3600.0, DAY + 12 * 3600.0


def twins(rows: Mapping[int, Match], others: Iterable[Held]) -> dict[int, Held]:
    """For each dated row, the match that it repeats, if any. No match stands for two rows."""
    by_result: defaultdict[Hashable, dict[int, Held]] = defaultdict(dict)
    for held in others:
        for version in held.versions:
            by_result[result(version), day_of(version)][held.log_position] = held
    found: dict[int, Held] = {}
    taken: set[int] = set()
    for shift in (0, 1, -1) if by_result else ():  # the row's own day has first choice
        for index, row in rows.items():
            if index in found or (day := day_of(row)) is None:
                continue
            for position, held in by_result.get((result(row), day + shift), {}).items():
                if position not in taken and any(_is_twin(row, one, held) for one in held.versions):
                    found[index] = held
                    taken.add(position)
                    break
    return found


def _is_twin(row: Match, match: Match, held: Held) -> bool:
    if row.time is None or match.time is None or row.weight != match.weight:
        return False
    for label, other in ((row.context, match.context), (row.kind, match.kind), (row.cluster, match.cluster)):
        if label and other and name_key(label) != name_key(other):
            return False
    # Two ids say that there are two matches. But the page gives an id to all that it enters, so a row with a
    # plain date and the same score is still taken for the same match.
    has_clock, has_two_ids = bool(row.time % DAY), row.id is not None and match.id is not None
    if held.source is not None:
        return not has_two_ids and row_content(row) == row_content(match)
    if result(row) != result(match) or (has_two_ids and (has_clock or row.score is None)):
        return False
    if not match.time % DAY:
        return day_of(row) == day_of(match)
    if has_clock and not held.stored.stamped:
        return row.time == match.time
    return _EARLIEST <= match.time - (row.time - row.time % DAY) < _LATEST
