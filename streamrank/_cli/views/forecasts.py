"""Matches to come."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from streamrank._cli.columns import Column, table, text_column
from streamrank._cli.terminal import Screen
from streamrank._cli.views import cells

if TYPE_CHECKING:
    from streamrank._reports.forecasts import Chance, FixtureForecast, Forecast, Lineup, Pairing


def duel(screen: Screen, forecast: "Forecast", a: str, b: str, line: float | None = None) -> Iterator[str]:
    outcomes = [(f"{a} wins", forecast.p_a), ("Draw", forecast.p_draw), (f"{b} wins", forecast.p_b)]
    if not forecast.p_draw:
        del outcomes[1]
    labels, chances = zip(*outcomes, strict=True)
    yield from table(screen, [text_column(screen, "", labels), *cells.chance_columns(screen, "", chances)])
    if forecast.margin is not None:
        yield from screen.paragraph(f"Expected margin for {a}: {_margin(screen, forecast)}", "dim")
    if forecast.p_cover is not None:
        yield from screen.paragraph(
            f"The chance that it is over {line:+g} is {cells.percent(forecast.p_cover)}."
        )
    if points := forecast.head_start:
        advice = f"A head start of {abs(points):,} for {a if points > 0 else b} would level the game."
        yield from screen.paragraph(advice, "dim")


def fixtures(screen: Screen, rows: Sequence["FixtureForecast"], line: float | None) -> Iterator[str]:
    def chances(values: Sequence[float | None]) -> list[str]:
        return [cells.percent(value or 0) if any(values) else "" for value in values]

    def names(side: str) -> list[str]:
        sides = (getattr(row, side) for row in rows)
        return [each if isinstance(each, str) else "+".join(each) for each in sides]

    at_home = all(row.home for row in rows)
    return table(
        screen,
        [
            Column("Time", [cells.minute(row.time) for row in rows], left=True, style="dim", spare=2),
            text_column(screen, "Home" if at_home else "A", names("a")),
            text_column(screen, "Away" if at_home else "B", names("b")),
            Column("At home", ["A" * (row.home and not at_home) for row in rows], spare=3),
            Column("Win", [cells.percent(row.p_a) for row in rows], style="cyan"),
            Column("Draw", chances([row.p_draw for row in rows])),
            Column("Loss", [cells.percent(row.p_b) for row in rows]),
            Column("Margin", [_margin(screen, row) for row in rows], spare=1),
            Column(f"Over {line or 0:+g}", chances([row.p_cover for row in rows])),
        ],
    )


def _margin(screen: Screen, forecast: "Forecast | FixtureForecast") -> str:
    if forecast.margin is None:
        return ""
    return f"{cells.signed(forecast.margin, 2)} {screen.sign('±')} {forecast.margin_error:.2f}"


def field(screen: Screen, chances: Sequence["Chance"]) -> Iterator[str]:
    chances = sorted(chances, key=lambda chance: -chance.p_win)
    return table(
        screen,
        [
            text_column(screen, "Side", ["+".join(chance.side) for chance in chances]),
            Column("Expected place", [f"{chance.expected_place:.1f}" for chance in chances]),
            *cells.chance_columns(screen, "Wins", [chance.p_win for chance in chances]),
        ],
    )


def lineups(screen: Screen, lineups: Sequence["Lineup"]) -> Iterator[str]:
    for number, lineup in enumerate(lineups):
        if number:
            yield ""
        forecast = lineup.forecast
        for chance, names in ((forecast.p_a, lineup.a), (forecast.p_b, lineup.b)):
            yield f"{screen.paint(f'{cells.percent(chance):>6}', 'cyan')}  {screen.text(', '.join(names))}"
        if forecast.p_draw:
            yield screen.paint(f"{cells.percent(forecast.p_draw):>6}  a draw", "dim")


def pairings(screen: Screen, pairings: Sequence["Pairing"]) -> Iterator[str]:
    yield from table(
        screen,
        [
            text_column(screen, "A", [pairing.a for pairing in pairings]),
            text_column(screen, "B", [pairing.b for pairing in pairings]),
            Column("A wins", [cells.percent(pairing.p_a) for pairing in pairings]),
            Column("Gain", [f"{pairing.gain:.2%}" for pairing in pairings], style="cyan"),
        ],
    )
    yield ""
    yield from screen.paragraph("Gain is the share of the doubt about the order that it would remove.", "dim")
