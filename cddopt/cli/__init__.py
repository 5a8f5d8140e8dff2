"""The command line: parsing and printing. Each command imports what it needs when it runs."""

import copy
import gc
import io
import os
import sys
from contextlib import suppress
from importlib import import_module
from typing import Any, NoReturn

import click

from .. import __version__
from ..errors import InputError, printable, quote

_COMMANDS = (
    "solve",
    "bound",
    "certify",
    "verify",
    "bench",
    "report",
    "reproduce",
    "generate",
    "export",
    "methods",
)
_BAD_INPUT, _INTERRUPTED, _CLOSED_PIPE = 2, 130, 141


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        return getattr(import_module(f".{cmd_name}", __name__), cmd_name) if cmd_name in _COMMANDS else None

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        try:
            return super().parse_args(ctx, args or ["--help"])
        except click.UsageError as error:
            _fail(error.format_message())

    def resolve_command(self, ctx: click.Context, args: list[str]) -> Any:
        name, command, rest = super().resolve_command(ctx, args)
        if command is not None and not ctx.resilient_parsing:
            _refuse_lost_values(command, rest)
        return name, command, rest

    def invoke(self, ctx: click.Context) -> Any:
        """Turn each way of failing into one line and its exit status."""
        try:
            try:
                return super().invoke(ctx)
            finally:
                sys.stdout.flush()
        except click.ClickException as error:
            _fail(error.format_message())
        except InputError as error:
            _fail(str(error))
        except MemoryError:
            _fail("There is not enough memory for this.")
        except BrokenPipeError:
            with suppress(OSError):  # Python flushes once more as it exits.
                os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            sys.exit(_CLOSED_PIPE)
        except OSError as error:
            _fail(f"{error.filename}: {error.strerror}." if error.filename else f"{error.strerror or error}.")
        except KeyboardInterrupt:
            _fail("Interrupted.", _INTERRUPTED)


def _refuse_lost_values(command: click.Command, args: list[str]) -> None:
    """Click keeps only the last value of an option. So parse for a twin whose options keep them all."""
    twin = copy.copy(command)
    twin.params = list(map(copy.copy, command.params))
    single = [option for option in twin.params if isinstance(option, click.Option) and not option.multiple]
    for option in single:
        option.multiple = True
    context = click.Context(twin, resilient_parsing=True)  # Other faults are left to the command itself.
    given = twin.make_parser(context).parse_args(list(args))[0]
    for option in single:
        texts = given.get(option.name or "")
        if isinstance(texts, list) and len(set(texts)) > 1:
            first, *others = (option.type.convert(text, option, context) for text in texts)
            for text in (text for text, value in zip(texts[1:], others, strict=True) if value != first):
                raise InputError(
                    f"{option.opts[0]} takes one value, but is given {quote(texts[0])} and {quote(text)}."
                )


def _fail(message: str, status: int = _BAD_INPUT) -> NoReturn:
    click.echo(f"cddopt: {printable(message)}", err=True)
    sys.exit(status)


@click.group(
    cls=_Commands, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100}
)
@click.version_option(__version__, prog_name="cddopt")
def cli() -> None:
    """Single-machine earliness/tardiness scheduling: how good is this schedule, and how do you know?

    \b
    Try:
      cddopt solve sch1000-k1-h0.2 --certificate proof.json
      cddopt verify proof.json
      cddopt certify sch50-k1-h0.4 --value 24868
    """


def main() -> None:
    """Run the command line as a process."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    gc.set_threshold(100_000)  # Importing Numba makes very many objects, and no garbage.
    try:
        cli(prog_name="cddopt")
    except SystemExit as ending:
        watchdog = sys.modules.get("cddopt.engine.watchdog")
        if watchdog is not None and watchdog.has_stragglers():
            # The answer is out, so do not wait for a solver that is slow to stop.
            with suppress(OSError):
                sys.stdout.flush()
                sys.stderr.flush()
            os._exit(ending.code if isinstance(ending.code, int) else 1)
        gc.freeze()  # Or Python would sweep through them all as it exits.
        raise
