"""Everything about a league but its matches."""

import json
import zlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

from streamrank._model.presets import LIVE, PRESETS, Preset
from streamrank._records.names import name_key

OWN_VARIANCE = "variance."
"""With a competitor's name after it, the setting that pins their own variance."""

ContextSeeds = Mapping[str, Sequence[float]]
"""For each of a competitor's contexts, the points that it adds to their seed, and the error of that."""


class Tuning(NamedTuple):
    """Fitted settings, and the size of the league that they came from."""

    values: Mapping[str, float]
    matches: int = 0
    span_days: float = 0.0
    games: float = 0.0

    def to_json(self) -> dict[str, Any]:
        """As the log and an export have it."""
        games = {"games": self.games} if self.games > self.matches else {}
        return {"matches": self.matches, "span_days": self.span_days, **games, **self.values}

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> "Tuning":
        values = {name: value for name, value in data.items() if name not in cls._fields}
        return cls(values, data["matches"], data["span_days"], data.get("games", data["matches"]))


class CarryOver(NamedTuple):
    """A season's start, at which only a share of each competitor's lead over the average is kept."""

    start: float  # seconds since 1970
    keep: float
    average: float  # a rating, before any anchor's shift


@dataclass(frozen=True)
class Rules:
    preset: Preset = LIVE
    pinned: Mapping[str, float] = field(default_factory=dict)
    tuned: Tuning | None = None
    seeds: Mapping[str, tuple[float, float | None]] = field(default_factory=dict)  # a rating and its error
    anchors: Mapping[str, float] = field(default_factory=dict)  # in the order set
    carry_overs: tuple[CarryOver, ...] = ()  # in order of time
    context_seeds: Mapping[str, ContextSeeds] = field(default_factory=dict)  # of some who have a seed

    @cached_property
    def seeded_contexts(self) -> list[str]:
        return sorted({label for own in self.context_seeds.values() for label in own})

    def has_pins_of(self, other: "Rules") -> bool:
        """True if the preset, the pinned settings and the carry-overs are the same."""
        is_alike = (self.preset, self.carry_overs) == (other.preset, other.carry_overs)
        return is_alike and _by_key(self.pinned) == _by_key(other.pinned)

    def until(self, time: float) -> "Rules":
        """Without the seasons that start later."""
        return replace(self, carry_overs=tuple(each for each in self.carry_overs if each.start <= time))

    def has_settings_of(self, other: "Rules") -> bool:
        """True if only seeds and anchors differ, which concern a few competitors each."""
        return self.tuned == other.tuned and self.has_pins_of(other)

    def renamed(self, old: str, new: str) -> "Rules":
        """With a competitor's own variance under their new name."""
        key = name_key(OWN_VARIANCE + old)
        pinned = {OWN_VARIANCE + new if name_key(pin) == key else pin: v for pin, v in self.pinned.items()}
        return replace(self, pinned=pinned)

    def to_json(self) -> dict[str, Any]:
        return {
            "preset": self.preset.name,
            "pinned": dict(self.pinned),
            "tuned": self.tuned and self.tuned.to_json(),
            "seeds": dict(self.seeds),
            "anchors": list(self.anchors.items()),
            "carry_overs": self.carry_overs,
        } | ({"context_seeds": dict(self.context_seeds)} if self.context_seeds else {})

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> "Rules":
        tuned = data["tuned"] and Tuning.from_json(data["tuned"])
        seeds = {name: (rating, error) for name, (rating, error) in data["seeds"].items()}
        carry_overs = tuple(CarryOver(*each) for each in data["carry_overs"])
        preset, anchors = PRESETS[data["preset"]], dict(data["anchors"])
        return cls(preset, data["pinned"], tuned, seeds, anchors, carry_overs, data.get("context_seeds", {}))

    @cached_property
    def checksum(self) -> int:
        text = json.dumps(json.loads(json.dumps(self.to_json()), parse_int=float), sort_keys=True)
        return zlib.crc32(text.encode())


def _by_key(pinned: Mapping[str, float]) -> dict[str, float]:
    return {name_key(name): value for name, value in pinned.items()}
