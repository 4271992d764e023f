"""The reports of `static` and `live`, as docs/model.md states them. It imports nothing of streamrank."""

import math

from tests.twin.gaussian import Normal, Posterior, combine
from tests.twin.springs import Springs, days_since_1970, names_in
from tests.twin.tracks import POINTS, Node, Prior, Settings

NUDGE = 2e-5  # standard errors of a setting


class Twin:
    """`seeds` maps a name to its rating and error, and `anchors` a name to its rating, in the order set."""

    def __init__(
        self, matches, preset="live", settings=None, seeds=None, anchors=None, now=None, margin_errors=0.0
    ):
        self.given = matches, preset, settings or {}, seeds, anchors, now
        self.settings = Settings(preset, settings or {})
        self.springs = Springs(matches, self.settings, margin_errors)
        self.now = days_since_1970(now) if now else self.springs.now
        self.names = sorted({*self.springs.careers, *(seeds or {})})
        self.pools = {name: {name} for name in self.names}
        for match in matches:
            joined = set().union(*(self.pools[name] for name in names_in(match)))
            self.pools |= dict.fromkeys(joined, joined)

        self.results = self.springs.all()
        first = {}
        for node in (node for spring in self.results for node in spring.length):
            first[node[:3]] = min(node.period, first.get(node[:3], math.inf))
        self.prior = Prior(self.settings, seeds or {}, first)

        if self.settings["pairing_spread"]:
            unseeded = (name for name in self.names if name not in (seeds or {}))
            self.results += [spring for name in unseeded for spring in self.springs.pairing(name)]

        self.anchors = anchors or {}
        for name, rating in self.anchors.items():
            if (leader := self.first_anchor(name)) != name:
                distance = combine((1, self.strength(name)), (-1, self.strength(leader)))
                self.results.append(
                    Normal(distance, (rating - self.anchors[leader]) / POINTS, (POINTS / 0.1) ** 2)
                )

    def posterior(self, *wanted):
        """Doubt about a setting is found by solving again with that setting nudged."""
        matches, preset, settings, *rest = self.given
        nudged = []
        if any("score" in match or "margin" in match for match in matches):
            nudged.append(Twin(*self.given, margin_errors=NUDGE))
        if doubt := self.settings["spread_doubt"]:
            spreads = (name for name in ("spread", "pairing_spread") if self.settings[name])
            wider = {name: self.settings[name] * (1 + NUDGE * doubt) for name in spreads}
            nudged.append(Twin(matches, preset, settings | wider, *rest))
        posterior = self.under_known_settings(wanted)
        for twin in nudged:
            posterior.doubts.append(
                (twin.under_known_settings(wanted).positions - posterior.positions) / NUDGE
            )
        return posterior

    def under_known_settings(self, wanted):
        return Posterior(self.prior, self.results, [*map(self.strength, self.names), *wanted])

    def strength(self, name, context=None, dimension=None):
        own = {Node("dimension", name, dimension, self.settings.period(self.now)): 1.0} if dimension else {}
        return self.springs.strength(name, self.now, context) | own

    def first_anchor(self, name):
        return next((anchor for anchor in self.anchors if anchor in self.pools[name]), None)

    def is_idle(self, name):
        last = max((day for day, _ in self.springs.careers.get(name, [])), default=self.now)
        return self.now - last > self.settings["idle_days"]

    def rating(self, posterior, name, quantity):
        if anchor := self.first_anchor(name):
            return self.anchors[anchor] + POINTS * (
                posterior.value(quantity) - posterior.value(self.strength(anchor))
            )
        return 1500 + POINTS * posterior.value(quantity)

    def standings(self, context=None, dimension=None):
        """Each competitor's rating and error."""
        strengths = {name: self.strength(name, context, dimension) for name in self.names}
        posterior = self.posterior(*strengths.values())
        table = {}
        for name, pool in self.pools.items():
            active = [other for other in pool if not self.is_idle(other)]
            peers = active if len(active) >= 2 else pool if len(pool) >= 2 else []
            gauged = combine((1, strengths[name]), *((-1 / len(peers), strengths[other]) for other in peers))
            table[name] = self.rating(posterior, name, strengths[name]), POINTS * posterior.deviation(gauged)
        return table

    def compare(self, a, b):
        """The difference of two ratings in one pool, and its error."""
        return self.in_points(combine((1, self.strength(a)), (-1, self.strength(b))), self.posterior())

    def effect(self, type, label=""):
        period = self.settings.period(self.now) if type == "home" else 0
        quantity = {Node(type, label=label, period=period): 1.0}
        return self.in_points(quantity, self.under_known_settings([quantity]))

    def in_points(self, quantity, posterior):
        return POINTS * posterior.value(quantity), POINTS * posterior.deviation(quantity)

    def predict(self, fixture):
        """The chances of a win, a draw and a loss now, within one pool and given a `draw_band`."""
        length = self.springs.duel_length(fixture, self.now)
        posterior, variance = self.under_known_settings([length]), 0.0
        if "cluster_spread" in self.settings.given:
            own = (share**2 for node, share in length.items() if node.type == "skill")
            variance = sum(own) * (self.settings["cluster_spread"] / POINTS) ** 2
        for name in names_in(fixture):
            for types in (("skill", "form"), ("context",), ("host",)):
                variance += posterior.variance_within(
                    length, lambda node, name=name, types=types: node.owner == name and node.type in types
                )
        gain = self.springs.of_kind("win_scale", fixture)
        x = gain * posterior.value(length) / math.sqrt(1 + math.pi * gain**2 * variance / 8)
        x, band = self.settings["forecast_slope"] * x, self.settings["draw_band"] / POINTS
        p_a, p_b = 1 / (1 + math.exp(band - x)), 1 / (1 + math.exp(band + x))
        return p_a, 1 - p_a - p_b, p_b
