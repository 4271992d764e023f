"""All that the solver asks of a least-squares problem, wherever its springs and its vectors are kept."""

from typing import Any, Protocol, TypeVar

Lanes = TypeVar("Lanes", bound=Any)
"""A number for each lane. Of a NumPy array's ways it needs `len`, `copy`, `dot`, `+=` and `*=`."""


class Line(Protocol):
    """What a move from the latest linearisation would do."""

    widest: float  # the largest change in any spring's log-odds

    def energy_change(self, share: float) -> float:
        """If only this share of the move is made."""


class Operator(Protocol[Lanes]):
    """`System` says what each of these does."""

    @property
    def can_slide(self) -> bool: ...

    @property
    def is_logistic(self) -> bool: ...

    def linearise(self, positions: Lanes) -> Lanes: ...

    def factorise(self) -> None: ...

    def laplacian_times(self, lanes: Lanes) -> Lanes: ...

    def precondition(self, forces: Lanes) -> Lanes: ...

    def line(self, positions: Lanes, move: Lanes) -> Line: ...

    def zeros_like(self, lanes: Lanes) -> Lanes: ...

    def advance(
        self, move: Lanes, residual: Lanes, direction: Lanes, resistance: Lanes, step: float
    ) -> None: ...

    def turn(self, direction: Lanes, kept: float, smoothed: Lanes) -> None: ...
