"""How well one ladder explains the results, and the paper's Jacobi iteration toward it."""

from collections.abc import Callable

import numpy as np

from streamrank._answers.against_chance import energy_by_chance, verdict
from streamrank._engine.energies import energies_of
from streamrank._engine.ratings import Ratings
from streamrank._model.design import Design
from streamrank._model.designs import design_of
from streamrank._model.members import results_among
from streamrank._model.presets import PAPER
from streamrank._model.rows import rows_of
from streamrank._model.rules import Rules
from streamrank._model.settings import Settings
from streamrank._model.table import TERMS, MatchTable
from streamrank._network.keys import MAIN, pack
from streamrank._network.projection import project
from streamrank._reports.ratings import LadderFit, Upset
from streamrank._reports.rows import Rows

_ROUNDING = 1e-9  # of the energy that equal competitors would leave


def fit(view: Ratings, top: int, id_at: Callable[[int], str]) -> LadderFit:
    if not view.table.count:
        return LadderFit(0.0, 0.0, 0.0, 0.0, None, Rows([], Upset), None, None, None, None)
    posterior = view.posterior()
    table = posterior.design.table
    left, level, counts = energies_of(posterior)
    energy, flat, results = float(left.sum()), float(level.sum()), float(counts.sum())
    worst = (-left).argsort(kind="stable")[:top]
    upsets = [
        Upset(id_at(table.matches["log_position"][match]), float(left[match]) / energy, float(left[match]))
        for match in worst[left[worst] > _ROUNDING * flat]
    ]
    rows = rows_of(table, 0, len(table))
    decided = (rows.outcome != 0.5) & (table.matches["shape"][rows.match] != TERMS)
    weights = table.matches["weight"][rows.match] * rows.weight * decided
    lengths = posterior.system.lengths[results_among(table, posterior.network.sources)]
    right = (1 + np.sign(lengths * (rows.outcome - 0.5))) / 2
    agreement = float(weights @ right / weights.sum()) if decided.any() else None
    tested = verdict(_papers_design(view, table))
    return LadderFit(
        energy=energy,
        results=results,
        noise=energy / results,
        explained=1 - energy / flat if flat else 0.0,
        agreement=agreement,
        upsets=Rows(upsets, Upset),
        explained_by_chance=1 - energy_by_chance(posterior) / flat if flat and tested.p_value else None,
        **tested._asdict(),
    )


def _papers_design(view: Ratings, table: MatchTable) -> Design:
    return design_of(table, Settings(Rules(PAPER, view.rules.pinned)))


def jacobi(view: Ratings, steps: int) -> dict[str, float]:
    """On the paper's springs, whatever the preset: each step puts everybody where their results pull them."""
    table = view.table.surviving()
    if not len(table):
        return {}
    design = _papers_design(view, table)
    system = design.network().system(design.dynamics)
    positions = np.zeros(len(system.keys))
    system.linearise(positions)
    system.factorise()
    for _ in range(steps):
        positions += system.blocks.solve(system.linearise(positions))
    projection = project(system.keys, design.dynamics, pack(np.arange(len(table.roster)) + 1, MAIN, 0))
    values = projection.values(positions)
    return {
        table.roster[number]: float(values[number]) for number in np.flatnonzero(projection.found).tolist()
    }
