"""Bringing the springs and the board's counts in step with the table, at the cost of the careers involved."""

import math
from collections import Counter
from dataclasses import dataclass, field

import numpy as np

from streamrank import _policy as policy
from streamrank._engine.board import Board
from streamrank._engine.lag import cluster_lag, on_effects
from streamrank._engine.pairings import retie_pairings
from streamrank._engine.pools import join_pools, matches_in, split_pools
from streamrank._kernels.kernel import kernel
from streamrank._kernels.steps import every, runs_of, total
from streamrank._kernels.types import FloatColumn, Int32Column, Int64s
from streamrank._model.design import Design
from streamrank._model.experience import Appearances, Careers, Experience
from streamrank._model.facets import FIELD
from streamrank._model.rows import parts_by_match, rows_of
from streamrank._network.arrays import Floats, Ints, among, distinct, offsets, sums
from streamrank._network.growing import GrowingNetwork
from streamrank._network.keys import LEAGUE, MAIN, OWNER_SHIFT, facet_of, is_skill, owner_of, pack, track_of

_NOBODY: Ints = np.empty(0, np.int64)


@dataclass
class Update:
    """What was done to the springs, and what follows from it."""

    disturbed: Ints  # the competitors to relax, sorted
    played: Ints  # those among them who only gained matches, at or after their latest time
    revised: Ints = field(default_factory=lambda: _NOBODY)  # those whose past was changed
    new_fields: Ints | None = None  # the keys of the levels of new large fields
    effect_forces: Floats | float = 0.0  # what it added to the residuals of the newcomer and lay-off effects
    pairing_forces: tuple[Ints, Floats] | None = None  # keys, and what new pairing springs added on them
    estimated_lag: float = 0.0
    gauge_change: float = 0.0
    needs_rebuild: bool = False


