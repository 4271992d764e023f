"""Chess games in Portable Game Notation. Only the tags and the closing result are read."""

import re
from collections import Counter
from collections.abc import Iterator
from hashlib import blake2b
from typing import Any

from streamrank._errors import InputError
from streamrank._readers.sources.charsets import TextFile
from streamrank._records.names import name_key
from streamrank._records.sameness import PGN_ID
from streamrank._records.text import quoted

_TAG = re.compile(r'\[\s*(\w+)\s+"(.*?)"\s*\](?=\s*(?:$|[\[\d;{*]))')
_TAG_START = re.compile(r'\[\s*(White|Black|Result|Date)\s+"')
_NOBODY = re.compile(r"\s*(N\.? ?N\.?|(?i:anonymous|unknown))\s*")
_ENDING = re.compile(r"(?:^|\s)(1-0|0-1|1/2-1/2|\*)$")


def looks_like_pgn(start: str) -> bool:
    return re.search(r'^\s*\[(Event|White)\s+".*"\s*\]', start, re.MULTILINE) is not None


def games(file: TextFile, name: str) -> Iterator[tuple[int, Any]]:
    """Each game's first line, and its record or the reason that it has none.

    A match has no field for the round, so each game gets an id that depends on it. Games of one pair on one
    day then stay apart when they are in different files, and a game that is in two files counts once.
    """
    seen: Counter[bytes] = Counter()
    for line, tags, moves, fault in _games(file):
        record = fault or _record(tags, moves)
        if isinstance(record, dict):
            parts = [
                *record.values(),
                tags.get("Round", "").strip("?- ").lstrip("0"),
                "" if record["Date"] else name,
            ]
            digest = blake2b(repr(list(map(name_key, parts))).encode(), digest_size=8).digest()
            seen[digest] += 1
            record["id"] = PGN_ID + digest.hex() + f"-{seen[digest]}" * (seen[digest] > 1)
        yield line, record


def _games(file: TextFile) -> Iterator[tuple[int, dict[str, str], str, InputError | None]]:
    tags: dict[str, str] = {}
    start = 0
    moves = ""  # their last line
    fault = None
    in_comment = False
    for first, block, _ in file.blocks():
        for line, text in enumerate(map(str.strip, block.split("\n")), first):
            found = _TAG.findall(text) if text.startswith("[") else []
            # A brace left open must not swallow the games that follow.
            if found and (not in_comment or found[0][0] in ("Event", "White")):
                if tags and (moves or found[0][0] in tags):
                    yield start, tags, moves, fault
                    tags, fault = {}, None
                start = start if tags else line
                moves, in_comment = "", False
                tags.update((name, re.sub(r'\\(["\\])', r"\1", value)) for name, value in found)
            elif _TAG_START.match(text) and not in_comment:
                fault = InputError(f"the tag {quoted(text)} on line {line} is not closed.")
            elif text and text[0] not in "%;[":
                moves = text
                if "{" in text or "}" in text:
                    in_comment = text.rfind("{") > text.rfind("}")
    if tags:
        yield start, tags, moves, fault


def _record(tags: dict[str, str], moves: str) -> dict[str, str] | InputError:
    ending = found[1] if (found := _ENDING.search(moves[-20:])) else "*"
    result = tags.get("Result", "*").strip()
    if {result, ending} <= {"1-0", "0-1", "1/2-1/2"} and result != ending:
        return InputError(f"the Result tag says {result} but the moves end in {ending}.")
    dates = (tags.get(name, "").strip() for name in ("UTCDate", "Date", "EventDate"))
    date = next(
        (date for date in dates if date[:4].isdigit() or (date[:1].isdigit() and "?" not in date)), ""
    )
    if date and date == tags.get("UTCDate") and re.fullmatch(r"\d\d:\d\d:\d\d", tags.get("UTCTime", "")):
        date += " " + tags["UTCTime"]
    white, black = ("" if _NOBODY.fullmatch(x := tags.get(side, "")) else x for side in ("White", "Black"))
    termination, variant = (tags.get(tag, "").strip() for tag in ("Termination", "Variant"))
    if termination.lower() in ("abandoned", "unplayed", "forfeit"):
        result = termination
    kind = "" if variant.lower() in ("standard", "chess", "normal") else variant
    return {
        "Date": date,
        "White": white,
        "Black": black,
        "Result": ending if result in ("*", "", "?") else result,
    } | ({"kind": kind} if kind else {})
