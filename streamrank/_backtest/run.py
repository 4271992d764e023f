"""Read the files, walk the engine and the baseline through them, and gather the report."""

import math
from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any

import numpy as np

from streamrank._backtest.elo import elo_forecasts
from streamrank._backtest.scoring import Duels, Floats, calibration, pair_accuracy, score
from streamrank._backtest.sources import History, Reference, match_ids, read_history
from streamrank._engine.walk_forward import walk_forward
from streamrank._errors import InputError
from streamrank._model.presets import PRESETS
from streamrank._model.rules import Rules
from streamrank._model.setting_input import parse_preset, parse_setting
from streamrank._readers import ReadOptions
from streamrank._records.match import Match
from streamrank._records.times import format_time, parse_time
from streamrank._reports.backtest import Backtest, FieldScores, MatchForecast, Scores
from streamrank._reports.progress import Progress


def backtest(
    *sources: Any,
    start: str | date,
    preset: str = "live",
    config: Mapping[str, Any] | None = None,
    progress: Progress | None = None,
    **options: Any,
) -> Backtest:
    """Forecast every match from `start` on, each from strictly earlier times, and score the forecasts.

    Sources and reading options are those of `League.replay`, and `config` pins settings as `League.config`
    does. No league is written.
    """
    rules, start_seconds = _rules(preset, config or {}), parse_time(start)
    if not sources:
        raise InputError("There is nothing to test. Give at least one file of results.")
    history = read_history(sources, ReadOptions.of(options), progress)
    first = _first_to_forecast(history.matches, start_seconds)
    earlier, later = history.matches[:first], history.matches[first:]

    walked = walk_forward(history.matches, start_seconds, rules, progress)
    chances = np.full((len(later), 3), np.nan)
    chances[walked.index - first] = np.column_stack([walked.p_a, walked.p_draw, walked.p_b])

    duel_rows = [row for row, match in enumerate(later) if match.a is not None]
    field_rows = [row for row, match in enumerate(later) if match.sides]
    duels, duel_chances = Duels.of([later[row] for row in duel_rows]), chances[duel_rows]
    outcomes = duels.outcomes
    elo = elo_forecasts(earlier, later, outcomes)
    ours = score(duel_chances, duels, outcomes) if duel_rows else None
    reference, beside_reference = _against_reference(
        [history.references[first + row] for row in duel_rows], duel_chances, duels
    )
    return Backtest(
        start=format_time(start_seconds),
        matches=ours.matches if ours else 0,
        outcomes=outcomes,
        log_loss=ours.log_loss if ours else None,
        brier=ours.brier if ours else None,
        accuracy=ours.accuracy if ours else None,
        calibration_gap=ours.calibration_gap if ours else None,
        calibration=calibration(duel_chances, duels, outcomes) if ours else [],
        elo=score(elo.chances, duels, outcomes) if ours else None,
        reference=reference,
        beside_reference=beside_reference,
        fields=_field_scores(
            [later[row] for row in field_rows],
            [walked.strengths[first + row] for row in field_rows],
            elo.strengths,
        ),
        notes=_notes(history, first, duels, reference),
        files=history.files,
        forecasts=[
            MatchForecast(match_id, None, None, None) if math.isnan(row[0]) else MatchForecast(match_id, *row)
            for match_id, row in zip(match_ids(later), chances.tolist(), strict=True)
        ],
    )


def _rules(preset: str, config: Mapping[str, Any]) -> Rules:
    settings = dict(parse_setting(name, value) for name, value in config.items())
    return Rules(
        preset=PRESETS[parse_preset(preset)],
        pinned={name: value for name, value in settings.items() if value is not None},
    )


def _first_to_forecast(matches: Sequence[Match], start: float) -> int:
    if not matches:
        raise InputError(
            "The files hold no results. See how they are read with `streamrank replay --dry-run`."
        )
    latest = matches[-1].time
    if latest is None:
        raise InputError(
            "No result has a time, so none is earlier than another. "
            "Add a time column, or name it with --column time=HEADER."
        )
    if latest < start:
        raise InputError(
            f"No match is at or after {format_time(start)}: the last is at {format_time(latest)}. "
            "Start the backtest earlier."
        )
    first = next(row for row, match in enumerate(matches) if match.time is not None and match.time >= start)
    if all(match.terms for match in matches[first:]):
        raise InputError(
            "Results given as terms have no winner to forecast. Add the duels or free-for-alls to be scored."
        )
    return first


def _against_reference(
    references: Sequence[Reference], chances: Floats, duels: Duels
) -> tuple[Scores | None, Scores | None]:
    """The reference's scores and ours, on the duels that it forecasts."""
    given = np.array([reference is not None for reference in references], dtype=bool)
    p_a, p_draw = np.nan_to_num(np.array([each for each in references if each is not None]).reshape(-1, 2)).T
    outcomes = duels.outcomes if (p_draw > 0).all() else 2
    if not given.any() or (outcomes == 2 and duels[given].drawn.all()):
        return None, None
    theirs = np.column_stack([p_a, p_draw, 1 - p_a - p_draw])
    return score(theirs, duels[given], outcomes), score(chances[given], duels[given], outcomes)


def _field_scores(fields: list[Match], ours: list[Floats], elo: list[Floats]) -> FieldScores | None:
    if not fields:
        return None
    accuracy, pairs = pair_accuracy(ours, fields)
    return FieldScores(len(fields), pairs, accuracy, pair_accuracy(elo, fields)[0])


def _notes(history: History, first: int, duels: Duels, reference: Scores | None) -> list[str]:
    notes = []
    if first == 0:
        notes.append("No match precedes the start, so the first forecasts are guesses and Elo is not tuned.")
    if duels.outcomes == 2 and duels.drawn.any():
        notes.append(
            f"Draws are rare here, so they are left out of the scores: {duels.drawn.sum():,} in all."
        )
    if reference is not None and reference.outcomes < duels.outcomes:
        notes.append("The reference lacks chances of a draw, so it is compared on decided duels only.")
    counts = {
        "Undated results count as earlier than the start": sum(
            match.time is None for match in history.matches
        ),
        "Results given as terms are learned from but not scored": sum(
            bool(match.terms) for match in history.matches[first:]
        ),
        "Rows that repeat an earlier one count once": history.repeats,
        "An export's settings, seeds and anchors could leak later results, and are not used": history.events,
    }
    return notes + [f"{text}: {count:,} in all." for text, count in counts.items() if count]
