"""Whether the league has a match already: by its id, or in a replay by its content."""

import json
from collections import Counter
from collections.abc import Sequence
from functools import cached_property
from itertools import compress
from typing import NamedTuple

from streamrank._errors import ConflictError
from streamrank._league.ledger import Ledger
from streamrank._league.state import State
from streamrank._records.batch import MatchBatch
from streamrank._records.match import Match
from streamrank._records.names import name_key
from streamrank._records.sameness import POORER_READINGS, content, read_with, row_content, says_more
from streamrank._records.text import printable, quoted
from streamrank._records.writing import match_fields

_SHOWN_LENGTH = 400
_PROBED_ROWS = 50


class KnownIds:
    """The league's matches under the ids of one batch, and the batch's own as they are taken."""

    def __init__(self, state: State, ids: Sequence[str]) -> None:
        self._ledger = state.ledger
        self._versions: dict[str, list[Match]] = {}
        self._voided: set[str] = set()
        self._log_positions: dict[str, int] = {}
        for stored in state.log.with_ids(ids) if ids else ():
            if not state.ledger.is_undone(stored.log_position):
                # An export of the league holds the stamped time and the amendments, and is no clash.
                supplied = stored.match._replace(time=None) if stored.stamped else stored.match
                amended = state.ledger.amended.get(stored.log_position, [])
                self._versions[stored.id] = [supplied, stored.match, *amended]
                self._log_positions[stored.id] = stored.log_position
                if stored.log_position in state.ledger.voided:
                    self._voided.add(stored.id)

    def __bool__(self) -> bool:
        return bool(self._versions)

    def take(self, id: str, match: Match) -> None:
        self._versions[id] = [match]

    def duplicate(self, id: str, match: Match, advice: str) -> str | None:
        """Why the match is not new, or None if it is. Other content under a known id is refused."""
        versions = self._versions.get(id)
        if versions is None:
            return None
        renamed = self._ledger.aliases.match
        is_same = content(renamed(match)) in (content(renamed(version)) for version in versions)
        if not is_same and not (self._is_from_file(id) and says_more(renamed(match), renamed(versions[0]))):
            stored = versions[-1] if len(versions) > 2 else versions[0]  # as last amended, or as supplied
            raise ConflictError(
                f"the id {quoted(id)} is taken by a different match. "
                f"Stored: {_shown(stored)}. Given: {_shown(match)}. "
                + ("The stored one is void, but keeps its id. Use another." if id in self._voided else advice)
            )
        return "the league has this match already" + (", and it is void" if id in self._voided else "")

    def is_void(self, id: str) -> bool:
        return id in self._voided

    def _is_from_file(self, id: str) -> bool:
        position = self._log_positions.get(id, 0)
        return any(part.source and part.first <= position <= part.last for part in self._parts)

    @cached_property
    def _parts(self) -> list["Part"]:
        return replayed_parts(self._ledger)


def _shown(match: Match) -> str:
    text = json.dumps(match_fields(match._replace(id=None)), ensure_ascii=False)
    return printable(text if len(text) <= _SHOWN_LENGTH else text[:_SHOWN_LENGTH] + "...")


class Part(NamedTuple):
    """A run of matches from one file, as a replay's event lists it."""

    first: int
    last: int
    source: str
    earliest: float | None
    latest: float | None
    undated: bool

    def may_share_rows(self, other: "Part") -> bool:
        if self.undated and other.undated and self.source == other.source:
            return True
        if self.earliest is None or self.latest is None or other.earliest is None or other.latest is None:
            return False
        return self.earliest <= other.latest and other.earliest <= self.latest


def part_of(matches: MatchBatch, source: str, first: int = 0) -> Part:
    earliest, latest, undated = matches.time_span()
    return Part(first, first + len(matches) - 1, source, earliest, latest, undated > 0)


def replayed_parts(ledger: Ledger) -> list[Part]:
    replays = (event for event in ledger.standing_events() if event.event == "replay")
    return [Part(*part) for event in replays for part in event.data["parts"]]


class _Tally:
    """How many rows there are of each content, and how many of those are in each cluster."""

    def __init__(self) -> None:
        self.rows: Counter[int] = Counter()
        self._clustered: Counter[int] = Counter()
        self._by_cluster: Counter[int] = Counter()

    def add(self, keys: Sequence[int], clusters: Sequence[str | None]) -> None:
        self.rows.update(keys)
        for key, cluster in zip(keys, clusters, strict=True) if any(clusters) else ():
            if cluster is not None:
                self._clustered[key] += 1
                self._by_cluster[hash((key, name_key(cluster)))] += 1

    def count(self, key: int, cluster: str | None) -> int:
        """Of the rows in this cluster, or in none."""
        if cluster is None:
            return self.rows.get(key, 0) - self._clustered.get(key, 0)
        return self._by_cluster.get(hash((key, name_key(cluster))), 0)


