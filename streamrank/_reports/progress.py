"""How long work says where it is."""

from collections.abc import Callable

Progress = Callable[[str, int, int | None], None]
"""Called with a label, the amount done, and the total if it is known."""
