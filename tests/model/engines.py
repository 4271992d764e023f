from dataclasses import replace

import numpy as np

from streamrank._engine.engine import Engine
from streamrank._model.rules import Rules
from streamrank._records.fields import parse_match

EVERYBODY = slice(None)


def parsed(records):
    return [parse_match(record) for record in records]


def engine_of(matches, rules=None, tune=False):
    engine = Engine(rules or Rules())
    engine.extend(matches, range(1, len(matches) + 1))
    if tune:
        engine.set_rules(replace(engine.rules, tuned=engine.tune()))
    engine.converge()
    return engine


def lag(engine, matches):
    """The largest gap, in errors, between the ratings as they stand and those of a fit from scratch."""
    shown, fresh = engine.fit().board, engine_of(matches, engine.rules).board()
    errors = fresh.header.points * fresh.uncertainties(EVERYBODY)
    return np.max(np.abs(shown.ratings(EVERYBODY) - fresh.ratings(EVERYBODY)) / errors)
