"""The one way into the engine."""

from collections.abc import Sequence
from dataclasses import dataclass

from streamrank._model.rules import Rules
from streamrank._records.batch import MatchBatch

_NO_MATCHES = MatchBatch({}, 0)


@dataclass(frozen=True)
class Change:
    """Its parts take effect in the order given here. It names matches by log position and competitors by
    name, so it means the same to every engine that has had the changes before it.

    A result only adds, and a void only removes. An amendment or a merge removes matches and adds them again.
    """

    renamed: Sequence[tuple[str, str]] = ()  # each an old name and a new one
    removed: Sequence[int] = ()  # log positions
    added: MatchBatch = _NO_MATCHES
    log_positions: Sequence[int] = ()  # of those added
    rules: Rules | None = None  # None if they stay as they are
