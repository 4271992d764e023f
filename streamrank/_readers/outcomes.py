"""The cells that say how a duel ended, as its score, margin and winner."""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from streamrank._errors import InputError
from streamrank._readers import vocabulary as v
from streamrank._readers.numbers import NumberColumns, loose_number
from streamrank._readers.outcome_words import (
    CHESS_RESULTS,
    OPPOSITE,
    VOID,
    mirror_score,
    no_contest,
    read_flag,
    read_score,
    read_won,
    side_word,
)
from streamrank._readers.plan import Plan
from streamrank._readers.problems import UNPLAYED, Memo, Problem, Problems, unreadable
from streamrank._readers.table import Chunk, FileError
from streamrank._records.fields import parse_winner
from streamrank._records.match import Winner
from streamrank._records.names import parse_side
from streamrank._records.scores import Score, parse_score
from streamrank._records.text import quoted

_KEYWORDS: dict[str, Winner] = {"a": "a", "b": "b", "draw": "draw"}
_ROLES = ("score", "score_a", "score_b", "margin", "winner", "a_won", "b_won", "draw", "status")


class Outcome(NamedTuple):
    score: str | None = None
    margin: float | None = None
    winner: Winner | None = None


class WinnerCells:
    """Reads a winner column, whose cells may be names, words for a side, or numbers."""

    def __init__(self, plan: Plan) -> None:
        self._plan = plan
        self._word = lru_cache(maxsize=1024)(self._read_word)
        # Beside "h", an "a" is the away side.
        column = plan.one("winner")
        has_b = column is not None and "b" in plan.table.cells(column)
        self._keywords = {"draw": "draw"} if plan.family is v.HOME and not has_b else _KEYWORDS

    def _read_word(self, text: str) -> Winner | None:
        number = loose_number(text)
        code = text.lower() if number is None else f"{number:g}"
        return self._plan.winner_codes.get(code) or side_word(text, self._plan.family)

    def token(self, cell: str, a: str, b: str) -> str:
        """The keyword for the winner, or else the cell after a "?"."""
        text = cell.strip()
        if text in self._keywords:
            return text
        if text and not self._plan.winner_codes:
            if text == a or text == b:
                return "a" if text == a else "b"
            if (
                text.lower() not in (a.lower(), b.lower())
                and a.isascii()
                and b.isascii()
                and (word := self._word(text))
            ):
                return word
            try:
                return parse_winner([text] if text in _KEYWORDS else text, parse_side(a), parse_side(b))
            except InputError:
                pass
        return (text and self._word(text)) or "?" + text

    def tokens(self, chunk: Chunk) -> Sequence[str]:
        cells = chunk.columns[self._plan.roles["winner"][0]]
        if self._keywords.keys() >= set(cells):
            return cells
        a, b = (
            chunk.columns[columns[0]]
            if len(columns) == 1
            else [
                "+".join(filter(None, map(str.strip, row)))
                for row in zip(*map(chunk.columns.get, columns), strict=True)
            ]
            for columns in (self._plan.roles["a"], self._plan.roles["b"])
        )
        if self._plan.winner_codes or not self._keywords.keys().isdisjoint(cells):
            return list(map(self.token, cells, map(str.strip, a), map(str.strip, b)))
        return [
            "a" if cell == x != "" else "b" if cell == y != "" else self.token(cell, x.strip(), y.strip())
            for cell, x, y in zip(cells, a, b, strict=True)
        ]


