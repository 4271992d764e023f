import numpy as np

from replay.speed.engines import add, fitted, loaded
from streamrank._engine import jobs
from streamrank._model.rules import Rules
from streamrank._records.fields import parse_match

EVERYBODY = slice(None)


def parsed(records):
    return [parse_match(record) for record in records]


def engine_of(matches, rules=None):
    return fitted(matches, rules or Rules())


def add_each(engine, matches):
    for match in matches:
        add(engine, match)


def tuned(matches, rules=None):
    rules = rules or Rules()
    return jobs.tuned(loaded(matches, rules).table, rules).values


def lag(engine, matches):
    """The largest gap, in errors, between the ratings as they stand and those of a fit from scratch."""
    shown, fresh = engine.view().board, engine_of(matches, engine.rules).view().board
    return np.max(np.abs(shown.ratings(EVERYBODY) - fresh.ratings(EVERYBODY)) / fresh.errors(EVERYBODY))
