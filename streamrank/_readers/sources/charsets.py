"""Finds a text file's encoding, and reads it in blocks of whole lines."""

import codecs
import io
import os
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from streamrank._readers.grid import FileError
from streamrank._records import limits
from streamrank._records.text import quoted

_BLOCK = 2**19
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_LATIN = ("cp1252", "cp1250", "mac_roman", "cp850")
_OTHER_SCRIPTS = (
    "cp1251",
    "koi8_r",
    "cp932",
    "gb18030",
    "big5",
    "cp949",
    "euc_jp",
    "cp1253",
    "cp1255",
    "cp1256",
)
_SLAVIC_AS_WESTERN = re.compile(r"[ìù](?=[a-zšž])|ø[áí]|[áí]ø|i[æè]\b")
# Western letters where Western languages do not put them. Some do, and have other signs.
_MISPLACED = re.compile(
    r"õ(?!e)|û(?![tlr]|n[eé])|[ðþ]|ý\w|\wò\w|ç[^\Waeiouãõáéíóúâêôàèü]|\wë\w*(?:as|is|us|ë)\b|(?:ait|ien|yt)ë|â[jsn]?[is]s?\b",
    re.IGNORECASE,
)
_ICELANDIC_OR_SLAVIC = re.compile(r"ð\w*(?:son|dóttir|ur)\b|þó|i[æè]\b", re.IGNORECASE)
_ALPHABETS = (
    ("cp1250", "áéíóöőúüű"),  # Hungarian
    ("cp1250", "áäčďéěíĺľňóôřšťúůýž"),  # Czech and Slovak
    ("cp1250", "ăâîşţ"),  # Romanian
    ("cp1257", "äöõüšž"),  # Estonian
    ("cp1254", "çğıöşüâîûİ"),  # Turkish
    ("cp1257", "ąčęėįšųūž"),  # Lithuanian
    ("cp1257", "āčēģīķļņšūž"),  # Latvian
)
_THAI_WORD = re.compile(r"(?:[เ-ไ]?[ก-ฮ](?:[ัิ-ู็]?[่-์]?[ะาำ]{0,2}))+")
_FALL_BACK = "streamrank-cp1252"


def _as_cp1252(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeDecodeError):
        raise error
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error(_FALL_BACK, _as_cp1252)


@dataclass(frozen=True)
class TextFile:
    path: Path
    encoding: str
    errors: str = "strict"
    note: str = ""  # for the report, if the encoding is a guess

    def open(self) -> io.TextIOWrapper:
        return io.TextIOWrapper(self.path.open("rb"), self.encoding, self.errors)

    def blocks(self) -> Iterator[tuple[int, str, float]]:
        """Each block's first line number, its lines without the last line end, and the share read."""
        size = max(self.path.stat().st_size, 1)
        line = 1
        with self.open() as file:
            while block := file.read(_BLOCK):
                if not block.endswith("\n"):
                    block += file.readline(limits.LINE_BYTES)
                    if len(block) - block.rfind("\n", 0, -1) > limits.LINE_BYTES:
                        place = "line " + str(line + block.count("\n", 0, -1))
                        raise FileError(
                            f"it is longer than the limit of {limits.LINE_BYTES // 2**20} MB.", place
                        )
                # Joined files have byte-order marks in the middle, and DOS ends a file with Ctrl-Z.
                block = (
                    block.replace("\n\ufeff", "\n").lstrip("\ufeff").removesuffix("\x1a").removesuffix("\n")
                )
                yield line, block, os.lseek(file.fileno(), 0, os.SEEK_CUR) / size
                line += block.count("\n") + 1


