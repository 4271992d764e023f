"""The questions that need both the log and the engine."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

from streamrank._answers import explain, ladder, profile
from streamrank._errors import NotFoundError
from streamrank._league import corrections
from streamrank._league.aliases import renamed
from streamrank._league.exporting import fields_of
from streamrank._league.state import State
from streamrank._records.fields import parse_match
from streamrank._records.match import Match
from streamrank._records.times import format_time
from streamrank._reports.forecasts import Explanation
from streamrank._reports.ledger import Info
from streamrank._reports.ratings import LadderFit
from streamrank._store.log import Stored
from streamrank._store.schema import FORMAT_VERSION


def info(state: State) -> Info:
    board, path = state.board(), state.database.path
    return Info(
        matches=board.match_count,
        competitors=len(board.roster.names),
        pools=board.pool_count,
        preset=state.ledger.preset_name,
        now=None if board.now is None else format_time(board.now),
        log_position=state.end,
        format_version=FORMAT_VERSION,
        path=None if path is None else str(path),
    )


def matches(state: State, name: Any, limit: int | None, offset: int) -> list[dict[str, Any]]:
    log_positions = profile.log_positions(state.engine(), None if name is None else state.competitor(name))
    wanted = list(map(int, log_positions[offset : None if limit is None else offset + limit]))
    return _listed(state, state.log.at(wanted))


def match(state: State, id: Any) -> dict[str, Any]:
    return _listed(state, [corrections.surviving(state, id)])[0]


def _listed(state: State, found: Iterable[Stored]) -> list[dict[str, Any]]:
    spell = _speller(state)
    return [fields_of(state.ledger, stored.log_position, stored.match, spell) for stored in found]


def _speller(state: State) -> Callable[[str], str]:
    roster = state.engine().roster
    return lambda name: roster.names[roster.require(name)]


def explanation(state: State, id: Any) -> Explanation:
    stored = corrections.surviving(state, id)
    current = renamed(state.ledger.current(stored.log_position, stored.match), _speller(state))
    return explain.explain(state.engine(), stored.log_position, current._replace(id=stored.id))


def upsets(state: State, top: int) -> LadderFit:
    return ladder.fit(state.engine(), top, lambda log_position: state.log.at([int(log_position)])[0].id)


def fixture(state: State, fields: Mapping[str, Any]) -> Match:
    """A match yet to be played, checked like any other by lending it a result."""
    if "sides" in fields:
        parsed = parse_match({**fields, "places": [1] * len(fields["sides"])})
    else:
        parsed = parse_match({**fields, "winner": "a"})._replace(winner=None)
    return state.ledger.aliases.checked(parsed)


def line_up(state: State, names: Iterable[Any]) -> list[str]:
    try:
        return list(map(state.competitor, names))
    except NotFoundError as error:
        raise NotFoundError(f"{error} For somebody new, first set a seed, such as 1500.") from None
