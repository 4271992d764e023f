"""The cells that say how a duel ended, as its score, margin and winner."""

import re
from collections.abc import Iterator, Sequence
from itertools import compress, repeat
from typing import NamedTuple

from streamrank._errors import InputError
from streamrank._readers.cells import vocabulary as v
from streamrank._readers.cells.numbers import plain_numbers
from streamrank._readers.cells.outcome_words import (
    CHESS_RESULTS,
    OPPOSITE,
    VOID,
    mirror_score,
    no_contest,
    read_flag,
    read_score,
    read_won,
)
from streamrank._readers.grid import Chunk, FileError
from streamrank._readers.layouts.plan import Plan
from streamrank._readers.layouts.winner_cells import KEYWORDS, WinnerCells
from streamrank._readers.options import ReadOptions
from streamrank._readers.problems import UNPLAYED, Memo, Problem, Problems, record, unreadable
from streamrank._readers.rows.number_columns import NumberColumns
from streamrank._readers.table import Column
from streamrank._records.batch import MatchBatch
from streamrank._records.coded import constant, zipped
from streamrank._records.match import Winner
from streamrank._records.scores import Score, parse_score
from streamrank._records.text import quoted

_ROLES = ("score", "score_a", "score_b", "margin", "winner", "a_won", "b_won", "draw", "status", "played")
_SHOOT_OUT = re.compile(r"^\(\d+\)\s*(?=\d)|(?<=\d)\s*\(.*\)$")  # or a tie-break, beside one side's points


class Outcome(NamedTuple):
    score: str | None = None
    margin: float | None = None
    winner: Winner | None = None


