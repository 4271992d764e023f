"""What `fit` shows as it works, and at its end."""

from collections.abc import Iterator

from streamrank._cli import terminal
from streamrank._cli.terminal import Screen
from streamrank._cli.views import cells, standings
from streamrank._reports.archive import FitReport
from streamrank._reports.progress import Progress
from streamrank._reports.tables import Standings


def step_by_step() -> Progress:
    """Without a terminal, a line for each step: a fit may take hours, and its log should show where it is."""
    current = ""

    def report(label: str, done: int, total: int | None) -> None:
        nonlocal current
        if label != current:
            terminal.tell(current := label)

    return report


def fit(screen: Screen, report: FitReport) -> Iterator[str]:
    leaders = report.leaders
    yield from standings.standings(screen, Standings(leaders, len(leaders), 0, report.pools, report.now))
    yield ""
    for sentence in _sentences(report):
        yield from screen.paragraph(sentence)


def _sentences(report: FitReport) -> Iterator[str]:
    matches, files = cells.counted(report.matches, "match", "matches"), cells.counted(report.files, "file")
    yield (
        f"Rated {matches} among {report.competitors:,} competitors, from {files}, on "
        f"{cells.counted(report.workers, 'worker')} in {report.seconds:,.0f} s"
        f"{', going on from a checkpoint' if report.resumed else ''}."
    )
    if report.duplicates:
        yield f"Left out {cells.counted(report.duplicates, 'row')} whose id and content another row has."
    yield f"Wrote standings.parquet, history/ and fit.json in {report.out}."
    if report.into:
        yield f"Started the live league {report.into}, with everybody's rating as their seed."


def skipped(report: FitReport) -> str:
    more = [f"and {report.skipped - len(report.problems):,} more"] * (report.skipped > len(report.problems))
    return "\n  ".join([f"Skipped {cells.counted(report.skipped, 'bad row')}.", *report.problems, *more])
