"""The league as it is shown, against the league rebuilt from its log."""

from streamrank import _policy as policy
from streamrank._answers import standings
from streamrank._engine.board import Board
from streamrank._league import cache
from streamrank._league.moment import ReadMoment
from streamrank._league.state import engine_from_log
from streamrank._records.text import quoted
from streamrank._reports.ledger import Check
from streamrank._store import rewriting

SMALL_LEAGUE_POINTS = 0.1
_SHOWN_PROBLEMS = 10


def check(moment: ReadMoment) -> Check:
    problems = [f"The file is damaged: {fault}" for fault in moment.log.faults(_SHOWN_PROBLEMS)]
    if problems:
        problems.append("Make a backup and check that: it leaves out any damage that is only in the cache.")
    if moment.log.database.path is not None and rewriting.unwiped(moment.log.database):
        problems.append(
            "An erasure is unfinished, so the file may still hold old copies of the name. Repeat that erase."
        )
    rebuilt, largest_gap = engine_from_log(moment).view().board, 0.0
    database = moment.log.database
    stored = None if database.path is None else cache.stored_board(database, moment.ledger, moment.end)
    # A large league is shown from its stored board by some processes, and from the engine by others.
    for shown in (stored, moment.board):
        if shown is not None:
            gap, differences = _compare(shown, rebuilt)
            largest_gap = max(largest_gap, gap)
            problems += [difference for difference in differences if difference not in problems]
    return Check(not problems, rebuilt.summary.matches, largest_gap, problems)


def _compare(shown: Board, rebuilt: Board) -> tuple[float, list[str]]:
    problems = []
    for what, found, expected in (
        ("matches", shown.summary.matches, rebuilt.summary.matches),
        ("competitors", shown.roster.count, rebuilt.roster.count),
        ("pools", shown.pool_count, rebuilt.pool_count),
    ):
        if found != expected:
            problems.append(f"The league shows {found:,} {what}, but its log gives {expected:,}.")
    rows = {row.name: row for row in standings.table(shown, include_idle=True).rows}
    is_small, largest_gap = rebuilt.summary.matches < policy.EXACT_BELOW, 0.0
    for true in standings.table(rebuilt, include_idle=True).rows:
        row = rows.get(true.name)
        if row is None:
            problems.append(f"{quoted(true.name)} is in the log but not in the standings.")
            continue
        allowed = (
            SMALL_LEAGUE_POINTS if is_small else max(SMALL_LEAGUE_POINTS, policy.PROMISED_LAG * true.error)
        )
        gap = abs(row.rating - true.rating)
        largest_gap = max(largest_gap, gap)
        # A large league's errors are sampled, so only its ratings are held to a tolerance.
        agrees = gap <= allowed and (not is_small or abs(row.error - true.error) <= allowed)
        if not agrees or abs(row.games - true.games) > 1e-6 * max(1, true.games):
            problems.append(
                f"{quoted(true.name)} is shown at {row.rating:.1f} ± {row.error:.1f} after {row.games:g} "
                f"games, but the log gives {true.rating:.1f} ± {true.error:.1f} after {true.games:g}."
            )
    if len(problems) > _SHOWN_PROBLEMS:
        problems[_SHOWN_PROBLEMS:] = [f"There are {len(problems) - _SHOWN_PROBLEMS:,} more differences."]
    return largest_gap, problems
