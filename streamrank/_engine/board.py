"""Where everybody stands now: one row a competitor, enough for standings with no history at hand."""

import math
from collections.abc import Collection, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from streamrank._engine import board_rows
from streamrank._engine.board_rows import ROW, Rows, latest_variance
from streamrank._model.design import Design
from streamrank._model.experience import Careers, Experience
from streamrank._model.roster import Roster
from streamrank._model.settings import CENTRE, POINTS, Settings
from streamrank._network.arrays import Flags, Floats, Ints, distinct, shallow_copy
from streamrank._network.chains import Dynamics
from streamrank._network.keys import MAIN, pack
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


class _Field:
    """One field of a board's rows, which reads as an array does."""

    __slots__ = ("_name", "_rows")

    def __init__(self, rows: Revisable, name: str) -> None:
        self._rows, self._name = rows, name

    def __getitem__(self, who: Who | int) -> Any:
        return self._rows.field(self._name, who)


class _Column:
    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    def __get__(self, board: "Board", owner: type) -> _Field:
        return _Field(board._rows, self._name)


class _Seeded:
    """Remembers who has a seed, for a board and its copies. An archive may have left millions of them."""

    def __init__(self) -> None:
        self._found: tuple[object, Ints] = None, np.empty(0, np.intp)

    def numbers(self, seeds: Collection[str], roster: Roster) -> Ints:
        """Any change to a seed or to its name makes a new collection of them."""
        known, numbers = self._found
        if known is not seeds:
            numbers = np.fromiter(map(roster.require, seeds), np.intp, len(seeds))
            self._found = seeds, numbers
        return numbers


