"""The one family of errors. Each message names the place, what was found and the fix."""


class StreamrankError(Exception):
    """A refusal that a user can act on."""


class InputError(StreamrankError, ValueError):
    """A match, file, setting or argument that cannot be taken as given."""


class NotFoundError(InputError):
    """A name, id, context or dimension that the league does not have."""


class ConflictError(InputError):
    """An id that the league already holds with other content."""


class UnconfirmedError(InputError):
    """A sync that would void so much that it may be of the wrong file."""

    def __init__(self, doubt: str) -> None:
        super().__init__(
            f"{doubt} Nothing was changed. See the changes with --dry-run, and confirm with --yes."
        )
        self.doubt = doubt


class StoreError(StreamrankError):
    """A league file that cannot be opened, read or written."""


class UnsolvableError(StreamrankError):
    """A network whose stiffnesses are too far apart for the arithmetic."""

    def __init__(self) -> None:
        super().__init__(
            "The ratings cannot be solved, as some weights, variances, terms or pinned settings are too many "
            "orders of magnitude apart. Bring the extreme ones closer to the rest."
        )


class ConvergenceWarning(RuntimeWarning):
    """A solve stopped short of its tolerance, so ratings may be off by more than is promised."""
