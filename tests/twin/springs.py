"""Matches as the springs of docs/model.md, in plain loops. It imports nothing of streamrank.

A match is a dict of the public fields. A side is a name, or a dict from name to share.
"""

import math
from datetime import UTC, datetime
from itertools import combinations

from tests.twin.gaussian import Logistic, Normal, combine
from tests.twin.tracks import POINTS, Node

LARGEST_PAIRED_FIELD = 40
UNTUNED_DOUBT = 0.4
DAYS_PER_MONTH = 365.25 / 12


def days_since_1970(time):
    return datetime.fromisoformat(time).replace(tzinfo=UTC).timestamp() / 86_400


def shares(side):
    return side if isinstance(side, dict) else {side: 1.0}


def names_in(match):
    if "terms" in match:
        return {name for name, _, _ in match["terms"]}
    return {name for side in match.get("sides") or (match["a"], match["b"]) for name in shares(side)}


class Springs:
    def __init__(self, matches, settings, margin_errors=0.0):
        """A margin is worth more by `margin_errors` times the doubt about it."""
        self.matches, self.settings, self.margin_errors = matches, settings, margin_errors
        dated = [days_since_1970(match["time"]) for match in matches if "time" in match]
        self.earliest, self.now = min(dated, default=0.0), max(dated, default=0.0)
        self.careers = {}
        for match in matches:
            for name in names_in(match):
                self.careers.setdefault(name, []).append((self.day(match), match.get("weight", 1)))

    def day(self, match):
        return days_since_1970(match["time"]) if "time" in match else self.earliest

    def all(self):
        springs = []
        for number, match in enumerate(self.matches):
            if "terms" in match:
                springs.append(self.measurement(match))
            elif "sides" in match:
                springs += self.field(match, str(number))
            else:
                springs.append(self.duel(match))
        return springs

    def pairing(self, name):
        """The spring from someone's first node to the mean of those they first met, if they met anybody."""
        theirs = [match for match in self.matches if name in names_in(match)]
        met, left = [], self.settings["pairing_meetings"]
        for day in sorted({self.day(match) for match in theirs}):
            today = [
                (match.get("weight", 1), other, day)
                for match in theirs
                if self.day(match) == day and "terms" not in match
                if len(names_in(match)) <= LARGEST_PAIRED_FIELD
                for other in names_in(match) - {name}
            ]
            if left > 0 and (total := sum(weight for weight, _, _ in today)):
                met += [(weight * min(left / total, 1), other, day) for weight, other, day in today]
                left -= total
        if not met:
            return []
        total = sum(weight for weight, _, _ in met)
        means = [(-weight / total, self.state(other, day)) for weight, other, day in met]
        by_name = combine(*((weight / total, {other: 1.0}) for weight, other, _ in met))
        variance = (self.settings["pairing_spread"] / POINTS) ** 2 * (
            1 + sum(s * s for s in by_name.values())
        ) ** 2
        return [Normal(combine((1, self.state(name, min(map(self.day, theirs)))), *means), 0.0, 1 / variance)]

    # Lengths

    def state(self, name, day):
        return {Node(type, name, period=self.settings.period(day)): 1.0 for type in ("skill", "form")}

    def strength(self, name, day, context=None, cluster=None):
        earlier = [(when, weight) for when, weight in self.careers.get(name, []) if when < day]
        idle_days = day - max((when for when, _ in earlier), default=day)
        labels = {"context": context, "cluster": cluster}
        return {
            **self.state(name, day),
            Node("newcomer"): math.log(1 + sum(weight for _, weight in earlier) / 2),
            Node("layoff"): math.log(1 + idle_days / DAYS_PER_MONTH),
            **{Node(type, name, label): 1.0 for type, label in labels.items() if label},
        }

    def side(self, side, match, day):
        total = sum(shares(side).values())
        members = [
            (share / total, self.strength(name, day, match.get("context"), match.get("cluster")))
            for name, share in shares(side).items()
        ]
        return combine(*members, (math.log(total), {Node("numbers"): 1.0}))

    def covariates(self, match):
        return {Node("covariate", label=name): value for name, value in match.get("covariates", {}).items()}

    def duel_length(self, match, day):
        parts = [
            (1, self.side(match["a"], match, day)),
            (-1, self.side(match["b"], match, day)),
            (1, self.covariates(match)),
        ]
        if match.get("home"):
            hosts = shares(match["a"])
            parts.append((1, {Node("home", period=self.settings.period(day)): 1.0}))
            parts.append(
                (1 / sum(hosts.values()), {Node("host", name): share for name, share in hosts.items()})
            )
        return combine(*parts)

    # Pulls

    def pull(self, match, a=None, b=None):
        """w = weight / V"""
        return match.get("weight", 1) / match.get("variance", self.own_variance(a) + self.own_variance(b))

    def own_variance(self, side):
        members = shares(side)
        own = {name: self.settings[f"variance.{name}"] or self.settings["variance"] for name in members}
        return sum(share * own[name] for name, share in members.items()) / sum(members.values())

    def of_kind(self, name, match):
        return self.settings.of(name, match.get("kind"))

    def duel(self, match):
        length, pull = self.duel_length(match, self.day(match)), self.pull(match, match["a"], match["b"])
        sets = [[int(games) for games in each.split("-")] for each in match.get("score", "").split()]
        margins = [for_a - for_b for for_a, for_b in sets] or [match.get("margin", 0)]
        lead = sum((margin > 0) - (margin < 0) for margin in margins)
        implied = "a" if lead > 0 else "b" if lead < 0 else "draw"
        winner = match.get("winner", implied)
        if self.settings["wins_only"] or winner != implied or not (sets or "margin" in match):
            weight = self.settings["win_weight"] * pull
            return Logistic(
                length, {"a": 1, "draw": 0.5, "b": 0}[winner], weight, self.of_kind("win_scale", match)
            )

        mean = sum(margins) / len(margins)
        if points := self.of_kind("margin_points", match):
            s = self.of_kind("margin_softening", match)
            rest_length = points / POINTS * (s * math.asinh(mean / s) if s else mean)
        else:
            z = sum(margins) / math.sqrt((sum(map(sum, sets)) if sets else abs(mean)) + 1)
            rest_length = 1.7 * 1.5 * math.asinh(z / 1.5)
        rest_length *= 1 + self.margin_errors * (
            (self.settings["margin_doubt"] or 0) if points else UNTUNED_DOUBT
        )
        return Normal(length, rest_length, pull * (POINTS / self.of_kind("margin_noise", match)) ** 2)

    def measurement(self, match):
        day = self.day(match)
        parts = [(1, self.covariates(match))]
        for name, dimension, c in match["terms"]:
            own = Node("dimension", name, dimension, self.settings.period(day))
            parts += [
                (c, self.strength(name, day, match.get("context"), match.get("cluster"))),
                (c, {own: 1.0, Node("level", label=dimension): 1.0}),
            ]
        return Normal(
            combine(*parts),
            match["margin"] * self.of_kind("terms_points", match) / POINTS,
            self.pull(match) * (POINTS / self.of_kind("terms_noise", match)) ** 2,
        )

    def field(self, match, label):
        entrants, places = list(zip(match["sides"], match["places"], strict=True)), match["places"]
        k, scale, day = len(places), self.of_kind("win_scale", match), self.day(match)
        weight = 3 * self.settings["win_weight"]
        if k <= LARGEST_PAIRED_FIELD:
            return [
                Logistic(
                    combine((1, self.side(a, match, day)), (-1, self.side(b, match, day))),
                    (a_place < b_place) + (a_place == b_place) / 2,
                    weight / (k + 1) * self.pull(match, a, b),
                    scale,
                )
                for (a, a_place), (b, b_place) in combinations(entrants, 2)
            ]
        return [
            Logistic(
                combine((1, self.side(side, match, day)), (-1, {Node("field", label=label): 1.0})),
                1 - sum((other < place) + (other == place) / 2 for other in places) / k,
                weight * self.pull(match, side),
                scale,
            )
            for side, place in entrants
        ]
