"""Questions that only the page asks. They are about who played what, so none waits for ratings."""

from collections.abc import Sequence
from functools import reduce
from typing import Any, NamedTuple

import numpy as np

from streamrank._answers.standings import amount
from streamrank._league import corrections, queries
from streamrank._league.keeper import Keeper
from streamrank._league.transactions import Need
from streamrank._model.table import DUEL, FIELD_OF_SIDES
from streamrank._records.suggestions import nearest_names
from streamrank._records.times import parse_time


class Record(NamedTuple):
    """A competitor's duels and races apart, since second place in a race is no defeat."""

    wins: float
    draws: float
    losses: float
    races: int
    races_won: int
    mean_place: float | None


class Lookups:
    def __init__(self, keeper: Keeper) -> None:
        self._keeper = keeper

    def facets(self) -> dict[str, list[str]]:
        """The contexts and the dimensions that have a table."""
        with self._keeper.reading(ratings=False) as moment:
            facets, rates_contexts = moment.view.table.facets, moment.view.settings.preset.has_priors
            return {
                "contexts": sorted(facets.labels("context").values()) if rates_contexts else [],
                "dimensions": sorted(facets.labels("dimension").values()),
            }

    def has_races(self, since: str | None, before: str | None) -> bool:
        with self._keeper.reading(ratings=False) as moment:
            table, matches = moment.view.table, moment.view.table.counting()
            times = table.times(matches[table.matches["shape"][matches] == FIELD_OF_SIDES])
        start, end = parse_time(since) if since else -np.inf, parse_time(before) if before else np.inf
        return bool(((start <= times) & (times < end)).any())

    def known_as(self, name: str) -> str | None:
        """Today's spelling of a name, or None if the league does not have it."""
        with self._keeper.reading(Need.BOARD, ratings=False) as moment:
            spelt = moment.spelt(name)
            return None if moment.roster.find(spelt) is None else spelt

    def names_near(self, name: str) -> list[str]:
        with self._keeper.reading(Need.BOARD, ratings=False) as moment:
            return nearest_names(name, filter(None, map(moment.roster.__getitem__, moment.roster.present())))

    def shared_matches(self, names: Sequence[str], limit: int | None = None) -> list[dict[str, Any]]:
        """The matches that all of these took part in, latest first."""
        with self._keeper.reading(ratings=False) as moment:
            view = moment.view
            numbers = [view.roster.require(moment.spelt(name)) for name in names]
            shared = reduce(np.intersect1d, map(view.matches_of, numbers))
            positions = view.table.matches["log_position"][shared]
            latest = positions[np.lexsort((positions, view.table.times(shared)))[::-1]][:limit]
            return queries.listed(moment, moment.log.at(latest.tolist()))

    def match_count(self, name: str) -> int:
        with self._keeper.reading(ratings=False) as moment:
            return len(moment.view.matches_of(moment.roster.require(moment.spelt(name))))

    def record(self, name: str) -> Record:
        with self._keeper.reading(ratings=False) as moment:
            table = moment.view.table
            seen = moment.view.appearances(np.array([moment.roster.require(moment.spelt(name))]))
            shapes, weights = table.matches["shape"][seen.match], table.matches["weight"][seen.match]
            outcomes = np.abs(table.entries["side"][seen.entry] - table.as_finished("outcome", seen.match))
            outcomes[table.entries["left"][seen.entry]] = 0
            places = table.entries["place"][seen.entry][shapes == FIELD_OF_SIDES]
        wins, draws, losses = (
            amount(float(weights @ ((shapes == DUEL) & (outcomes == outcome)))) for outcome in (1, 0.5, 0)
        )
        mean_place = float(places.mean()) if len(places) else None
        return Record(wins, draws, losses, len(places), int((places <= 1).sum()), mean_place)

    def next_to_undo(self) -> int | None:
        """The log position of the entry that `undo` would take back."""
        with self._keeper.reading(Need.LOG, ratings=False) as moment:
            span = corrections.undo_span(moment)
            return None if span is None else span[1]
