"""Read the files, have the engine and the baseline forecast what is held out, and gather the report."""

from collections.abc import Mapping, Sequence
from datetime import date
from itertools import combinations
from typing import Any

import numpy as np

from streamrank._backtest.differences import Forecaster, difference, field_scores
from streamrank._backtest.groups import BREAKDOWNS, groups, labels_of
from streamrank._backtest.held_out import HeldOut, Trial
from streamrank._backtest.listing import listed
from streamrank._backtest.scoring import Duels, calibration, cluster_numbers, score
from streamrank._backtest.sources import History, Reference, read_history
from streamrank._errors import InputError
from streamrank._model.presets import PRESETS
from streamrank._model.rules import Rules
from streamrank._model.setting_input import parse_preset, parse_setting
from streamrank._readers import ReadOptions
from streamrank._records.match import Match
from streamrank._records.text import quoted
from streamrank._records.times import format_time, parse_time
from streamrank._reports.backtest import Backtest, Bin, Difference, Group, Scores
from streamrank._reports.progress import Progress
from streamrank._reports.reading import FileReport
from streamrank._reports.rows import Rows

_USUAL_FOLDS, _MOST_FOLDS = 5, 100


class NoStartError(InputError):
    """Dated results came without a start, which on the command line is wrong usage."""


def backtest(
    *sources: Any,
    start: str | date | None,
    preset: str = "live",
    config: Mapping[str, Any] | None = None,
    progress: Progress | None = None,
    by: str | None = None,
    folds: int | None = None,
    features: bool = False,
    **options: Any,
) -> Backtest:
    """Forecast every match from `start` on, each from strictly earlier times, and score the forecasts.

    With `start=None`, undated results are scored by cross-validation in `folds` parts. `by` breaks the scores
    down by "season", "year", "kind" or "context". `features` adds the ratings from before each match.
    Sources and reading options are those of `League.replay`, and `config` pins settings as `League.config`
    does. No league is written.
    """
    rules, start_seconds = _rules(preset, config or {}), None if start is None else parse_time(start)
    _check_choices(start_seconds, by, folds)
    if not sources:
        raise InputError("There is nothing to test. Give at least one file of results.")
    history = read_history(sources, ReadOptions.of(options), progress)
    matches = history.matches
    first = _first_to_forecast(matches, start_seconds, folds)
    outcomes = Duels.of([match for match in matches[first:] if match.a is not None]).outcomes
    trial = Trial(rules, outcomes, features, progress)
    if start_seconds is None:
        folds = int(folds or _USUAL_FOLDS)
        held = trial.folds(matches, folds)
    else:
        held = trial.later(matches, first, start_seconds)

    is_duel = np.array([match.a is not None for match in held.matches])
    played = [match for match in held.matches if match.a is not None]
    duels, clusters, chances = Duels.of(played), cluster_numbers(played), held.chances[is_duel]
    forecasters = [Forecaster("streamrank", chances, outcomes), Forecaster("elo", held.elo_chances, outcomes)]
    ours = score(chances, duels, outcomes) if played else None
    reference = beside_reference = None
    theirs = _reference([history.references[row] for row in held.rows[is_duel]], outcomes)
    if theirs.scored(duels).any():
        forecasters.append(theirs)
        given = theirs.scored(duels)
        reference = score(theirs.chances[given], duels[given], theirs.outcomes)
        beside_reference = score(chances[given], duels[given], theirs.outcomes)
    labels, label_notes = labels_of(by, played, matches) if by and played else ([], [])
    differences = (difference(one, other, duels, clusters) for one, other in combinations(forecasters, 2))
    forecasts, feature_rows = listed(matches[first:], held)
    return Backtest(
        start=None if start_seconds is None else format_time(start_seconds),
        matches=ours.matches if ours else 0,
        outcomes=outcomes,
        log_loss=ours.log_loss if ours else None,
        brier=ours.brier if ours else None,
        accuracy=ours.accuracy if ours else None,
        calibration_gap=ours.calibration_gap if ours else None,
        calibration=Rows(calibration(chances, duels, outcomes) if ours else [], Bin),
        elo=score(held.elo_chances, duels, outcomes) if ours else None,
        reference=reference,
        beside_reference=beside_reference,
        fields=field_scores([m for m in held.matches if m.sides], held.strengths, held.elo_strengths),
        notes=_notes(history, first, duels, reference, held if folds else None) + label_notes,
        files=Rows(history.files, FileReport),
        forecasts=forecasts,
        features=feature_rows,
        differences=Rows(filter(None, differences), Difference),
        groups=Rows(groups(labels, forecasters, duels, clusters), Group),
        folds=folds,
    )


