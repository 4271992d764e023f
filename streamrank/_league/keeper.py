"""The one door to an open league: a read or a write, and then whatever jobs it has made due."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial

from streamrank import _policy as policy
from streamrank._league import settings
from streamrank._league.moment import Published, ReadMoment
from streamrank._league.state import State
from streamrank._league.transactions import Need, Result, Transactions
from streamrank._league.upkeep import run_jobs
from streamrank._league.worker import Worker
from streamrank._tuning.schedule import next_tuning


class Keeper:
    def __init__(self, transactions: Transactions, preset: str | None = None) -> None:
        self.transactions, self.worker = transactions, Worker()
        self._preset = preset  # asked for, and not yet known to be in the log

    def write(self, work: Callable[[State], Result], create: bool = True, keep: bool = True) -> Result:
        """Durable on return, with its jobs still to come. Without `keep`, it is taken back."""
        is_starved = False

        def started(state: State) -> Result:
            nonlocal is_starved
            if self._preset is not None:
                settings.start(state, self._preset)
            result = work(state)
            is_starved = _is_starved(state)
            return result

        result = self.transactions.write(started, create, keep)
        if keep:
            self._preset = None
            if is_starved:
                self.finish_jobs()
            elif (published := self.transactions.published) is not None and published.has_work:
                self._request()
        return result

    @contextmanager
    def reading(self, need: Need = Need.HISTORY, ratings: bool = True) -> Iterator[ReadMoment]:
        """A read of `ratings` that are known to lag waits a little for the job that mends them."""
        earlier = self.transactions.published
        with self.transactions.reading(need) as moment:
            if self._preset is not None:
                settings.refuse_other_preset(moment, self._preset)
            published = moment.published
            round_ = self._request() if published.has_work else 0
            # A process that has just loaded the league may be asked only once, so it waits in full.
            is_first = earlier is None or earlier.view is None
            if not (ratings and round_ and _is_behind(published, is_first)):
                yield moment
                return
        deadline = None if is_first else (published.lagging_since or 0) + policy.LAG_WAIT_SECONDS
        self.worker.wait(round_, lambda: not _is_behind(self.transactions.published, is_first), deadline)
        with self.transactions.reading(need) as moment:
            yield moment

    def finish_jobs(self) -> None:
        """Waits for those that are due now, while other threads and processes go on."""
        if (published := self.transactions.published) is not None and published.has_work:
            self.worker.wait(self._request())

    def _request(self) -> int:
        return self.worker.request(partial(run_jobs, self.transactions))

    def close(self) -> None:
        """A process that has written first does the jobs that are due, as nobody else may."""
        transactions = self.transactions
        if transactions.is_closed:
            return
        transactions.refuse_misuse()
        try:
            if transactions.has_written and transactions.database.path is not None:
                self.worker.wait(self.worker.request(partial(run_jobs, transactions, closing=True)))
        finally:
            self.worker.stop()
            transactions.close()


def _is_behind(published: Published | None, strictly: bool) -> bool:
    if published is None or published.view is None:
        return False
    return published.lagging_since is not None or (strictly and published.view.due.rebuild)


def _is_starved(state: State) -> bool:
    """True where processes have kept ending before their jobs did."""
    engine = state.engine
    is_overdue = engine.table.count >= policy.OVERDUE * next_tuning(engine.rules).matches
    was_slow, state.is_starved = state.is_starved and not state.is_whole, False
    return not engine.is_small and (was_slow or is_overdue)