class KnownRows:
    """How many times each content has been replayed into the league.

    A file's nth row with some content is new if the league holds fewer than n. The counts come from the
    log, and only from stretches whose times overlap the rows asked about, so new history costs nothing.
    Two clusters tell rows apart, but a cluster and none do not: that is one file read in two ways.
    So is a file that now gives a score, a host or a time of day that its stored rows lack.
    """

    def __init__(self, state: State) -> None:
        self._state = state
        self._unread = replayed_parts(state.ledger)
        self._stored, self._stored_without_ids, self._seen = _Tally(), _Tally(), _Tally()
        self._read: list[Part] = []
        self._times: list[Part] = []  # of the present file's rows

    def end_file(self, parts: Sequence[Part]) -> None:
        """The rows that a file added are known from the next file on."""
        self._unread += parts
        self._seen = _Tally()
        self._times.clear()

    def replayed_from(self, source: str) -> int:
        """How many rows came from a file of this name before, in the times that the present one covers."""
        own = (
            part
            for part in self._read
            if part.source == source and any(map(part.may_share_rows, self._times))
        )
        return sum(part.last - part.first + 1 for part in own)

    def may_have(self, matches: MatchBatch, source: str) -> bool:
        """False if none of the file's next rows is known, which then needs no look at any one of them."""
        rows = part_of(matches, source)
        self._read_parts_near(rows)
        if not self._stored.rows:
            self._times.append(rows)
        return bool(self._stored.rows)

    def known(self, matches: Sequence[Match], source: str) -> set[int]:
        """The indices of the file's next rows that the league has."""
        if self._unread or self._read:
            self._times.append(part_of(MatchBatch.of(matches), source))
            self._read_parts_near(self._times[-1])
        return self._take(matches, source, self._stored)

    def known_without_ids(self, matches: Sequence[Match], source: str) -> set[int]:
        """The same for rows under new ids: those that the league has from before the file had ids."""
        if self._unread:
            self._read_parts_near(part_of(MatchBatch.of(matches), source))
        return self._take(matches, source, self._stored_without_ids)

    def _take(self, matches: Sequence[Match], source: str, stored: _Tally) -> set[int]:
        known = self._take_equal(matches, source, stored)
        if len(known) == len(matches) or not source or all(part.source != source for part in self._read):
            return known
        # A few rows show in which ways the file was read before, which spares trying each way on each row.
        rest = [index for index in range(len(matches)) if index not in known]
        probed = [matches[index] for index in rest[:: len(rest) // _PROBED_ROWS + 1]]
        for omissions in POORER_READINGS:
            keys = self._keys([read_with(omissions, match) for match in probed], source)
            if any(self._seen.rows[key] < stored.rows[key] for key in keys):
                poorer = [read_with(omissions, matches[index]) for index in rest]
                known.update(rest[at] for at in self._take_equal(poorer, source, stored))
                rest = [index for index in rest if index not in known]
        return known

    def _take_equal(self, matches: Sequence[Match], source: str, stored: _Tally) -> set[int]:
        known, seen = set(), self._seen
        for index, key in enumerate(self._keys(matches, source) if stored.rows else ()):
            if (count := seen.rows.get(key, 0)) >= stored.rows.get(key, 0):
                continue
            if (cluster := matches[index].cluster) is None:
                seen.rows[key] = count + 1
                known.add(index)
            elif spare := [c for c in (cluster, None) if seen.count(key, c) < stored.count(key, c)]:
                seen.add([key], spare[:1])
                known.add(index)
        return known

    def _read_parts_near(self, rows: Part) -> None:
        # The same file may have been stored without its times of day.
        by_day = rows._replace(earliest=rows.earliest and rows.earliest - rows.earliest % 86_400)
        near = [p for p in self._unread if (by_day if p.source == rows.source else rows).may_share_rows(p)]
        for part in near:
            self._read.append(part)
            for _, batch in self._state.log.pages(part.first - 1, part.last):
                matches = batch.matches()
                keys = self._keys(matches, part.source)
                self._stored.add(keys, batch["cluster"])
                has_no_id = [match.id is None for match in matches]
                self._stored_without_ids.add(
                    list(compress(keys, has_no_id)), list(compress(batch["cluster"], has_no_id))
                )
        self._unread = sorted({*self._unread}.difference(near))

    def _keys(self, matches: Sequence[Match], source: str) -> list[int]:
        # Hashes keep ten million rows in memory. With 64 bits, a new row is mistaken for one of
        # ten million known ones about once in 2e12.
        renamed = self._state.ledger.aliases.match
        return [hash((row_content(renamed(match)), match.time is None and source)) for match in matches]
