"""Splits a header into words, however it joins them."""

import re
from functools import lru_cache

from streamrank._readers.cells import vocabulary as v

_SHORT_FORMS = {"gf": "goals for", "ga": "goals against", "pf": "points for", "pa": "points against"}
KNOWN_WORDS = v.NAMING | v.SCORING | v.CODE | v.MEMBER | v.SET | v.FILLER | v.CONTESTS | v.DATE_WORDS | v.WON
KNOWN_WORDS |= {word for f in v.FAMILIES for word in (*f.first, *f.second, *"".join(f.letters))}
_NUMBER_OF = re.compile(r"(?<![a-z])(?:number|num|no)[ _.]+of(?![a-z])", re.IGNORECASE)
_LONGEST = 80


@lru_cache(maxsize=4096)
def header_words(header: str) -> tuple[str, ...]:
    """`HomeTeam`, `home_team` and `HOMETEAM` all give home, team. Units in brackets are dropped."""
    if len(header) > _LONGEST:
        return ("?",)
    text = re.sub(r"(?<=[a-z])(?=[A-Z])|['’]s\b|\b[ld]['’]|\bà\b", " ", _NUMBER_OF.sub("", header))
    text = v.fold(re.sub(r"(?<=\D)\.\d$", "", text) if v.phrase(text[:-1]) in v.SCORING else text)
    text = re.sub(r"\(([^()]*)\)", lambda found: found[0] if v.phrase(found[1]) in KNOWN_WORDS else " ", text)
    pieces = re.findall(r"\d+|[^\W\d_]+|[%<>]", _SHORT_FORMS.get(text.strip(), text))
    # "Corners" is not a corner's S, for score.
    return tuple(word for x in pieces for word in (x not in v.NOT_SCORES and _segment(x)) or (x,))


@lru_cache(maxsize=4096)
def _segment(piece: str) -> tuple[str, ...] | None:
    """The fewest known words that spell this piece. Three initials in a row are more likely chance."""
    if piece in KNOWN_WORDS:
        return (piece,)
    splits = [
        (piece[:cut], *rest)
        for cut in range(len(piece) - 1, 0, -1)
        if piece[:cut] in KNOWN_WORDS and (rest := _segment(piece[cut:]))
    ]
    return min(
        (split for split in splits if sum(len(word) == 1 for word in split) <= 2), key=len, default=None
    )
