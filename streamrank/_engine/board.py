"""Where everybody stands now: one row a competitor, enough for standings with no history at hand."""

import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from streamrank._model.design import Design
from streamrank._model.experience import Careers, Experience
from streamrank._model.roster import Roster
from streamrank._model.settings import CENTRE, POINTS, Settings
from streamrank._network.arrays import Arrays, Flags, Floats, Ints, distinct, shallow_copy
from streamrank._network.chains import Dynamics, Passage, passage
from streamrank._network.keys import MAIN, pack, step_of
from streamrank._network.revisable import Revisable
from streamrank._network.springs import Observations
from streamrank._network.system import System

Who = Ints | slice
EVERYBODY = slice(None)

_TYPICAL_ODDS = 2.0
"""Log-odds in a typical result under `paper`. For wins of +1 it is the slope of the binomial model."""


class Summary(NamedTuple):
    """What holds for the whole league."""

    matches: int = 0
    games: float = 0.0
    now: float = 0.0
    dated: bool = False
    step: int = 0  # of now
    drift: float = 0.0  # these four are the dynamics of a main track
    form: float = 0.0
    decay: float = 0.0
    shrinkings: Sequence[Sequence[float]] = ()
    newcomer: float = 0.0  # these two are league-wide effects
    layoff: float = 0.0
    sensitivities: Sequence[float] = (0.0, 0.0)  # the most errors that a unit force on each moves a rating by
    points: float = POINTS  # per unit of position
    squares: float = 0.0  # without priors, the weighted sum of the squared rest lengths, which sets `points`
    weight: float = 0.0  # and the sum of those weights
    unit: float = 1.0  # the root of a typical spring's energy
    offset: float = 0.0  # the sum of all positions at the last whole solve, which without priors is arbitrary
    largest_pool: int = 0  # a member of it


ROW = np.dtype(
    [
        *(
            (name, "<f8")
            for name in ("level", "form", "step", "level_variance", "covariance", "form_variance")
        ),
        *((name, "<f8") for name in ("neighbour_variance", "neighbour_share", "change", "noise")),
        *((name, "<f8") for name in ("games", "earlier_games", "last_time", "previous_time")),
        ("pool", "<i4"),
        ("peers", "<i4"),
        ("dated", "?"),
    ]
)
"""One competitor. The board holds each field as a column of its own."""

_FIELDS = tuple(ROW.names or ())


