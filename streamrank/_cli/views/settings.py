"""Settings and learned effects."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from streamrank._cli.columns import Column, prose_column, table, text_column
from streamrank._cli.terminal import Screen
from streamrank._records.names import name_key
from streamrank._records.suggestions import unknown_name

if TYPE_CHECKING:
    from streamrank._reports.ratings import Effect, Setting

SOURCE_STYLES = {"default": "dim", "pinned": "yellow"}


def named(settings: Sequence["Setting"], names: Sequence[str], must_exist: bool) -> list["Setting"]:
    """The settings with these names. After a change that left none of them listed, all the settings."""

    def key(name: str) -> str:
        return name_key(name).replace("-", "_")

    by_key = {key(setting.name): setting for setting in settings}
    if must_exist and (unknown := [name for name in names if key(name) not in by_key]):
        raise unknown_name(unknown[0], [setting.name for setting in settings], "setting")
    return [by_key[key(name)] for name in names if key(name) in by_key] or list(settings)


def settings(screen: Screen, settings: Sequence["Setting"]) -> Iterator[str]:
    sources = [setting.source for setting in settings]
    return table(
        screen,
        [
            Column("Setting", [screen.text(setting.name) for setting in settings], left=True),
            Column("Value", [_value(setting.value) for setting in settings]),
            Column("Unit", [setting.unit for setting in settings], left=True, spare=1),
            Column("Source", sources, left=True, style=[SOURCE_STYLES.get(s, "green") for s in sources]),
            prose_column(screen, "Meaning", [setting.meaning for setting in settings], "dim"),
        ],
    )


def tuning(screen: Screen, after: Sequence["Setting"]) -> Iterator[str]:
    """The settings that are not at their defaults."""
    if not any(setting.source == "tuned" for setting in after):
        yield from screen.paragraph(
            "Nothing was tuned. A league keeps the defaults under 200 matches, and always under paper."
        )
        return
    yield from settings(screen, [setting for setting in after if setting.source != "default"])
    yield from ["", *screen.paragraph("The other settings have their defaults; config shows them.", "dim")]


def _value(value: float | bool | None) -> str:
    if value is None:
        return "auto"
    if isinstance(value, bool):
        return str(value).lower()
    return f"{value:z.0f}" if abs(value) >= 1000 else f"{value:z.4g}"


def effects(screen: Screen, effects: Sequence["Effect"]) -> Iterator[str]:
    if not effects:
        yield from screen.paragraph("No effects: no match has a home side, unequal teams or a covariate.")
        return
    sign = screen.sign("±")
    margins = [
        "" if effect.margin is None else f"{effect.margin:+z.3g} {sign} {effect.margin_error or 0:.2g}"
        for effect in effects
    ]
    points = [f"{effect.effect:+z.4g} {sign} {effect.error:.3g}" for effect in effects]
    yield from table(
        screen,
        [
            text_column(screen, "Effect", [effect.name for effect in effects]),
            Column("Type", [effect.type for effect in effects], left=True, style="dim", spare=2),
            Column("Points per unit", points),
            Column("As a margin", margins, spare=1),
        ],
    )
