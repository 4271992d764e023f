"""Walk-forward forecasts on real results, beside Elo, margin Elo, TrueSkill and OpenSkill."""

from dataclasses import dataclass
from functools import cache
from pathlib import Path

import click

from replay.command import print_table, run
from replay.inputs import read_matches
from replay.peer_tuning import Trial
from replay.peers import ELO, MARGIN_ELO, OPENSKILL, TRUESKILL, Peer
from streamrank import backtest
from streamrank._records.times import parse_time
from streamrank._records.writing import match_fields
from streamrank._reports.backtest import Backtest

PEERS = (ELO, MARGIN_ELO, TRUESKILL, OPENSKILL)


@dataclass(frozen=True)
class Case:
    path: str  # within the folder of data sets
    year: int  # the first that is scored
    contexts: bool = True

    @property
    def start(self) -> str:
        return f"{self.year}-01-01"


CASES = {
    "international-football": Case("events/international-football.csv", 2012),
    "premier-league": Case("events/premier-league.csv", 2008),
    "nfl": Case("events/nfl.csv", 2002),
    "atp-no-surfaces": Case("events/atp.csv", 2013, contexts=False),
    "atp": Case("events/atp.csv", 2013),
    "atp-wins-only": Case("events/atp-wins-only.csv", 2013),
    "atp-doubles": Case("events/atp-doubles.csv", 2012),
    "formula1": Case("raw/formula1/race-results.csv", 2010),
}


def ours(folder: Path, case: Case) -> Backtest:
    """Our backtest, with default settings."""
    if case.contexts:
        return backtest(folder / case.path, start=case.start)
    matches = read_matches(folder / case.path)
    return backtest((match_fields(match._replace(context=None)) for match in matches), start=case.start)


@cache
def theirs(path: Path, start: str, evaluations: int) -> dict[str, float]:
    """Each peer's score. None of them reads contexts."""
    matches = read_matches(path)
    trial = Trial(matches, parse_time(start))
    has_margins = any(match.score or match.margin for match in matches)

    def tuned_score(peer: Peer) -> float:
        settings = trial.tune(peer, evaluations)
        named = ", ".join(f"{name} {value:.3g}" for name, value in zip(peer.usual, settings, strict=True))
        click.echo(f"{path.name}: {peer.name} tuned to {named}", err=True)
        return trial.test(peer, settings)

    return {peer.name: tuned_score(peer) for peer in PEERS if has_margins or peer is not MARGIN_ELO}


def row(folder: Path, name: str, evaluations: int | None) -> list[object]:
    """Without a number of evaluations, the peers are left out."""
    case = CASES[name]
    report = ours(folder, case)
    scores = theirs(folder / case.path, case.start, evaluations) if evaluations else {}
    peers = [f"{scores[peer.name]:.4f}" if peer.name in scores else "" for peer in PEERS]
    if report.fields:
        count, measure, found = report.fields.matches, "pairs in order", report.fields.accuracy
        return [name, case.year, f"{count:,}", measure, f"{found:.4f}", *peers, "", ""]
    published = ""
    if report.reference and report.beside_reference:
        published = f"{report.reference.log_loss:.4f} ({report.beside_reference.log_loss:.4f})"
    measure, gap = f"log loss, {report.outcomes} outcomes", f"{report.calibration_gap:.3f}"
    return [name, case.year, f"{report.matches:,}", measure, f"{report.log_loss:.4f}", *peers, published, gap]


@click.command()
@click.argument("folder", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.option("--only", multiple=True, type=click.Choice(list(CASES)), help="A row to run; may be repeated.")
@click.option(
    "--evaluations",
    default=40,
    type=click.IntRange(1),
    show_default=True,
    help="Settings tried for each peer.",
)
@click.option("--no-peers", is_flag=True, help="Skip the peers, whose tuning takes most of the time.")
def main(folder: Path, only: tuple[str, ...], evaluations: int, no_peers: bool) -> None:
    """Compare forecasts on the data sets in FOLDER, which data/README.md describes."""
    header = ["Results", "From", "Matches", "Measure", "streamrank", *(peer.name for peer in PEERS)]
    print_table(
        [*header, "Published (ours there)", "Our calibration gap"],
        (row(folder, name, None if no_peers else evaluations) for name in only or CASES),
    )


if __name__ == "__main__":
    run(main)
