"""Finds the columns that say how a duel ended, the surest kind first."""

from streamrank._readers.cells import vocabulary as v
from streamrank._readers.cells.outcome_words import read_flag
from streamrank._readers.layouts.given_columns import check_pairs
from streamrank._readers.layouts.guess_scores import (
    flag_hides_draws,
    guess_scores,
    orient_margin,
    orient_score,
)
from streamrank._readers.layouts.guess_winners import (
    guess_coded_winner,
    guess_win_counts,
    guess_winner,
    settle_winner_codes,
)
from streamrank._readers.layouts.plan import Plan

_SCORES = ("score", "score_a", "margin")
_WINNERS = ("winner", "a_won", "b_won")
_ANY = (*_SCORES, *_WINNERS, "wins_a")


def guess_result(plan: Plan) -> bool:
    """Fills in the plan's result columns. False if there are none."""
    check_pairs(plan)
    _split_given_score(plan)
    if plan.own:
        plan.guess("score", ["score"], lambda c: plan.phrases.count("score") == 1 or not plan.is_numeric(c))
        plan.guess("winner", ["winner"])
        plan.guess("margin", ["margin"])
    if not plan.a_wins and not plan.has(*_WINNERS, "wins_a") and "winner" not in plan.given:
        guess_winner(plan)
    if not plan.has(*_SCORES, "wins_a") and not plan.given & {"score", "score_a"}:
        guess_scores(plan)
    if not plan.a_wins and not plan.has(*_ANY):
        guess_win_counts(plan)
    if not plan.has(*_ANY):
        plan.guess("margin", v.MARGINS, plan.is_numeric)
    if not plan.a_wins and not plan.has(*_ANY):
        guess_coded_winner(plan)
    if plan.has("winner"):
        settle_winner_codes(plan)
    flags = [role for role in ("a_won", "b_won") if plan.has(role)]
    if (
        len(flags) == 1
        and plan.has("score_a")
        and flags[0] not in plan.given
        and flag_hides_draws(plan, flags[0])
    ):
        del plan.roles[flags[0]]
    if not plan.own:
        if plan.has("score"):
            orient_score(plan)
        elif plan.has("margin"):
            orient_margin(plan)
        if not plan.has("wins_a"):
            plan.guess(
                "draw", v.DRAW_FLAGS, lambda c: plan.mostly(c, lambda x: read_flag(x) is not None, 1.0)
            )
    return plan.a_wins or plan.has(*_ANY)


def _split_given_score(plan: Plan) -> None:
    """Two columns of numbers, given as the score, are each side's points."""
    columns = plan.roles.get("score", [])
    if len(columns) == 2 and all(map(plan.is_numeric, columns)):
        plan.roles.update(score=[], score_a=columns[:1], score_b=columns[1:])
