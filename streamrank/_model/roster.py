"""Names and their numbers. Spellings that fold to one key are one name, shown as first spelled."""

import zlib
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from streamrank._network.arrays import Arrays, Columns, Seeds
from streamrank._records.names import name_key
from streamrank._records.suggestions import unknown_name


class Roster:
    def __init__(self, what: str = "competitor", names: Sequence[str] = ()) -> None:
        self.what = what
        self.names: list[str] = list(names)
        self.by_spelling: dict[Any, int] = {}  # the spellings met so far, for speed
        self._by_key: dict[str, int] = {}
        self._indexed = 0
        self._hashes = Columns(hash=np.uint64(0))

    def __len__(self) -> int:
        return len(self.names)

    @property
    def by_key(self) -> dict[str, int]:
        """Every key, in order of number. Built on first use, as a table of the top few has no need of it."""
        if self._indexed < len(self.names):
            numbers = range(self._indexed, len(self.names))
            self._by_key.update(zip(map(name_key, self.names[self._indexed :]), numbers, strict=True))
            self._indexed = len(self.names)
        return self._by_key

    def find(self, name: str) -> int | None:
        return self.by_key.get(name_key(name))

    def require(self, name: str) -> int:
        if (number := self.find(name)) is None:
            raise unknown_name(name, filter(None, self.names), self.what)
        return number

    def enter(self, name: str) -> int:
        """The name's number, which is new if need be."""
        number = self.by_spelling.get(name)
        if number is None:
            number = self.by_spelling[name] = self.by_key.setdefault(name_key(name), len(self.names))
            if number == len(self.names):
                self.names.append(name)
                self._indexed += 1
        return number

    def hashes(self) -> Seeds:
        """A number for each name that does not depend on when it was entered."""
        texts = [name_key(name).encode() for name in self.names[self._hashes.size :]]
        self._hashes.append(
            len(texts), {"hash": [zlib.crc32(text) << 32 | zlib.adler32(text) for text in texts]}
        )
        return self._hashes["hash"]

    def save(self) -> Arrays:
        return {"names": np.frombuffer(join_names(self.names), np.uint8), "hashes": self.hashes()}

    def load(self, arrays: Mapping[str, np.ndarray]) -> None:
        self.names = split_names(arrays["names"].tobytes())
        self._hashes.append(len(self.names), {"hash": arrays["hashes"]})


def join_names(names: Sequence[str]) -> bytes:
    """No name holds NUL, so it can end each one."""
    return "\0".join([*names, ""]).encode()


def split_names(data: bytes) -> list[str]:
    return data.decode().split("\0")[:-1]
