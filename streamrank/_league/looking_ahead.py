"""Forecasts of one fixture or of a list. Each uses only the results from before its time."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict
from itertools import groupby
from typing import TYPE_CHECKING, Any

from streamrank._answers import forecasts
from streamrank._answers.newcomers import with_newcomers
from streamrank._engine.ratings import Ratings
from streamrank._errors import InputError, NotFoundError
from streamrank._league.aliases import renamed
from streamrank._league.moment import ReadMoment
from streamrank._records.fields import parse_match
from streamrank._records.match import Match, Side, names_in, sides_of
from streamrank._records.names import name_key
from streamrank._records.sides import format_side, side_field
from streamrank._records.text import some
from streamrank._records.times import format_time
from streamrank._reports.forecasts import FixtureForecast, FixtureForecasts
from streamrank._reports.progress import Progress

if TYPE_CHECKING:
    from streamrank._readers.fixtures import FixtureList

_LISTED_NAMES = 8


def read(source: Any, options: Mapping[str, Any]) -> "FixtureList":
    # Imported here so that a process that reads no file does not load the readers.
    from streamrank._readers import ReadOptions
    from streamrank._readers.fixtures import read_fixtures

    return read_fixtures(source, ReadOptions.of(options))


def fixture(moment: ReadMoment, fields: Mapping[str, Any], allow_new: bool = False) -> Match:
    """A match yet to be played, checked like any other by lending it a result."""
    if "sides" in fields:
        parsed = parse_match({**fields, "places": [1] * len(fields["sides"])})
    else:
        parsed = parse_match({**fields, "winner": "a"})._replace(winner=None)
    return checked(moment, parsed, allow_new)


def checked(moment: ReadMoment, fixture: Match, allow_new: bool) -> Match:
    """Under the league's spellings. With `allow_new`, a name may be unknown, and an unknown context goes."""
    table = moment.view.table
    fixture = renamed(moment.ledger.aliases.checked(fixture), moment.spelt)
    try:
        for name in () if allow_new else names_in(fixture):
            table.roster.require(name)
        if fixture.context:
            table.facets.known("context", fixture.context)
    except NotFoundError as error:
        if not allow_new:
            raise NotFoundError(f"{error} If it is new, pass --allow-new.") from None
        fixture = fixture._replace(context=None)
    table.kinds.require(fixture.kind or "")
    for name, _ in fixture.covariates or ():
        table.facets.known("covariate", name)
    return fixture


def all_checked(moment: ReadMoment, listed: "FixtureList", allow_new: bool) -> list[Match]:
    """A refusal names the fixture's place in its list."""
    result = []
    for fixture, place in zip(listed.matches, listed.places, strict=True):
        try:
            result.append(checked(moment, fixture, allow_new))
        except InputError as error:
            raise type(error)(f"{place}: {error}") from None
    return result


def ratings_for(moment: ReadMoment, fixture: Match) -> Ratings:
    """As they were before a checked fixture, with everybody in it."""
    return with_newcomers(moment.published.ratings_before(fixture.time), [names_in(fixture)])


def predict_all(
    moment: ReadMoment, listed: "FixtureList", line: float | None, allow_new: bool, progress: Progress | None
) -> FixtureForecasts:
    """Each as `predict` would, in the order given."""
    fixtures = all_checked(moment, listed, allow_new)
    found: dict[int, FixtureForecast] = {}
    # In order of time, since the league keeps only the latest past that was asked for.
    in_order = sorted(enumerate(fixtures), key=lambda item: item[1].time or 0.0)
    for _, group in groupby(in_order, lambda item: _shared(moment, item[1])):
        rows, alike = zip(*group, strict=True)
        given = forecasts.predict_all(ratings_for(moment, alike[0]), alike, line)
        for row, fixture, forecast in zip(rows, alike, given, strict=True):
            a, b = map(side_field, sides_of(fixture))
            time = None if fixture.time is None else format_time(fixture.time)
            found[row] = FixtureForecast(a, b, fixture.id, time, fixture.home, **asdict(forecast))
        if progress is not None:
            progress("Forecasting", len(found), len(fixtures))
    forecast_rows = [found[row] for row in range(len(fixtures))]
    notes = [
        *listed.notes,
        *newcomers_note(moment.view, [name for each in fixtures for name in names_in(each)]),
    ]
    if apart := sum(not row.same_pool for row in forecast_rows):
        notes.append(
            f"Between pools that no result connects, a forecast is a guess. Such fixtures: {apart:,}."
        )
    return FixtureForecasts(forecast_rows, notes)


def _shared(moment: ReadMoment, fixture: Match) -> object:
    """Equal for fixtures that can be forecast together. A newcomer's start depends on their opponents."""
    names, is_past = names_in(fixture), fixture.time is not None and fixture.time <= moment.view.present
    may_be_new = is_past or None in map(moment.roster.find, names)
    return fixture.time, fixture.context, fixture.kind, fixture.covariates, may_be_new and names


def newcomers_note(view: Ratings, names: Sequence[str]) -> Iterator[str]:
    """So that a misspelt name does not pass unseen for a newcomer."""
    seeded, numbers = set(map(name_key, view.rules.seeds)), {name: view.roster.find(name) for name in names}
    unplayed = (name for name, number in numbers.items() if number is None or not view.board.games[number])
    if new := [name for name in unplayed if name_key(name) not in seeded]:
        yield f"These have no result yet, and are taken as newcomers: {some_of(new)}."


def some_of(sides: Sequence[Side]) -> str:
    return some(list(map(format_side, sides)), _LISTED_NAMES)
