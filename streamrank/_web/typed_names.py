"""What somebody may have meant by the text in a box for one name."""

import re
from collections.abc import Sequence

from streamrank._league import League

_PLUS = re.compile(r"(?<=[^+])\+(?=[^+])")
_OTHER_JOINTS = re.compile(r"[&/,;]| and ", re.IGNORECASE)


def team_in(league: League, text: str) -> list[str] | None:
    """The members, if text that is nobody's name reads as a team."""
    known_as = league._lookups.known_as
    if known_as(text) is not None:
        return None
    parts = _split(_PLUS, text)
    if len(parts) < 2:
        # "Quill, Ada" and "Brighton and Hove" are single names, unless the league knows a part.
        parts = _split(_OTHER_JOINTS, text)
        if len(parts) < 2 or not any(map(known_as, parts)):
            return None
    return [known_as(part) or part for part in parts]


def members_of(league: League, side: str | Sequence[str]) -> list[str]:
    texts = [side] if isinstance(side, str) else side
    return [name for text in texts for name in team_in(league, text) or [text]]


def _split(joint: re.Pattern[str], text: str) -> list[str]:
    return [part.strip() for part in joint.split(text) if part.strip()]
