"""What `feed` needs of a broker: a stream that it can read from any position that it has saved."""

from typing import Any, NamedTuple, Protocol

from streamrank._readers.stream_lines import Record

Position = Any
"""How far a stream has been read, as plain JSON values that only its broker understands. None at first."""


class Unavailable(Exception):
    """A failure that may pass, such as a lost connection. Any other is a `StreamrankError`."""


class Delivery(NamedTuple):
    """Entries to commit together. There may be none."""

    entries: list[str]  # the broker's id for each
    records: list[Record]
    position: Position  # where to go on once they are in
    is_last: bool  # the stream has no more for now
    warnings: list[str]  # of entries that were lost


class Broker(Protocol):
    """One stream on one server. No attribute or message holds a password."""

    name: str  # of the kind of broker and the stream, wherever it is
    address: str  # of the server
    label: str  # of both, for people
    has_answers: bool  # there is a stream to write the receipts to

    def read(self, position: Position) -> Delivery:
        """The next entries, without waiting for any."""

    def wait(self, position: Position) -> bool:
        """Returns True as soon as there may be more, or False after a second or so."""

    def has(self, position: Position) -> bool:
        """Whether this position, which was saved under another address, is in this very stream."""

    def answer(self, receipts: list[str]) -> None:
        """Writes each, a JSON object, to the stream of answers."""

    def close(self) -> None: ...
