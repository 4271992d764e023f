"""Whether `margin_error` and `p_cover` are calibrated on a file's latest results."""

from pathlib import Path

import click
import numpy as np

from replay.command import FILE, print_table, run
from replay.inputs import read_matches
from streamrank import League
from streamrank._model.results import judge
from streamrank._records.times import format_time

_STEP = 50  # matches that are forecast before the league learns them


@click.command()
@click.argument("file", type=FILE)
@click.option(
    "--last", default=2_000, type=click.IntRange(1), show_default=True, help="How many to forecast."
)
@click.option("--line", "lines", type=float, multiple=True, default=(-1.5, 1.5), help="Repeatable.")
def main(file: Path, last: int, lines: tuple[float, ...]) -> None:
    """Forecast the margins of the last duels in FILE, each from earlier results."""
    matches = [match for match in read_matches(file) if match.a is not None and match.time is not None]
    first, found = max(len(matches) - last, len(matches) // 2), []
    with League() as league:
        league.replay(matches[:first])
        for start in range(first, len(matches), _STEP):
            coming = matches[start : start + _STEP]
            fixtures = [{"a": m.a, "b": m.b, "home": m.home} for m in coming]
            forecasts = [league.predict_fixtures(fixtures, line=line, allow_new=True) for line in lines]
            for match, *own in zip(coming, *forecasts, strict=True):
                real = judge(match.score, match.margin, match.winner, match.head_start).margin
                found.append([real, own[0].margin, own[0].margin_error, *(each.p_cover for each in own)])
            league.replay(coming)
    table = np.array(found, float)
    real, margin, error, *covers = table[~np.isnan(table).any(axis=1)].T
    if not len(real):
        raise click.UsageError("These results have no margins.")
    click.echo(f"{len(real):,} duels from {format_time(matches[first].time or 0)}.\n")
    rows = [
        [
            "Root mean square miss",
            f"{np.mean(error**2) ** 0.5:.2f}",
            f"{np.mean((real - margin) ** 2) ** 0.5:.2f}",
        ]
    ]
    rows += [
        [f"Over {x:+g}", f"{p.mean():.1%}", f"{np.mean(real > x):.1%}"]
        for x, p in zip(lines, covers, strict=True)
    ]
    print_table(["Margin", "Forecast", "Observed"], rows)


if __name__ == "__main__":
    run(main)
