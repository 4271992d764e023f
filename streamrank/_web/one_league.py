"""The one league of a server without `--folder`. It is open throughout, and its file may be yet to come."""

from contextlib import nullcontext
from pathlib import Path

from starlette.requests import Request

from streamrank._errors import StoreError
from streamrank._league import League
from streamrank._web.events import Changes
from streamrank._web.glances import log_position
from streamrank._web.lanes import Lanes
from streamrank._web.open_league import OpenLeague


class OneLeague:
    open_count = most_open = 1

    def __init__(self, league: League, lanes: Lanes) -> None:
        self.opened = OpenLeague(league, lanes)
        self._changes = Changes(league._log_position)
        # A file that is no league is refused here, not at the first visit.
        self._has_held_results = league._log_position() > 0

    @property
    def path(self) -> Path | None:
        return self.opened.league.path

    def held(self, request: Request) -> nullcontext[OpenLeague]:
        return nullcontext(self.opened)

    def changes(self) -> Changes:
        return self._changes

    def check(self) -> None:
        if self.path is None:
            return
        if log_position(self.path):
            self._has_held_results = True
        elif not self.path.parent.is_dir():
            raise StoreError("The league's folder does not exist.")
        elif self._has_held_results or self.opened.league._transactions.has_written:
            raise StoreError("The league's file has been removed or emptied.")

    async def tend(self) -> None:
        """There is nothing to do between requests."""

    def wind_down(self) -> None:
        self._changes.close()
        self.opened.stop_waiting()

    def close(self) -> None:
        """Closing the league itself is left to whoever opened it."""
        self.opened.league._abandon_jobs()
