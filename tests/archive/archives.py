"""Simulated archives, and the league that a fit of one must agree with."""

import random

import numpy as np
import pandas as pd

from streamrank import League
from streamrank._simulation import simulate


def duels(competitors=30, matches=400, **options):
    return list(simulate(competitors, matches, **options).records())


def with_everything(competitors=60, matches=900):
    """Scores and plain wins, draws, hosts, teams, contexts, kinds, a second pool and a few slips."""
    rng, rows = random.Random(1), duels(competitors, matches, home=40, draws=True, activity=0.5, days=1500)
    names = sorted({row["a"] for row in rows})
    for number, row in enumerate(rows):
        row |= {"id": f"m{number}", "home": number % 4 > 0, "context": rng.choice(["clay", "Grass", None])}
        if number % 5 == 0:
            ours, theirs = map(int, row.pop("score").split("-"))
            row |= {"kind": "blitz", "winner": "draw" if ours == theirs else "ab"[ours < theirs]}
        if number % 7 == 0:
            row["a"] += "+" + rng.choice([name for name in names if name not in (row["a"], row["b"])])
    rows[11]["score"], rows[12]["time"], rows[13]["time"] = "900-1", "1925-01-01", None
    return [*rows, {"id": "far", "a": "Île", "b": "Öland", "score": "2-1", "time": "2025-05-05T12:30"}]


def written(rows, folder, files=3):
    """Shuffled over Parquet, CSV and packed CSV."""
    folder.mkdir(exist_ok=True)
    frame = pd.DataFrame(rows).sample(frac=1, random_state=0)
    for number in range(files):
        part = frame[number::files]
        if number % 3:
            part.to_csv(folder / f"{number}.csv{'.gz' * (number % 3 - 1)}", index=False)
        else:
            part.to_parquet(folder / f"{number}.parquet", row_group_size=100)
    return folder


def league_of(rows, preset="live", config=None):
    league = League(preset=preset)
    league.config(config)
    league.replay([{name: value for name, value in row.items() if value is not None} for row in rows])
    return league


def standings_in(out):
    return pd.read_parquet(f"{out}/standings.parquet").set_index("name")


def assert_same(ours, theirs, ratings=1e-6, errors=1e-6):
    """Ratings to within a share of their errors, and errors to within a share of themselves."""
    assert sorted(ours.index) == sorted(theirs.index)
    ours = ours.loc[theirs.index]
    assert np.max(np.abs(ours.rating - theirs.rating) / theirs.error) < ratings
    np.testing.assert_allclose(ours.error, theirs.error, rtol=errors)
