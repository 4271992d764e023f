"""Short ways to build and read the leagues of the scenarios."""

from datetime import date, timedelta

from streamrank import League


def day(number):
    return (date(2024, 1, 1) + timedelta(days=int(number))).isoformat()


def league_of(records, preset="live"):
    league = League()
    league.replay(list(records), preset=preset)
    return league


def table(league, **options):
    """Everyone's standing, by name."""
    return {row.name: row for row in league.standings(all=True, **options)}


def changes(receipt):
    return {row.name: row.change for row in receipt.ratings}


def effect(league, name):
    (found,) = (each for each in league.effects() if name in (each.name, each.type))
    return found