def text_file(path: Path, encoding: str | None) -> TextFile:
    if encoding:
        return TextFile(path, encoding)
    with path.open("rb") as file:
        start = file.read(4096)
    for mark, name in _MARKS:
        if start.startswith(mark):
            return TextFile(path, name)
    even, odd = start[0::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 8 and min(even, odd) < max(even, odd) / 4:
        return TextFile(path, "utf-16-be" if even > odd else "utf-16-le")
    if len(re.findall(rb"[\x00-\x08\x0e-\x19]", start)) > 2 + len(start) / 25:
        raise FileError("it is not text, a workbook or Parquet. Save the results as CSV.")
    evidence = _not_utf8(path)
    if not evidence:
        return TextFile(path, "utf-8")
    guess = _legacy_encoding(evidence)
    note = f"not UTF-8, so read as {guess}. If names look wrong, pass --encoding."
    if guess == "cp1252":
        # Rows added on another system may be UTF-8, which Western text is almost never by chance.
        return TextFile(path, "utf-8", _FALL_BACK, note)
    return TextFile(path, guess, note=note)


def _not_utf8(path: Path) -> bytes:
    """Some lines that are not valid UTF-8, if there are any."""
    decoder = codecs.getincrementaldecoder("utf-8")()
    with path.open("rb") as file:
        while block := file.read(_BLOCK) + file.readline(_BLOCK):
            try:
                if not block.isascii() or decoder.getstate()[0]:
                    decoder.decode(block, final=not file.peek(1))
            except UnicodeDecodeError:
                lines = [line for line in block.splitlines() if line.decode(errors="ignore").encode() != line]
                return b"\n".join(lines[:500]) or block
    return b""


def _legacy_encoding(evidence: bytes) -> str:
    runs = [len(run) for run in re.findall(rb"[\x80-\xff](?:[\x40-\x7e]?[\x80-\xff])*", evidence)]
    short_words = re.findall(rb"(?<![\w\x80-\xff])[\x80-\xff]{2,3}(?![\w\x80-\xff])", evidence)
    if sum(length for length in runs if length > 3) + sum(map(len, short_words)) <= sum(runs) / 2:
        guess = min(_LATIN, key=lambda name: _oddities(evidence.decode(name, "replace")))
        return _latin_encoding(evidence, guess)
    words = re.findall(r"[^\x00-\x7f]+", evidence.decode("cp874", "replace"))
    if sum(bool(_THAI_WORD.fullmatch(word) and re.search("[ะ-์]", word)) for word in words) > 0.8 * len(words):
        return "cp874"
    from charset_normalizer import from_bytes

    best = from_bytes(evidence, cp_isolation=[*_OTHER_SCRIPTS, "cp1252", "cp1250"]).best()
    if best is None:
        raise FileError("it is not UTF-8, and its encoding is unclear. Name it with --encoding.")
    return best.encoding


def _latin_encoding(evidence: bytes, guess: str) -> str:
    """Any bytes make letters in each of these code pages, so only the spelling of the words can tell."""
    words = set(re.findall(rb"[A-Za-z]*[\x80-\xff][A-Za-z\x80-\xff]*", evidence))
    odd = sorted(word for word in words if _MISPLACED.search(word.decode("cp1252", "replace")))
    if (
        len(odd) < len(words) / 5
        or guess not in _LATIN[:2]
        or _ICELANDIC_OR_SLAVIC.search(evidence.decode("cp1252", "replace"))
    ):
        return guess
    signs = bytes(sorted({byte for word in words for byte in word if byte > 0xBF}))
    fitting = {
        page
        for page, letters in _ALPHABETS
        if set(signs.decode(page, "replace")) <= {*letters, *letters.upper()}
    }
    if len(fitting) == 1:
        return fitting.pop()
    if guess == "cp1250" and not fitting:
        return guess
    pages = [*sorted(fitting or dict(_ALPHABETS)), "cp1252"]
    spellings = ", ".join(f"{quoted(odd[0].decode(page, 'replace'))} in {page}" for page in pages)
    raise FileError(
        f"it is not UTF-8, and a name may be {spellings}. Name the right one with --encoding.",
        remedies=[{"encoding": page} for page in pages],
    )


def _oddities(text: str) -> int:
    """How often a word holds a symbol, or a capital after a small letter: the signs of a wrong code page."""
    count = len(_SLAVIC_AS_WESTERN.findall(text))
    for found in re.finditer(r"[^\x00-\x7f\xa0’–—½°´]", text):
        at = found.start()
        before, after = text[at - 1 : at], text[at + 1 : at + 2]
        if not found[0].isalpha():
            count += before.isalpha() or after.isalpha()
        else:
            count += found[0].isupper() and before.islower()
    return count
