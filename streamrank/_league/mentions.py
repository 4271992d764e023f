"""Where free text, such as a reason or a file's name, speaks of a competitor."""

from collections.abc import Collection, Iterable, Iterator

from streamrank._records.names import name_key

Span = tuple[int, int]


class Mentions:
    """A mention is one of their names as a whole word, in any case, and not as part of another's name."""

    def __init__(self, keys: Collection[str], other_keys: Iterable[str]) -> None:
        self._keys = sorted(keys, key=len, reverse=True)
        self._longer = [other for other in other_keys if any(any(_spans(key, other)) for key in keys)]

    def are_in(self, text: str) -> bool:
        return bool(self._found(name_key(text)))

    def replaced(self, text: str, name: str) -> str:
        folded = name_key(text)
        if not (found := self._found(folded)):
            return text
        # Where folding moves characters, as from ß to ss, the spans fit only the folded text.
        text = text if len(text) == len(folded) and text.lower() == folded else folded
        for start, end in sorted(found, reverse=True):
            text = text[:start] + name + text[end:]
        return text

    def _found(self, folded: str) -> list[Span]:
        found: list[Span] = []
        for key in self._keys:
            for start, end in _spans(key, folded):
                others = (span for other in self._longer for span in _spans(other, folded))
                is_anothers = any(first <= start and end <= last for first, last in others)
                if not is_anothers and all(end <= first or last <= start for first, last in found):
                    found.append((start, end))
        return found


def _spans(word: str, text: str) -> Iterator[Span]:
    start = text.find(word)
    while start >= 0:
        end = start + len(word)
        if not _run_on(text[start - 1 : start], word[0]) and not _run_on(word[-1], text[end : end + 1]):
            yield start, end
        start = text.find(word, start + 1)


def _run_on(left: str, right: str) -> bool:
    """Whether two characters are of one word. Scripts without case may have no spaces, and never run on."""
    return (left.isdigit() and right.isdigit()) or (left.islower() and right.islower())
