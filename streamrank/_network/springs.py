"""Springs between tracks: sparse rows over nodes, each normal or logistic."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from streamrank._kernels.kernel import filled, long_kernel, part
from streamrank._kernels.steps import every, expit, where
from streamrank._network.arrays import Flags, Floats, Ints, offsets, spans

ANCHORS, PAIRING = -1, -2
"""The sources of springs that are of no match."""

_SOFTEST = 1e-9


@dataclass(frozen=True)
class Observations:
    """What each spring measured.

    A normal spring has rest length `target` and stiffness `weight`. A logistic one saw a share `target`
    of `weight` wins, each with chance `expit(gain * length)`.
    """

    target: Floats
    weight: Floats
    gain: Floats  # zero marks a normal spring

    def __getitem__(self, rows: Ints | slice) -> "Observations":
        return Observations(self.target[rows], self.weight[rows], self.gain[rows])

    def __add__(self, more: "Observations") -> "Observations":
        return Observations(*map(np.append, vars(self).values(), vars(more).values()))

    def replaced(self, rows: Ints, others: "Observations") -> "Observations":
        """A copy that has the others in these rows."""
        result = Observations(self.target.copy(), self.weight.copy(), self.gain.copy())
        result.target[rows], result.weight[rows], result.gain[rows] = (
            others.target,
            others.weight,
            others.gain,
        )
        return result

    @property
    def logistic(self) -> Flags:
        return self.gain > 0

    def linearise(self, lengths: Floats) -> tuple[Floats, Floats]:
        """The tension and the stiffness of each spring at these lengths."""
        stiffness = np.empty(len(lengths))
        return filled(
            _linearise, len(lengths), stiffness, self.target, self.weight, self.gain, lengths
        ), stiffness

    def tension_curvature(self, lengths: Floats) -> Floats:
        """The second derivative of each tension, which is zero for a normal spring."""
        chance = expit(self.gain * lengths)
        return self.weight * self.gain**3 * chance * (1 - chance) * (2 * chance - 1)

    def energies(self, lengths: Floats) -> Floats:
        """Twice the negative log likelihood of each spring, up to a constant."""
        return filled(_energies, len(lengths), self.target, self.weight, self.gain, lengths)


@long_kernel
def _energies(energies: Floats, target: Floats, weight: Floats, gain: Floats, lengths: Floats) -> None:
    for row in every(len(lengths)):
        odds = gain[row] * lengths[row]
        surprise = 2 * (np.maximum(odds, 0.0) + np.log1p(np.exp(-np.abs(odds))) - target[row] * odds)
        energies[row] = weight[row] * where(gain[row] > 0, surprise, (lengths[row] - target[row]) ** 2)


@part
def pull(target: Any, weight: Any, gain: Any, length: Any) -> tuple[Any, Any]:
    """A spring's tension and stiffness at this length."""
    chance, is_logistic = expit(gain * length), gain > 0
    tension = weight * where(is_logistic, gain * (target - chance), target - length)
    return tension, weight * where(is_logistic, gain * gain * (chance * (1 - chance) + _SOFTEST), 1.0)


@long_kernel
def _linearise(
    tension: Floats, stiffness: Floats, target: Floats, weight: Floats, gain: Floats, lengths: Floats
) -> None:
    for row in every(len(lengths)):
        tension[row], stiffness[row] = pull(target[row], weight[row], gain[row], lengths[row])


@dataclass(frozen=True)
class Springs:
    """Rows in compressed form, over node keys. No key is twice in one row."""

    widths: Ints  # entries in each row
    keys: Ints
    coefficients: Floats
    observations: Observations
    source: Ints  # the caller's label for each row, such as its match

    @classmethod
    def by_source(cls, pieces: Sequence["Springs"]) -> "Springs":
        """All their rows in order of source, and within one source in the order of the pieces."""
        widths, keys, coefficients, sources = (
            np.concatenate([getattr(piece, name) for piece in pieces])
            for name in ("widths", "keys", "coefficients", "source")
        )
        observations = sum((piece.observations for piece in pieces[1:]), pieces[0].observations)
        order = sources.argsort(kind="stable")
        entries = spans(offsets(widths)[order], widths[order])
        return cls(widths[order], keys[entries], coefficients[entries], observations[order], sources[order])
