"""What a match or an event becomes once one competitor is anonymous. Nothing here writes."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any

from streamrank._league.aliases import renamed
from streamrank._league.mentions import Mentions
from streamrank._model.rules import OWN_VARIANCE
from streamrank._records.limits import NAME_LENGTH
from streamrank._records.match import Match, names_in
from streamrank._records.names import name_key
from streamrank._store import rows
from streamrank._store.ids import positions_named
from streamrank._store.log import Event, Stored

Version = tuple[int, Match]
"""A log position, and the match there as it was first stored or at some amendment."""

_NAME_KEYS = ("source", "into", "competitor", "name")


def versions_in(event: Event) -> list[Version]:
    data = event.data
    if event.event == "amend":
        return [(data["match"], rows.from_data(data[key])) for key in ("before", "fields")]
    if event.event == "sync":
        return [(log_position, rows.from_data(fields)) for log_position, fields in data["amended"]]
    return []


def names_in_event(event: Event) -> list[str]:
    """Every competitor that it names."""
    data = event.data
    if event.event == "config":
        return [key.removeprefix(OWN_VARIANCE) for key in data["settings"] if key.startswith(OWN_VARIANCE)]
    if event.event in ("merge", "rename", "void", "seed", "anchor"):
        return [data[key] for key in _NAME_KEYS if key in data]
    return [name for _, match in versions_in(event) for name in names_in(match)]


class Anonymiser:
    """An id or a label is changed only if it is on their matches alone.

    Others' results go on coming with such text, and a player who calls themselves after a map or a mode must
    not be able to take that away with them.
    """

    def __init__(
        self,
        names: Mapping[str, str],
        mentions: Mentions,
        versions: Sequence[Version],
        events: Sequence[Event],
    ) -> None:
        """`names` has a new name for each key, the present one first. `versions` are all that hold any."""
        self._names, self._mentions = names, mentions
        self.anonymous = next(iter(names.values()))
        theirs = {p for p, match in versions if not names.keys().isdisjoint(map(name_key, names_in(match)))}
        # Each text that mentions them, with what it is: those that stay, and those that were replaced so far.
        self.changed: set[tuple[str, str]] = set()
        self.kept = {
            (field, text if field == "id" else name_key(text))
            for log_position, match in versions
            if log_position not in theirs
            for field, text in _texts(match)
            if mentions.are_in(text)
        }
        seeds = (e.data for e in events if e.event == "seed" and name_key(e.data["name"]) not in names)
        contexts = {name_key(label) for seed in seeds for label in seed.get("contexts") or ()}
        self.kept.update(("context", key) for key in contexts if mentions.are_in(key))
        self.has_new_labels = False
        self._shared_labels = {key for field, key in self.kept if field != "id"}
        self._ids = self._new_ids((p, match) for p, match in versions if p in theirs)

    def _new_ids(self, versions: Iterable[Version]) -> dict[tuple[int, str], str]:
        ids: dict[tuple[int, str], str] = {}
        taken: set[str] = set()
        for log_position, match in versions:
            if (old := match.id) is None or (log_position, old) in ids or positions_named([old]):
                continue
            if (new := self._text(old, "id")) != old:
                # Ids tell case apart and names do not, so two may have become one.
                is_usable = new not in taken and len(new) < NAME_LENGTH
                ids[log_position, old] = new = new if is_usable else f"{self.anonymous}-m{log_position}"
                taken.add(new)
        return ids

    def name(self, name: str) -> str:
        return self._names.get(name_key(name), name)

    def stored(self, stored: Stored) -> Match:
        """A derived id holds a checksum of the names, so from now on it is stored as if it had been given."""
        match = self._match(stored.log_position, stored.match)
        return match._replace(id=stored.id) if match.id is None and match != stored.match else match

    def _match(self, log_position: int, match: Match) -> Match:
        match, label = renamed(match, self.name), self._label
        return match._replace(
            id=match.id and self._ids.get((log_position, match.id), match.id),
            context=match.context and label(match.context),
            kind=match.kind and label(match.kind),
            cluster=match.cluster and label(match.cluster),
            terms=match.terms and tuple((name, label(dimension), c) for name, dimension, c in match.terms),
            covariates=match.covariates and tuple(sorted((label(name), x) for name, x in match.covariates)),
        )

    def event(self, event: Event) -> Event:
        kind, data = event.event, dict(event.data)
        if kind in ("merge", "rename", "void", "seed", "anchor"):
            data |= {key: self.name(data[key]) for key in _NAME_KEYS if key in data}
            data |= {"reason": self._text(data["reason"], "reason")} if "reason" in data else {}
            data |= {"contexts": _with_keys(data["contexts"], self._label)} if data.get("contexts") else {}
        elif kind == "amend":
            data |= {key: self._fields(data["match"], data[key]) for key in ("before", "fields")}
        elif kind == "sync":
            data["amended"] = [[at, self._fields(at, fields)] for at, fields in data["amended"]]
        elif kind == "config":
            data["settings"] = _with_keys(data["settings"], self._setting)
        elif kind == "tuning":
            data["tuning"] = data["tuning"] and _with_keys(data["tuning"], self._setting)
        elif kind == "season" and self._mentions.are_in(data["name"]):
            self.kept.add(("season name", name_key(data["name"])))
        elif kind == "replay":
            data["sources"] = [self._text(source, "file name") for source in data["sources"]]
            data["parts"] = [[*p[:2], self._text(p[2], "file name"), *p[3:]] for p in data["parts"]]
        return event._replace(data=data)

    def receipt(self, receipt: dict[str, Any]) -> dict[str, Any]:
        """One that waits to be sent to a broker."""
        new = dict(receipt)
        is_theirs = any(name_key(row["name"]) in self._names for row in receipt.get("ratings", ()))
        if (
            receipt["id"]
            and (is_theirs or receipt["status"] != "added")
            and not positions_named([receipt["id"]])
        ):
            new["id"] = self._mentions.replaced(receipt["id"], self.anonymous)
        if "reason" in receipt:
            new["reason"] = self._mentions.replaced(receipt["reason"], self.anonymous)
        if "warnings" in receipt:
            new["warnings"] = [self._mentions.replaced(text, self.anonymous) for text in receipt["warnings"]]
        if "ratings" in receipt:
            new["ratings"] = [row | {"name": self.name(row["name"])} for row in receipt["ratings"]]
        return new

    def _fields(self, log_position: int, fields: dict[str, Any]) -> dict[str, Any]:
        old = rows.from_data(fields)
        return fields if (new := self._match(log_position, old)) == old else rows.to_data(new)

    def _setting(self, name: str) -> str:
        stem, dot, label = name.partition(".")
        return stem + dot + (self.name if stem + dot == OWN_VARIANCE else self._label)(label)

    def _label(self, label: str) -> str:
        if name_key(label) in self._shared_labels or (new := self._text(label, "label")) == label:
            return label
        self.has_new_labels = True
        return new[:NAME_LENGTH].strip()

    def _text(self, text: str, what: str) -> str:
        if (new := self._mentions.replaced(text, self.anonymous)) != text:
            self.changed.add((what, text if what == "id" else name_key(text)))
        return new


def _texts(match: Match) -> Iterator[tuple[str, str]]:
    """Its free text, each with what it is."""
    for field in ("id", "context", "kind", "cluster"):
        if text := getattr(match, field):
            yield field, text
    yield from (("dimension", dimension) for _, dimension, _ in match.terms or ())
    yield from (("covariate", name) for name, _ in match.covariates or ())


def _with_keys(values: dict[str, Any], change: Callable[[str], str]) -> dict[str, Any]:
    return {change(key): value for key, value in values.items()}
