"""A league as JSON records."""

from collections.abc import Callable, Iterator
from typing import Any

from streamrank._errors import StoreError
from streamrank._league import shown
from streamrank._league.aliases import renamed
from streamrank._league.keeper import Keeper
from streamrank._league.ledger import Ledger
from streamrank._league.moment import Published, ReadMoment
from streamrank._league.transactions import Need, Transactions
from streamrank._records.match import Match
from streamrank._records.names import name_key
from streamrank._records.times import format_time
from streamrank._records.writing import match_fields
from streamrank._store.ids import id_of
from streamrank._store.shown import keys_after

_PAGE_ROWS = 5_000
_SHOWN_IN_A_LINE = 500  # so that the longest names keep within the limit on a line


def fields_of(
    ledger: Ledger, log_position: int, stored: Match, spell: Callable[[str], str]
) -> dict[str, Any]:
    """A match as it counts today, with its id. `spell` gives the league's spelling of a name."""
    current = renamed(ledger.current(log_position, stored), spell)
    return {"id": id_of(log_position, stored), **match_fields(current)}


def export(keeper: Keeper) -> Iterator[dict[str, Any]]:
    """The league as it is at this call. No transaction lasts between pages: only `erase` changes the past."""
    with keeper.reading(Need.LOG, ratings=False) as moment:
        return _records(keeper.transactions, moment.ledger, moment.end)


def _records(transactions: Transactions, ledger: Ledger, end: int) -> Iterator[dict[str, Any]]:
    yield from _presets(transactions, ledger, end)
    for name, value in ledger.pins().items():
        yield {"event": "setting", "name": name, "value": value}
    if ledger.tuned is not None:
        yield {"event": "tuning", "tuning": ledger.tuned.to_json()}
    for key, (name, rating, error) in ledger.seeds.items():
        seed = {"event": "seed", "name": name, "rating": rating} | ({} if error is None else {"error": error})
        yield seed | ({"contexts": ledger.context_seeds[key][1]} if key in ledger.context_seeds else {})
    # Spellings are worked out here and not asked of the engine, so that an export needs nothing but the log.
    spellings = {key: name for key, (name, _, _) in ledger.seeds.items()}

    def spell(name: str) -> str:
        return spellings.setdefault(name_key(name), name)

    for after, until in ledger.spans(0, end):
        while after < until:
            with transactions.log() as log:
                if log.has_erasure(end, log.end()):
                    raise StoreError("A name was erased during this export. Discard it, and export again.")
                log_positions, matches = log.page(after, until, _PAGE_ROWS)
            after = log_positions[-1] if matches else until
            for log_position, match in zip(log_positions, matches.matches(), strict=True):
                if log_position not in ledger.voided:
                    yield fields_of(ledger, log_position, match, spell)
    for name, rating in ledger.anchors.values():
        yield {"event": "anchor", "name": name, "rating": rating}
    for name, start, keep, average in ledger.seasons_in_order():
        carry_over = {"keep": keep, "average": average} if keep < 1 else {}
        yield {"event": "season", "name": name, "start": format_time(start), **carry_over}


def _presets(transactions: Transactions, ledger: Ledger, end: int) -> Iterator[dict[str, Any]]:
    """The first line, repeated until it has carried all the shown ratings.

    They are no new kind of event, as a program that reads exports might refuse that.
    """
    line, after, is_first = {"event": "preset", "preset": ledger.preset_name}, "", True
    while True:
        with transactions.log() as log:
            keys = keys_after(log, after, _SHOWN_IN_A_LINE)
            found = shown.stored(ReadMoment(log, Published(ledger, end, None, None)), keys)
        if found or is_first:
            yield line | ({"shown": dict(sorted(found.items()))} if found else {})
        if len(keys) < _SHOWN_IN_A_LINE:
            return
        after, is_first = keys[-1], False
