"""Arithmetic on columns, as in `6*Goals+Behinds`. The text is parsed, and never run as Python."""

import ast
import operator
import re
from collections.abc import Callable

from streamrank._errors import InputError
from streamrank._readers.cells.vocabulary import is_missing
from streamrank._readers.rows.number_columns import NumberColumns
from streamrank._readers.sources.typed_values import cell_text
from streamrank._readers.table import Column, Derived, Table
from streamrank._records.text import quoted

_OPERATORS = {ast.Add: operator.add, ast.Sub: operator.sub, ast.Mult: operator.mul, ast.Div: operator.truediv}
_LONGEST = 300


def formula_column(text: str, table: Table, decimal: str | None) -> Column | None:
    """None if the text is no formula of that table's columns."""
    columns = {f"#{column.index + 1}": column for column in table.columns}
    columns |= {c.title.lower(): c for c in reversed(table.columns) if re.search(r"[^\W\d]", c.title)}
    names = sorted((name for name in columns if name in text.lower()), key=len, reverse=True)
    sources: list[Column] = []

    def variable(found: re.Match[str]) -> str:
        sources.append(columns[found[0]])
        return f" x{len(sources) - 1} "

    if not names or len(text) > _LONGEST:
        return None
    source = re.sub(rf"(?<!\w)(?:{'|'.join(map(re.escape, names))})(?!\w)", variable, text.lower()).strip()
    if not sources or not re.fullmatch(r"(x\d+ ?|[-+*/(). 0-9])+", source):
        return None
    try:
        formula = _compiled(ast.parse(source, mode="eval").body, len(sources))
    except (SyntaxError, ValueError):
        return None
    numbers = NumberColumns(sources, decimal)

    def work_out(*cells: str) -> str:
        if any(map(is_missing, cells)):
            return ""
        values = [numbers.parse(cell, f"each value in {quoted(text)}") for cell in cells]
        try:
            return cell_text(round(formula(values), 9))
        except ZeroDivisionError:
            raise InputError(f"{quoted(text)} divides by zero.") from None

    return Derived(text, sources, work_out)


def _compiled(node: ast.expr, count: int) -> Callable[[list[float]], float]:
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
