"""Where everybody stands now: one row a competitor, enough for standings with no history at hand."""

import json
import math
import zlib
from collections.abc import Mapping, Sequence
from dataclasses import asdict, astuple, dataclass, fields
from typing import Any

import numpy as np

from streamrank._model.experience import Experience
from streamrank._model.roster import Roster, join_names, split_names
from streamrank._model.rules import Rules
from streamrank._model.settings import CENTRE, POINTS, Settings
from streamrank._network.arrays import Arrays, Columns, Flags, Floats, Ints, prefixed, section

LARGE_LEAGUE = 10_000
"""From this many matches on, reports may lag the converged ratings by a tenth of their errors."""

_COLUMNS = {
    "level": 0.0,  # of the latest node, as are the next five
    "form": 0.0,
    "step": math.inf,
    "level_variance": 0.0,  # with every other track held still
    "covariance": 0.0,
    "form_variance": 0.0,
    "pulled": 0.0,  # the variance that doubt about the other tracks adds
    "games": 0.0,
    "earlier_games": 0.0,  # before `last_time`
    "dated": 0.0,  # 1 if any of their matches has a time
    "last_time": -math.inf,
    "previous_time": -math.inf,
    "change": 0.0,
    "pool": 0.0,  # the lowest number in the pool, whose row also holds the next two
    "peers": 1.0,  # how many the error is relative to
    "noise": 1.0,  # the paper's c; 1 where variances are in log-odds
}


@dataclass
class Header:
    matches: float = 0
    now: float = 0.0
    dated: float = False
    step: float = 0  # of now
    drift: float = 0.0  # these three are the dynamics of a main track
    form: float = 0.0
    decay: float = 0.0
    newcomer: float = 0.0
    layoff: float = 0.0
    points: float = POINTS  # per unit of position
    unit: float = 1.0  # the root of a typical spring's energy
    largest_pool: float = 0  # a member of it
    rules: float = 0  # checksums, of the rules and of the names in order
    names: float = 0


def checksum(rules: Rules) -> int:
    ordered = asdict(rules) | {"anchors": list(rules.anchors.items())}
    return zlib.crc32(json.dumps(json.loads(json.dumps(ordered), parse_int=float), sort_keys=True).encode())