class Board:
    """Only its own methods write to it, and they note whose rows they touch."""

    # Of each competitor's latest node. The variances are with every other track held still.
    level = _Column()
    form = _Column()
    step = _Column()
    level_variance = _Column()
    covariance = _Column()
    form_variance = _Column()
    neighbour_variance = _Column()  # what uncertainty about the other tracks adds to the rating's variance
    neighbour_share = _Column()  # that over their own variance, at the last refresh; NaN if they came later
    change = _Column()  # what the results at their latest time did to their position
    # As in `Careers`.
    games = _Column()
    earlier_games = _Column()
    dated = _Column()
    last_time = _Column()
    previous_time = _Column()
    # A pool is known by one of its members, whose row also holds the last two.
    pool = _Column()
    peers = _Column()  # how many an error is relative to
    noise = _Column()  # the paper's c; 1 where variances are in log-odds

    def __init__(
        self,
        settings: Settings,
        roster: Roster,
        summary: Summary | None = None,
        rows: NDArray[Any] | None = None,
    ) -> None:
        self.settings, self.roster, self.summary = settings, roster, summary or Summary()
        self._rows = Revisable(np.empty(0, ROW) if rows is None else rows)
        self._shrinkings = np.array(self.summary.shrinkings, float).reshape(-1, 4)
        self._touched: list[Ints] | None = None  # None for everybody
        self._seeded = _Seeded()

    def frozen(self, roster: Roster) -> "Board":
        """The board as it is now, to be read by any thread."""
        return self._with(roster, self._rows.frozen())

    def thawed(self, roster: Roster) -> "Board":
        """A copy that can be changed without any effect on this one."""
        return self._with(roster, Revisable(self._rows[:]))

    def _with(self, roster: Roster, rows: Revisable) -> "Board":
        board = shallow_copy(self)
        board.roster, board._rows, board._touched = roster, rows, None
        return board

    def rows(self, who: Who = EVERYBODY) -> NDArray[Any]:
        """Of the type `ROW`, and only to be read."""
        return self._rows[who]

    # Reading

    def __len__(self) -> int:
        return len(self._rows)

    @property
    def now(self) -> float | None:
        return self.summary.now if self.summary.dated else None

    @property
    def pool_count(self) -> int:
        return int(np.count_nonzero(self.listed() & (self.pool[:] == np.arange(len(self)))))

    def listed(self) -> Flags:
        """Those who have played or have a seed."""
        listed = self.games[:] > 0
        listed[self._seeded.numbers(self.settings.rules.seeds, self.roster)] = True
        return listed

    def idle(self, who: Who = EVERYBODY) -> Flags:
        return (self.games[who] > 0) & (self.summary.now - self.last_time[who] > self.settings.idle)

    def careers(self, who: Who) -> Careers:
        return Careers._make(map(self._rows[who].__getitem__, Careers._fields))

    def experience(self, who: Who) -> Experience:
        return self.careers(who).experience_at(self.summary.now)

    def at_present(self, who: Who, step: int | None = None) -> tuple[Floats, Floats, Floats]:
        """Their skill plus form now, what the league-wide effects add to that, and `own_variances`.

        With a later `step`, the first and the last are for then.
        """
        return self._at(self.summary.step if step is None else step, self._rows[who])

    def _at(self, step: int, rows: Rows) -> tuple[Floats, Floats, Floats]:
        summary = self.summary
        dynamics = summary.drift, summary.form, summary.decay, self._shrinkings
        return board_rows.at_step(rows, step, *dynamics, summary.now, summary.newcomer, summary.layoff)

    def _unshifted(self, who: Who) -> Floats:
        values, effects, _ = self.at_present(who)
        return values + effects

    def positions(self, who: Who, unshifted: Floats | None = None) -> Floats:
        """What a neutral forecast would use. Where no prior holds a pool, its positions sum to zero."""
        result = self._unshifted(who) if unshifted is None else unshifted
        if not self.settings.preset.has_priors and len(result):
            pools = self.pool[:]
            result -= np.bincount(pools, self.level[:])[pools[who]] / np.bincount(pools)[pools[who]]
        return result

    def latest_variances(self, who: Who) -> Floats:
        return latest_variance(self._rows[who])

    def own_variances(self, who: Who) -> Floats:
        """Now, with every other track held still."""
        return self.at_present(who)[2]

    def average_skill(self) -> float:
        """Of the active who have played, as a rating: without form, league-wide effects or anchors."""
        who = np.flatnonzero((self.games[:] > 0) & ~self.idle())
        rows = self._rows[who].copy()
        rows["form"] = 0.0
        skills = self._at(self.summary.step, rows)[0]
        return CENTRE + POINTS * float(skills.sum()) / max(len(who), 1)

    def gauged(self, who: Who, own_variances: Floats | None = None) -> Floats:
        """The own variance, less what taking it relative to the pool's mean removes."""
        own = self.own_variances(who) if own_variances is None else own_variances
        return board_rows.gauged(own, self.peers[self.pool[who]])

    def uncertainties(self, who: Who, own_variances: Floats | None = None) -> Floats:
        own, pools = self.own_variances(who) if own_variances is None else own_variances, self.pool[who]
        return board_rows.uncertainties(
            own, self.neighbour_variance[who], self.peers[pools], self.noise[pools]
        )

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

    def ratings_and_errors(self, who: Ints) -> tuple[Floats, Floats]:
        rows = self._rows[who]
        values, effects, own_variances = self._at(self.summary.step, rows)
        errors = board_rows.errors(rows, self._rows[rows["pool"]], own_variances, self.summary.points)
        return self.ratings(who, self.positions(who, values + effects)), errors

    def placed(self, who: Ints) -> Floats:
        """Ratings in units of position, which stay comparable as the points in a unit change."""
        return (self.ratings(who) - CENTRE) / self.summary.points

    @property
    def has_shifts(self) -> bool:
        return not self.settings.preset.has_priors or bool(self.settings.rules.anchors)

    def shifts(self, who: Ints) -> Floats:
        """What the gauge and the anchors add to these competitors' positions in the network."""
        return self.placed(who) - self._unshifted(who)

    # Changing

    def _opened(self, who: Who) -> NDArray[Any]:
        """All the rows, of which these may now be changed."""
        if isinstance(who, slice):
            self._touched = None
        elif self._touched is not None and not (self._touched and self._touched[-1] is who):
            self._touched.append(who)
        return self._rows.opened(who)

    def _write(self, who: Who, **columns: Any) -> None:
        rows = self._opened(who)
        for name, values in columns.items():
            rows[name][who] = values

    def take_touched(self) -> Ints | None:
        """Whose rows have changed since the last call, perhaps with repeats. None for everybody."""
        touched, self._touched = self._touched, []
        if touched is None or len(touched) == 1:
            return touched[0] if touched else None
        return distinct(np.concatenate([np.empty(0, np.intp), *touched]))

    def keep_time(self, design: Design) -> None:
        """Move to the table's latest time, and add a row for each new name, alone in a pool."""
        table, dynamics = design.table, design.dynamics
        self.settings, self._shrinkings = design.settings, dynamics.shrinkings
        self.summary = self.summary._replace(
            matches=table.count,
            games=table.games,
            now=table.now,
            dated=table.dated,
            step=design.timeline.step(design.timeline.present(table)),
            drift=float(dynamics.drift[MAIN]),
            form=float(dynamics.form[MAIN]),
            decay=dynamics.decay,
            shrinkings=dynamics.shrinkings.tolist(),
        )
        if len(self) < len(table.roster):
            new = np.arange(len(self), len(table.roster))
            self._rows.append(len(new), np.zeros((), ROW))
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
        linearised = system.blocks.factor, system.prior.onward
        board_rows.set_tracks(self._opened(who), who, system.keys, positions, system.lanes, *linearised)

    def set_solution(self, system: System, positions: Floats, newcomer: float, layoff: float) -> None:
        """From a whole solve, with its two effects."""
        self.summary = self.summary._replace(newcomer=newcomer, layoff=layoff, offset=float(positions.sum()))
        self._opened(EVERYBODY)
        self.set_tracks(np.arange(len(self)), system, positions)

    def set_sensitivities(self, sensitivities: Sequence[float]) -> None:
        self.summary = self.summary._replace(sensitivities=sensitivities)

    def set_careers(self, who: Who, careers: Careers) -> None:
        self._write(who, **careers._asdict())

    def move_on(self, who: Ints, careers: Careers) -> Flags:
        """`set_careers`, where a new latest time also ends `change`. Gives who is back from being idle."""
        return board_rows.move_on(self._opened(who), who, self.settings.idle, *careers)

    def set_results(self, who: Ints, changes: Floats, neighbour_variances: Floats) -> None:
        self._write(who, change=changes, neighbour_variance=neighbour_variances)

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
