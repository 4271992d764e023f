"""The scores of a backtest."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from streamrank._cli.columns import Column, table
from streamrank._cli.terminal import Screen
from streamrank._cli.views import cells

if TYPE_CHECKING:
    from streamrank._reports.backtest import Backtest, Scores


def backtest(screen: Screen, report: "Backtest") -> Iterator[str]:
    if report.log_loss is not None:
        yield from _duels(screen, report)
    if fields := report.fields:
        if report.log_loss is not None:
            yield ""
        yield from screen.paragraph(
            f"In {cells.counted(fields.matches, 'free-for-all')}, streamrank put {fields.accuracy:.1%} of "
            f"{cells.counted(fields.pairs, 'pair')} in the right order, and Elo {fields.elo_accuracy:.1%}."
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
    yield from screen.paragraph(f"Forecasts of {outcomes} from {cells.minute(report.start)}", "bold")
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
    yield from table(
        screen,
        [
            Column("Matches", [f"{bin.count:,}" for bin in report.calibration], style="dim"),
            Column("Forecast", [cells.percent(bin.forecast) for bin in report.calibration]),
            *cells.chance_columns(screen, "Observed", [bin.observed for bin in report.calibration]),
        ],
    )
