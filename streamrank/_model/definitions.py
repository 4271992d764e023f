"""What is known of one setting, whatever its value."""

from dataclasses import KW_ONLY, dataclass
from enum import Enum, auto
from typing import Any, Generic, TypeVar, overload

from streamrank._model.presets import Preset
from streamrank._records.names import name_key

Value = TypeVar("Value", float, float | None, bool)


class Needs(Enum):
    """What a preset must have for a setting to apply."""

    NOTHING = auto()
    PRIORS = auto()
    TIME = auto()


class Role(Enum):
    """What becomes of a setting when tuning changes the points in a unit of margin."""

    RATING_SCALE = auto()  # a distance between ratings, which follows them
    MARGIN_WORTH = auto()  # the points in a unit of margin
    MARGIN_NOISE = auto()  # the luck in a margin, in those points
    OTHER = auto()  # it stays
    AFTER_THE_FIT = auto()  # it stays, and pinning it is no reason to tune the others again


@dataclass
class Definition(Generic[Value]):
    default: Value  # None: it comes from the data
    low: float
    high: float
    unit: str
    meaning: str
    _: KW_ONLY
    per: str = ""  # what may follow a dot in the name
    needs: Needs = Needs.PRIORS
    role: Role = Role.OTHER
    name: str = ""

    def applies_to(self, preset: Preset) -> bool:
        return self.needs is Needs.NOTHING or (
            preset.has_time if self.needs is Needs.TIME else preset.has_priors
        )

    def named(self, label: str) -> str:
        """The setting's name for one kind, covariate or competitor. An empty label is the plain setting."""
        return f"{self.name}.{name_key(label)}" if label else self.name


class Attribute(Definition[Value]):
    """A setting as an attribute of `Settings`: its definition on the class, and its value on an instance."""

    def __set_name__(self, owner: type, name: str) -> None:
        self.name = name

    @overload
    def __get__(self, settings: None, owner: type) -> Definition[Value]: ...

    @overload
    def __get__(self, settings: object, owner: type) -> Value: ...

    def __get__(self, settings: Any, owner: type) -> Any:
        if settings is None:
            return self
        value = vars(settings)[self.name] = settings.of(self)  # which the next look-up finds first
        return value
