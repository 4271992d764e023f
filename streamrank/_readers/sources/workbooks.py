"""Excel and OpenDocument workbooks, through python-calamine."""

import zipfile
import zlib
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from itertools import islice
from pathlib import Path
from typing import Any
from xml.parsers.expat import ExpatError

from streamrank._readers.grid import CHUNK_ROWS, HEAD_ROWS, Chunk, FileError, Grid, Row, check_width, chunk_of
from streamrank._readers.sources.typed_values import cell_text
from streamrank._readers.sources.workbook_size import AS_CSV, Errors, check_cells, survey
from streamrank._records.text import quoted


def workbook_grids(path: Path, sheet: str | int | None, stack: ExitStack) -> list["Sheet"]:
    """The sheet asked for, or else every visible one."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    with _damage_explained():
        errors = survey(path)
        book = CalamineWorkbook.from_filelike(stack.enter_context(path.open("rb")))
    sheets = [entry for entry in book.sheets_metadata if entry.typ == SheetTypeEnum.WorkSheet]
    names = [entry.name for entry in sheets]
    asked = str(sheet).strip().casefold()
    chosen = [name for name in names if sheet is not None and name.strip().casefold() == asked]
    if not chosen and asked.isdecimal() and 1 <= int(asked) <= len(names):
        chosen = [names[int(asked) - 1]]
    if not chosen and (sheet is None or asked == "all"):
        chosen = [entry.name for entry in sheets if entry.visible == SheetVisibleEnum.Visible]
    if not chosen:
        raise FileError(
            f"it has no sheet {quoted(sheet)}. Give --sheet one of {', '.join(map(quoted, names[:20]))}."
        )
    return [Sheet(book, name, errors.get(name, {})) for name in chosen]


@contextmanager
def _damage_explained() -> Iterator[None]:
    from python_calamine import CalamineError, PasswordError

    try:
        yield
    except PasswordError:
        raise FileError("the workbook has a password. Save a copy without one.") from None
    except BaseException as error:
        # A panic in the library's Rust code arrives as a BaseException.
        known = CalamineError | zipfile.BadZipFile | zlib.error | EOFError | RuntimeError | OverflowError
        known |= ExpatError | SyntaxError | KeyError
        if isinstance(error, known) or type(error).__name__ == "PanicException":
            raise FileError(f"it is damaged, or is not a workbook ({error}). {AS_CSV}") from None
        raise


class Sheet(Grid):
    unit = "row"

    def __init__(self, book: Any, name: str, errors: Errors) -> None:
        self.name, self._errors, self._book = name, errors, book

    def _rows(self) -> Iterator[tuple[int, list[Any], float]]:
        with _damage_explained():
            sheet = self._book.get_sheet_by_name(self.name)
            if sheet.start is None:
                return
            check_width(sheet.width)
            check_cells(sheet.end[0] + 1, sheet.width)
            left = sheet.start[1]
            merged: dict[int, list[tuple[int, int]]] = {}
            for (top, column), (bottom, _) in sheet.merged_cell_ranges or ():
                if bottom > top and 0 <= column - left < sheet.width:
                    merged.setdefault(top, []).append((column - left, bottom))
            filling: dict[int, tuple[Any, int]] = {}
            # Rows are counted from the top of the sheet, and columns from the first one in use.
            for index, row in enumerate(sheet.iter_rows()):
                if self._errors:
                    row = [self._errors.get((index, column), cell) for column, cell in enumerate(row, left)]
                for column, (value, bottom) in filling.items():
                    if index <= bottom:
                        row[column] = value
                filling.update({column: (row[column], bottom) for column, bottom in merged.get(index, ())})
                if row.count("") < len(row):
                    yield index + 1, row, index / (sheet.end[0] + 1)

    def head(self) -> list[Row]:
        return [(line, list(map(cell_text, row))) for line, row, _ in islice(self._rows(), HEAD_ROWS)]

    def chunks(self, first_line: int, width: int, wanted: Sequence[int]) -> Iterator[Chunk]:
        rows = (row for row in self._rows() if row[0] >= first_line)
        while part := list(islice(rows, CHUNK_ROWS)):
            lines, cut = [line for line, _, _ in part], [row[:width] for _, row, _ in part]
            chunk = chunk_of(lines, cut, width, wanted)
            chunk.columns = {column: list(map(cell_text, cells)) for column, cells in chunk.columns.items()}
            chunk.done = part[-1][2]
            yield chunk
