"""What a fit writes: the standings as one Parquet file, and everybody's history in one for each partition."""

import dataclasses
from typing import Any

import numpy as np
import pyarrow as pa
from pyarrow import parquet

from streamrank._answers import standings
from streamrank._answers.sheet import Sheet
from streamrank._archive import careers
from streamrank._archive.cluster import release_memory
from streamrank._archive.estimates import Estimates, Tracks
from streamrank._archive.matches import Archive, roster_in
from streamrank._archive.store import STANDINGS_FILE, Saved, Store
from streamrank._engine.board_rows import uncertainties
from streamrank._model.roster import Roster
from streamrank._model.settings import CENTRE, POINTS
from streamrank._network.arrays import Arrays, Floats, Ints
from streamrank._network.keys import is_skill
from streamrank._network.tracks import filtered_values, smoothed_variances

STANDINGS = pa.schema(
    {
        "rank": pa.int64(),
        "name": pa.string(),
        "rating": pa.float64(),
        "error": pa.float64(),
        "games": pa.int64(),
        "pool": pa.int64(),
        "position": pa.float64(),
        "uncertainty": pa.float64(),
        "rank_low": pa.int64(),
        "rank_high": pa.int64(),
        "change": pa.float64(),
        "last_played": pa.string(),
        "provisional": pa.bool_(),
        "idle": pa.bool_(),
        "pool_rank": pa.int64(),
        "unplayed": pa.bool_(),
        "provisional_reason": pa.string(),
        "shown": pa.int64(),
    }
)

_LEADERS = 10
_PAGE_ROWS, _MOST_PAGES = 125_000, 16  # each page costs a pass over everybody


def write(archive: Archive, estimates: Estimates) -> dict[str, Any]:
    """Gives the number of pools, and the fields of the first few active competitors."""
    cluster, checkpoint = archive.cluster, archive.checkpoint
    neighbours = archive.saved("neighbours")

    def write_standings() -> dict[str, Any]:
        task = cluster.task(0, _write_standings, estimates, checkpoint.store, neighbours, archive.firsts)
        return cluster.gather([task], "Writing the standings")[0]

    def write_history() -> None:
        columns = estimates.partitions, careers.appearances_of(archive), neighbours, range(len(archive))
        tasks = cluster.map(_write_history, *columns, effects=estimates.effects)
        del columns
        cluster.gather(tasks, "Writing the history")

    summary = checkpoint.once("standings", write_standings)
    checkpoint.once("history", write_history)
    return summary


def _write_standings(
    estimates: Estimates, store: Store, neighbours: list[Saved], firsts: Ints
) -> dict[str, Any]:
    release_memory()
    rosters = [part.roster.load("roster.") for part in estimates.partitions]
    roster = Roster()
    roster.load(
        {
            name: np.concatenate([own[f"roster.{name}"] for own in rosters])
            for name in ("names", "hashes", "absent")
        }
    )
    del rosters
    board = estimates.board(roster)
    sheet, size = Sheet.of(board), max(_PAGE_ROWS, -(-len(board) // _MOST_PAGES))
    with store.writing(f"output/{STANDINGS_FILE}") as file, parquet.ParquetWriter(file, STANDINGS) as writer:
        for page in standings.pages(sheet, size):
            writer.write_table(
                pa.table([pa.array(page.pop(f.name), f.type) for f in STANDINGS], schema=STANDINGS)
            )
    for saved, start, end in zip(neighbours, firsts, firsts[1:], strict=False):
        who = np.arange(start, end)
        saved.save({"variance": board.neighbour_variance[who], "peers": board.peers[board.pool[who]]})
    leaders = [dataclasses.asdict(row) for row in standings.table(sheet, _LEADERS).rows]
    return {"pools": board.pool_count, "leaders": leaders}


def _write_history(
    part: Tracks, pieces: list[Arrays], neighbours: Saved, number: int, effects: tuple[float, float]
) -> None:
    """A row for each period in which each competitor played, as `League.history` has in a large league."""
    design, (appearances, _) = part.design(), careers.joined(pieces)
    if not len(appearances.time):
        return
    ends, games, counted = appearances.period_ends(design.timeline.steps(appearances.time))
    who, times = appearances.competitor[ends], appearances.time[ends]
    terms = effects[0] * counted.newcomer + effects[1] * counted.layoff
    del appearances, ends, counted
    system, positions, of_others = part.system(), part.solution.array("positions"), neighbours.load()
    nodes = np.flatnonzero(is_skill(system.keys))

    def in_points(values: Floats, own_variances: Floats) -> tuple[Floats, Floats]:
        errors = uncertainties(own_variances, of_others["variance"][who], of_others["peers"][who], 1.0)
        return CENTRE + POINTS * (values + terms), POINTS * errors

    rating, error = in_points(
        positions.reshape(-1, system.lanes)[nodes].sum(axis=1), smoothed_variances(system, nodes)
    )
    rating_then, error_then = in_points(*filtered_values(system, design.dynamics, positions, nodes))
    is_undated = np.full(len(times), not design.table.dated)
    table = pa.table(
        {
            "name": pa.array(roster_in(part.roster).names(), pa.large_string()).take(who),
            "time": pa.array(
                np.rint(times * 1e6).astype(np.int64), pa.timestamp("us", "UTC"), mask=is_undated
            ),
            "games": games.astype(np.int64),
            "rating": rating,
            "error": error,
            "rating_then": rating_then,
            "error_then": error_then,
        }
    )
    with part.solution.store.writing(f"output/history/part-{number:05}.parquet") as file:
        parquet.write_table(table, file, use_dictionary=["time", "games"], write_statistics=["name", "time"])
