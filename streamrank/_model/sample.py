"""The matches that a league is tuned on, in an order that depends on their content alone."""

from typing import NamedTuple

import numpy as np

from streamrank._model.content import match_seeds
from streamrank._model.experience import Experience, experience_of
from streamrank._model.table import MatchTable
from streamrank._network.arrays import Seeds
from streamrank._network.noise import mix

_MOST_ENTRIES = 300_000
_SAMPLE_ENTRIES = 200_000


class Sample(NamedTuple):
    table: MatchTable  # in order of time
    experience: Experience | None
    seeds: Seeds


def sample_of(table: MatchTable, with_experience: bool) -> Sample:
    """All of a league, or in a huge one the whole careers of some competitors picked by their names' hashes.

    Whole careers, because matches picked one by one would hold too little of anybody to show their drift.
    """
    chosen = np.arange(len(table))
    if table.entries.size > _MOST_ENTRIES:
        lots = mix(table.roster.hashes())[table.entries["competitor"]]
        lots = np.minimum.reduceat(lots, table.matches["start"])
        wanted = max(len(table) * _SAMPLE_ENTRIES // table.entries.size, 1)
        chosen = np.flatnonzero(lots <= np.partition(lots, wanted - 1)[wanted - 1])
        seeds = match_seeds(table.subset(chosen))
        kept = np.lexsort((seeds, lots[chosen]))[:wanted]
        chosen, seeds = chosen[kept], seeds[kept]
    else:
        seeds = match_seeds(table)
    order = np.lexsort((seeds, table.times(chosen)))
    chosen = chosen[order]
    experience = experience_of(table).take(table.entries_of(chosen)) if with_experience else None
    sample = table.subset(chosen)
    sample.earliest = table.earliest  # where undated matches count
    return Sample(sample, experience, seeds[order])
