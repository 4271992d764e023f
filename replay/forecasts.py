"""Walk-forward forecasts on real results, beside other rating systems."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

import click
import numpy as np

from replay.command import print_table, run
from replay.inputs import read_matches
from replay.peer_glicko import GLICKO_2
from replay.peer_kickscore import ROUGH_KICKSCORE, SMOOTH_KICKSCORE
from replay.peer_through_time import THROUGH_TIME
from replay.peer_tuning import Trial, log_losses
from replay.peers import ELO, MARGIN_ELO, OPENSKILL, TRUESKILL
from streamrank import backtest
from streamrank._backtest.scoring import Duels, Floats
from streamrank._records.match import Match
from streamrank._records.scores import winner_of
from streamrank._records.times import parse_time
from streamrank._records.writing import match_fields
from streamrank._reports.backtest import Backtest

PEERS = {
    "elo": ELO,
    "margin-elo": MARGIN_ELO,
    "trueskill": TRUESKILL,
    "openskill": OPENSKILL,
    "glicko-2": GLICKO_2,
    "through-time": THROUGH_TIME,
    "kickscore-smooth": SMOOTH_KICKSCORE,
    "kickscore-rough": ROUGH_KICKSCORE,
}


@dataclass(frozen=True)
class Case:
    path: str  # within the folder of data sets
    year: int  # the first that is scored
    contexts: bool = True
    scores: bool = True
    window: tuple[int, int] | None = None  # the first and last years that any system is given

    @property
    def start(self) -> str:
        return f"{self.year}-01-01"

    def matches(self, folder: Path) -> list[Match]:
        matches = read_matches(folder / self.path)
        if self.window:
            first, end = (parse_time(f"{year}-01-01") for year in (self.window[0], self.window[1] + 1))
            matches = [match for match in matches if match.time is not None and first <= match.time < end]
        if not self.contexts:
            matches = [match._replace(context=None) for match in matches]
        if not self.scores:
            matches = [match if match.sides else _winner_only(match) for match in matches]
        return matches


def _winner_only(duel: Match) -> Match:
    return duel._replace(score=None, margin=None, winner=winner_of(duel))


CASES = {
    "international-football": Case("events/international-football.csv", 2012),
    "international-football-wins-only": Case("events/international-football.csv", 2012, scores=False),
    "premier-league": Case("events/premier-league.csv", 2008),
    "premier-league-wins-only": Case("events/premier-league.csv", 2008, scores=False),
    "nfl": Case("events/nfl.csv", 2002),
    "nfl-wins-only": Case("events/nfl.csv", 2002, scores=False),
    "atp-no-surfaces": Case("events/atp.csv", 2013, contexts=False),
    "atp": Case("events/atp.csv", 2013),
    "atp-wins-only": Case("events/atp-wins-only.csv", 2013),
    "atp-doubles": Case("events/atp-doubles.csv", 2012),
    "formula1": Case("raw/formula1/race-results.csv", 2010),
    # Stretches of the long data sets that are short enough for the peers that revise the past.
    "international-football-window": Case("events/international-football.csv", 2012, window=(2002, 2019)),
    "international-football-wins-only-window": Case(
        "events/international-football.csv", 2012, scores=False, window=(2002, 2019)
    ),
    "atp-wins-only-window": Case("events/atp-wins-only.csv", 2013, window=(2008, 2015)),
}


def ours(folder: Path, case: Case) -> Backtest:
    """Our backtest, with default settings."""
    if case == Case(case.path, case.year):
        return backtest(folder / case.path, start=case.start)  # only a file carries published forecasts
    return backtest(map(match_fields, case.matches(folder)), start=case.start)


def theirs(folder: Path, case: Case, key: str, evaluations: int) -> Floats | float | None:
    """A peer's loss in each duel, or its share of pairs in order. None if it cannot rate such matches."""
    peer = PEERS[key]
    # Rows that differ only in what a peer never reads share one trial.
    reads_scores = peer.needs_margins or bool(peer.for_margins)
    return _try(folder, replace(case, contexts=False, scores=case.scores and reads_scores), key, evaluations)


@cache
def _try(folder: Path, case: Case, key: str, evaluations: int) -> Floats | float | None:
    trial, peer = Trial(case.matches(folder), parse_time(case.start)), PEERS[key]
    if not trial.suits(peer):
        return None
    settings = trial.tune(peer, evaluations)
    named = ", ".join(f"{name} {value:.3g}" for name, value in zip(trial.usual(peer), settings, strict=True))
    click.echo(f"{Path(case.path).name}: {peer.name} tuned to {named}", err=True)
    return trial.test(peer, settings) if trial.whole.fields else trial.losses(peer, settings)


def row(folder: Path, name: str, keys: Sequence[str], evaluations: int) -> list[object]:
    case = CASES[name]
    report = ours(folder, case)
    results = [theirs(folder, case, key, evaluations) for key in keys]
    label = [name, "{} to {}".format(*case.window) if case.window else "all", case.year]
    if report.fields:
        count, found = report.fields.matches, report.fields.accuracy
        shares = ["" if result is None else f"{result:.4f}" for result in results]
        return [*label, f"{count:,}", "pairs in order", f"{found:.4f}", *shares, "", ""]
    duels = Duels.of(case.matches(folder)[-len(report.forecasts) :])
    own = log_losses(np.array([forecast[1:] for forecast in report.forecasts]), duels, report.outcomes)
    peers = ["" if result is None else beside(np.asarray(result), own) for result in results]
    published = ""
    if report.reference and report.beside_reference:
        published = f"{report.reference.log_loss:.4f} ({report.beside_reference.log_loss:.4f})"
    measure, gap = f"log loss, {report.outcomes} outcomes", f"{report.calibration_gap:.3f}"
    return [*label, f"{report.matches:,}", measure, f"{report.log_loss:.4f}", *peers, published, gap]


def beside(losses: Floats, own: Floats) -> str:
    """A peer's log loss, and the standard error of its difference from ours on the same duels."""
    return f"{losses.mean():.4f} ± {np.std(losses - own, ddof=1) / math.sqrt(len(own)):.4f}"


@click.command()
@click.argument("folder", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.option("--only", multiple=True, type=click.Choice(list(CASES)), help="A row to run; may be repeated.")
@click.option("--peer", multiple=True, type=click.Choice(list(PEERS)), help="A peer to run; may be repeated.")
@click.option(
    "--evaluations",
    default=40,
    type=click.IntRange(1),
    show_default=True,
    help="Settings tried for each peer.",
)
@click.option("--no-peers", is_flag=True, help="Skip the peers, whose tuning takes most of the time.")
def main(
    folder: Path, only: tuple[str, ...], peer: tuple[str, ...], evaluations: int, no_peers: bool
) -> None:
    """Compare forecasts on the data sets in FOLDER, which data/README.md describes.

    After a peer's log loss comes the standard error of its difference from ours. kickscore and TrueSkill
    Through Time sit out the rows with more matches than their speed allows.
    """
    if peer and no_peers:
        raise click.UsageError("Give either --peer or --no-peers.")
    keys = [] if no_peers else list(peer or PEERS)
    header = ["Results", "Years", "From", "Matches", "Measure", "streamrank"]
    print_table(
        [*header, *(PEERS[key].name for key in keys), "Published (ours there)", "Our calibration gap"],
        (row(folder, name, keys, evaluations) for name in only or CASES),
    )


if __name__ == "__main__":
    run(main)
