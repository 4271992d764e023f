"""Run a command of replay/ and read its Markdown tables."""

from click.testing import CliRunner


def table_rows(command, *arguments):
    result = CliRunner().invoke(command, list(map(str, arguments)), catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return [line.strip("| ").split(" | ") for line in result.stdout.splitlines() if line.startswith("| ")]
