"""The report of a walk-forward test."""

from dataclasses import dataclass, field
from typing import NamedTuple

from streamrank._reports.reading import FileReport


@dataclass(frozen=True)
class Scores:
    """How good one forecaster was on some duels. Lower is better, except for accuracy."""

    matches: int
    outcomes: int  # 3 with draws; 2 if draws are left out and the other chances scaled to sum to one
    log_loss: float
    brier: float  # the squared miss: of p_a for two outcomes, summed over all of them for three
    accuracy: float  # the share of duels in which the likeliest outcome came about
    calibration_gap: float  # the mean distance between forecast and observed, over the bins


@dataclass(frozen=True, slots=True)
class Bin:
    """A tenth of the duels, sorted by the chance given to one side."""

    forecast: float  # the mean chance of that side winning
    observed: float  # how often it won
    count: int


@dataclass(frozen=True)
class FieldScores:
    """Free-for-alls, scored by the share of pairs of sides that were put in the right order."""

    matches: int
    pairs: int  # those with different places
    accuracy: float
    elo_accuracy: float


class MatchForecast(NamedTuple):
    """The chances given before one match. They are None unless it is a duel."""

    id: str
    p_a: float | None
    p_draw: float | None
    p_b: float | None


@dataclass(frozen=True)
class Backtest:
    """Our scores, beside others'. The scores of duels are None if only free-for-alls were played."""

    start: str
    matches: int  # the duels scored
    outcomes: int
    log_loss: float | None
    brier: float | None
    accuracy: float | None
    calibration_gap: float | None
    calibration: list[Bin]
    elo: Scores | None
    reference: Scores | None  # the files' own forecasts, on the duels that have one
    beside_reference: Scores | None  # ours, on those same duels
    fields: FieldScores | None
    notes: list[str]  # what was left out, and why
    files: list[FileReport] = field(repr=False)
    forecasts: list[MatchForecast] = field(repr=False)  # every match from the start on, in time order
