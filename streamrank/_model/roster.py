"""Names and their numbers. Spellings that fold to one key are one name, shown as first spelled."""

import threading
import zlib
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Self

import numpy as np

from streamrank._network.arrays import Arrays, Columns, Ints, Seeds, shallow_copy
from streamrank._records.coded import Coded
from streamrank._records.names import name_key
from streamrank._records.suggestions import unknown_name

_REMEMBERED = 100_000  # spellings; in a larger table a look-up is as slow as folding the name


class _Entered:
    """The names as they were entered. The list only grows, so a roster's frozen copies can share it."""

    def __init__(self, names: list[str], hashes: Seeds) -> None:
        self.names = names
        self.lock = threading.Lock()  # for what is worked out on first use, by whichever thread comes first
        self._hashes = Columns.of(hash=hashes)
        self._by_key: dict[str, int] | None = None

    @property
    def by_key(self) -> dict[str, int]:
        """Made on first use, as a table of the top few has no need of it."""
        if self._by_key is None:
            with self.lock:
                if self._by_key is None:
                    self._by_key = dict(zip(map(name_key, self.names), range(len(self.names)), strict=True))
        return self._by_key

    def hashes(self, count: int) -> Seeds:
        with self.lock:
            new = self.names[self._hashes.size : count]
            self._hashes.append(len(new), {"hash": list(map(_hash, new))})
            return self._hashes["hash"][:count]


class Roster:
    """A name keeps its number for good. Once no match or seed has it, it is absent until it comes again."""

    def __init__(self, what: str = "competitor", names: Sequence[str] = ()) -> None:
        self.what = what
        self._start(list(names), np.empty(0, np.uint64), frozenset())

    def _start(self, names: list[str], hashes: Seeds, absent: frozenset[int]) -> None:
        self._entered, self._size, self._is_frozen = _Entered(names, hashes), len(names), False
        # These three are replaced and never changed, so that frozen copies can share them.
        self.absent = absent
        self._renamed: Mapping[int, str] = {}
        self._moved_keys: Mapping[str, int | None] = {}
        self._forget_spellings()

    def _forget_spellings(self) -> None:
        self._by_spelling: dict[str, int] = {}  # some spellings entered so far, for speed
        self._edition = object()  # under which coded columns remember the numbers of their names

    def frozen(self) -> Self:
        """The roster as it is now, to be read by any thread."""
        frozen = shallow_copy(self)
        frozen._is_frozen = True
        frozen._forget_spellings()
        return frozen

    def thawed(self) -> Self:
        """A copy that can be changed, and shares nothing."""
        thawed = shallow_copy(self)
        thawed._start(self.names(), self.hashes(), self.absent)
        return thawed

    def prepare(self) -> None:
        """Make the index now, so that no later change has to."""
        _ = self._entered.by_key

    # Reading

    def __len__(self) -> int:
        """Counts the absent too."""
        return self._size

    def __getitem__(self, number: int) -> str:
        return self._renamed.get(number, self._entered.names[number])

    def of(self, numbers: Iterable[int]) -> Iterator[str]:
        return map(self.__getitem__ if self._renamed else self._entered.names.__getitem__, numbers)

    def names(self) -> list[str]:
        """By number, the absent included."""
        names = self._entered.names[: self._size]
        for number, name in self._renamed.items():
            names[number] = name
        return names

    def present(self) -> Iterator[int]:
        return (number for number in range(self._size) if number not in self.absent)

    @property
    def count(self) -> int:
        return self._size - len(self.absent)

    def find(self, name: str) -> int | None:
        number = self._number(name_key(name))
        return None if number in self.absent else number

    def _number(self, key: str) -> int | None:
        number = self._moved_keys[key] if key in self._moved_keys else self._entered.by_key.get(key)
        return number if number is not None and number < self._size else None

    def require(self, name: str) -> int:
        if (number := self.find(name)) is None:
            raise unknown_name(name, filter(None, map(self.__getitem__, self.present())), self.what)
        return number

    def hashes(self) -> Seeds:
        """A number for each name that does not depend on when it was entered."""
        hashes = self._entered.hashes(self._size)
        if self._renamed:
            hashes = hashes.copy()
            hashes[list(self._renamed)] = list(map(_hash, self._renamed.values()))
        return hashes

    def back_since(self, earlier: "Roster") -> list[int]:
        """The numbers that a frozen copy had as absent, and that are present again."""
        return [] if earlier.absent is self.absent else sorted(earlier.absent - self.absent)

    def changed_since(self, earlier: "Roster") -> list[int]:
        """The numbers whose name or presence differs from a frozen copy's, with the new ones."""
        changed = set(range(len(earlier), self._size))
        if earlier.absent is not self.absent:
            changed |= earlier.absent ^ self.absent
        if earlier._renamed is not self._renamed:
            changed |= {number for number, _ in self._renamed.items() - earlier._renamed.items()}
        return sorted(changed)

    # Changing

    def enter(self, name: str) -> int:
        """The name's number, which is new if need be. A frozen roster must have it already."""
        if self._is_frozen:
            return self.require(name)
        key = name_key(name)
        number = self._number(key)
        if number is None:
            number = self._size
            if key in self._moved_keys:
                self._moved_keys = {**self._moved_keys, key: number}
            else:
                self._entered.by_key[key] = number
            self._entered.names.append(name)
            self._size += 1
        elif number in self.absent:
            self.absent -= {number}
            self._renamed = {**self._renamed, number: name}
        if len(self._by_spelling) < _REMEMBERED:
            self._by_spelling[name] = number
        return number

    def enter_all(self, names: Sequence[str]) -> Sequence[int] | Ints:
        if isinstance(names, Coded):
            return names.converted(self._edition, lambda new, _: list(map(self.enter, new)), np.int32)[
                0
            ].array()
        known = self._by_spelling.get
        numbers = list(map(known, names))
        if None not in numbers:
            return numbers  # type: ignore[return-value]
        return [self.enter(name) if (number := known(name)) is None else number for name in names]

    def rename(self, number: int, name: str) -> None:
        """Nobody else who is present may have the name. Somebody absent loses it."""
        key, holder = name_key(name), self._number(name_key(name))
        lost = {} if holder is None else {holder: ""}
        self._moved_keys = {**self._moved_keys, name_key(self[number]): None, key: number}
        self._renamed = {**self._renamed, **lost, number: name}
        self._forget_spellings()

    def forget(self, numbers: Iterable[int]) -> None:
        if gone := frozenset(numbers) - self.absent:
            self.absent |= gone
            self._forget_spellings()

    # Saving

    def save(self) -> Arrays:
        # No name holds NUL, so it can end each one.
        names = np.frombuffer("\0".join([*self.names(), ""]).encode(), np.uint8)
        return {"names": names, "hashes": self.hashes(), "absent": np.array(sorted(self.absent), np.int64)}

    def load(self, arrays: Mapping[str, np.ndarray], changes: Iterable[tuple[int, str, bool]] = ()) -> None:
        """`changes` are later states of some numbers, in order: each with its name, and if it is absent."""
        names = arrays["names"].tobytes().decode().split("\0")[:-1]
        hashes, absent = arrays["hashes"], set(arrays["absent"].tolist())
        for number, name, is_absent in changes:
            if number == len(names):
                names.append(name)
            names[number] = name
            if number < len(hashes):
                hashes[number] = _hash(name)
            (absent.add if is_absent else absent.discard)(number)
        self._start(names, hashes, frozenset(absent))


def _hash(name: str) -> int:
    text = name_key(name).encode()
    return zlib.crc32(text) << 32 | zlib.adler32(text)
