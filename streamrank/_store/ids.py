"""The id of a match that came without one.

It is never stored: it follows from the log position and the match as first stored, so this is part of the
format. The digits after the dash tell apart the ids of different leagues, and catch a mistyped position.
"""

import re
import zlib
from collections.abc import Iterable

from streamrank._records.match import Match, names_in

_GENERATED = re.compile(r"^m([1-9][0-9]{0,9})-[0-9a-f]{6}$", re.MULTILINE)


def id_of(log_position: int, match: Match) -> str:
    """The match's own id, else one such as `m12-3fa9c1`."""
    if match.id is not None:
        return match.id
    a, b = match.a, match.b
    names = f"{a}\0{b}" if type(a) is str and type(b) is str else "\0".join(names_in(match))
    margin = "" if match.margin is None else round(match.margin * 1e6)
    time = "" if match.time is None else round(match.time * 1e6)
    text = f"{names}\0{match.score or ''}\0{match.winner or ''}\0{margin}\0{time}"
    return f"m{log_position}-{zlib.crc32(text.encode()) & 0xFFFFFF:06x}"


def positions_named(ids: Iterable[str]) -> list[int]:
    """The log positions in those ids that have the generated form."""
    return list(map(int, _GENERATED.findall("\n".join(ids))))
