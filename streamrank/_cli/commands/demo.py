"""`demo`: a tour of a simulated league that lives in memory."""

import time

from streamrank._cli import terminal
from streamrank._cli.parsing import command

COMPETITORS = 14
PAST_MATCHES = 600
LIVE_MATCHES = 4
BEAT_SECONDS = 0.5


@command("""
    streamrank demo
""")
def demo() -> None:
    """See it work on a simulated league. Touches no file."""
    from streamrank._cli.views import forecasts, results, standings
    from streamrank._league import League
    from streamrank._simulation import simulate

    screen = terminal.Screen()
    records = list(simulate(COMPETITORS, PAST_MATCHES + LIVE_MATCHES, seed=1, drift=80).records())

    def heading(text: str) -> None:
        screen.write(["", *screen.paragraph(text, "bold cyan")])

    with League() as league:
        with terminal.progress("Replaying") as progress:
            report = league.replay(records[:PAST_MATCHES], progress=progress)
        screen.say(f"Replayed {report.matches:,} simulated matches among {report.competitors} players.")

        heading("New results arrive")
        for record in records[PAST_MATCHES:]:
            if screen.width:
                time.sleep(BEAT_SECONDS)
            screen.write(results.receipt(screen, league.add(**record), record))

        heading("The standings")
        rows = league.standings()
        screen.write(standings.standings(screen, rows))

        heading("If the top two met now")
        a, b = rows[0].name, rows[1].name
        screen.write(forecasts.duel(screen, league.predict(a, b), a, b))

    heading("Now with your own results")
    screen.write(["  streamrank add Ada Bo 3-1", "  streamrank replay results.csv", "  streamrank standings"])
