"""Warnings for a score, a weight or a time that is probably mistyped. The match is stored all the same."""

import math
from collections.abc import Iterator

import numpy as np

from streamrank import _policy as policy
from streamrank._model.settings import Settings
from streamrank._model.table import MatchTable
from streamrank._model.wild import SHORTEST_LEAP, WILD, strengths_given, wild_among
from streamrank._network.arrays import Flags, Ints, among
from streamrank._records.times import format_time

_STIFFEST = 1e10  # weight over variance; past this, rounding errors in one spring outweigh all the others


def slips(table: MatchTable, settings: Settings, new: Ints, earlier: MatchTable) -> list[tuple[int, str]]:
    """Warnings on the `new` matches, each with its place among them. `earlier` is the table without them."""
    leap = _leap(table, settings.idle, earlier.latest) if len(new) else None
    is_leap = table.matches["time"][new] == table.latest if leap else np.zeros(len(new), bool)
    found = [(int(is_leap.argmax()), leap)] if leap else []
    return found + list(_wild(table, new, is_leap)) if _may_be_wild(table, settings, new, earlier) else found


def _may_be_wild(table: MatchTable, settings: Settings, new: Ints, earlier: MatchTable) -> bool:
    """Spares the usual result a comparison with the others."""
    if len(new) != 1 or table.matches.has("weight") or table.matches.has("variance"):
        return len(new) > 0
    match = int(new[0])
    time, margin = table.matches["time"][match], table.matches["margin"][match]
    usual = settings.of(Settings.margin_softening, table.kinds[table.matches["kind"][match]]) or 0.0
    return bool(
        abs(margin) > WILD / 2 * usual or not earlier.earliest <= time < earlier.latest + SHORTEST_LEAP
    )


def _wild(table: MatchTable, new: Ints, is_leap: Flags) -> Iterator[tuple[int, str]]:
    # An even sample of the other matches shows what is usual, at a cost that does not grow with them.
    others = np.arange(0, len(table), len(table) // policy.COMPARED_MATCHES + 1)
    others = others[~among(others, table.removed) & ~among(others, new)]
    margin, strength, time = (flags[len(others) :] for flags in wild_among(table, np.append(others, new)))
    strengths = strengths_given(table, new)
    for at in np.flatnonzero(margin).tolist():
        size = f"{abs(table.matches['margin'][new[at]]):,.10g}"
        yield at, f"A margin of {size} is far beyond the league's others. If it is wrong, amend it."
    for at in np.flatnonzero(strength | (strengths > _STIFFEST)).tolist():
        effect = "too many to rate exactly" if strengths[at] > _STIFFEST else "far more than any other"
        size = f"{strengths[at]:,.10g}"
        yield at, f"Its weight and variance count it as {size} results, {effect}. If that is wrong, amend it."
    for at in np.flatnonzero(time & ~is_leap).tolist():
        day = format_time(table.matches["time"][new[at]])[:10]
        yield at, f"The date {day} is far from the league's others. If it is wrong, amend it."


def _leap(table: MatchTable, idle: float, latest_before: float) -> str | None:
    """For a latest match that is new, and comes longer after every other than it takes to be idle."""
    if not table.latest > latest_before and not math.isnan(latest_before):
        return None
    if table.span <= idle or table.latest - latest_before <= idle:
        return None
    times = table.matches["time"][table.counting()]
    before = float(np.max(times, where=times < table.latest, initial=-math.inf))
    if table.latest - before <= idle:
        return None
    return (
        f"The latest match is on {format_time(table.latest)[:10]} and the one before it on "
        f"{format_time(before)[:10]}, so whoever has not played since is now idle. "
        "If its time is wrong, amend it."
    )
