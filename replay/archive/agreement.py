"""Whether an archive gets a league's ratings, and whether the league that it starts forecasts as well."""

import math
import tempfile
from pathlib import Path

import click
import numpy as np
import pandas as pd

import streamrank
from replay.command import FILE, print_table
from streamrank import League
from streamrank._records.fields import parse_match
from streamrank._records.scores import winner_of

_FILES = 6


@click.command()
@click.argument("file", type=FILE)
@click.option("--workers", default=3, help="Worker processes. Default: 3.")
def agreement(file: Path, workers: int) -> None:
    """Compare fit with replay on FILE, a CSV file in the fields of a match, with dates and no draws.

    Its rows are shuffled into six files. Then all but its last year start a live league, which forecasts that
    year beside a league that holds the whole history.
    """
    rows = pd.read_csv(file, dtype=str, keep_default_na=False)
    year = rows.time.str[:4].max()
    past, future = rows[rows.time < year], rows[rows.time >= year]
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        streamrank.fit(_shuffled(rows, folder / "all"), out=folder / "ratings", workers=workers)
        _compare(pd.read_parquet(folder / "ratings" / "standings.parquet"), file)
        live = folder / "live.db"
        streamrank.fit(_shuffled(past, folder / "past"), out=folder / "earlier", workers=workers, into=live)
        with League(live) as seeded, League() as whole:
            whole.replay(past)
            ours, theirs = _losses(seeded, future), _losses(whole, future)
    gaps = ours - theirs
    print_table(
        [f"Log loss on {len(gaps):,} matches of {year}", "From `--into`", "With the whole history", "Gap"],
        [
            [
                "Each day forecast, then entered",
                f"{ours.mean():.4f}",
                f"{theirs.mean():.4f}",
                f"{gaps.mean():+.4f} ± {gaps.std() / math.sqrt(len(gaps)):.4f}",
            ]
        ],
    )


def _shuffled(rows: pd.DataFrame, folder: Path) -> Path:
    """Half of the files are CSV, and half Parquet."""
    folder.mkdir()
    rows = rows.sample(frac=1, random_state=0)
    for number in range(_FILES):
        if number % 2:
            rows[number::_FILES].to_csv(folder / f"{number}.csv", index=False)
        else:
            rows[number::_FILES].to_parquet(folder / f"{number}.parquet", index=False)
    return folder


def _compare(standings: pd.DataFrame, file: Path) -> None:
    with League() as league:
        league.replay(file)
        theirs = league.standings(all=True).to_frame().set_index("name")
    ours = standings.set_index("name").loc[theirs.index]
    gaps = {
        "Rating, in errors": (ours.rating - theirs.rating).abs() / theirs.error,
        "Error, as a share of it": (ours.error / theirs.error - 1).abs(),
    }
    rows = [[what, f"{gap.median():.2g}", f"{gap.max():.2g}"] for what, gap in gaps.items()]
    print_table([f"Gap from `replay`, over {len(ours):,} competitors", "Median", "Largest"], rows)


def _losses(league: League, rows: pd.DataFrame) -> np.ndarray:
    """Through the public methods, as a server would: each day's matches are forecast, and then entered."""
    losses = []
    for _, day in rows.groupby(rows.time.str[:10]):
        fixtures = day[day.columns.intersection(["a", "b", "time", "context", "kind", "home"])]
        forecasts = league.predict_fixtures(fixtures, allow_new=True)
        for row, forecast in zip(day.to_dict("records"), forecasts, strict=True):
            losses.append(-math.log(forecast.p_a if winner_of(parse_match(row)) == "a" else forecast.p_b))
        league.add_all(day.to_dict("records"))
    return np.array(losses)
