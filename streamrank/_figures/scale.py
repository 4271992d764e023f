"""Ratings in the units that a league's figures use."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from streamrank._league import League
from streamrank._reports.ratings import Standing


class Scale(NamedTuple):
    name: str
    values: NDArray[np.float64]
    errors: NDArray[np.float64]
    pattern: str  # for `format`


def scale_of(league: League, rows: Sequence[Standing]) -> Scale:
    """Points or, under the `paper` preset, the results' own units."""
    if league.info().preset == "paper":
        positions, uncertainties = np.array([(row.position, row.uncertainty) for row in rows]).T
        return Scale("Position", positions, uncertainties, ".2f")
    ratings, errors = np.array([(row.rating, row.error) for row in rows]).T
    return Scale("Rating", ratings, errors, ".0f")