class Board:
    def __init__(self, settings: Settings, roster: Roster) -> None:
        self.settings, self.roster = settings, roster
        self.header = Header(rules=checksum(settings.rules))
        self._rows = Columns(**{name: np.float64(value) for name, value in _COLUMNS.items()}).hold_all()
        self.changed: set[int] | None = None  # since the last patch; None for everybody
        self._published = 0

    def __getitem__(self, column: str) -> Floats:
        return self._rows[column]

    def __len__(self) -> int:
        return self._rows.size

    @property
    def match_count(self) -> int:
        return int(self.header.matches)

    @property
    def now(self) -> float | None:
        return self.header.now if self.header.dated else None

    @property
    def pool_count(self) -> int:
        return int(np.count_nonzero(self.listed() & (self["pool"] == np.arange(len(self)))))

    def listed(self) -> Flags:
        """Those who have played or have a seed."""
        listed = self["games"] > 0
        listed[[self.roster.require(name) for name in self.settings.rules.seeds]] = True
        return listed

    def admit(self, levels: Floats, variances: Floats) -> None:
        """Add rows for the newest names of the roster, each alone in a pool."""
        first = len(self)
        self.header.names = zlib.crc32(join_names(self.roster.names[first:]), int(self.header.names))
        numbers = np.arange(first, first + len(levels))
        starting = {
            "level": levels,
            "level_variance": variances,
            "form_variance": self.header.form,
            "pool": numbers,
        }
        self._rows.append(len(levels), starting)
        self.touch(numbers)

    def touch(self, who: Ints) -> None:
        if self.changed is not None:
            self.changed.update(who.tolist())

    def experience(self, who: Ints | slice, time: float | None = None) -> Experience:
        """At a time no earlier than their latest match: by default, now."""
        time = self.header.now if time is None else time
        last = self["last_time"][who]
        over = last < time
        games = np.where(over, self["games"][who], self["earlier_games"][who])
        return Experience.of(games, time - np.where(over, last, self["previous_time"][who]))

    def _gap(self, who: Ints | slice) -> Floats:
        return np.maximum(self.header.step - self["step"][who], 0)

    def positions(self, who: Ints | slice) -> Floats:
        """What a neutral forecast would use. Under `paper`, each pool's sum to zero."""
        header = self.header
        result = self["level"][who].copy()
        if header.form:
            result += self["form"][who] * header.decay ** self._gap(who)
        if header.newcomer or header.layoff:
            newcomer, layoff = self.experience(who)
            result += header.newcomer * newcomer + header.layoff * layoff
        if self.settings.paper and len(result):
            pools = self["pool"].astype(int)
            result -= np.bincount(pools, self["level"])[pools[who]] / np.bincount(pools)[pools[who]]
        return result

    def own_variances(self, who: Ints | slice) -> Floats:
        header, gap = self.header, self._gap(who)
        result = self["level_variance"][who] + header.drift * gap
        if header.form:
            kept = header.decay**gap
            result += header.form + kept * (
                2 * self["covariance"][who] + kept * (self["form_variance"][who] - header.form)
            )
        return result

    def gauged(self, who: Ints | slice, own_variances: Floats | None = None) -> Floats:
        """The own variance, less what taking it relative to the pool's mean removes."""
        peers = self["peers"][self["pool"][who].astype(int)]
        own = self.own_variances(who) if own_variances is None else own_variances
        return own * (1 - (peers > 1) / peers)

    def uncertainties(self, who: Ints | slice, own_variances: Floats | None = None) -> Floats:
        noise = self["noise"][self["pool"][who].astype(int)]
        return np.sqrt(noise * np.maximum(self.gauged(who, own_variances) + self["pulled"][who], 0))

    def idle(self) -> Flags:
        return (self["games"] > 0) & (self.header.now - self["last_time"] > self.settings.idle)

    def anchors(self) -> dict[int, list[tuple[int, float]]]:
        """Each pool's anchored competitors and their ratings, in the order set."""
        pools: dict[int, list[tuple[int, float]]] = {}
        for name, rating in self.settings.rules.anchors.items():
            if (number := self.roster.find(name)) is not None and number < len(self):
                pools.setdefault(int(self["pool"][number]), []).append((number, rating))
        return pools

    def ratings(self, who: Ints | slice, positions: Floats | None = None) -> Floats:
        """On the Elo scale, with each pool shifted to its first anchor."""
        points = self.header.points
        result = CENTRE + points * (self.positions(who) if positions is None else positions)
        for pool, ((anchor, rating), *_) in self.anchors().items():
            result[self["pool"][who] == pool] += (
                rating - CENTRE - points * self.positions(np.array([anchor]))[0]
            )
        return result

    def placed(self, who: Ints) -> Floats:
        """Ratings in units of position, which stay comparable as the points of `paper` change."""
        return (self.ratings(who) - CENTRE) / self.header.points

    def shifts(self, who: Ints) -> Floats:
        """What the gauge and the anchors add to these competitors' positions in the network."""
        unshifted = self["level"][who] if self.settings.paper else self.positions(who)
        return self.placed(who) - unshifted

    def save(self) -> Arrays:
        self.changed, self._published = set(), len(self)
        header = np.array(astuple(self.header), float)
        return {
            "header": header,
            **prefixed(self._rows.save(), "row."),
            **prefixed(self.roster.save(), "roster."),
        }

    def load(self, arrays: Mapping[str, np.ndarray]) -> None:
        self.header = Header(*arrays["header"].tolist())
        self._rows.load(section(arrays, "row."))
        self.roster.load(section(arrays, "roster."))
        self.changed, self._published = set(), len(self)

    def take_patch(self) -> bytes:
        """The header, the rows that changed and the names that are new, since the last patch or save."""
        who = np.arange(len(self)) if self.changed is None else np.fromiter(self.changed, int)
        head = [len(who), self._published, *vars(self.header).values()]
        numbers = np.concatenate([head, who, *self._rows.take(who).values()]).astype("<f8")
        names = join_names(self.roster.names[self._published :])
        self.changed, self._published = set(), len(self)
        return numbers.tobytes() + names

    def _apply(self, patch: bytes) -> bool:
        """False if the patch comes from a process that numbered the names in another order."""
        size = 2 + len(fields(Header))
        count, first, *header = np.frombuffer(patch, "<f8", size).tolist()
        rows = np.frombuffer(patch, "<f8", int(count) * (len(_COLUMNS) + 1), 8 * size).reshape(
            len(_COLUMNS) + 1, -1
        )
        new = split_names(patch[8 * size + rows.nbytes :])[len(self) - int(first) :]
        names, self.header = zlib.crc32(join_names(new), int(self.header.names)), Header(*header)
        if names != self.header.names:
            return False
        self.roster.names += new
        self._rows.grow(len(self.roster))
        for column, values in zip(_COLUMNS, rows[1:], strict=True):
            self[column][rows[0].astype(int)] = values
        return True

    @classmethod
    def restore(cls, rules: Rules, arrays: Mapping[str, Any], patches: Sequence[bytes]) -> "Board | None":
        """From a snapshot's "board." arrays and the patches since. None if they do not fit each other."""
        board = cls(Settings(rules, LARGE_LEAGUE), Roster())
        board.load(section(arrays, "board."))
        return board if all(map(board._apply, patches)) and board.header.rules == checksum(rules) else None
