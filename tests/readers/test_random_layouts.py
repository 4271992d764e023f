"""Known leagues in layouts that no sample has. `pytest -s` prints how they fared."""

import io
import os
import random
from collections import Counter

from streamrank._errors import InputError
from streamrank._records.scores import parse_score, winner_of
from streamrank._records.times import format_time
from tests.readers.random_layouts import random_case
from tests.readers.reading import read_all

CASES = int(os.environ.get("STREAMRANK_LAYOUTS", 300))


def meant(case):
    """For each game its day, its host, and each side's points or else its place."""
    for game in case.games:
        places = [1 + sum(other > points for other in game.points) for points in game.points]
        results = game.points if case.has_scores else places
        yield (
            game.day.isoformat(),
            case.has_hosts and game.names[0],
            dict(zip(game.names, results, strict=True)),
        )


def understood(matches):
    for match in matches:
        if match.sides:
            results = dict(zip(match.sides, match.places, strict=True))
        else:
            places = {"a": (1, 2), "b": (2, 1), "draw": (1, 1)}[winner_of(match)]
            results = dict(
                zip(
                    (match.a, match.b),
                    parse_score(match.score).sets[0] if match.score else places,
                    strict=True,
                )
            )
        yield format_time(match.time or 0)[:10], match.home and match.a, results


def is_right(case, matches):
    return sorted(understood(matches), key=lambda game: game[0]) == list(meant(case))


def outcome(case):
    try:
        matches, report = read_all(io.StringIO(case.text))
    except InputError as refusal:
        offered = (
            read_all(io.StringIO(case.text), **offer.remedy)[0] for offer in getattr(refusal, "offers", ())
        )
        return "right by an offer" if any(is_right(case, matches) for matches in offered) else "refused"
    if is_right(case, matches):
        return "right, with a false warning" if report.warnings else "right"
    # The winners may be right, with a note that gives the options for the score.
    if is_right(case._replace(has_scores=False), matches) and "--column score" in " ".join(report.notes):
        return "without the score, and says so"
    return "misread, with a warning" if report.warnings else "misread silently"


def test_none_is_misread_silently_and_nine_in_ten_need_no_option():
    outcomes = [outcome(random_case(random.Random(seed))) for seed in range(CASES)]
    print(dict(Counter(outcomes)))
    assert [seed for seed, found in enumerate(outcomes) if found == "misread silently"] == []
    assert outcomes.count("right") >= 0.9 * CASES
