"""Reports on matches: those to come, and why a past one moved the ratings."""

from collections.abc import Iterable
from dataclasses import dataclass

from streamrank._reports.ratings import RatingChange
from streamrank._reports.rows import Rows


@dataclass(frozen=True, slots=True)
class Forecast:
    """The chances of a duel's outcomes."""

    p_a: float
    p_draw: float
    p_b: float
    margin: float | None  # expected, a minus b (per set, for sets); None in a league without margins
    head_start: int | None = None  # the whole points for a that would level the game; negative if for b
    margin_error: float | None = None  # the standard deviation of the margin
    p_cover: float | None = None  # that the margin exceeds a line; None unless one is given
    same_pool: bool = True  # false if no result connects some of those who have played


@dataclass(frozen=True, slots=True)
class FixtureForecast:
    """A row of a fixture list, and then the fields of its `Forecast`."""

    a: str | list[str] | dict[str, float]  # as in a match
    b: str | list[str] | dict[str, float]
    id: str | None
    time: str | None
    home: bool
    p_a: float
    p_draw: float
    p_b: float
    margin: float | None
    head_start: int | None
    margin_error: float | None
    p_cover: float | None
    same_pool: bool


class FixtureForecasts(Rows[FixtureForecast]):
    """In the order of the list."""

    def __init__(self, rows: Iterable[FixtureForecast] = (), notes: Iterable[str] = ()) -> None:
        super().__init__(rows, FixtureForecast)
        self.notes = list(notes)  # how the list was read, and what was taken for granted


@dataclass(frozen=True)
class Chance:
    """One side of a free-for-all."""

    side: list[str]
    p_win: float
    expected_place: float
    same_pool: bool  # as in `Forecast`, and so the same for every side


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
    changes: Rows[RatingChange]
    text: str
