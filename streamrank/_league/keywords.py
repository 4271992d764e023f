"""The keywords that the library's methods take, so that a type checker catches a misspelt one.

Their values come in many forms, and are checked when the method runs.
"""

from typing import Any, TypedDict


class _Details(TypedDict, total=False):
    margin: Any
    winner: Any
    sides: Any
    places: Any
    terms: Any
    time: Any
    home: Any
    context: Any
    kind: Any
    covariates: Any
    weight: Any
    variance: Any
    cluster: Any
    head_start: Any
    stats: Any
    left: Any


class AddFields(_Details, total=False):
    id: Any


class AmendFields(_Details, total=False):
    a: Any
    b: Any
    score: Any
