"""Printing. Results go to standard output; notices and progress go to standard error."""

import logging
import sys
import threading
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from decimal import Decimal
from typing import TYPE_CHECKING, Any

from ..errors import printable

if TYPE_CHECKING:
    from rich.console import Console

_COLOURS = {
    "optimal": "green",
    "feasible": "yellow",
    "suboptimal": "yellow",
    "undecided": "yellow",
    "unknown": "yellow",
    "impossible": "bold red",
    "infeasible": "bold red",
}
_PROGRESS_DELAY = 0.5  # seconds; quick work shows no bar


def notice(text: str) -> None:
    print(printable(text), file=sys.stderr, flush=True)


def say(text: str = "") -> None:
    print(printable(text), flush=True)


def print_json(record: Mapping[str, Any]) -> None:
    from ..core.decimals import to_json

    print(to_json(record), flush=True)


def announce(answer: Any, as_json: bool, about: str | None = None) -> None:
    """Print the notes of a result, bound or verdict, after the name that they are `about`, and its JSON."""
    for note in answer.notes:
        notice(note if about is None else f"{about}: {note}")
    if as_json:
        print_json(answer.to_dict())


def percent(value: float | None) -> str:
    return "-" if value is None else f"{brief(value)}%"


def conduct(run: Any) -> dict[str, str | None]:
    """Return the fields that tell what was amiss with the run behind a result or a verdict."""
    return {"overrun": f"{brief(run.overrun)} s" if run.overrun else None, "crash": run.crash}


def brief(value: float) -> str:
    """Format a number so that a small one does not look like 0."""
    return f"{value:.2f}" if value == 0 or abs(value) >= 0.1 else f"{Decimal(f'{value:.2g}'):f}"


def cell(value: Any) -> str:
    if isinstance(value, float | Decimal):
        return f"{Decimal(str(value)):f}"
    return "-" if value is None else printable(value)


def print_table(headers: Sequence[str], rows: Iterable[Iterable[Any]], text: Sequence[str] = ()) -> None:
    """Print a table. The columns named in `text` are set to the left, and the others to the right."""
    from rich import box
    from rich.cells import cell_len
    from rich.table import Table
    from rich.text import Text

    cells, console = [[cell(value) for value in row] for row in rows], _console(stderr=False)
    columns = list(zip(headers, *cells, strict=True))
    widths = [max(map(cell_len, column)) for column in columns]
    # Columns narrow only between words. A number broken across lines would read as another number.
    least = [max(map(cell_len, " ".join(column).split()), default=0) for column in columns]
    gaps = 2 * len(columns)
    while sum(widths) + gaps > console.width and widths != least:
        widths[max(range(len(widths)), key=lambda index: widths[index] - least[index])] -= 1
    console.width = sum(widths) + gaps

    table = Table(box=box.SIMPLE_HEAD, show_edge=False, padding=(0, 1, 0, 0), show_header=any(headers))
    for header, width in zip(headers, widths, strict=True):
        table.add_column(Text(header), justify="left" if header in text else "right", width=width)
    for row in cells:
        table.add_row(*(Text(shown, style=_COLOURS.get(shown, "")) for shown in row))
    with console.capture() as captured:
        console.print(table)
    print("\n".join(line.rstrip() for line in captured.get().splitlines()), flush=True)


def print_fields(fields: Mapping[str, Any]) -> None:
    """Print one answer as a list of names and values, leaving out those that are None."""
    print_table(("", ""), [pair for pair in fields.items() if pair[1] is not None], text=("",))


def _console(stderr: bool) -> "Console":
    from rich.console import Console

    stream = sys.stderr if stderr else sys.stdout
    return Console(file=stream, width=None if stream.isatty() else 200, highlight=False, markup=False)


class _Notices(logging.Handler):
    """Prints each of the library's messages once."""

    def __init__(self) -> None:
        super().__init__()
        self._seen: set[str] = set()

    def emit(self, record: logging.LogRecord) -> None:
        if (message := record.getMessage()) not in self._seen:
            self._seen.add(message)
            notice(message)


@contextmanager
def progress(description: str, total: int) -> Iterator[Callable[..., None]]:
    """Show the library's notices and, on a terminal, a bar. Yields `advance(steps=1)`."""
    logger, handler = logging.getLogger("cddopt"), _Notices()
    level = logger.level
    logger.addHandler(handler)
    logger.setLevel(logging.INFO)
    try:
        if sys.stderr.isatty():
            with _bar(description, total) as advance:
                yield advance
        else:
            yield lambda steps=1: None
    finally:
        logger.removeHandler(handler)
        logger.setLevel(level)


@contextmanager
def _bar(description: str, total: int) -> Iterator[Callable[..., None]]:
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeElapsedColumn

    counted = () if total == 1 else (MofNCompleteColumn(),)
    bar = Progress(
        TextColumn("{task.description}", markup=False),
        BarColumn(),
        *counted,
        TimeElapsedColumn(),
        console=_console(stderr=True),
        transient=True,
        redirect_stdout=sys.stdout.isatty(),
        refresh_per_second=4,
    )
    task = bar.add_task(printable(description), total=None if total == 1 else total)
    timer = threading.Timer(_PROGRESS_DELAY, bar.start)
    timer.start()
    try:
        yield lambda steps=1: bar.update(task, advance=steps)
    finally:
        timer.cancel()
        timer.join()
        if bar.live.is_started:
            bar.stop()
