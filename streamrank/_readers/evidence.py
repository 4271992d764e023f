"""Whether some matches make a plausible league. This ranks the plans for a file, and checks the one taken."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import groupby
from operator import attrgetter
from typing import NamedTuple

from streamrank._readers.cells.outcome_words import unlike_name
from streamrank._readers.cells.vocabulary import FIXTURES, OPPONENT, WON
from streamrank._readers.grid import Batch, NearMiss, Remedy
from streamrank._readers.layouts.plan import Plan
from streamrank._readers.problems import ALONE, NO_NAME, SELF_MATCH, UNPLAYED
from streamrank._readers.table import are_strangers
from streamrank._records.match import Match, names_in
from streamrank._records.names import name_key
from streamrank._records.scores import parse_score, winner_of
from streamrank._records.text import quoted
from streamrank._reports.reading import FileReport

_FIRST_MATCHES = 1_000
_FROM_EACH_BATCH = 10
_NUMBERED = re.compile(r" ?[(\[]\d\d?[)\]]$")  # a seed or a score
_ENOUGH = 10  # matches, for a pattern to be more than chance


class Doubt(NamedTuple):
    text: str
    grave: bool = False  # enough to refuse a guess
    remedies: tuple[Remedy, ...] = ()


def implausible(plan: Plan, doubts: list[Doubt], remedies: Iterable[Remedy] = ()) -> NearMiss:
    doubt = next(doubt for doubt in doubts if doubt.grave)
    columns = ", ".join(f"{role} = {quoted(title)}" for role, title in plan.described().items())
    message = (
        f"it makes no sense as {plan.title} ({columns}): {doubt.text} To choose the columns, use --column."
    )
    return NearMiss(message, remedies=doubt.remedies or remedies)


class Evidence:
    """Keeps the first matches of a reading, and a few from each later batch."""

    def __init__(self, plan: Plan, report: FileReport) -> None:
        self._plan = plan
        self._report = report
        self._skipped_before = Counter(report.skipped)
        self._matches: list[Match] = []
        self._count = 0

    def add(self, batch: Batch) -> None:
        self._count += len(batch)
        self._matches += batch.first(max(_FIRST_MATCHES - len(self._matches), _FROM_EACH_BATCH))

    def doubts(self, whole: bool = True, offered: bool = False) -> list[Doubt]:
        """`whole` is false for a file's first rows, which may lack the rivals of their entrants.

        A user who names the sides has the last word, but sides are `offered` only if nothing is odd.
        """
        plan = self._plan
        duels = [match for match in self._matches if match.a is not None]
        found = list(_of_names(plan, self._matches))
        if not plan.own:
            found += self._of_skips(whole)
            found += _of_results(plan, duels) if len(duels) >= _ENOUGH else ()
            found += _of_sides(plan, duels) if plan.shape == "duels" else ()
            found += _of_fields([match.places for match in self._matches if match.places])
        insisted = plan.own or plan.given & {"a", "b", "loser", "away", "entrant"}
        return [doubt._replace(grave=offered) for doubt in found] if insisted else found

    def _of_skips(self, whole: bool) -> Iterator[Doubt]:
        skipped = Counter(self._report.skipped) - self._skipped_before
        if self._plan.shape != "matrix" and skipped[SELF_MATCH.reason] > max(self._count, 2):
            yield Doubt("most rows have one name on both sides.", grave=True)
        if whole and skipped[ALONE.reason] > max(self._count, 2):
            yield Doubt("most of its contests have only one entrant.", grave=True)
        lost = skipped[NO_NAME.reason] + skipped["unreadable"]
        if self._plan.shape == "duels" and lost > max(self._count + skipped[UNPLAYED.reason], 2):
            yield Doubt("most rows cannot be read, or lack a name for one of the sides.")


def _of_names(plan: Plan, matches: list[Match]) -> Iterator[Doubt]:
    uses = Counter(name for match in matches for name in names_in(match))
    odd = list(filter(unlike_name, uses))
    if len(odd) >= max(2, 0.3 * len(uses)):
        are_versions = plan.has_sides and plan["a"].meets(plan["b"])
        yield Doubt(f"names such as {quoted(odd[0])} look like {unlike_name(odd[0])}.", not are_versions)
    if plan.own or plan.has("entrant_id"):
        return
    bare = Counter(_NUMBERED.sub("", name) for name in uses)
    if len(bare) < 0.7 * len(uses) - 2:
        yield Doubt(
            f"many names are {quoted(bare.most_common(1)[0][0])} or another with a number in brackets."
        )
    if len(matches) >= 2 * _ENOUGH and len(uses) > 0.98 * uses.total():
        yield Doubt("hardly any name is in two matches, so these may not be the competitors.")


def _of_sides(plan: Plan, duels: list[Match]) -> Iterator[Doubt]:
    # The columns, and not the matches, in which a host has been put first.
    a, b = ([name_key(plan.names.get(x, x)) for x in plan[side].values] for side in "ab")
    if len(plan.roles["a"]) == 1 and are_strangers(a, b) and min(len(set(a)), len(set(b))) > 1:
        yield Doubt(
            f"{plan['a']} and {plan['b']} have hardly any names in common, so one of them "
            "may not hold competitors, or may spell them another way.",
            # Both may come from one cell that is the name of an event, and not of a match.
            grave=plan["a"].sources == plan["b"].sources and not plan["a"].says(FIXTURES),
        )
    # A file with a row for each goal, set or player repeats its match on each.
    runs = [list(run) for _, run in groupby(duels, attrgetter("time", "a", "b"))]
    alike = sum(len({(match.score, match.winner) for match in run}) == 1 for run in runs)
    if len(duels) >= 2 * len(runs) >= 6 and alike >= 0.95 * len(runs) and not plan.is_counted:
        yield Doubt(
            "each result is on several rows in succession. If those are one match, pass --layout "
            "repeated-rows.",
            grave=len({match.score for match in duels}) > 3 or plan.family is OPPONENT,
            remedies=({"layout": "repeated-rows"},),
        )
    elif len(duels) >= 2 * len(runs) >= 12 and duels[0].home and duels[0].score and duels[0].time:
        yield Doubt("the same sides meet on many rows in succession, so a row may be a part of a match.")


def _of_results(plan: Plan, duels: list[Match]) -> Iterator[Doubt]:
    winners = set(map(winner_of, duels))
    # A club may write its winners first, unless a column is there to name them or they are the hosts.
    may_vary = not plan.a_wins and (plan.home or any(column.words & WON for column in plan.free()))
    if winners == {"draw"}:
        yield Doubt("every match is a draw.", grave=not plan.has("winner") and not plan.score_is_outcome)
    elif len(winners) == 1 and len(duels) >= 2 * _ENOUGH and may_vary:
        yield Doubt("the same side wins every match, so the score may have the winner's points first.")
    scored = [(match, parse_score(match.score)) for match in duels if match.score]
    against = sum({match.winner, score.winner} == {"a", "b"} and score.finished for match, score in scored)
    if 0.2 * len(scored) < against < 0.8 * len(scored) and not plan.a_wins:
        yield Doubt("the score and the stated winner often disagree, so one may be the wrong column.")
    # Ratings, ranks and seeds follow a competitor from match to match, and scores do not.
    points = [(m.a, s.sets[0][0]) for m, s in scored] + [(m.b, s.sets[0][1]) for m, s in scored]
    if 4 <= len(set(points)) == len({side for side, _ in points}) <= len(points) / 4:
        yield Doubt("each competitor always has the same score, as with a rank or a seed.", grave=True)


def _of_fields(fields: list[tuple[float, ...]]) -> Iterator[Doubt]:
    level = sum(len(set(places)) == 1 for places in fields)
    if level > len(fields) / 2:
        yield Doubt("in most of its contests everybody is level.", grave=True)
    # Heats or divisions that are run together have each of the leading places several times.
    merged = sum(places.count(1) > 1 and 2 < len(set(places)) < len(places) * 0.6 for places in fields)
    if merged > len(fields) / 2:
        yield Doubt("most contests have several winners. If they are several contests, use --column contest.")
