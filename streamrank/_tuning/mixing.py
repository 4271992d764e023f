"""Whether a league's pairings can say anything about skill that its results do not."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_array, csr_array, diags_array

from streamrank._model.experience import Appearances
from streamrank._model.members import stats_over_median
from streamrank._model.pairings import first_meetings
from streamrank._model.rows import rows_of
from streamrank._model.settings import Settings
from streamrank._model.table import LARGEST_PAIRED_FIELD, MatchTable
from streamrank._network.arrays import Floats, sums
from streamrank._network.noise import mix

_EARLY_MEETINGS = 8  # in which a record still says most of what a matchmaker knows
_EARLY_MATCHES = 4  # the same for teams, whose first match alone is so many meetings
_FOLLOWING = 0.2
"""Newcomers' records correlate with their opponents' by under 0.1 in divisions and ladders by skill, by
0.1 to 0.3 in knockouts, and by 0.4 to 1 under matchmaking."""

_STEPS, _APART = 12, 0.1
"""Random pairing leaves under 0.03 after so many steps, and a loose ladder by skill just over 0.1."""

_STEPS_IF_FOLLOWING, _APART_IF_FOLLOWING = 48, 0.3
"""Matchmaking starts by mixing everybody, and leaves under 0.05. Sections within it leave over 1."""

_FEWEST_MEETINGS, _FEWEST_IF_FOLLOWING = 5, 12  # with fewer, chance alone makes islands and long paths
_MEETINGS_IF_FOLLOWING = 6  # so early that results have hardly steered them
_PROBES = 16
_MOST = 0.85  # of the competitors; a few who keep to themselves are no reason to change everybody's prior


class Groups(NamedTuple):
    number: float  # roughly
    meetings: float  # how many of each competitor's first ones tell of their group


def groups_in(table: MatchTable) -> Groups | None:
    """The groups or levels that competitors keep to. None if they mix, as far as their results let them.

    Where pairing follows earlier results, a spring to many opponents would count those results twice.
    """
    appearances = Appearances.of_all(table)
    if max(_record_correlation(table, appearances, each) for each in _leads(table)) > _FOLLOWING:
        separation = _separation(table, appearances, _STEPS_IF_FOLLOWING, _FEWEST_IF_FOLLOWING)
        least, meetings = _APART_IF_FOLLOWING, float(_MEETINGS_IF_FOLLOWING)
    else:
        separation = _separation(table, appearances, _STEPS, _FEWEST_MEETINGS)
        least, meetings = _APART, Settings.pairing_meetings.default
    return Groups(1 + max(separation**2, 1), meetings) if separation > least else None


def _leads(table: MatchTable) -> Iterator[Floats]:
    """For each entry, what a matchmaker may go by: the win less the loss, and whether the stat was high."""
    rows = rows_of(table, 0, len(table))
    yield sums(rows.part_entry, rows.part_leads() * np.sign(rows.part_share), table.entries.size)
    if table.entries.has("stat"):
        given, leads = stats_over_median(table)
        yield sums(given, np.sign(leads), table.entries.size)


def _record_correlation(table: MatchTable, appearances: Appearances, each: Floats) -> float:
    """Between the sum of newcomers' leads so far and that of the others in their next match.

    Matches at one time may have been paired in any order, so each counts as coming after the rest.
    """
    # A row that stands for many games leaves out only one of them.
    last = np.minimum(appearances.games, 1)
    games = appearances.totals(appearances.games)[1] - last
    records = (appearances.totals(each * appearances.games)[1] - each * last) / np.sqrt(games + 1)
    met = min(table.entries.size / len(table), LARGEST_PAIRED_FIELD) - 1  # in one match
    own, others, weights = first_meetings(table, appearances, max(_EARLY_MEETINGS, _EARLY_MATCHES * met))
    weights = weights * (games[own] > 0)
    if not weights.any():
        return 0.0
    (first, both), (_, second) = np.cov(records[own], records[others], aweights=weights, ddof=0)
    return float(both / np.sqrt(first * second + 1e-12))


def _separation(table: MatchTable, appearances: Appearances, steps: int, fewest: int) -> float:
    """Give everybody a random number, and replace it again and again by the mean of those they first met.

    In a well-mixed league all soon agree. What is left is near the root of n - 1 for n groups that never met.
    """
    own, others, weights = first_meetings(table, appearances, Settings.pairing_meetings.default)
    who, count = appearances.competitor, len(table.roster)
    graph = coo_array((weights, (who[own], who[others])), shape=(count, count)).tocsr()
    core = np.arange(count)
    for _ in range(3):
        core = core[_among(graph, core).sum(axis=1) >= fewest]
    if not len(core):
        return 0.0
    graph = _among(graph, core)
    mean = diags_array(1 / np.maximum(graph.sum(axis=1), 1e-9)) @ graph
    bits = mix(table.roster.hashes()[core])[:, None] >> np.arange(_PROBES, dtype=np.uint64)
    values = np.where(bits & np.uint64(1), 1.0, -1.0)
    for _ in range(steps):
        # Keeping a little of the old value damps a league of two sides, in which values only swap.
        values += 0.9 * (mean @ values - values)
    gaps = values - np.median(values, axis=0)
    return float(np.quantile(np.sqrt(len(core) * np.mean(gaps * gaps, axis=1)), _MOST))


def _among(graph: csr_array, who: np.ndarray) -> csr_array:
    return graph[who][:, who]