class Board:
    """Only its own methods write to it, and they note whose rows they touch."""

    # Of each competitor's latest node. The variances are with every other track held still.
    level: Revisable
    form: Revisable
    step: Revisable
    level_variance: Revisable
    covariance: Revisable
    form_variance: Revisable
    neighbour_variance: Revisable  # what uncertainty about the other tracks adds to the rating's variance
    neighbour_share: Revisable  # that over their own variance, at the last refresh; NaN if they came later
    change: Revisable  # what the results at their latest time did to their position
    # As in `Careers`.
    games: Revisable
    earlier_games: Revisable
    dated: Revisable
    last_time: Revisable
    previous_time: Revisable
    # A pool is known by one of its members, whose row also holds the last two.
    pool: Revisable
    peers: Revisable  # how many an error is relative to
    noise: Revisable  # the paper's c; 1 where variances are in log-odds

    def __init__(
        self,
        settings: Settings,
        roster: Roster,
        summary: Summary | None = None,
        columns: Arrays | None = None,
    ) -> None:
        self.settings, self.roster, self.summary = settings, roster, summary or Summary()
        for name in _FIELDS:
            setattr(self, name, Revisable(np.empty(0, ROW[name]) if columns is None else columns[name]))
        self._touched: list[Ints] | None = None  # None for everybody

    def frozen(self, roster: Roster) -> "Board":
        """The board as it is now, to be read by any thread."""
        return self._copy(roster, Revisable.frozen)

    def thawed(self, roster: Roster) -> "Board":
        """A copy that can be changed without any effect on this one."""
        return self._copy(roster, lambda column: Revisable(column[:]))

    def _copy(self, roster: Roster, copied: Callable[[Revisable], Revisable]) -> "Board":
        board = shallow_copy(self)
        board.roster, board._touched = roster, None
        vars(board).update({name: copied(getattr(self, name)) for name in _FIELDS})
        return board

    def columns(self, who: Who = EVERYBODY) -> Arrays:
        return {name: getattr(self, name)[who] for name in _FIELDS}

    # Reading

    def __len__(self) -> int:
        return len(self.level)

    @property
    def now(self) -> float | None:
        return self.summary.now if self.summary.dated else None

    @property
    def pool_count(self) -> int:
        return int(np.count_nonzero(self.listed() & (self.pool[:] == np.arange(len(self)))))

    def listed(self) -> Flags:
        """Those who have played or have a seed."""
        listed = self.games[:] > 0
        listed[[self.roster.require(name) for name in self.settings.rules.seeds]] = True
        return listed

    def idle(self, who: Who = EVERYBODY) -> Flags:
        return (self.games[who] > 0) & (self.summary.now - self.last_time[who] > self.settings.idle)

    def careers(self, who: Who) -> Careers:
        return Careers(*(getattr(self, name)[who] for name in Careers._fields))

    def experience(self, who: Who) -> Experience:
        return self.careers(who).experience_at(self.summary.now)

    def _passed(self, who: Who) -> Passage:
        """From their latest nodes until now."""
        summary, shrinkings = self.summary, np.array(self.summary.shrinkings)
        start = np.minimum(self.step[who], summary.step)
        return passage(summary.drift, summary.form, summary.decay, shrinkings, True, start, summary.step)

    def _unshifted(self, who: Who) -> Floats:
        summary, passed = self.summary, self._passed(who)
        result = passed.carry * self.level[who] + passed.shift + passed.kept * self.form[who]
        if summary.newcomer or summary.layoff:
            newcomer, layoff = self.experience(who)
            result += summary.newcomer * newcomer + summary.layoff * layoff
        return result

    def positions(self, who: Who) -> Floats:
        """What a neutral forecast would use. Where no prior holds a pool, its positions sum to zero."""
        result = self._unshifted(who)
        if not self.settings.preset.has_priors and len(result):
            pools = self.pool[:]
            result -= np.bincount(pools, self.level[:])[pools[who]] / np.bincount(pools)[pools[who]]
        return result

    def latest_variances(self, who: Ints) -> Floats:
        """At their latest nodes, with every other track held still."""
        variances = self.level_variance[who]
        return (
            variances + 2 * self.covariance[who] + self.form_variance[who] if self.summary.form else variances
        )

    def own_variances(self, who: Who) -> Floats:
        """Now, with every other track held still."""
        passed = self._passed(who)
        carried = passed.carried(self.level_variance[who], self.covariance[who], self.form_variance[who])
        return carried + passed.level_variance + passed.form_variance

    def average_skill(self) -> float:
        """Of the active who have played, as a rating: without form, league-wide effects or anchors."""
        who = np.flatnonzero((self.games[:] > 0) & ~self.idle())
        passed = self._passed(who)
        return CENTRE + POINTS * float(np.sum(passed.carry * self.level[who] + passed.shift)) / max(
            len(who), 1
        )

    def gauged(self, who: Who, own_variances: Floats | None = None) -> Floats:
        """The own variance, less what taking it relative to the pool's mean removes."""
        peers = self.peers[self.pool[who]]
        own = self.own_variances(who) if own_variances is None else own_variances
        return own * (1 - (peers > 1) / peers)

    def uncertainties(self, who: Who, own_variances: Floats | None = None) -> Floats:
        variances = np.maximum(self.gauged(who, own_variances) + self.neighbour_variance[who], 0)
        return np.sqrt(self.noise[self.pool[who]] * variances)

    def errors(self, who: Who) -> Floats:
        return self.summary.points * self.uncertainties(who)

    def anchors(self) -> dict[int, list[tuple[int, float]]]:
        """Each pool's anchored competitors and their ratings, in the order set."""
        pools: dict[int, list[tuple[int, float]]] = {}
        for name, rating in self.settings.rules.anchors.items():
            if (number := self.roster.find(name)) is not None and number < len(self):
                pools.setdefault(int(self.pool[number]), []).append((number, rating))
        return pools

    def ratings(self, who: Who, positions: Floats | None = None) -> Floats:
        """On the Elo scale, with each pool shifted to its first anchor."""
        points = self.summary.points
        result = CENTRE + points * (self.positions(who) if positions is None else positions)
        for pool, ((anchor, rating), *_) in self.anchors().items():
            result[self.pool[who] == pool] += rating - CENTRE - points * self.positions(np.array([anchor]))[0]
        return result

    def placed(self, who: Ints) -> Floats:
        """Ratings in units of position, which stay comparable as the points in a unit change."""
        return (self.ratings(who) - CENTRE) / self.summary.points

    def shifts(self, who: Ints) -> Floats:
        """What the gauge and the anchors add to these competitors' positions in the network."""
        return self.placed(who) - self._unshifted(who)

    # Changing

    def _write(self, who: Who, **columns: Any) -> None:
        for name, values in columns.items():
            getattr(self, name)[who] = values
        if isinstance(who, slice):
            self._touched = None
        elif self._touched is not None:
            self._touched.append(who)

    def take_touched(self) -> Ints | None:
        """Whose rows have changed since the last call. None for everybody."""
        touched, self._touched = self._touched, []
        return None if touched is None else distinct(np.concatenate([np.empty(0, np.intp), *touched]))

    def keep_time(self, design: Design) -> None:
        """Move to the table's latest time, and add a row for each new name, alone in a pool."""
        table, dynamics = design.table, design.dynamics
        self.settings = design.settings
        self.summary = self.summary._replace(
            matches=table.count,
            games=table.games,
            now=table.now,
            dated=table.dated,
            step=int(design.timeline.steps(design.timeline.present(table))),
            drift=float(dynamics.drift[MAIN]),
            form=float(dynamics.form[MAIN]),
            decay=dynamics.decay,
            shrinkings=dynamics.shrinkings.tolist(),
        )
        if len(new := np.arange(len(self), len(table.roster))):
            for name in _FIELDS:
                getattr(self, name).append(len(new), 0)
            self._write(new, last_time=-math.inf, previous_time=-math.inf, pool=new, peers=1, noise=1.0)
            self.reset_tracks(new, dynamics)

    def reset_tracks(self, who: Ints, dynamics: Dynamics) -> None:
        """To the prior, for those who have no results."""
        levels, variances = dynamics.start(pack(who + 1, MAIN, 0))
        self._write(who, level=levels, form=0.0, step=math.inf, change=0.0)
        self._write(who, neighbour_variance=0.0, neighbour_share=math.nan)
        self._write(
            who,
            level_variance=variances * (not dynamics.flat),
            covariance=0.0,
            form_variance=self.summary.form,
        )

    def set_tracks(self, who: Ints, system: System, positions: Floats) -> None:
        """From the latest node of each one's main track in a solved system, if it has any."""
        first = pack(who + 1, MAIN, 0)
        nodes = system.keys.searchsorted(first + pack(0, 1, 0)) - 1
        found = (system.keys[nodes] >= first) & (nodes >= 0)
        who, nodes = who[found], nodes[found]
        level_variance, covariance, form_variance = system.blocks.filtered(nodes)
        level, step = positions[:: system.lanes][nodes], step_of(system.keys[nodes])
        self._write(who, level=level, step=step, level_variance=level_variance)
        if system.lanes == 2:
            self._write(who, form=positions[1::2][nodes], covariance=covariance, form_variance=form_variance)

    def set_solution(self, system: System, positions: Floats, newcomer: float, layoff: float) -> None:
        """From a whole solve, with its two effects."""
        self.summary = self.summary._replace(newcomer=newcomer, layoff=layoff, offset=float(positions.sum()))
        self._touched = None
        self.set_tracks(np.arange(len(self)), system, positions)

    def set_sensitivities(self, sensitivities: Sequence[float]) -> None:
        self.summary = self.summary._replace(sensitivities=sensitivities)

    def set_careers(self, who: Who, careers: Careers) -> None:
        self._write(who, **careers._asdict())

    def set_changes(self, who: Who, changes: Floats | float) -> None:
        self._write(who, change=changes)

    def set_neighbour_variances(self, who: Who, variances: Floats | float) -> None:
        self._write(who, neighbour_variance=variances)

    def set_variances(self, variances: Floats) -> None:
        """Everybody's, from a refresh."""
        own, neighbours = self.own_variances(EVERYBODY), variances - self.gauged(EVERYBODY)
        shares = np.divide(neighbours, own, out=np.full(len(own), math.nan), where=self.games[:] * own > 0)
        self._write(EVERYBODY, neighbour_variance=neighbours, neighbour_share=shares)

    def set_pools(self, who: Who, pools: Ints | int) -> None:
        self._write(who, pool=pools)

    def set_gauge(self, pools: Who, peers: Any, noise: Any) -> None:
        self._write(pools, peers=peers, noise=noise)

    def set_largest_pool(self, member: int) -> None:
        self.summary = self.summary._replace(largest_pool=member)

    def set_levels(self, levels: Floats, unit: float) -> None:
        self._write(EVERYBODY, level=levels)
        self.summary = self.summary._replace(unit=unit)

    def count_in_scale(self, observations: Observations, sign: int = 1, afresh: bool = False) -> None:
        """Where no prior sets the scale, the root mean square of the rest lengths does."""
        summary = Summary() if afresh else self.summary
        squares = summary.squares + sign * float(observations.weight @ observations.target**2)
        weight = summary.weight + sign * float(observations.weight.sum())
        points = POINTS * _TYPICAL_ODDS / math.sqrt(squares / weight) if min(squares, weight) > 0 else POINTS
        self.summary = self.summary._replace(squares=squares, weight=weight, points=points)
