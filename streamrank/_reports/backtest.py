"""The report of a walk-forward test."""

from dataclasses import dataclass, field
from typing import NamedTuple

from streamrank._reports.reading import FileReport
from streamrank._reports.rows import Rows


@dataclass(frozen=True)
class Scores:
    """How good one forecaster was on some duels. Lower is better, except for accuracy."""

    matches: int
    outcomes: int  # 3 with draws; 2 if draws are left out and the other chances scaled to sum to one
    log_loss: float
    brier: float  # the squared miss: of p_a for two outcomes, summed over all of them for three
    accuracy: float  # the share of duels in which the likeliest outcome came about
    calibration_gap: float  # the mean distance between forecast and observed, over the bins


@dataclass(frozen=True)
class Difference:
    """The first forecaster's scores less the second's, on the same duels, with paired standard errors."""

    first: str  # "streamrank", "elo" or "reference"
    second: str
    matches: int
    log_loss: float
    log_loss_error: float | None  # None where there is only one duel, or one cluster
    brier: float
    brier_error: float | None
    accuracy: float
    accuracy_error: float | None


@dataclass(frozen=True)
class Group:
    """The duels of one season, year, kind or context. Each difference is streamrank's less the other's."""

    label: str | None  # None for those without a kind or a context
    matches: int
    log_loss: float
    brier: float
    accuracy: float
    elo_difference: float  # in log loss
    elo_error: float | None
    reference_difference: float | None  # on those of the duels that have a reference
    reference_error: float | None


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
    difference_error: float | None  # the paired standard error of `accuracy` less `elo_accuracy`


class MatchForecast(NamedTuple):
    """The chances given before one match. They are None unless it is a duel."""

    id: str
    p_a: float | None
    p_draw: float | None
    p_b: float | None


class MatchFeatures(NamedTuple):
    """All that was known before one match. Only its id and time are given unless it is a duel."""

    id: str
    p_a: float | None
    p_draw: float | None
    p_b: float | None
    time: str | None
    a: str | None
    b: str | None
    rating_a: float | None  # of a team, the mean of its members'
    error_a: float | None  # with the opponents' ratings taken as known
    rating_b: float | None
    error_b: float | None
    margin: float | None  # expected


@dataclass(frozen=True)
class Backtest:
    """Our scores, beside others'. The scores of duels are None if only free-for-alls were played."""

    start: str | None  # None for a cross-validation
    matches: int  # the duels scored
    outcomes: int
    log_loss: float | None
    brier: float | None
    accuracy: float | None
    calibration_gap: float | None
    calibration: Rows[Bin]
    elo: Scores | None
    reference: Scores | None  # the files' own forecasts, on the duels that have one
    beside_reference: Scores | None  # ours, on those same duels
    fields: FieldScores | None
    notes: list[str]  # what was left out, and why
    files: Rows[FileReport] = field(repr=False)
    forecasts: Rows[MatchForecast] = field(repr=False)  # every match from the start on, in time order
    features: Rows[MatchFeatures] | None = field(repr=False)  # of the same matches, if asked for
    differences: Rows[Difference]
    groups: Rows[Group]  # empty unless asked for
    folds: int | None  # None unless it is a cross-validation
