"""The questions that need both the log and the engine."""

from collections.abc import Callable, Iterable
from typing import Any

from streamrank._answers import explain, ladder, profile, standings
from streamrank._league import arguments, corrections
from streamrank._league.aliases import renamed
from streamrank._league.exporting import fields_of
from streamrank._league.moment import ReadMoment
from streamrank._records.times import format_time
from streamrank._reports.forecasts import Explanation
from streamrank._reports.ledger import Info
from streamrank._reports.ratings import LadderFit
from streamrank._store.log import Stored


def info(moment: ReadMoment) -> Info:
    board, path = moment.counts, moment.log.database.path
    return Info(
        matches=board.summary.matches,
        competitors=board.roster.count,
        pools=board.pool_count,
        preset=moment.ledger.preset_name,
        now=None if board.now is None else format_time(board.now),
        log_position=moment.end,
        format_version=moment.log.database.format_version,
        path=None if path is None else str(path),
    )


def matches(moment: ReadMoment, name: Any, limit: int | None, offset: int) -> list[dict[str, Any]]:
    name = None if name is None else moment.competitor(name)
    wanted = profile.log_positions(moment.view, name, None if limit is None else offset + limit)[
        offset:
    ].tolist()
    return listed(moment, moment.log.at(wanted))


def match(moment: ReadMoment, id: Any) -> dict[str, Any]:
    return listed(moment, [corrections.surviving(moment, id)])[0]


def listed(moment: ReadMoment, found: Iterable[Stored]) -> list[dict[str, Any]]:
    spell = _speller(moment)
    return [fields_of(moment.ledger, stored.log_position, stored.match, spell) for stored in found]


def _speller(moment: ReadMoment) -> Callable[[str], str]:
    roster = moment.roster
    return lambda name: roster[roster.require(name)]


def explanation(moment: ReadMoment, id: Any) -> Explanation:
    stored = corrections.surviving(moment, id)
    current = renamed(moment.ledger.current(stored.log_position, stored.match), _speller(moment))
    return explain.explain(moment.ratings, stored.log_position, current._replace(id=stored.id))


def upsets(moment: ReadMoment, top: int) -> LadderFit:
    return ladder.fit(moment.ratings, top, lambda log_position: moment.log.at([int(log_position)])[0].id)


def these_or_everybody(moment: ReadMoment, names: Iterable[Any] | None) -> list[str]:
    if names is None:
        return [row.name for row in standings.table(moment.board, include_idle=True).rows]
    return list(map(moment.competitor, arguments.several(names, "names")))
