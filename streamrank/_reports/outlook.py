"""The report of a simulated table or knockout."""

from collections.abc import Iterable
from dataclasses import dataclass

from streamrank._reports.rows import Rows


@dataclass(frozen=True)
class Prospect:
    """How one competitor of a table, or one side of a knockout, may finish."""

    name: str
    p_first: float
    p_places: list[float]  # first place first. Those who go out in one round share its places evenly.
    expected_place: float
    # In a table:
    points: float | None = None  # won already
    expected_points: float | None = None  # at the end
    points_low: float | None = None  # a tenth of the runs end below this, at most
    points_high: float | None = None  # and a tenth above this
    # In a knockout:
    p_rounds: list[float] | None = None  # of getting through each round


class Outlook(Rows[Prospect]):
    """The likeliest winner comes first."""

    def __init__(self, rows: Iterable[Prospect] = (), runs: int = 0, notes: Iterable[str] = ()) -> None:
        super().__init__(sorted(rows, key=lambda row: (-row.p_first, row.expected_place)), Prospect)
        self.runs = runs
        self.notes = list(notes)  # what was taken for granted or left out
