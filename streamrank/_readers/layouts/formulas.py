"""Arithmetic on columns, as in `6*Goals+Behinds`. The text is parsed, and never run as Python."""

import ast
import operator
import re
from collections.abc import Callable

from streamrank._errors import InputError
from streamrank._readers.cells.numbers import NumberColumns
from streamrank._readers.cells.vocabulary import is_missing
from streamrank._readers.sources.typed_values import cell_text
from streamrank._readers.table import Table
from streamrank._records.text import quoted

_OPERATORS = {ast.Add: operator.add, ast.Sub: operator.sub, ast.Mult: operator.mul, ast.Div: operator.truediv}
_LONGEST = 300


def formula_column(text: str, table: Table, decimal: str | None) -> int | None:
    """Adds the formula's column to the table. None if the text is no formula of that table's columns."""
    lettered = {
        table.title(c).lower(): c for c in range(table.width)[::-1] if re.search(r"[^\W\d]", table.title(c))
    }
    columns = {f"#{column + 1}": column for column in range(table.width)} | lettered
    names = sorted((name for name in columns if name in text.lower()), key=len, reverse=True)
    sources: list[int] = []

    def variable(found: re.Match[str]) -> str:
        sources.append(columns[found[0]])
        return f" x{len(sources) - 1} "

    if not names or len(text) > _LONGEST:
        return None
    source = re.sub(rf"(?<!\w)(?:{'|'.join(map(re.escape, names))})(?!\w)", variable, text.lower()).strip()
    try:
        tree = (
            ast.parse(source, mode="eval").body if re.fullmatch(r"(x\d+ ?|[-+*/(). 0-9])+", source) else None
        )
        formula = _compiled(tree, len(sources))
    except (SyntaxError, ValueError):
        return None
    numbers = NumberColumns(table, sources, decimal)

    def work_out(*cells: str) -> str:
        if any(map(is_missing, cells)):
            return ""
        try:
            return cell_text(
                round(formula([numbers.parse(cell, f"each value in {quoted(text)}") for cell in cells]), 9)
            )
        except ZeroDivisionError:
            raise InputError(f"{quoted(text)} divides by zero.") from None

    return table.derive(text, sources, work_out) if sources else None


def _compiled(node: ast.expr | None, count: int) -> Callable[[list[float]], float]:
    match node:
        case ast.Name(name) if int(name[1:]) < count:
            return operator.itemgetter(int(name[1:]))
        case ast.Constant(int() | float() as number):
            return lambda _: float(number)
        case ast.UnaryOp(ast.USub(), operand):
            return _compiled(ast.BinOp(ast.Constant(0), ast.Sub(), operand), count)
        case ast.BinOp(left, sign, right) if type(sign) in _OPERATORS:
            first, second, apply = _compiled(left, count), _compiled(right, count), _OPERATORS[type(sign)]
            return lambda values: apply(first(values), second(values))
    raise ValueError
