"""Logs with a row for each side of a match, which therefore hold every match twice."""

from collections import Counter

from streamrank._readers.cells import vocabulary as v
from streamrank._readers.cells.outcome_words import OPPOSITE, mirror_score
from streamrank._readers.layouts.plan import Plan
from streamrank._readers.problems import Problem, Problems
from streamrank._records.match import Match

OTHER_SIDE = Problem("listed again from the other side")
_FEWEST_PAIRS = 2


def mirror(match: Match) -> Match:
    """The same duel with its sides exchanged."""
    return match._replace(
        a=match.b,
        b=match.a,
        score=match.score and mirror_score(match.score),
        margin=match.margin and -match.margin,
        winner=match.winner and OPPOSITE[match.winner],
        covariates=match.covariates and tuple((name, 0.0 - value) for name, value in match.covariates),
    )


class Listings:
    """Leaves out the second listing of each match where that is safe, and elsewhere points it out."""

    def __init__(self, plan: Plan, asked: bool, share_ids: bool) -> None:
        self._plan = plan
        self._undated_too = asked or share_ids
        self._drops = asked or (
            plan.family is v.OPPONENT and (share_ids or plan.has("home") or _days_pair_up(plan))
        )
        self._watches = not (self._drops or plan.own or plan.a_wins or plan.family in (v.HOME, v.CHESS))
        self._unanswered: Counter[Match] = Counter()

    def check(self, matches: list[Match], problems: Problems) -> None:
        if self._drops:
            for row, match in enumerate(matches):
                known = match.time is not None or self._undated_too
                if known and row not in problems and self._answers(match):
                    problems[row] = OTHER_SIDE
        elif self._watches:
            self._watches = False
            kept = [match for row, match in enumerate(matches) if row not in problems]
            answers = sum(map(self._answers, kept))
            if answers >= _FEWEST_PAIRS and answers >= len(kept) // 2:
                self._plan.notes.append(
                    "each result also appears from the other side, and both are counted. "
                    "If they are the same match, pass --layout both-sides."
                )

    def _answers(self, match: Match) -> bool:
        listed = match._replace(id=None, home=False)
        earlier = mirror(listed)
        if earlier not in self._unanswered:
            self._unanswered[listed] += 1
            return False
        self._unanswered[earlier] -= 1
        if not self._unanswered[earlier]:
            del self._unanswered[earlier]
        return True


def _days_pair_up(plan: Plan) -> bool:
    """Whether most rows have another on their day with the sides exchanged. Rematches alone give few."""
    if not plan.has("time"):
        return False
    columns = [plan.roles[role][0] for role in ("time", "a", "b")]
    rows: Counter[tuple[str, ...]] = Counter()
    for chunk in plan.table.chunks(columns):
        rows.update(zip(*(chunk.columns[column] for column in columns), strict=True))
    paired = sum(count for (day, a, b), count in rows.items() if rows[day, b, a] == count)
    return paired >= 0.6 * rows.total()
