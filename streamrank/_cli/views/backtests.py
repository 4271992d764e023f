"""The scores of a backtest."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from streamrank._cli.columns import Column, table, text_column
from streamrank._cli.terminal import Screen
from streamrank._cli.views import cells

if TYPE_CHECKING:
    from streamrank._reports.backtest import Backtest, Scores

_NAMES = {"streamrank": "streamrank", "elo": "Elo", "reference": "reference"}


def backtest(screen: Screen, report: "Backtest") -> Iterator[str]:
    if report.log_loss is not None:
        yield from _duels(screen, report)
    if fields := report.fields:
        if report.log_loss is not None:
            yield ""
        yield from screen.paragraph(
            f"In {cells.counted(fields.matches, 'free-for-all')}, streamrank put {fields.accuracy:.1%} of "
            f"{cells.counted(fields.pairs, 'pair')} in the right order, and Elo {fields.elo_accuracy:.1%}. "
            "The difference is "
            f"{_gap(screen, fields.accuracy - fields.elo_accuracy, fields.difference_error, '.1%')}."
        )
    for note in report.notes:
        yield from screen.paragraph(note, "dim")


def _duels(screen: Screen, report: "Backtest") -> Iterator[str]:
    rows: list[tuple[str, Backtest | Scores]] = [("streamrank", report)]
    if report.elo:
        rows.append(("Elo", report.elo))
    if report.reference:
        rows.append(("Reference", report.reference))
    if report.beside_reference and report.beside_reference.matches != report.matches:
        rows.append(("streamrank on those", report.beside_reference))
    labels, scores = zip(*rows, strict=True)
    outcomes = "wins, draws and losses" if report.outcomes == 3 else "wins and losses"
    method = (
        f"by cross-validation in {report.folds} folds"
        if report.folds
        else f"from {cells.minute(report.start)}"
    )
    yield from screen.paragraph(f"Forecasts of {outcomes} {method}", "bold")
    yield ""
    yield from table(
        screen,
        [
            Column("Forecaster", labels, left=True),
            Column("Matches", [f"{s.matches:,}" for s in scores], spare=1),
            Column("Log loss", [f"{s.log_loss:.4f}" for s in scores], style="cyan"),
            Column("Brier", [f"{s.brier:.4f}" for s in scores], spare=2),
            Column("Accuracy", [f"{s.accuracy:.1%}" for s in scores]),
            Column("Calibration gap", [f"{s.calibration_gap:.3f}" for s in scores], spare=3),
        ],
    )
    yield from screen.paragraph("Lower is better, except for accuracy.", "dim")
    yield ""
    yield from _differences(screen, report)
    yield ""
    if report.groups:
        yield from _groups(screen, report)
        yield ""
    yield from table(
        screen,
        [
            Column("Matches", [f"{bin.count:,}" for bin in report.calibration], style="dim"),
            Column("Forecast", [cells.percent(bin.forecast) for bin in report.calibration]),
            *cells.chance_columns(screen, "Observed", [bin.observed for bin in report.calibration]),
        ],
    )


def _differences(screen: Screen, report: "Backtest") -> Iterator[str]:
    rows = report.differences
    yield from table(
        screen,
        [
            Column("Difference", [f"{_NAMES[d.first]} less {_NAMES[d.second]}" for d in rows], left=True),
            Column("Log loss", [_gap(screen, d.log_loss, d.log_loss_error) for d in rows], style="cyan"),
            Column("Brier", [_gap(screen, d.brier, d.brier_error) for d in rows], spare=2),
            Column("Accuracy", [_gap(screen, d.accuracy, d.accuracy_error, ".1%") for d in rows], spare=1),
        ],
    )
    note = "is a paired standard error. A difference under twice its error may be luck."
    yield from screen.paragraph(f"{screen.sign('±')} {note}", "dim")


def _groups(screen: Screen, report: "Backtest") -> Iterator[str]:
    rows = report.groups
    from_reference = [_gap(screen, group.reference_difference, group.reference_error) for group in rows]
    return table(
        screen,
        [
            text_column(screen, "", [group.label or "(none)" for group in rows]),
            Column("Matches", [f"{group.matches:,}" for group in rows], spare=2),
            Column("Accuracy", [f"{group.accuracy:.1%}" for group in rows], spare=3),
            Column("Log loss", [f"{group.log_loss:.4f}" for group in rows], style="cyan"),
            Column("Less Elo's", [_gap(screen, group.elo_difference, group.elo_error) for group in rows]),
            Column("Less reference's", from_reference, spare=1),
        ],
    )


def _gap(screen: Screen, value: float | None, error: float | None, pattern: str = ".4f") -> str:
    if value is None:
        return ""
    return f"{value:+z{pattern}}" + ("" if error is None else f" {screen.sign('±')} {error:{pattern}}")
