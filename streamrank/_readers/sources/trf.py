"""FIDE's Tournament Report File: a line of fixed columns for each player, with a block for each round."""

import re
from collections.abc import Iterator
from typing import Any

from streamrank._errors import InputError
from streamrank._readers.cells.lists import told_apart
from streamrank._readers.sources.charsets import TextFile
from streamrank._records.text import quoted

_NUMBER, _NAME = slice(4, 8), slice(14, 47)
_FIRST_ROUND, _ROUND_WIDTH = 91, 10
_GAME = re.compile(r" *(\d*) *([wb-]?) *([-+10=wdlhfuz]?) *", re.IGNORECASE)
# W, D and L are games that were played and not rated.
_POINTS = {"1": "1", "w": "1", "=": "1/2", "d": "1/2", "0": "0", "l": "0"}


def looks_like_trf(start: str) -> bool:
    return re.search(r"^001 [ \d]{3}\d .{71}[ \d]\d[.,]\d", start, re.MULTILINE) is not None


def games(file: TextFile) -> Iterator[tuple[int, Any]]:
    """Each game once, round by round, with the line of the player who had White."""
    players: dict[int, tuple[int, str]] = {}
    about: dict[str, str] = {}
    for first, block, _ in file.blocks():
        for line, text in enumerate(block.split("\n"), first):
            if not text.startswith("001 "):
                about[text[:3]] = text
            elif not text[_NUMBER].strip().isdecimal() or int(text[_NUMBER]) in players:
                yield line, InputError("each player needs a starting number of their own, in columns 5 to 8.")
            else:
                players[int(text[_NUMBER])] = (line, text)
    names = told_apart({number: text[_NAME].strip() for number, (_, text) in players.items()})
    began = about.get("042", "")[4:].strip()
    for at in range(_FIRST_ROUND, max((len(text) for _, text in players.values()), default=0), _ROUND_WIDTH):
        day = _round_date(about.get("132", "")[at : at + 8].strip(), began)
        blocks = {number: text[at : at + _ROUND_WIDTH - 1] for number, (_, text) in players.items()}
        for number, (line, _) in players.items():
            try:
                if game := _game(number, blocks):
                    black, result = game
                    yield line, {"Date": day, "White": names[number], "Black": names[black], "Result": result}
            except InputError as error:
                yield line, InputError(f"in round {(at - _FIRST_ROUND) // _ROUND_WIDTH + 1}, {error}")


def _game(number: int, blocks: dict[int, str]) -> tuple[int, str] | None:
    """Black's number and the result. None for a bye, and for a game that the opponent's line will give."""
    opponent, colour, result = _parts(blocks[number])
    if not opponent:
        return None
    if opponent not in blocks or _parts(blocks[opponent])[0] != number:
        raise InputError(f"the opponent, number {opponent}, does not list this game.")
    _, other_colour, other_result = _parts(blocks[opponent])
    if (colour == "w", -number) < (other_colour == "w", -opponent):
        return None
    if result in _POINTS and other_result in _POINTS:
        if (score := f"{_POINTS[result]}-{_POINTS[other_result]}") not in ("1-0", "0-1", "1/2-1/2", "0-0"):
            raise InputError(f"the two players' results, {score}, do not agree.")
        return opponent, score
    return opponent, "walkover" if {result, other_result} & {"+", "-"} else "*"


def _parts(block: str) -> tuple[int, str, str]:
    if not (found := _GAME.fullmatch(block)):
        raise InputError(f"{quoted(block.strip())} is not an opponent, a colour and a result.")
    return int(found[1] or 0), found[2].lower(), found[3].lower()


def _round_date(text: str, began: str) -> str:
    """The standard is YY/MM/DD. The tournament's first day gives the century, and stands in for any other."""
    year = re.search(r"\d{4}", began)
    for full in (int(year[0]), int(year[0]) + 1) if year else ():
        if re.fullmatch(rf"{full % 100:02}/\d\d/\d\d", text):
            return f"{full}{text[2:]}"
    return began or text
