"""What has become of a Redis stream since a position in it was saved.

A stream has no identity of its own. So a position keeps a checksum of the first and the last entry that were
read, and a count to compare with the server's count of the entries ever added.
"""

from hashlib import sha256
from typing import Any, NamedTuple

from streamrank._errors import InputError

Entry = list[Any]
"""An id, and a list of field names and values in turn."""

_START = "0-0"
_EARLIEST_TIME = 10**12  # milliseconds; an id from a server's clock is above it, and a sender's counter below


class Look(NamedTuple):
    """A stream at one moment, as seen from a place."""

    info: dict[str, Any]  # from XINFO STREAM
    oldest: list[Entry]  # the first entry from the place's origin to its last, if there is any
    at_last: list[Entry]  # the entry with the id of its last, likewise
    entries: list[Entry]  # the next ones


class Place(NamedTuple):
    origin: str | None = None  # the mark of the first entry that was read
    last: str | None = None
    passed: int | None = 0  # how many entries the stream has had up to the last; None if that is not known

    @property
    def origin_id(self) -> str:
        return (self.origin or _START).split()[0]

    @property
    def last_id(self) -> str:
        return (self.last or _START).split()[0]

    def is_of_another_stream(self, look: Look, label: str) -> bool:
        """Whether the stream has entries up to this place that were never read. It refuses to guess."""
        if self.last is None or has_mark(look.at_last, self.last) or not self._has_earlier(look):
            return False
        if not look.oldest or (
            look.oldest[0][0] == self.origin_id and not has_mark(look.oldest, self.origin)
        ):
            return True
        # A server's clock never gives the old ids to a new stream, so this is the old one without its end.
        if not look.at_last and (self._was_deleted(look) or _order(self.last_id)[0] >= _EARLIEST_TIME):
            return False
        raise InputError(
            f"The league has read {label} up to {self.last_id}, and it no longer has that entry. It may have "
            "been begun again, or restored from an older copy, so it is not clear which entries are new. "
            "Trim away any that have counted, and pass --from-start."
        )

    def after(self, look: Look, is_last: bool) -> tuple["Place", list[str]]:
        """The place after the look's entries, and what was lost, in words that follow the stream's name."""
        entries, added = look.entries, look.info.get("entries-added")
        passed, losses = self._losses_before(look)
        passed = None if passed is None else passed + len(entries)
        if is_last and added is not None and (entries or passed is not None):
            if passed is not None and added > passed:
                losses.append(f"had {_entries(added - passed)} deleted unread.")
            passed = added
        if not entries:
            return self._replace(passed=passed), losses
        return Place(self.origin or _mark(entries[0]), _mark(entries[-1]), passed), losses

    def _losses_before(self, look: Look) -> tuple[int | None, list[str]]:
        """With the count of entries that are now behind this place, read or not."""
        if look.at_last or (self._has_earlier(look) and self._was_deleted(look)):
            return self.passed, []
        if self._has_earlier(look):
            return None, [
                f"has lost its end, as when a server restarts from an older copy. It had been read up to "
                f"{self.last_id}, and only later entries count. Any that are sent again need ids."
            ]
        if "entries-added" not in look.info:  # before Redis 7
            doubt = f"no longer has entry {self.last_id}, which was read last. Later ones may be lost too."
            return None, [doubt] if self.last else []
        gone = look.info["entries-added"] - look.info["length"]
        if self.passed is None or gone == self.passed:
            return gone, []
        if gone < self.passed:
            return gone, ["was deleted and begun again. Any entries that it had left unread are lost."]
        if self.last is None:
            return gone, [
                f"was trimmed before it was first read, and had lost {_entries(gone - self.passed)}."
            ]
        return gone, [
            f"was trimmed past entry {self.last_id}, which was read last, and lost "
            f"{_entries(gone - self.passed)} unread. Send them again, and let the stream keep more."
        ]

    def _has_earlier(self, look: Look) -> bool:
        first = look.info["first-entry"]
        return bool(first) and _order(first[0]) <= _order(self.last_id)

    def _was_deleted(self, look: Look) -> bool:
        """Whether an XDEL may have taken the last entry."""
        return _order(look.info.get("max-deleted-entry-id", _START)) >= _order(self.last_id)


def has_mark(entries: list[Entry], mark: str | None) -> bool:
    return bool(entries) and _mark(entries[0]) == mark


def _mark(entry: Entry) -> str:
    # The checksum is short, since the entry holds names that may be erased.
    id, fields = entry
    return f"{id} {sha256(ascii(fields).encode()).hexdigest()[:8]}"


def _order(id: str) -> tuple[int, ...]:
    return tuple(map(int, id.split("-")))


def _entries(count: int) -> str:
    return f"{count:,} {'entry' if count == 1 else 'entries'}"
