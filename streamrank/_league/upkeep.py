"""One round of jobs: a tuning, a whole solve or refresh, and snapshots, each if it is due.

Each works on an immutable view and holds no lock while it does. Its result then enters between two writes.
Nothing but a tuning's event is more than a cache, so a kill at any point loses nothing, and the next process
finds the same jobs due.
"""

import time
from collections.abc import Iterator
from contextlib import suppress

from streamrank import _policy as policy
from streamrank._engine import jobs
from streamrank._engine.change import Change
from streamrank._errors import StoreError
from streamrank._league.state import State
from streamrank._league.transactions import Transactions
from streamrank._league.worker import Steps


def run_jobs(transactions: Transactions, closing: bool = False) -> Steps:
    if transactions.has_written:
        yield from _tune(transactions)
    yield from _solve(transactions)
    if transactions.has_written and transactions.saves:
        yield from _save(transactions, closing)
    with transactions.holding() as state:
        if state is not None and not state.engine.is_small:
            transactions.publish(state)


def _tune(transactions: Transactions) -> Steps:
    with transactions.holding() as state:
        if state is None or state.engine.is_small or not state.engine.due().tune:
            return
        table, rules, lineage = state.engine.view().table, state.ledger.rules, state.cache.lineage
    tuning = jobs.tuned(table, rules)
    yield

    def record(state: State) -> None:
        # Meanwhile another process may have tuned, or the settings or much of the league may have changed.
        if state.ledger.rules.has_settings_of(rules) and state.cache.lineage == lineage:
            state.record_tuning(tuning)

    with suppress(StoreError):  # it stays due
        transactions.write(record, create=False, wait_seconds=policy.JOB_LOCK_SECONDS)
    yield


def _solve(transactions: Transactions) -> Steps:
    journal: list[Change] = []
    with transactions.holding() as state:
        if state is None or not (due := state.engine.due()).solve:
            return
        view, state.journal = state.engine.view(), journal
    try:
        engine = jobs.solved(view, due)
        del view
        engine.prepare()
        yield
        for _ in range(policy.CATCH_UP_ROUNDS):
            if len(journal) <= policy.CATCH_UP_CHANGES:
                break
            for _ in range(len(journal)):
                engine.stage(journal.pop(0))
            engine.update()
            engine.prepare()
            yield
        with transactions.holding() as holder:
            # If the state was loaded again meanwhile, the journal has stopped, and the work is of no use.
            if holder is state and state.journal is journal:
                engine = state.adopt(engine)
                transactions.publish(state)
        del engine  # the old one, which takes a while to free, and so is freed outside the lock
        yield
    finally:
        state.journal = None


def _save(transactions: Transactions, closing: bool) -> Steps:
    with transactions.holding() as state:
        if state is None or not (names := state.cache.due(state.engine, state.ledger, state.end, closing)):
            return
        cache, file, is_small = state.cache, transactions.file, state.engine.is_small
        plan = cache.plan(names, state.engine.view(), state.end)
    for saving in plan.savings():
        try:
            if is_small:
                with transactions.saving(file) as database:
                    saving.run(database)
            else:
                yield from _in_transactions(transactions, file, saving.steps(transactions.database))
        except StoreError as error:
            transactions.note_failed_saving(error)
            with suppress(StoreError):
                yield from _in_transactions(transactions, file, saving.take_back(transactions.database))
            with transactions.holding():
                cache.missed(plan)
            return


def _in_transactions(transactions: Transactions, file: int, steps: Iterator[None]) -> Steps:
    is_over = False
    while not is_over:
        with transactions.saving(file):
            is_over = next(steps, True) is True
        if not is_over:
            time.sleep(policy.SAVING_PAUSE_SECONDS)
        yield
