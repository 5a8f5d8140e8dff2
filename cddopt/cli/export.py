"""`cddopt export`."""

from typing import Any

import click

from . import options
from .console import notice, progress


@click.command(short_help="Write the time-indexed model as an .mps or .lp file.")
@click.argument("source", metavar="INSTANCE")
@click.option("--out", required=True, metavar="FILE", help="An .mps or .lp file.")
@options.reading
def export(source: str, out: str, **reading: Any) -> None:
    """Write the time-indexed integer program of INSTANCE, for any solver to read."""
    from ..core.decimals import plain
    from ..engine import formulations

    options.keep_apart([source], [out])
    instance = options.load_instance(source, reading)
    with progress("Writing", 1):
        formulations.export(instance, out)
    time = "T" if instance.time_unit == 1 else f"T * {plain(instance.time_unit)}"
    notice(f"Wrote {out}. Variable x_J_T is 1 if job number J starts at time {time}.")
