"""A league that the server has open, with its own queue of writes."""

from streamrank._league import League
from streamrank._web.commits import SharedCommits
from streamrank._web.lanes import Lanes


class OpenLeague:
    def __init__(self, league: League, lanes: Lanes) -> None:
        self.league = league
        self.writes = lanes.for_writes()
        self.commits = SharedCommits(league.add_all, self.writes)

    def stop_waiting(self) -> None:
        """A write that waits for another process is refused."""
        self.league._transactions.database.stop_waiting()