class Updater:
    """It lasts from one whole solve to the next."""

    def __init__(self, board: Board, network: GrowingNetwork) -> None:
        self._board, self._network = board, network
        self._effect_springs: Counter[int] = Counter()  # gained less lost by each league-wide track

    def update(self, design: Design, start: int, removed: Ints, reseeded: Ints) -> Update:
        """The table's matches from `start` on are new, and those in `removed` have just stopped counting."""
        board, table = self._board, design.table
        playing = table.competitors_from(start)
        involved = np.concatenate([playing, table.competitors_of(removed)]) if len(removed) else playing
        who = np.array(sorted(set(involved.tolist())), np.int64)
        before, update = board.careers(who), Update(disturbed=who, played=who)
        places = who.searchsorted(playing)
        is_simple = not len(removed) and (len(table) == start + 1 or 0 < len(who) == len(playing))
        given = (table.matches[name][start:] for name in ("width", "time", "weight"))
        if is_simple and (next_ := _next_matches(places, before.last_time, *given))[0]:
            # The usual case, one match each in order of time, needs nothing but the counts so far.
            after, counted = before.after(*next_[1:])
            experience = counted.take(places) if design.counts_experience else None
        else:
            after, experience = self._count_afresh(design, start, removed, before, update)
        is_back = board.move_on(who, after)
        if start < len(table):
            self._add(design, start, experience, update)
        if len(removed):
            self._remove(design, removed, update)
            board.reset_tracks(who[after.games == 0], design.dynamics)
        if design.settings.pairing_spread:
            # Every duel is a meeting, so someone with enough of them behind has no first meeting left.
            is_early = (before.earlier_games < design.settings.pairing_meetings) | table.matches.has("shape")
            if len(tied := distinct(np.concatenate([who[is_early], update.revised, reseeded]))):
                update.pairing_forces = retie_pairings(design, board, self._network, tied)
        if np.count_nonzero(is_back):
            update.gauge_change += self._count_returns(who[is_back])
        return update

    def _count_afresh(
        self, design: Design, start: int, removed: Ints, before: Careers, update: Update
    ) -> tuple[Careers, Experience | None]:
        """The careers of those involved, and the experience at the new entries, from all their matches.

        A late or a removed match also changes the experience in their later springs, which are revised.
        """
        network, table, who = self._network, design.table, update.played
        rows = network.rows_of(who + 1)
        old = matches_in(network, rows)
        kept = old[~among(old, removed)]
        appearances = Appearances.of_some(table, who, np.concatenate([kept, np.arange(start, len(table))]))
        is_new, own = appearances.match >= start, who.searchsorted(appearances.competitor)
        is_revised = among(who, table.competitors_of(removed))
        is_revised[own[is_new & (appearances.time < before.last_time[own])]] = True
        update.played, update.revised = who[~is_revised], who[is_revised]
        if not design.counts_experience:
            return appearances.careers(who), None
        experience = appearances.experience()
        if is_revised.any():
            earlier = Appearances.of_some(table, who, old)
            was = earlier.experience().take(~among(earlier.match, removed))
            update.effect_forces = -on_effects(*network.forces(rows))
            stretched = self._revise(
                design, who, rows, kept, appearances.entry[~is_new], was, experience.take(~is_new)
            )
            update.effect_forces += on_effects(*network.forces(rows))
            update.disturbed = distinct(np.concatenate([who, table.competitors_of(stretched)]))
        return appearances.careers(who), experience.take(is_new)

    def _add(self, design: Design, start: int, experience: Experience | None, update: Update) -> None:
        table, flat = design.table, design.dynamics.flat
        springs = design.springs(start, len(table), experience)
        rows = self._network.append(springs)
        if experience is not None:
            update.effect_forces += on_effects(*self._network.forces(rows))
        if flat:
            self._board.count_in_scale(springs.observations)
        league = _of_league(springs.keys)
        if fields := {key for key in league if facet_of(key) == FIELD}:
            update.new_fields = np.array(sorted(fields))
        self._count_effect_springs(league, 1, update)
        # Pairing springs tie those who join to the pool, so the prior on a whole group says nothing of them.
        prior = 0.0 if flat or design.settings.pairing_spread else float(design.dynamics.prior[MAIN])
        self._note_regrouping(design, join_pools(self._board, table, start, prior), update)

    def _remove(self, design: Design, removed: Ints, update: Update) -> None:
        board, network = self._board, self._network
        rows = network.rows_of(update.revised + 1)
        rows = rows[among(network.sources[rows], removed)]
        keys, forces = network.forces(rows)
        update.effect_forces -= on_effects(keys, forces)
        main = is_skill(keys)
        lag = cluster_lag(board, design.table, owner_of(keys[main]) - 1, forces[main])
        update.estimated_lag = math.hypot(update.estimated_lag, lag)
        network.remove(rows)
        if design.dynamics.flat:
            board.count_in_scale(network.observations(rows), sign=-1)
        self._count_effect_springs(_of_league(keys), -1, update)
        if (leavers := split_pools(board, design.table, network, removed)) is None:
            update.needs_rebuild = True
        elif len(leavers):
            board.set_neighbour_variances(leavers, 0.0)
            update.disturbed = distinct(np.append(update.disturbed, leavers))
            self._note_regrouping(design, len(leavers), update)

    def _revise(
        self,
        design: Design,
        who: Ints,
        rows: Ints,
        matches: Ints,
        entries: Ints,
        was: Experience,
        now: Experience,
    ) -> Ints:
        """Revises the springs of `matches` for the new experience at `entries`.

        The entries and the `rows` are all those of the competitors `who`.
        Gives the matches that this has stretched by enough to be felt.
        """
        network, table = self._network, design.table
        differs = (np.abs(now.newcomer - was.newcomer) > 1e-12) | (np.abs(now.layoff - was.layoff) > 1e-12)
        entries = entries[differs]
        matches = distinct(matches[table.matches["start"][matches].searchsorted(entries, "right") - 1])
        if not len(matches):
            return matches
        rows = rows[among(network.sources[rows], matches)]
        some, all_entries = table.subset(matches), table.entries_of(matches)
        part_row, part_entry, shares = parts_by_match(
            [rows_of(some, 0, len(some)), *design.member_rows(some)]
        )
        # In a free-for-all, the rows between two others are not among those given.
        is_theirs = among(table.entries["competitor"][all_entries[part_entry]], who)
        theirs, stretch = distinct(part_row[is_theirs]), np.zeros(len(rows))
        for (facet, old), (_, new) in zip(
            was.terms(design.settings), now.terms(design.settings), strict=True
        ):
            by_entry = np.zeros(len(all_entries))
            by_entry[all_entries.searchsorted(entries)] = (new - old)[differs]
            amounts = sums(part_row, shares * by_entry[part_entry])[theirs]
            stretch += network.add_to_coefficients(rows, int(pack(LEAGUE, facet, 0)), amounts)
        return distinct(network.sources[rows[np.abs(stretch) > policy.FELT_STRETCH]])

    def _count_effect_springs(self, keys: list[int], sign: int, update: Update) -> None:
        """Relaxation holds league-wide effects still, which will not do while few results tell of one."""
        tracks = [track_of(key) for key in keys if facet_of(key) != FIELD]
        for track in tracks:
            self._effect_springs[track] += sign
        for track in set(tracks):
            base = self._network.base_springs_on(track)
            if abs(self._effect_springs[track]) > (policy.EFFECT_GROWTH - 1) * base:
                update.estimated_lag = math.inf

    def _note_regrouping(self, design: Design, members: int, update: Update) -> None:
        """Errors are relative to a pool's mean. Without priors, so are positions and the noise level."""
        if members and (design.dynamics.flat or members > policy.REFRESH_AFTER_SHARE * len(self._board)):
            update.estimated_lag = update.gauge_change = math.inf

    def _count_returns(self, back: Ints) -> float:
        """The more are active, the surer is their mean. Gives the change in its variance."""
        board = self._board
        largest = board.pool[np.array([board.summary.largest_pool])]
        peers, count = int(board.peers[largest][0]), np.count_nonzero(board.pool[back] == largest)
        board.set_gauge(largest, peers + count, board.noise[largest])
        return 1 / peers - 1 / (peers + count)


@kernel
def _next_matches(
    places: Int64s, last_times: FloatColumn, widths: Int32Column, times: FloatColumn, weights: FloatColumn
) -> tuple[bool, Floats, Floats]:
    """Whether each competitor's new match is no earlier than their latest, and its time and weight.

    `places` has each entry's competitor, among those whose latest times are given.
    """
    matches, own_times, games = runs_of(offsets(widths)), np.empty(len(last_times)), np.empty(len(last_times))
    in_order = 0
    for at in every(len(places)):
        own_times[places[at]], games[places[at]] = times[matches[at]], weights[matches[at]]
        in_order += total(last_times[places[at]] <= times[matches[at]])
    return in_order == len(places), own_times, games


def _of_league(keys: Ints) -> list[int]:
    return [key for key in keys.tolist() if key >> OWNER_SHIFT == LEAGUE]
