"""CSV and its kin: text split at a comma, semicolon, tab, bar or run of spaces."""

import csv
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from streamrank._readers import grid
from streamrank._readers.grid import HEAD_ROWS, Chunk, FileError, Grid, Row, check_width, chunk_of
from streamrank._readers.sources.charsets import TextFile
from streamrank._records import limits

if TYPE_CHECKING:
    from streamrank._readers.sources.arrow import PlainBlocks

_SEPARATORS = ("\t", ";", ",", "|", " ")
_FIRST_BLOCKS = 4
_GAP = re.compile(r" {2,}")
_UNPAIRED = "a quote is opened and not closed. Inside quotes, write a quote twice."


def delimited_grids(file: TextFile, separator: str | None) -> list["Delimited"]:
    """A grid for each separator that the file may have, the likeliest first."""
    _, start, _ = next(file.blocks(), (1, "", 0.0))
    lines = [line for line in start.split("\n", 200)[:200] if line.strip()]
    if not separator and lines and (stated := re.fullmatch(r'"?sep=(.)"?[,; ]*', lines[0], re.IGNORECASE)):
        separator = stated[1]
    if separator:
        return [Delimited(file, separator)]
    unquoted = [re.sub(r'"[^"]*"', "q", line) for line in lines]

    def regularity(candidate: str) -> float:
        counts = [len(line.split()) - 1 if candidate == " " else line.count(candidate) for line in unquoted]
        usual = Counter(count for count in counts if count).most_common(1)
        share = (sum(map(bool, counts)) + usual[0][1] / 4) / len(counts) if usual else 0.0
        return share / 2 if candidate == " " else share

    ranked = sorted(filter(regularity, _SEPARATORS), key=regularity, reverse=True)
    if " " in ranked and regularity(ranked[0]) >= 1:  # every line has another separator
        ranked.remove(" ")
    grids = [Delimited(file, candidate) for candidate in ranked or [","]]
    gaps = {len(_GAP.findall(line.strip())) for line in lines}
    if " " in ranked and len(gaps) == 1 and 0 not in gaps:
        grids.insert(ranked.index(" "), Delimited(file, " ", aligned=True))
    return grids


