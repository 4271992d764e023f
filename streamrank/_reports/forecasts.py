"""Reports on matches: those to come, and why a past one moved the ratings."""

from dataclasses import dataclass

from streamrank._reports.ratings import RatingChange


@dataclass(frozen=True, slots=True)
class Forecast:
    """The chances of a duel's outcomes."""

    p_a: float
    p_draw: float
    p_b: float
    margin: float | None  # expected, a minus b (per set, for sets); None in a league without margins
    head_start: int | None = None  # the whole points for a that would level the game; negative if for b


@dataclass(frozen=True)
class Chance:
    """One side of a free-for-all."""

    side: list[str]
    p_win: float
    expected_place: float


@dataclass(frozen=True)
class Lineup:
    """Two proposed teams."""

    a: list[str]
    b: list[str]
    forecast: Forecast


@dataclass(frozen=True)
class Pairing:
    """A match worth playing next."""

    a: str
    b: str
    p_a: float
    gain: float  # the share of the doubt about the order that it is expected to remove


@dataclass(frozen=True)
class Fixture:
    """A match in a round that is still to be played, or a bye."""

    round: int
    a: list[str]
    b: list[str]  # empty for a bye
    p_a: float | None  # without a head start; None for a bye
    head_start: int | None  # as in a forecast


@dataclass(frozen=True)
class Explanation:
    """What one match did to the ratings, against the same league without it."""

    id: str
    expected: Forecast | None  # from the other matches; None unless the match is a duel
    changes: list[RatingChange]
    text: str
