"""Why a match moved the ratings, in plain words."""

import math
from typing import NamedTuple

from streamrank._model.results import judge
from streamrank._records.match import Match, Side, members
from streamrank._records.names import name_key
from streamrank._records.scores import winner_of
from streamrank._records.text import some
from streamrank._reports.forecasts import Forecast

_MOST_NAMED = 8
_TOO_SMALL = 0.05  # points


class Facts(NamedTuple):
    """Ratings and moves are in points, by name. All but `moves_now` are at the time of the match."""

    match: Match
    before: dict[str, float]  # from every other match
    moves: dict[str, float]
    moves_now: dict[str, float]
    expected: Forecast | None
    circumstances: dict[str, float]  # what each was worth to side a
    wins_only: bool
    has_stats: bool  # and they are worth something


def narrate(facts: Facts) -> str:
    match = facts.match
    if match.a is not None and match.b is not None and facts.expected is not None:
        sentences = _duel(facts, match.a, match.b, facts.expected)
    elif match.sides:
        sentences = [
            f"{len(match.sides):,} sides met in a free-for-all.",
            "Those who finished higher than expected go up, and those who finished lower go down.",
        ]
    else:
        sentences = [
            f"The terms measured {match.margin:g}.",
            "Each term's rating moves so as to bring what was expected closer to that.",
            "What all such results have in common goes to the league's own level, and moves nobody.",
        ]
    if match.left:
        sentences.append(
            f"{some(match.left, _MOST_NAMED, 'others')} left, "
            "which counts against them as a loss at the least. "
            "A side is rated as those who stayed in it, and has lost if nobody did."
        )
    if facts.has_stats:
        sentences.append("Each member's own stat counted too, against the others in the match.")
    sentences.append(f"The match moved {_moves(facts.moves)}.")
    if any(
        abs(facts.moves_now[name] - move) > max(0.2 * abs(move), 0.5) for name, move in facts.moves.items()
    ):
        sentences.append(f"In today's ratings it accounts for {_moves(facts.moves_now)}.")
    return " ".join(sentences)


def _duel(facts: Facts, side_a: Side, side_b: Side, expected: Forecast) -> list[str]:
    match, a, b = facts.match, _name(side_a), _name(side_b)
    result = judge(match.score, match.margin, match.winner, match.head_start)
    measured = not math.isnan(result.margin) and not facts.wins_only
    verb = {"a": "beat", "draw": "drew with", "b": "lost to"}[winner_of(match)]
    by = f" {match.score}" if match.score else f" by {abs(match.margin):g}" if match.margin else ""
    sentences = [
        f"{a} {verb} {b}{by}.",
        f"From all the other matches, {a} stood at {_mean(side_a, facts.before):.0f} "
        f"and {b} at {_mean(side_b, facts.before):.0f}.",
    ]
    if match.head_start:
        rated = {1.0: f"a win for {a}", 0.5: "a draw", 0.0: f"a win for {b}"}[result.outcome]
        sentences.insert(
            1,
            f"{a if match.head_start > 0 else b} had a head start of {abs(match.head_start):g}, "
            f"and without it the match is rated as {rated}.",
        )
    causes = {
        "home": "Playing at home",
        "context": f"Playing in {match.context}",
        "covariates": "The covariates",
    }
    for field, points in facts.circumstances.items():
        sentences.append(f"{causes[field]} counted for {points:+.0f} points to {a}.")
    draw = f", a draw {expected.p_draw:.0%}" if expected.p_draw else ""
    odds = f"{a} {expected.p_a:.0%}{draw}, {b} {expected.p_b:.0%}"
    if measured and expected.margin is not None and abs(expected.margin) >= 0.05:
        favourite, each = a if expected.margin > 0 else b, " a set" if result.sets > 1 else ""
        sentences.append(f"So {favourite} was expected to win by {abs(expected.margin):.1f}{each} ({odds}).")
    else:
        sentences.append(f"So the expected chances were {odds}.")

    lead = _mean(side_a, facts.moves) - _mean(side_b, facts.moves)
    better, worse = (a, b) if lead > 0 else (b, a)
    if match.left or facts.has_stats:
        return sentences  # the moves are not the result's alone
    if abs(lead) < _TOO_SMALL:
        sentences.append("The result was about what was expected.")
    elif result.outcome == 0.5:
        where = " at home" if match.home and worse == a else ""
        sentences.append(
            f"A draw was less than was expected of {worse}{where}, and more than was expected of {better}."
        )
    elif (lead > 0) != (result.outcome == 1) and measured:
        sentences.append(
            f"{worse} won, but by less than expected, so the rating falls. "
            "The setting wins_only makes a league count wins alone."
        )
    else:
        sentences.append(f"{better} did better than expected.")
    if not measured and (match.score or match.margin is not None):
        reason = (
            "this league counts wins alone"
            if facts.wins_only
            else "it is unfinished or differs from the winner"
        )
        sentences.append(f"The score was not used, as {reason}.")
    return sentences


def _name(side: Side) -> str:
    return "+".join(name for name, _ in members(side))


def _mean(side: Side, values: dict[str, float]) -> float:
    by_key, team = {name_key(name): value for name, value in values.items()}, members(side)
    return sum(share * by_key[name_key(name)] for name, share in team) / sum(share for _, share in team)


def _moves(moves: dict[str, float]) -> str:
    names = list(moves)
    if len(names) > _MOST_NAMED:
        names = sorted(names, key=lambda name: -abs(moves[name]))[:_MOST_NAMED]
    listed = ", ".join(f"{name} {moves[name]:+z.1f}" for name in names)
    return listed + (f" and {len(moves) - len(names):,} others by less" if len(moves) > len(names) else "")