class OutcomeReader:
    def __init__(self, plan: Plan, options: ReadOptions) -> None:
        self._plan, self._skips_both_bad, decimal = plan, options.skip_both_bad, options.decimal
        self._slots = [(role, column) for role in _ROLES for column in plan.columns(role)]
        self._winners = {column: WinnerCells(plan, column) for column in plan.columns("winner")}
        self._points = NumberColumns(plan.columns("score_a", "score_b"), decimal)
        self._margins = NumberColumns(plan.columns("margin"), decimal)
        self._memo = Memo(self._outcome, stand_in=Outcome())
        self._column: Column | None = None  # the one being read, for an error's place
        self._against_score: set[Outcome] = set()
        self._overruled = 0  # rows whose stated winner is not the winner of their finished score
        self._both_bad = 0

    def notes(self) -> Iterator[str]:
        if count := self._overruled:
            yield (
                f"in {count:,} match{'es' * (count > 1)} the score is level or goes against the stated "
                "winner, who is given a win without a score."
            )
        if (count := self._both_bad) and not self._skips_both_bad:
            yield f'votes of "both bad" ({count:,}) count as draws. To leave them out, pass --skip-both-bad.'

    def convert(
        self, chunk: Chunk, problems: Problems
    ) -> Sequence[tuple[str | None, float | None, Winner | None]]:
        columns = [
            self._winners[c].tokens(chunk) if role == "winner" else chunk[c] for role, c in self._slots
        ]
        for (role, column), tokens in zip(self._slots, columns, strict=True):
            if role == "winner" and "draw" in tokens:
                self._find_both_bad(chunk[column], tokens, problems)
        if not columns or self._plan.is_counted:
            return constant(Outcome(winner="a"), len(chunk.lines))
        if self._slots[0][0] == "margin" and len(columns) == 1 and (margins := plain_numbers(columns[0])):
            return list(zip(repeat(None), margins, repeat(None)))
        keys = columns[0] if len(columns) == 1 else zipped(columns)
        return self._memo.convert(keys, problems)

    def count_overruled(self, matches: MatchBatch, problems: Problems) -> None:
        if self._against_score:
            for row, (score, winner) in enumerate(zip(matches["score"], matches["winner"], strict=True)):
                self._overruled += row not in problems and (score, None, winner) in self._against_score

    def _find_both_bad(self, cells: Sequence[str], tokens: Sequence[str], problems: Problems) -> None:
        draws = set(compress(cells, map("draw".__eq__, tokens)))
        votes = {cell for cell in draws if v.phrase(cell) in v.BOTH_BAD}
        for row in compress(range(len(cells)), map(votes.__contains__, cells)) if votes else ():
            self._both_bad += 1
            if self._skips_both_bad:
                record(problems, row, Problem('voted "both bad"'))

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
        flags = [no_contest(cell) for cell in (*cells["a_won"], *cells["b_won"]) if len(cell) > 1]
        if flags and all(flags) and flags[0]:
            return flags[0]
        # Some services hold a fixture at -1 to -1 until it is played.
        if any(read_flag(cell) is False for cell in cells["played"]) or (
            plan.family is v.HOME and cells["score_a"] == cells["score_b"] == ["-1"]
        ):
            return UNPLAYED
        remarks = [problem for cell in cells["status"] if len(cell) > 1 and (problem := no_contest(cell))]
        for problem in remarks:
            if problem is not UNPLAYED and (problem is not VOID or not plan.own):
                return problem
        winner = self._winner(cells)
        stopped = any(v.phrase(cell) in v.STOPPED for cell in cells["status"])
        score = self._score(cells, stopped, has_winner=winner is not None)
        self._column = plan.get("margin")
        given = [x for x in cells["margin"] if not v.is_missing(x) or (plan.own and x.lower() == "nan")]
        margin = self._margins.parse(given[0], "the margin") if given else None
        if margin and winner == "b" and plan.score_from == "winner":
            margin = -abs(margin)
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
        self._column = plan.get("score")
        if plan.score_from == "winner" and winner is None and score.winner != "draw":
            raise InputError("the score has the winner's points first, and the row names no winner.")
        if plan.score_is_outcome and score.text in CHESS_RESULTS:
            return Outcome(winner=winner or CHESS_RESULTS[score.text])
        if plan.score_is_outcome and score.text == "0-0":  # in chess, both forfeited
            return UNPLAYED
        if not score.finished and winner is None and score.winner != "a":
            raise InputError(f"the score {quoted(score.text)} is unfinished, and the row names no winner.")
        if plan.a_wins and score.winner == "draw" and plan["a"].phrase.endswith("tie"):
            winner = "draw"
        needless = winner == score.winner and score.finished and not plan.own and not plan.a_wins
        outcome = Outcome(score.text, None, None if needless else winner)
        if score.finished and winner not in (None, score.winner):
            self._against_score.add(outcome)
        return outcome

    def _winner(self, cells: dict[str, list[str]]) -> Winner | None:
        plan = self._plan
        if any(read_flag(cell) for cell in cells["draw"]):
            return "draw"
        says_draw = any(len(cell) > 2 and v.phrase(cell) in v.DRAWS for cell in cells["status"])
        if plan.a_wins:
            return "draw" if says_draw else "a"
        for token in cells["winner"]:
            self._column = plan.get("winner")
            if token in KEYWORDS:
                return KEYWORDS[token]
            if not v.is_missing(token[1:]):
                raise InputError(
                    f"the winner {quoted(token[1:])} is neither of this row's sides, nor a draw."
                )
        flags = [(role, x) for role in ("a_won", "b_won") for x in cells[role] if not v.is_missing(x)]
        # Beside a plain win, the other side's cell may give any reason for its loss.
        if any(read_won(cell) == "a" for _, cell in flags):
            flags = [(role, cell) for role, cell in flags if read_won(cell)]
        said = [self._won(role, cell) for role, cell in flags]
        if len(set(said)) > 1:
            if said == ["b", "a"]:  # neither won
                return None if plan.has("score", "score_a", "draw") else "draw"
            raise InputError("the two columns disagree about who won.")
        return said[0] if said else "draw" if says_draw and not plan.has("score", "score_a") else None

    def _won(self, role: str, cell: str) -> Winner:
        self._column = self._plan.get(role)
        winner = read_won(cell)
        if winner is None:
            raise InputError(f"{quoted(cell)} does not say who won. Write 1, 0.5 or 0.")
        return winner if role == "a_won" else OPPOSITE[winner]

    def _score(self, cells: dict[str, list[str]], stopped: bool, has_winner: bool) -> Score | None:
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
            if number and has_winner and any(map(v.is_missing, pair)):  # a set that was broken off
                stopped = True
                break
            points = []
            for role, cell in zip(("score_a", "score_b"), pair, strict=True):
                self._column = roles[role][number]
                if v.is_missing(cell):
                    raise InputError("one side has a score and the other has none.")
                points.append(self._points.parse(_SHOOT_OUT.sub("", cell), "a score"))
            if any(points) or len(cells["score_a"]) == 1:  # sets that were not needed are often 0-0
                sets.append(f"{points[0]:.6f}-{points[1]:.6f}")
        if not sets:
            return None
        score = parse_score(" ".join(sets))
        return parse_score(score.text + " RET") if stopped and score.finished else score


def _set_text(cell: str) -> str:
    """A bracketed tie-break means something only after the sets before it."""
    return cell if cell[0] in "([" else read_score(cell).text
