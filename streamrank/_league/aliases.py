"""Where merges and renamings send each name."""

from collections.abc import Callable

from streamrank._errors import InputError
from streamrank._records.batch import MatchBatch
from streamrank._records.match import Match, Side, names_in
from streamrank._records.names import name_key
from streamrank._records.text import quoted


def renamed(match: Match, rename: Callable[[str], str]) -> Match:
    """The match with every name passed through `rename`: the same object, if none of them changed."""
    if match.terms:
        terms = tuple((rename(name), dimension, c) for name, dimension, c in match.terms)
        return match if terms == match.terms else match._replace(terms=terms)
    if match.stats or match.left:
        stats = match.stats and tuple((rename(name), number) for name, number in match.stats)
        left = match.left and tuple(map(rename, match.left))
        match = (
            match if (stats, left) == (match.stats, match.left) else match._replace(stats=stats, left=left)
        )
    if match.a is not None and match.b is not None:
        a, b = _side(match.a, rename), _side(match.b, rename)
        return match if (a, b) == (match.a, match.b) else match._replace(a=a, b=b)
    sides = tuple(_side(side, rename) for side in match.sides or ())
    return match if sides == match.sides else match._replace(sides=sides)


def _side(side: Side, rename: Callable[[str], str]) -> Side:
    return rename(side) if isinstance(side, str) else tuple((rename(name), share) for name, share in side)


class Aliases:
    """An earlier name goes on counting for its competitor, so old files and clients still work."""

    def __init__(self, names: dict[str, str] | None = None) -> None:
        self._names = names or {}  # by key

    def __bool__(self) -> bool:
        return bool(self._names)

    def joined(self, source: str, into: str) -> "Aliases":
        keys = (name_key(source), name_key(into))
        earlier = [key for key, name in self._names.items() if name_key(name) in keys]
        return Aliases(self._names | dict.fromkeys([*earlier, *keys], into))

    def name(self, name: str) -> str:
        return self._names.get(name_key(name), name)

    def match(self, match: Match) -> Match:
        """The match under today's names: the same object, if none of them changed."""
        return renamed(match, self.name) if self._names else match

    def batch(self, batch: MatchBatch) -> MatchBatch:
        return MatchBatch.of(list(map(self.match, batch.matches()))) if self._names else batch

    def repeated(self, match: Match) -> str | None:
        """Whoever is in the match twice, once today's names are used."""
        current = self.match(match)
        if current is match:
            return None
        if current.terms:
            entries = [(name, name_key(dimension)) for name, dimension, _ in current.terms]
        else:
            entries = [(name, "") for name in names_in(current)]
        seen = set()
        for name, dimension in entries:
            if (name_key(name), dimension) in seen:
                return name
            seen.add((name_key(name), dimension))
        return None

    def checked(self, match: Match) -> Match:
        """The match under today's names, unless they put someone in it twice."""
        if name := self.repeated(match):
            raise InputError(
                f"{quoted(name)} is in this match twice, under names that were merged. Correct one of them."
            )
        return self.match(match)
