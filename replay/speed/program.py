"""The command, and its list of rows."""

import os
import platform
import re
import tempfile
from importlib.metadata import version
from pathlib import Path

import click

from replay.command import FILE, print_table
from replay.speed import convergence, error_bars, fits, live, scale, shapes, stalls
from replay.speed.workload import Workload
from streamrank._engine.jobs import load_kernels

ROWS = {
    "fit": fits.beside_whr,
    "kickscore": fits.beside_kickscore,
    "static": fits.beside_static_fits,
    "online": fits.beside_online_fits,
    "backtest": fits.backtest_beside_a_pass,
    "add": live.add,
    "feed": live.feed,
    "process": live.processes,
    "five": shapes.five_a_side,
    "levels": shapes.all_levels,
    "work": live.work,
    "stalls": stalls.stalls,
    "million": scale.million,
    "growth": scale.growth,
    "memory": scale.feed_memory,
    "errors": error_bars.sampled_errors,
    "lag": convergence.lag,
    "ladder": convergence.ladder,
    "clubs": convergence.clubs,
}


def hardware() -> str:
    processor = platform.processor() or platform.machine()
    details = Path("/proc/cpuinfo")
    if details.exists() and (found := re.search(r"model name\s*: (.*)", details.read_text())):
        processor = found[1]
    memory = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
    return (
        f"{processor}, {os.cpu_count()} cores, {memory / 1e9:.0f} GB; {platform.system()}, "
        f"Python {platform.python_version()}, NumPy {version('numpy')}, "
        f"SciPy {version('scipy')}, numba {version('numba')}"
    )


@click.command(epilog="\b\nRows:\n" + "\n".join(f"  {name:<10} {row.__doc__}" for name, row in ROWS.items()))
@click.argument("rows", nargs=-1, type=click.Choice(list(ROWS)), metavar="[ROW]...")
@click.option(
    "--wins", type=FILE, help="Dated wins between single players (atp-wins-only.csv); else simulated."
)
@click.option("--sets", type=FILE, help="Margins, for the row `work` (atp-sets-paper.csv); else simulated.")
@click.option("--levels", type=FILE, help="For the row `levels` (atp-all-levels.csv.gz); else simulated.")
@click.option("--from", "start", default="2013-01-01", show_default=True, help="Where the backtest starts.")
@click.option("--size", default=1.0, type=click.FloatRange(0.001), help="Scales every simulated league.")
@click.option(
    "--cut-off", default=300.0, show_default=True, help="The seconds after which kickscore is stopped."
)
def main(
    rows: tuple[str, ...],
    wins: Path | None,
    sets: Path | None,
    levels: Path | None,
    start: str,
    size: float,
    cut_off: float,
) -> None:
    """Run the named rows, or all of them, and print a Markdown table. Use an otherwise idle machine.

    Scratch leagues go in TMPDIR, which should be on a real disk with 5 GB free.
    """
    click.echo(f"{hardware()}. Wins: {wins.name if wins else 'simulated'}. Size of simulations: {size:g}.\n")
    load_kernels()  # so that no row pays for compiling them
    with tempfile.TemporaryDirectory(prefix="streamrank-speed-") as folder:
        workload = Workload(Path(folder), wins, sets, levels, start, size, cut_off)
        print_table(
            ["Work", "streamrank", "Beside", "Result", "Floor"],
            (row for name in dict.fromkeys(rows or ROWS) for row in ROWS[name](workload)),
        )
