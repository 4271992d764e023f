"""Chess games in Portable Game Notation. Only the tags and the closing result are read."""

import re
from collections.abc import Iterator
from typing import Any

from streamrank._errors import InputError
from streamrank._readers.sources.charsets import TextFile
from streamrank._records.text import quoted

_TAG = re.compile(r'\[\s*(\w+)\s+"(.*?)"\s*\](?=\s*(?:$|[\[\d;{*]))')
_TAG_START = re.compile(r'\[\s*(White|Black|Result|Date)\s+"')
_ENDING = re.compile(r"(?:^|\s)(1-0|0-1|1/2-1/2|\*)$")


def looks_like_pgn(start: str) -> bool:
    return re.search(r'^\s*\[(Event|White)\s+".*"\s*\]', start, re.MULTILINE) is not None


def games(file: TextFile) -> Iterator[tuple[int, Any]]:
    """Each game's first line, and its record or the reason that it has none."""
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
                    yield start, fault or _record(tags, moves)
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
        yield start, fault or _record(tags, moves)


def _record(tags: dict[str, str], moves: str) -> dict[str, str] | InputError:
    ending = found[1] if (found := _ENDING.search(moves[-20:])) else "*"
    result = tags.get("Result", "*").strip()
    if {result, ending} <= {"1-0", "0-1", "1/2-1/2"} and result != ending:
        return InputError(f"the Result tag says {result} but the moves end in {ending}.")
    dates = (tags.get(name, "").strip() for name in ("UTCDate", "Date", "EventDate"))
    date = next((date for date in dates if date[:1].isdigit()), "")
    if date and date == tags.get("UTCDate") and re.fullmatch(r"\d\d:\d\d:\d\d", tags.get("UTCTime", "")):
        date += " " + tags["UTCTime"]
    return {
        "Date": date,
        "White": tags.get("White", ""),
        "Black": tags.get("Black", ""),
        "Result": ending if result in ("*", "", "?") else result,
    }
