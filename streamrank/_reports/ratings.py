"""Reports on competitors and settings."""

from dataclasses import dataclass
from typing import Literal

from streamrank._reports.rows import Rows

ProvisionalReason = Literal["few games", "time away", "wide error"]


@dataclass(frozen=True, slots=True)
class Standing:
    """One row of the standings."""

    rank: int  # the row's number, which runs on from one pool to the next
    name: str
    rating: float
    error: float
    games: int | float  # the sum of weights, so whole unless a weight is a fraction
    pool: int  # 1 is the largest connected group
    position: float
    uncertainty: float
    rank_low: int  # the best plausible rank in the pool
    rank_high: int  # the worst
    change: float  # what the results at their latest time did to the rating
    last_played: str | None
    provisional: bool
    idle: bool
    pool_rank: int | None  # None for the unplayed
    unplayed: bool  # they have a seed, and no match
    provisional_reason: ProvisionalReason | None
    shown: int  # for players to see: it moves only at their own matches, and never against the result
    # The rest is None but in a table for a season, since a time, or sorted by one of them.
    played: int | float | None = None
    won: int | float | None = None
    drawn: int | float | None = None
    lost: int | float | None = None
    points: int | float | None = None
    score_difference: int | float | None = None  # None too if no match has a score
    gained: float | None = None  # the rating at the end, less that at the start


@dataclass(frozen=True, slots=True)
class RatingChange:
    """A competitor's rating, and how far some results moved it."""

    name: str
    rating: float
    error: float
    change: float
    # These two are in a receipt, and None in an explanation.
    shown: int | None = None
    shown_change: int | None = None


@dataclass(frozen=True)
class Profile:
    """One competitor. Their ranks are those in the default table, or among everyone if they are idle."""

    standing: Standing
    wins: int | float
    draws: int | float
    losses: int | float
    first_played: str | None
    contexts: dict[str, tuple[float, float]]  # rating and error in each context that they played in
    dimensions: dict[str, tuple[float, float]]


@dataclass(frozen=True, slots=True)
class HistoryPoint:
    """A competitor at the end of one period in which they played."""

    time: str | None
    games: int | float  # so far
    rating: float  # as believed now, with hindsight
    error: float
    rating_then: float  # as believed at the time
    error_then: float
    exact: bool  # false if `rating_then` takes the opponents' strength as it is known now


@dataclass(frozen=True)
class Comparison:
    """`a` minus `b`, with an error from the true covariance of the pair."""

    a: str
    b: str
    difference: float
    error: float
    p_better: float  # the chance that a is truly the stronger
    same_pool: bool


@dataclass(frozen=True)
class Effect:
    """A learned league-wide effect, in points per unit."""

    name: str
    type: str  # "home", "numbers", "newcomer", "layoff" or "covariate"
    effect: float
    error: float
    margin: float | None  # the same in units of margin, where the league has margins
    margin_error: float | None


@dataclass(frozen=True)
class Setting:
    """One setting, in people's units."""

    name: str
    value: float | bool | None
    unit: str
    source: str  # "default", "tuned", "learned" or "pinned"
    meaning: str


@dataclass(frozen=True)
class Upset:
    """A result and the share of all results' energy that it holds."""

    id: str
    share: float
    energy: float


@dataclass(frozen=True)
class LadderFit:
    """How well one ladder explains the results."""

    energy: float  # the paper's E
    results: float  # the paper's L
    noise: float  # c = E / L
    explained: float  # 1 - E / (the energy if everyone were equal)
    agreement: float | None  # the share of decided results that the higher side won
    upsets: Rows[Upset]
    # These are None where no result has a winner to flip.
    p_value: float | None  # how often coin flips on the same pairings give as clear a hierarchy
    explained_by_chance: float | None  # its mean under those flips
    cyclic: float | None  # the share of the pairs' mean results that no ladder can explain
    cyclic_by_chance: float | None
