"""Matches to come."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from streamrank._cli.columns import Column, table, text_column
from streamrank._cli.terminal import Screen
from streamrank._cli.views import cells

if TYPE_CHECKING:
    from streamrank._reports.forecasts import Chance, Forecast, Lineup, Pairing


def duel(screen: Screen, forecast: "Forecast", a: str, b: str) -> Iterator[str]:
    outcomes = [(f"{a} wins", forecast.p_a), ("Draw", forecast.p_draw), (f"{b} wins", forecast.p_b)]
    if not forecast.p_draw:
        del outcomes[1]
    labels, chances = zip(*outcomes, strict=True)
    yield from table(screen, [text_column(screen, "", labels), *cells.chance_columns(screen, "", chances)])
    if forecast.margin is not None:
        yield from screen.paragraph(f"Expected margin for {a}: {cells.signed(forecast.margin, 2)}", "dim")
    if points := forecast.head_start:
        advice = f"A head start of {abs(points):,} for {a if points > 0 else b} would level the game."
        yield from screen.paragraph(advice, "dim")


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
