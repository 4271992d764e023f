"""Numbers and times as every view shows them."""

from collections.abc import Sequence

from streamrank._cli.columns import Column
from streamrank._cli.terminal import Screen

INTERVAL_WIDTH = 21
ERRORS_IN_95_PERCENT = 1.96


def counted(number: float, one: str, many: str = "") -> str:
    return f"{amount(number)} {one if number == 1 else many or one + 's'}"


def amount(number: float) -> str:
    """A count, which weights can make a fraction."""
    return f"{number:,.0f}" if number == int(number) else f"{number:,.2f}".rstrip("0").rstrip(".")


def signed(number: float, decimals: int = 1) -> str:
    return f"{number:+z.{decimals}f}"


def percent(chance: float) -> str:
    """Never 0% or 100% for something that is merely very unlikely or very likely."""
    if 0 < chance < 0.001:
        return "<0.1%"
    return ">99.9%" if 0.999 < chance < 1 else f"{chance:.1%}"


def day(time: str | None) -> str:
    return (time or "")[:10]


def minute(time: str | None) -> str:
    return (time or "")[:16].replace("T", " ")


def estimate(screen: Screen, value: float, error: float) -> str:
    return f"{value:z.0f} {screen.sign('±')} {error:.0f}"


def estimate_column(
    screen: Screen, header: str, values: Sequence[float], errors: Sequence[float], decimals: int = 0
) -> Column:
    """Value ± error, with the signs in line."""
    sign = screen.sign("±")
    width = len(f"{max(errors, default=0):.{decimals}f}")
    pattern = f"{{:z.{decimals}f}} {sign} {{:{width}.{decimals}f}}"
    return Column(header, list(map(pattern.format, values, errors)))


def change_column(changes: Sequence[float], spare: int = 0) -> Column:
    cells = [signed(change) for change in changes]
    styles = ["dim" if cell == "+0.0" else "green" if cell[0] == "+" else "red" for cell in cells]
    return Column("Change", cells, style=styles, spare=spare)


def interval_column(screen: Screen, ratings: Sequence[float], errors: Sequence[float], spare: int) -> Column:
    """Each rating's 95% interval, drawn on one axis whose ends are the header."""
    reaches = [ERRORS_IN_95_PERCENT * error for error in errors]
    low = min((rating - reach for rating, reach in zip(ratings, reaches, strict=True)), default=0.0)
    high = max((rating + reach for rating, reach in zip(ratings, reaches, strict=True)), default=0.0)
    scale = (INTERVAL_WIDTH - 1) / (high - low) if high > low else 0.0
    line, dot = screen.sign("─"), screen.sign("●")
    cells = []
    for rating, reach in zip(ratings, reaches, strict=True):
        start, middle = round((rating - reach - low) * scale), round((rating - low) * scale)
        end = round((rating + reach - low) * scale)
        cells.append(" " * start + line * (middle - start) + dot + line * (end - middle))
    left, right = f"{low:z.0f}", f"{high:z.0f}"
    header = left + "95%".center(INTERVAL_WIDTH - len(left) - len(right)) + right
    return Column(header, cells, left=True, style="cyan", spare=spare)


def chance_columns(screen: Screen, header: str, chances: Sequence[float]) -> list[Column]:
    bars = [screen.sign("█") * round(chance * 30) for chance in chances]
    return [Column(header, [percent(p) for p in chances]), Column("", bars, left=True, style="cyan", spare=1)]
