import click

from replay.archive.agreement import agreement
from replay.archive.scale import scale, workers
from replay.command import run

if __name__ == "__main__":
    run(click.Group(commands=[agreement, scale, workers], help="`fit` on Dask, beside `replay`."))
