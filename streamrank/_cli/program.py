"""The `streamrank` group: every command, under the heading that it has in the help."""

import click

from streamrank._cli.commands import (
    adding,
    club,
    competitors,
    correcting,
    demo,
    feeding,
    fitting,
    forecasting,
    ladder,
    replaying,
    settings,
    sharing,
    simulating,
    upkeep,
)
from streamrank._cli.parsing import database_option, write_examples

SECTIONS: dict[str, list[click.Command]] = {
    "Start": [demo.demo, settings.init],
    "Enter results": [adding.add, feeding.feed, replaying.replay, fitting.fit],
    "Look": [
        ladder.standings,
        competitors.show,
        competitors.history,
        competitors.compare,
        competitors.matches,
        competitors.explain,
        ladder.upsets,
        ladder.effects,
    ],
    "Look ahead": [
        forecasting.predict,
        simulating.simulate,
        forecasting.teams,
        forecasting.suggest,
        replaying.backtest,
    ],
    "Run a club": [club.pair, club.season],
    "Correct": [
        correcting.undo,
        correcting.void,
        correcting.amend,
        correcting.merge,
        correcting.rename,
        correcting.erase,
        correcting.log,
    ],
    "Adjust": [settings.seed, settings.anchor, settings.tune, settings.config],
    "Look after the file": [upkeep.info, upkeep.check, upkeep.export, upkeep.backup],
    "Share": [sharing.serve, sharing.publish, sharing.plot],
}

EXAMPLES = """
    streamrank demo
    streamrank add Ada Bo 3-1
    streamrank --db club.db replay season.csv
    streamrank --db club.db standings
    streamrank standings --help
"""


class Program(click.Group):
    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        width = max(map(len, self.commands))
        for heading, commands in SECTIONS.items():
            with formatter.section(heading):
                formatter.write_dl([(f"{c.name:{width}}", c.get_short_help_str(80)) for c in commands])

    def format_epilog(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        write_examples(formatter, EXAMPLES)


@click.group(
    "streamrank",
    cls=Program,
    commands=[command for commands in SECTIONS.values() for command in commands],
    params=[database_option(hidden=False)],
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@click.version_option(package_name="streamrank", message="streamrank %(version)s")
def program() -> None:
    """Live ratings with error bars, from a durable and correctable record of results."""
