"""Small random leagues that use chosen features, for the engine and its twin alike.

Hypothesis draws the seed. A seeded generator then gives every case an ordinary size and a mix of values.
"""

import random
from dataclasses import dataclass, field
from datetime import datetime, timedelta

from hypothesis import strategies as st

from streamrank import League
from tests.twin.league import Twin
from tests.twin.springs import names_in

NAMES = ["Ada", "Bo", "Cy", "Di", "Ed", "Flo", "Gus", "Hana"]
SEEDS, PRESETS = st.integers(0, 10**6), st.sampled_from(["live", "live", "static"])

# For each feature, the settings that may be pinned, with the values to choose from.
PINS = {
    "drift": {
        "drift_per_year": [0, 20, 250],
        "period_days": [0.25, 7, 30],
        "spread": [80, 600],
        "idle_days": [90],
    },
    "form": {"form": [40, 150], "form_half_life_days": [20, 400]},
    "home": {"home_advantage": [70], "home_drift_per_year": [0, 80], "home_spread": [0, 90]},
    "margins": {},
    "sets": {},
    "scaled margins": {"margin_points": [60], "margin_softening": [0.8, 3], "margin_noise": [150, 400]},
    "wins alone": {"wins_only": [True], "win_scale": [0.6]},
    "draws": {"win_weight": [1.4]},
    "stated winners": {},
    "newcomers": {"newcomer_spread": [80], "newcomer_effect": [30]},
    "lay-offs": {"layoff_spread": [80], "layoff_effect": [-25]},
    "teams": {"numbers_effect": [120]},
    "shares": {},
    "fields": {},
    "contexts": {"context_spread": [25, 180]},
    "clusters": {"cluster_spread": [20, 150]},
    "pairing": {"pairing_spread": [60, 250], "pairing_meetings": [2, 6]},
    "doubts": {"spread_doubt": [0.1, 0.4], "margin_doubt": [0.3]},
    "terms": {
        "dimension_spread": [70],
        "dimension_drift_per_year": [0, 120],
        "terms_points": [40],
        "terms_noise": [120],
    },
    "kinds": {
        "win_scale.blitz": [0.5, 1.6],
        "margin_points.blitz": [25],
        "margin_softening.blitz": [2],
        "margin_noise.blitz": [500],
    },
    "weights": {},
    "variances": {"variance": [0.2, 1.5], "variance.Ada": [3], "variance.Bo": [0.1]},
    "covariates": {"covariate_spread.rest": [40], "covariate_spread.wind": [900]},
    "seeds": {},
    "an anchor": {},
    "anchors": {},
    "undated": {},
}
FEATURES = list(PINS)


@dataclass
class Case:
    matches: list
    preset: str = "live"
    settings: dict = field(default_factory=dict)
    seeds: dict = field(default_factory=dict)
    anchors: dict = field(default_factory=dict)

    def twin(self, matches=None, **options):
        matches = self.matches if matches is None else matches
        return Twin(matches, self.preset, self.settings, self.seeds, self.anchors, **options)

    def empty_league(self, path=None):
        league = League(path, preset=self.preset)
        league.config(self.settings)
        for name, (rating, error) in self.seeds.items():
            league.seed(name, rating, error)
        return league

    def anchored(self, league):
        for name, rating in self.anchors.items():
            league.anchor(name, rating)
        return league

    def league(self):
        league = self.empty_league()
        league.replay(self.matches)
        return self.anchored(league)


def cases(always=(), never=()):
    """Leagues that each use about half of the features."""

    def build(seed, preset):
        rng = random.Random(-seed)
        chosen = [feature for feature in FEATURES if feature in always or rng.random() < 0.5]
        return random_case(seed, [feature for feature in chosen if feature not in never], preset)

    return st.builds(build, SEEDS, PRESETS)


def random_case(seed, features, preset="live"):
    rng = random.Random(seed)
    case = Case([random_match(rng, features) for _ in range(rng.randint(3, 16))], preset)
    for feature in features:
        pins = PINS[feature]
        names = rng.sample(list(pins), rng.randint(1, len(pins))) if pins else []
        case.settings |= {name: rng.choice(pins[name]) for name in names}
    if "pairing" in features:
        case.settings.setdefault("pairing_spread", 120)
    if "form" in features:
        case.settings.setdefault("form", 90)
    if "seeds" in features:
        for name in rng.sample([*NAMES, "Ivo"], 3):
            case.seeds[name] = (rng.randrange(1100, 2000), rng.choice([None, 20, 350]))
    played = sorted(set().union(*map(names_in, case.matches)))
    anchors = min(3, len(played)) if "anchors" in features else int("an anchor" in features)
    case.anchors = {name: rng.randrange(900, 1300) for name in rng.sample(played, anchors)}
    return case


def random_match(rng, features):
    def has(feature):
        return feature in features and rng.random() < 0.55

    names = rng.sample(NAMES, len(NAMES))

    def side():
        if has("shares"):
            return {names.pop(): rng.choice([0.2, 0.5, 1.0]) for _ in range(rng.randint(1, 2))}
        return {names.pop(): 1.0, names.pop(): 1.0} if has("teams") else names.pop()

    # Few distinct times, so that matches often share a time or a period.
    hours = 24 * rng.choice([0, 1, 5, 40, 45, 200, 390, 800]) + rng.choice([0, 0, 9])
    match = {"time": (datetime(2022, 3, 1) + timedelta(hours=hours)).isoformat()}
    if has("undated"):
        del match["time"]
    if has("terms"):
        terms = [[names[0], "attack", 1], [names[1], "defence", -1], [rng.choice(names[1:3]), "attack", 0.5]]
        match |= {"terms": terms[: rng.randint(1, 3)], "margin": rng.randint(-2, 5)}
    elif has("fields"):
        sides = [side() for _ in range(rng.randint(2, 4))]
        match |= {"sides": sides, "places": [rng.randint(1, 4) for _ in sides]}
    else:
        match |= {"a": side(), "b": side(), **random_result(rng, has)}
        if has("home"):
            match["home"] = True
    if "sides" not in match and has("covariates"):
        match["covariates"] = {
            name: round(rng.gauss(0, 1), 2) for name in rng.sample(["rest", "wind"], rng.randint(1, 2))
        }
    optional = {
        "contexts": ("context", ["clay", "grass"]),
        "clusters": ("cluster", ["first prompt", "second prompt", "third prompt"]),
        "kinds": ("kind", ["blitz"]),
        "weights": ("weight", [0.25, 2, 7]),
        "variances": ("variance", [0.3, 4]),
    }
    return match | {name: rng.choice(values) for feature, (name, values) in optional.items() if has(feature)}


def random_result(rng, has):
    score = {"score": f"{rng.randint(0, 9)}-{rng.randint(0, 9)}"}
    if has("stated winners"):
        return score | {"winner": rng.choice("ab")}
    if has("sets"):
        return {"score": rng.choice(["6-4 6-0", "3-6 7-6 6-2", "1-6 5-7", "7-6 0-6 7-6", "6-3 2-6 4-6"])}
    if has("margins") or has("scaled margins") or has("wins alone") or has("kinds"):
        return rng.choice([score, {"margin": rng.randint(-20, 20) / 2}])
    return {"winner": "draw" if has("draws") else rng.choice("ab")}
