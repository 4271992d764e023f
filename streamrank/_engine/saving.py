"""A view as plain arrays, for a snapshot; and the board alone, with patches that follow it."""

import json
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from streamrank import _policy as policy
from streamrank._engine.backlog import Backlog
from streamrank._engine.board import Board, Summary
from streamrank._engine.board_rows import ROW
from streamrank._engine.engine import Engine
from streamrank._engine.ratings import Ratings
from streamrank._model.designs import design_of
from streamrank._model.experience import Careers
from streamrank._model.roster import Roster
from streamrank._model.rules import Rules
from streamrank._model.settings import Settings
from streamrank._model.table import MatchTable
from streamrank._model.timeline import Timeline
from streamrank._network.arrays import Arrays, Ints, prefixed, section
from streamrank._network.growing import GrowingNetwork
from streamrank._network.network import Network

SNAPSHOT_VERSION = 5
"""Raise it whenever the saved arrays or their meaning change. Older snapshots are then rebuilt."""

_encoded = json.JSONEncoder(check_circular=False, separators=(",", ":")).encode


def save_ratings(ratings: Ratings) -> Arrays:
    state = {
        "rules": ratings.settings.rules.to_json(),
        "timeline": ratings.design.timeline,
        "backlog": ratings.backlog,
    }
    return {
        "state": _packed(state),
        **save_board(ratings),
        **prefixed(ratings.table.surviving().save(), "table."),
        **prefixed(ratings.network.compacted(ratings.table.removed).save(), "network."),
    }


def load_engine(arrays: Mapping[str, np.ndarray], rules: Rules) -> Engine:
    """`rules` are those of the log at the snapshot's position."""
    state, table = _unpacked(arrays["state"]), MatchTable()
    table.load(section(arrays, "table."))
    table.roster.load(section(arrays, "roster."))
    in_force = Rules.from_json(state["rules"])
    settings = Settings(rules if in_force.checksum == rules.checksum else in_force, table.games)
    period, origin, breaks = state["timeline"]
    design = design_of(table, settings, Timeline(period, origin, tuple(breaks)))
    summary = Summary(*_unpacked(arrays["head"])["summary"])
    board = Board(settings, table.roster, summary, arrays["board"].view(ROW))
    network = GrowingNetwork(Network.loaded(section(arrays, "network."), settings.lanes))
    return Engine.resumed(design, board, network, Backlog(*state["backlog"]), rules)


def load_renamed(arrays: Mapping[str, np.ndarray], rename: Callable[[str], str], rules: Rules) -> Engine:
    """The same ratings under other names. `rules` are the ones in force, with the new names."""
    roster = Roster()
    roster.load(section(arrays, "roster."))
    for number, name in enumerate(roster.names()):
        if (new := rename(name)) != name:
            roster.rename(number, new)
    state = _packed(_unpacked(arrays["state"]) | {"rules": rules.to_json()})
    return load_engine({**arrays, "state": state, **prefixed(roster.save(), "roster.")}, rules)


def save_board(ratings: Ratings) -> Arrays:
    return {
        "head": _packed(_head(ratings)),
        "board": ratings.board.rows().view(np.uint8),
        **prefixed(ratings.roster.save(), "roster."),
    }


def board_patch(ratings: Ratings, who: Ints, earlier: Roster) -> bytes:
    """The rows of these competitors, and the names that have changed since an earlier roster."""
    roster = ratings.roster
    names = [(number, roster[number], number in roster.absent) for number in roster.changed_since(earlier)]
    head = _head(ratings) | {"names": names, "who": who.tolist()}
    return _encoded(head).encode() + b"\n" + ratings.board.rows(who).tobytes()


def load_board(arrays: Mapping[str, np.ndarray], patches: Sequence[bytes], rules: Rules) -> Board | None:
    """None if it is not under these rules, or was saved while it waited for a solve."""
    parts = [patch.partition(b"\n") for patch in patches]
    heads = [_unpacked(arrays["head"]), *(json.loads(head) for head, _, _ in parts)]
    if any(head["is_lagging"] for head in heads) or heads[-1]["rules"] != rules.checksum:
        return None
    summaries = [Summary(*head["summary"]) for head in heads]
    # Without priors each whole solve may leave the levels anywhere, so those of two cannot be mixed.
    if not rules.preset.has_priors and len({summary.offset for summary in summaries}) > 1:
        return None
    roster = Roster()
    roster.load(section(arrays, "roster."), (change for head in heads[1:] for change in head["names"]))
    who = np.array([number for head in heads[1:] for number in head["who"]], np.intp)
    rows = np.frombuffer(b"".join(rows for _, _, rows in parts), ROW)
    who, latest = np.unique(who[::-1], return_index=True)
    columns = arrays["board"].view(ROW)
    if len(columns) < len(roster):
        columns = np.concatenate([columns, np.zeros(len(roster) - len(columns), ROW)])
    columns[who] = rows[::-1][latest]
    summary = summaries[-1]._replace(newcomer=summaries[0].newcomer, layoff=summaries[0].layoff)
    # A level goes with the effects that its writer had, which a solve may since have traded against it.
    gaps = np.array([(each.newcomer - summary.newcomer, each.layoff - summary.layoff) for each in summaries])
    gaps = gaps[1:].repeat(np.array([len(head["who"]) for head in heads[1:]], int), axis=0)[::-1][latest]
    experience = Careers._make(columns[name][who] for name in Careers._fields).experience_at(summary.now)
    columns["level"][who] += (gaps * np.column_stack(experience)).sum(axis=1)
    return Board(Settings(rules, summary.games), roster.frozen(), summary, columns)


def _head(ratings: Ratings) -> dict[str, Any]:
    return {
        "summary": ratings.board.summary,
        "rules": ratings.settings.rules.checksum,
        "is_lagging": ratings.is_lagging or ratings.backlog.estimated_lag > policy.SOLVE_AT_LAG,
    }


def _packed(value: Any) -> np.ndarray:
    return np.frombuffer(json.dumps(value).encode(), np.uint8)


def _unpacked(array: np.ndarray) -> Any:
    return json.loads(array.tobytes())
