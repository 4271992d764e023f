"""Pure noise as rest lengths, seeded from content so that the order of arrival has no effect."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from streamrank._kernels.kernel import filled, long_kernel
from streamrank._kernels.steps import every
from streamrank._kernels.types import SeedColumn
from streamrank._network.arrays import Floats, Seeds, run_starts


def mix(*parts: Any) -> Seeds:
    """Hash integer or float arrays elementwise, with the finaliser of SplitMix64."""
    state = np.zeros(np.broadcast_shapes(*map(np.shape, parts), (1,)), np.uint64)
    for given in map(np.asarray, parts):
        # Rounding to single precision hides the last digits, which can depend on the order of a sum.
        bits = (
            (given.astype(np.float32) + np.float32(0)).view(np.uint32) if given.dtype.kind == "f" else given
        )
        _stir(state.reshape(-1), np.broadcast_to(bits.astype(np.uint64, copy=False), state.shape).reshape(-1))
    return state


@long_kernel
def _stir(states: Seeds, bits: SeedColumn) -> None:
    for at in every(len(states)):
        state = states[at] + bits[at] + np.uint64(0x9E3779B97F4A7C15)
        state = (state ^ (state >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
        state = (state ^ (state >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
        states[at] = state ^ (state >> np.uint64(31))


def tell_apart(seeds: Seeds) -> Seeds:
    """Give equal seeds different values. Which twin gets which value does not matter."""
    order = seeds.argsort()
    index = np.arange(len(seeds))
    occurrence = np.empty(len(seeds), np.int64)
    occurrence[order] = index - np.maximum.accumulate(index * run_starts(seeds[order]))
    return mix(seeds, occurrence)


@dataclass(frozen=True)
class Noise:
    """A seed for every result spring, and for the chain spring of every lane."""

    rows: Seeds
    lanes: Seeds

    def signs(self, sample: int) -> tuple[Floats, Floats]:
        """Independent values of plus or minus one, for the rows and for the lanes."""
        return _signs(self.rows, sample), _signs(self.lanes, sample)


def _signs(seeds: Seeds, sample: int) -> Floats:
    block, bit = divmod(sample, 64)
    return filled(_bit_signs, len(seeds), mix(seeds, block) if block else seeds, bit)


@long_kernel
def _bit_signs(signs: Floats, seeds: Seeds, bit: int) -> None:
    for at in every(len(seeds)):
        signs[at] = 2.0 * ((seeds[at] >> np.uint64(bit)) & np.uint64(1)) - 1