def _rules(preset: str, config: Mapping[str, Any]) -> Rules:
    settings = dict(parse_setting(name, value) for name, value in config.items())
    return Rules(
        preset=PRESETS[parse_preset(preset)],
        pinned={name: value for name, value in settings.items() if value is not None},
    )


def _check_choices(start: float | None, by: str | None, folds: Any) -> None:
    if by not in (None, *BREAKDOWNS):
        raise InputError(f"Scores can be broken down by {', '.join(BREAKDOWNS)}, and not by {quoted(by)}.")
    if start is None and by in ("season", "year"):
        raise InputError(f"A breakdown by {by} needs dated results, and a start: pass --from TIME.")
    if start is not None and folds is not None:
        raise InputError("A backtest has either a start or folds. Leave out one of the two.")
    if folds is not None and not (hasattr(folds, "__index__") and 2 <= folds <= _MOST_FOLDS):
        raise InputError(f"folds must be a whole number from 2 to {_MOST_FOLDS}, not {quoted(folds)}.")


def _first_to_forecast(matches: Sequence[Match], start: float | None, folds: int | None) -> int:
    if not matches:
        raise InputError(
            "The files hold no results. See how they are read with `streamrank replay --dry-run`."
        )
    latest, first = matches[-1].time, 0
    if start is None:
        if latest is not None and folds is None:
            raise NoStartError(
                f"These results have times, up to {format_time(latest)}. Say where the forecasts start, with "
                f"--from TIME. To ignore the times and cross-validate, pass --folds {_USUAL_FOLDS}."
            )
    elif latest is None:
        raise InputError(
            "No result has a time, so none is earlier than another. To cross-validate them, leave out --from "
            "(in Python, pass start=None). If a column has their times, name it with --column time=HEADER."
        )
    elif latest < start:
        raise InputError(
            f"No match is at or after {format_time(start)}: the last is at {format_time(latest)}. "
            "Start the backtest earlier."
        )
    else:
        first = next(row for row, m in enumerate(matches) if m.time is not None and m.time >= start)
    if all(match.terms for match in matches[first:]):
        raise InputError(
            "Results given as terms have no winner to forecast. Add the duels or free-for-alls to be scored."
        )
    return first


def _reference(references: Sequence[Reference], outcomes: int) -> Forecaster:
    p_a, p_draw = np.array([each or (np.nan, np.nan) for each in references], float).reshape(-1, 2).T
    has_draws = (p_draw[~np.isnan(p_a)] > 0).all()
    return Forecaster(
        "reference", np.column_stack([p_a, p_draw, 1 - p_a - p_draw]), outcomes if has_draws else 2
    )


def _notes(
    history: History, first: int, duels: Duels, reference: Scores | None, folded: HeldOut | None
) -> list[str]:
    notes = []
    if folded is not None:
        notes += _notes_on_folds(history.matches, folded)
    elif first == 0:
        notes.append("No match precedes the start, so the first forecasts are guesses and Elo is not tuned.")
    if duels.outcomes == 2 and duels.drawn.any():
        notes.append(
            f"Draws are rare here, so they are left out of the scores: {duels.drawn.sum():,} in all."
        )
    if reference is not None and reference.outcomes < duels.outcomes:
        notes.append("The reference lacks chances of a draw, so it is compared on decided duels only.")
    counts = {
        "Undated results count as earlier than the start": sum(
            match.time is None for match in history.matches[:first]
        ),
        "Results given as terms are learned from but not scored": sum(
            bool(match.terms) for match in history.matches[first:]
        ),
        "Rows that repeat an earlier one count once": history.repeats,
        "An export's settings, seeds and anchors could leak later results, and are not used": history.events,
    }
    return notes + [f"{text}: {count:,} in all." for text, count in counts.items() if count]


def _notes_on_folds(matches: Sequence[Match], held: HeldOut) -> list[str]:
    notes = {
        "Times are ignored, so a forecast may know later results.": matches[-1].time is not None,
        "Each cluster is held out whole.": any(match.cluster for match in matches),
        "A row that stands for several games is dealt out among the folds, and counts as a match in each.": (
            len(held.matches) > len(matches)
        ),
    }
    return [text for text, applies in notes.items() if applies]
