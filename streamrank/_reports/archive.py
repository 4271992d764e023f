"""The report on an archive that was rated on a cluster."""

from dataclasses import dataclass

from streamrank._reports.ratings import Standing
from streamrank._reports.rows import Rows


@dataclass(frozen=True)
class FitReport:
    """What `fit` read and found. The ratings themselves are in the folder `out`."""

    out: str
    files: int
    matches: int
    duplicates: int  # rows that repeat another's id and content, and did not count
    skipped: int  # bad rows, under `skip_bad`
    problems: list[str]  # the place and the fault of the first few of those
    warnings: list[str]  # of times and margins that counted, and are probably slips
    competitors: int
    pools: int
    now: str | None  # the time of the latest match
    preset: str
    settings: dict[str, float]  # those that were tuned or pinned
    effects: dict[str, float]  # the league-wide ones in points, under the names of their settings
    leaders: Rows[Standing]  # the first few of the active
    workers: int
    partitions: int
    resumed: bool  # it went on from the checkpoint of an earlier run
    seconds: float  # of this run
    into: str | None
