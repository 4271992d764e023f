"""Options that get past a refusal, each with the first match that it gives."""

from collections.abc import Callable, Iterable, Iterator
from itertools import islice
from typing import NamedTuple

from streamrank._errors import InputError
from streamrank._readers.grid import FileError, Remedy, Unrecognised
from streamrank._readers.options import merged
from streamrank._records.match import Match, names_in
from streamrank._records.sameness import content
from streamrank._records.text import printable
from streamrank._records.times import format_time
from streamrank._records.writing import describe_match

_SHOWN = 5
_TRIED = 40
_PLAIN_MATCHES = 20
_QUESTIONS = 3  # one remedy may lead to a second refusal, such as of the dates


class Offer(NamedTuple):
    remedy: Remedy
    flags: str
    example: str
    is_plain: bool = False  # enough to be taken unasked, if it is the only one


class Undecided(InputError):
    """A refusal with readings to choose from."""

    def __init__(self, reason: str, offers: list[Offer]) -> None:
        super().__init__(reason, offers)
        self.reason, self.offers = reason, offers

    def __str__(self) -> str:
        listed = "; ".join(f"{offer.flags} ({offer.example})" for offer in self.offers)
        return f"{self.reason} These were tried, and read it with this first match: {listed}."


def tried_offers(remedies: Iterable[Remedy], read: Callable[[Remedy], list[Match]]) -> list[Offer]:
    """`read` gives a file's first matches under a remedy, or raises if the file is still refused."""
    budget = iter(range(_TRIED))

    def working(
        start: Remedy, remedies: Iterable[Remedy], depth: int
    ) -> Iterator[tuple[Remedy, list[Match]]]:
        for remedy, _ in zip(remedies, budget, strict=False):
            remedy = merged(start, remedy)
            try:
                yield remedy, read(remedy)
            except UnicodeError:
                continue
            except FileError as error:
                if depth < _QUESTIONS and not isinstance(error, Unrecognised):
                    yield from working(remedy, error.remedies, depth + 1)

    def distinct() -> Iterator[Offer]:
        seen: set[object] = {()}
        for remedy, matches in working({}, remedies, 1):
            if (key := tuple(map(content, matches))) not in seen:
                seen.add(key)
                yield Offer(remedy, _flags(remedy), _example(matches[0]), _is_plain(remedy, matches))

    return list(islice(distinct(), _SHOWN))


def _is_plain(remedy: Remedy, matches: list[Match]) -> bool:
    """A file that lacks only a header: many matches, each with a score, between sides that have names."""
    are_full = all(match.score and not any(map(str.isdecimal, names_in(match))) for match in matches)
    return remedy.get("layout") == "no-header" and len(matches) >= _PLAIN_MATCHES and are_full


def _example(match: Match) -> str:
    when = "" if match.time is None else format_time(match.time)[:10] + " "
    weight = f", weight {match.weight:g}" * (match.weight != 1)
    return printable(when + describe_match(match)[:200] + ", at home" * match.home + weight)


def _flags(remedy: Remedy) -> str:
    words = []
    for name, value in remedy.items():
        if name == "columns":
            words += [
                f'--column {role}="{text}"' if text else f"--column {role}=" for role, text in value.items()
            ]
        elif name == "dates":
            words.append(f"--{value}")
        else:
            words.append(f'--{name} "{value}"' if name == "sheet" else f"--{name} {value}")
    return printable(" ".join(words))
