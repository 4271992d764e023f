"""What all the requests to one server share."""

from dataclasses import dataclass, field

from streamrank._web.access import Access
from streamrank._web.health import Health
from streamrank._web.lanes import Lanes
from streamrank._web.many_leagues import ManyLeagues
from streamrank._web.metrics import Metrics
from streamrank._web.one_league import OneLeague


@dataclass
class Site:
    leagues: OneLeague | ManyLeagues
    lanes: Lanes
    access: Access
    title: str | None = None  # of the one league, or of the list of them
    root_path: str = ""  # a proxy's prefix, such as /ratings
    health: Health = field(default_factory=Health)
    metrics: Metrics = field(init=False)

    def __post_init__(self) -> None:
        self.metrics = Metrics(self.lanes, lambda: self.leagues.open_count, self.leagues.most_open)
