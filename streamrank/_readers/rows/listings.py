"""Files that hold each match more than once: from both sides, or once for each goal or player."""

from collections import Counter
from itertools import islice

from streamrank._readers.cells import vocabulary as v
from streamrank._readers.cells.outcome_words import OPPOSITE, mirror_score
from streamrank._readers.grid import HEAD_ROWS
from streamrank._readers.layouts.plan import Plan
from streamrank._readers.problems import Problem, Problems
from streamrank._readers.table import sampled
from streamrank._records.match import Match

OTHER_SIDE = Problem("listed again from the other side")
AGAIN = Problem("repeating a match")
_FEWEST_PAIRS = 2
_SEARCHED_ROWS = 100_000
_SURE_PAIRS = 8  # too many for return matches to mirror each other by chance
_SURE_ROWS = 200  # the same where no header speaks of an opponent, and sides may have met both ways round


def mirror(match: Match) -> Match:
    """The same duel with its sides exchanged."""
    return match._replace(
        a=match.b,
        b=match.a,
        score=match.score and mirror_score(match.score),
        margin=match.margin and -match.margin,
        head_start=match.head_start and -match.head_start,
        winner=match.winner and OPPOSITE[match.winner],
        covariates=match.covariates and tuple((name, 0.0 - value) for name, value in match.covariates),
    )


class Listings:
    """Leaves out the second listing of each match where that is safe, and elsewhere points it out."""

    def __init__(self, plan: Plan, share_ids: bool) -> None:
        self._plan, asked = plan, plan.layout == "both-sides"
        self._seen: set[Match] | None = set() if plan.layout == "repeated-rows" else None
        self._undated_too = asked or share_ids
        is_log = plan.family is v.OPPONENT
        watches = not (plan.own or plan.a_wins or plan.family in (v.HOME, v.CHESS))
        self._drops = asked or (is_log and (share_ids or plan.has("home") or _days_pair_up(plan)))
        self._drops = self._drops or (watches and _is_followed_by_its_mirror(plan))
        self._watches = watches and not self._drops
        self._unanswered: Counter[Match] = Counter()

    @property
    def is_idle(self) -> bool:
        """True once `check` would do nothing."""
        return self._seen is None and not self._watches and not self._drops

    def check(self, matches: list[Match], problems: Problems) -> None:
        if self._seen is not None:
            for row, match in enumerate(matches):
                if row not in problems and match in self._seen:
                    problems[row] = AGAIN
                self._seen.add(match)
        if self._watches:
            self._watch([match for row, match in enumerate(matches) if row not in problems])
        for row, match in enumerate(matches) if self._drops else ():
            known = match.time is not None or self._undated_too
            if known and row not in problems and self._answers(match):
                problems[row] = OTHER_SIDE

    def _watch(self, first_matches: list[Match]) -> None:
        answers = sum(map(self._answers, first_matches))
        self._watches = False
        self._unanswered.clear()
        # A few pairs may be cut in two by the end of these rows. Among few sides, most would pair by chance.
        different = len({match._replace(id=None) for match in first_matches})
        share = 0.48 if different > max(len(first_matches) / 2, 2 * _SURE_PAIRS) else 0.5
        if answers < max(_FEWEST_PAIRS, int(share * len(first_matches))):
            return
        if (self._plan.family is v.OPPONENT and answers >= _SURE_PAIRS) or different >= _SURE_ROWS:
            self._drops = self._undated_too = True
        else:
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


def _is_followed_by_its_mirror(plan: Plan) -> bool:
    """Whether the first rows all come again further down, on the same day, from the other side."""
    if not plan.has("time") or not plan.has("winner", "score_a") or len(plan.table.sample) < HEAD_ROWS / 2:
        return False
    a, b = (plan.columns("time", x, y, "winner", f"score_{x}", f"score_{y}") for x, y in ("ab", "ba"))
    wanted = set(sampled(*b))
    missing = wanted.difference(islice(plan.table.rows(a), _SEARCHED_ROWS))
    return len(wanted) > 0.95 * len(plan.table.sample) and len(missing) < 0.01 * len(wanted)


def _days_pair_up(plan: Plan) -> bool:
    """Whether most rows have another on their day with the sides exchanged. Rematches alone give few."""
    if not plan.has("time"):
        return False
    listed = plan.table.rows([plan["time"], plan["a"], plan["b"]])
    rows = Counter((day, a, plan.names.get(b, b)) for day, a, b in listed)
    paired = sum(count for (day, a, b), count in rows.items() if rows[day, b, a] == count)
    return paired >= 0.6 * rows.total()