class OutcomeReader:
    def __init__(self, plan: Plan, decimal: str | None) -> None:
        self._plan = plan
        self._slots = [(role, column) for role in _ROLES for column in plan.roles.get(role, ())]
        self._winners = WinnerCells(plan)
        self._points = NumberColumns(
            plan.table, plan.roles.get("score_a", []) + plan.roles.get("score_b", []), decimal
        )
        self._margins = NumberColumns(plan.table, plan.roles.get("margin", []), decimal)
        self._memo = Memo(self._outcome, stand_in=Outcome())
        self._column: int | None = None  # the one being read, for an error's place

    def convert(self, chunk: Chunk, problems: Problems) -> list[Outcome]:
        columns = [
            self._winners.tokens(chunk) if role == "winner" else chunk.columns[c] for role, c in self._slots
        ]
        if not columns or self._plan.has("wins_a"):
            return [Outcome(winner="a")] * len(chunk.lines)
        return self._memo.convert(
            columns[0] if len(columns) == 1 else list(zip(*columns, strict=True)), problems
        )

    def _outcome(self, key: str | tuple[str, ...]) -> Outcome | Problem:
        cells: dict[str, list[str]] = {role: [] for role in _ROLES}
        for (role, _), cell in zip(self._slots, (key,) if isinstance(key, str) else key, strict=True):
            cells[role].append(cell.strip())
        try:
            return self._read(cells)
        except FileError:
            raise
        except InputError as error:
            return unreadable(error, self._column)

    def _read(self, cells: dict[str, list[str]]) -> Outcome | Problem:
        plan = self._plan
        stated = [cell.removeprefix("?") for cell in cells["winner"]]
        for cell in (*cells["score"], *cells["score_a"], *cells["score_b"], *stated):
            if problem := no_contest(cell):
                return problem
        remarks = [problem for cell in cells["status"] if len(cell) > 1 and (problem := no_contest(cell))]
        for problem in remarks:
            if problem is not UNPLAYED and (problem is not VOID or not plan.own):
                return problem
        winner = self._winner(cells)
        score = self._score(cells, stopped=any(v.phrase(cell) in v.STOPPED for cell in cells["status"]))
        self._column = plan.one("margin")
        given = [
            cell for cell in cells["margin"] if not v.is_missing(cell) or (plan.own and cell.lower() == "nan")
        ]
        margin = self._margins.parse(given[0], "the margin") if given else None
        # A fixture that is still to come often stands at 0-0. One with goals was played after all.
        if remarks and (score is None or not any(map(any, score.sets))) and margin is None:
            return remarks[0]
        if score is None:
            return Outcome(None, margin, winner) if winner or margin is not None else UNPLAYED
        if margin is not None and abs(margin - sum(a - b for a, b in score.sets)) > 1e-6:
            raise InputError(f"the margin disagrees with the score {quoted(score.text)}.")
        return self._scored(score, winner)

    def _scored(self, score: Score, winner: Winner | None) -> Outcome | Problem:
        plan = self._plan
        if plan.score_from == "b" or (plan.score_from == "winner" and winner == "b"):
            score = parse_score(mirror_score(score.text))
        self._column = plan.one("score")
        if plan.score_from == "winner" and winner is None and score.winner != "draw":
            raise InputError("the score has the winner's points first, and the row names no winner.")
        if plan.score_is_outcome and score.text in CHESS_RESULTS:
            return Outcome(winner=winner or CHESS_RESULTS[score.text])
        if plan.score_is_outcome and score.text == "0-0":  # in chess, both forfeited
            return UNPLAYED
        if not score.finished and winner is None and score.winner != "a":
            raise InputError(f"the score {quoted(score.text)} is unfinished, and the row names no winner.")
        if plan.a_wins and score.winner == "draw" and plan.phrases[plan.roles["a"][0]].endswith("tie"):
            winner = "draw"
        needless = winner == score.winner and score.finished and not plan.own and not plan.a_wins
        return Outcome(score.text, None, None if needless else winner)

    def _winner(self, cells: dict[str, list[str]]) -> Winner | None:
        plan = self._plan
        if any(read_flag(cell) for cell in cells["draw"]):
            return "draw"
        says_draw = any(len(cell) > 2 and v.phrase(cell) in v.DRAWS for cell in cells["status"])
        if plan.a_wins:
            return "draw" if says_draw else "a"
        for token in cells["winner"]:
            self._column = plan.one("winner")
            if token in _KEYWORDS:
                return _KEYWORDS[token]
            if not v.is_missing(token[1:]):
                raise InputError(
                    f"the winner {quoted(token[1:])} is neither of this row's sides, nor a draw."
                )
        said = [
            self._won(role, cell)
            for role in ("a_won", "b_won")
            for cell in cells[role]
            if not v.is_missing(cell)
        ]
        if len(set(said)) > 1:
            if said == ["b", "a"]:  # neither won
                return None if plan.has("score", "score_a", "draw") else "draw"
            raise InputError("the two columns disagree about who won.")
        return said[0] if said else "draw" if says_draw and not plan.has("score", "score_a") else None

    def _won(self, role: str, cell: str) -> Winner:
        self._column = self._plan.one(role)
        winner = read_won(cell)
        if winner is None:
            raise InputError(f"{quoted(cell)} does not say who won. Write 1, 0.5 or 0.")
        return winner if role == "a_won" else OPPOSITE[winner]

    def _score(self, cells: dict[str, list[str]], stopped: bool) -> Score | None:
        roles = self._plan.roles
        sets = []
        for self._column, cell in zip(roles.get("score", ()), cells["score"], strict=True):
            if v.phrase(cell) in v.STOPPED:
                stopped = True
            elif not v.is_missing(cell):
                sets.append(read_score(cell).text if len(cells["score"]) == 1 else _set_text(cell))
        for number, pair in enumerate(zip(cells["score_a"], cells["score_b"], strict=True)):
            if all(map(v.is_missing, pair)):
                continue
            points = []
            for role, cell in zip(("score_a", "score_b"), pair, strict=True):
                self._column = roles[role][number]
                if v.is_missing(cell):
                    raise InputError("one side has a score and the other has none.")
                # The bracket holds a shoot-out or a tie-break.
                whole = cell.partition("(")[0] if cell.endswith(")") and cell[0].isdigit() else cell
                points.append(self._points.parse(whole, "a score"))
            if any(points) or len(cells["score_a"]) == 1:  # sets that were not needed are often 0-0
                sets.append(f"{points[0]:.6f}-{points[1]:.6f}")
        if not sets:
            return None
        score = parse_score(" ".join(sets))
        return parse_score(score.text + " RET") if stopped and score.finished else score


def _set_text(cell: str) -> str:
    """A bracketed tie-break means something only after the sets before it."""
    return cell if cell[0] in "([" else read_score(cell).text