class Delimited(Grid):
    def __init__(self, file: TextFile, separator: str, aligned: bool = False) -> None:
        """In `aligned` text a single space is part of a cell."""
        self.file = file
        self._aligned = aligned
        self.separator = separator
        csv.field_size_limit(max(csv.field_size_limit(), limits.LINE_BYTES))

    def head(self) -> list[Row]:
        head: list[Row] = []
        size = 0
        for line, block, _ in self.file.blocks():
            lines, rows, _, _ = self._rows(line, block.split("\n", HEAD_ROWS)[:HEAD_ROWS], final=True)
            head += [row for row in zip(lines, rows, strict=True) if "".join(row[1]).strip()]
            size += len(block)
            if len(head) >= 100 or size > limits.LINE_BYTES:
                break
        if self.separator != " ":
            check_width(max((len(cells) for _, cells in head[:50]), default=0))
        return head

    def chunks(self, first_line: int, width: int, wanted: Sequence[int]) -> Iterator[Chunk]:
        is_large = self.file.path.stat().st_size >= grid.COLUMNAR_BYTES
        if not (is_large and self.separator in _SEPARATORS[:-1] and wanted and max(wanted) < width):
            yield from self._chunks(first_line, width, wanted, None)
            return
        from streamrank._readers.sources.arrow import PlainBlocks

        plain = PlainBlocks(self.separator, width, wanted)
        try:
            yield from self._chunks(first_line, width, wanted, plain)
        except (FileError, UnicodeError):
            yield from plain.chunks()  # a fault in one of these comes first
            raise

    def _chunks(
        self, first_line: int, width: int, wanted: Sequence[int], plain: "PlainBlocks | None"
    ) -> Iterator[Chunk]:
        held: list[str] = []  # the start of a row whose quotes are still open
        after = 0
        for number, (line, block, done) in enumerate(self.file.blocks()):
            after = line + block.count("\n") + 1
            if line < first_line or held:
                texts = held + block.split("\n")[max(first_line - line, 0) :]
                if not texts:
                    continue
                line, block, held = after - len(texts), "\n".join(texts), []
            # Many readings look only at the first rows, and must not wait for a whole stretch.
            if plain is not None and number >= _FIRST_BLOCKS:
                is_taken = '"' not in block and plain.take(block, range(line, after), done)
                if plain.is_full or not is_taken:
                    yield from plain.chunks()
                if is_taken:
                    continue
            if cells := self._plain_cells(block, after - line, width):
                columns: dict[int, Sequence[str]] = {c: cells[c :: width + 1] for c in wanted}
                yield Chunk(range(line, after), columns, done=done)
                continue
            chunk, held = self._parsed(line, block.split("\n"), width, wanted, final=False)
            yield replace(chunk, done=done)
        if plain is not None:
            yield from plain.chunks()
        if held:
            yield replace(self._parsed(after - len(held), held, width, wanted, final=True)[0], done=1.0)

    def _parsed(
        self, first: int, texts: list[str], width: int, wanted: Sequence[int], final: bool
    ) -> tuple[Chunk, list[str]]:
        lines, rows, broken, held = self._rows(first, texts, final)
        chunk = chunk_of(lines, rows, width, wanted)
        chunk.broken.update(dict.fromkeys(broken, _UNPAIRED))
        chunk.long.difference_update(broken)
        return chunk, held

    def _plain_cells(self, block: str, rows: int, width: int) -> list[str] | None:
        """Every cell, with a line end between rows, if a bare split will do. A parser is far slower."""
        separator = self.separator
        if '"' in block or separator == " ":
            return None
        cells = block.replace("\n", f"{separator}\n{separator}").split(separator)
        regular = len(cells) == rows * (width + 1) - 1 and cells[width :: width + 1].count("\n") == rows - 1
        return cells if regular else None

    def _parser(self, texts: Iterator[str] | list[str], strict: bool = True) -> Iterator[list[str]]:
        return csv.reader(texts, delimiter=self.separator, skipinitialspace=True, strict=strict)

    def _rows(
        self, first: int, texts: list[str], final: bool
    ) -> tuple[Sequence[int], list[list[str]], list[int], list[str]]:
        """Line numbers, rows, the indices of broken rows, and the lines of an unfinished last row."""
        if self._aligned:
            cells = [_GAP.split(text.strip()) for text in texts]
            filled = [row for row, text in enumerate(texts) if text.strip()]
            return [first + row for row in filled], [cells[row] for row in filled], [], []
        if self.separator == " ":
            texts = [text.replace("\t", " ").strip() for text in texts]
        try:
            rows = list(self._parser(texts))
            if len(rows) == len(texts) and all(map(str.strip, texts)):
                return range(first, first + len(rows)), rows, [], []
        except csv.Error:
            pass
        lines: list[int] = []
        broken: list[int] = []
        rows = []
        position = 0
        while position < len(texts):
            start = position
            position += 1
            if not texts[start].strip():
                continue
            row, end = self._row_from(texts, start)
            if row is not None:
                position = end
            elif end == len(texts) > start and not final and sum(map(len, texts[start:])) < limits.LINE_BYTES:
                return lines, rows, broken, texts[start:]
            else:
                broken.append(len(rows))
            lines.append(first + start)
            rows.append(row or [texts[start]])
        return lines, rows, broken, []

    def _row_from(self, texts: list[str], start: int) -> tuple[list[str] | None, int]:
        """The row that begins on a line, or None if it is broken; and how far the parser read."""
        end = start

        def following() -> Iterator[str]:
            nonlocal end
            while end < len(texts):
                end += 1
                yield texts[end - 1] + "\n"

        try:
            return next(self._parser(following())), end
        except csv.Error:
            # A nickname in quotes, or a space after the closing quote, spoils nothing.
            if end == start + 1 and texts[start].count('"') % 2 == 0:
                return next(self._parser([texts[start]], strict=False)), end
            return None, end
