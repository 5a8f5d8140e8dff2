"""`cddopt verify`."""

import signal
import sys
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import click

from ..errors import InputError
from . import options
from .console import notice, print_json, print_table, progress, say

_ALONE_SECONDS = 0.3  # about what it takes to start the workers
_WORKER_BYTES = 10**9


@click.command(short_help="Check certificates, trusting no number in them.")
@click.argument("paths", metavar="PATH...", nargs=-1, required=True)
@options.as_json
def verify(paths: tuple[str, ...], as_json: bool) -> None:
    """Check certificate files, or all .json files in folders.

    The exit status is 1 if one is rejected, and 2 if one cannot be read.
    """
    files = [file for path in paths for file in _files(Path(path))]
    records: list[dict[str, Any]] = []
    with progress("Verifying", len(files)) as advance:
        for record in _check_all(files):
            if isinstance(record, InputError):
                notice(f"cddopt: {record}")
            else:
                records.append(record)
                if as_json:
                    print_json(record)
            advance()
    accepted = [record for record in records if record["accepted"]]
    if not as_json:
        _print(records, accepted, len(files))
    sys.exit(2 if len(records) < len(files) else int(len(accepted) < len(records)))


def _files(path: Path) -> list[Path]:
    if not path.is_dir():
        return [path]
    found = sorted(file for file in path.rglob("*") if file.suffix.lower() == ".json" and file.is_file())
    if not found:
        raise InputError(f"The folder {path} holds no .json files.")
    return found


def _check_all(files: list[Path]) -> Iterator[dict[str, Any] | InputError]:
    """Check the files in order: here while that is quick, and then on all cores that memory allows."""
    from ..core import machine

    began = time.monotonic()
    for done, file in enumerate(files):
        if time.monotonic() - began > _ALONE_SECONDS:
            workers = min(machine.threads(), len(files) - done, int(machine.memory_budget() // _WORKER_BYTES))
            if workers > 1:
                yield from _check_together(files[done:], workers)
                return
        yield _check(file)


def _check_together(files: list[Path], workers: int) -> Iterator[dict[str, Any] | InputError]:
    import multiprocessing
    from concurrent.futures import ProcessPoolExecutor
    from concurrent.futures.process import BrokenProcessPool

    # Ctrl-C reaches the workers too, and ends them without a traceback.
    pool = ProcessPoolExecutor(
        workers, multiprocessing.get_context("spawn"), signal.signal, (signal.SIGINT, signal.SIG_DFL)
    )
    try:
        for file, future in zip(files, [pool.submit(_check, file) for file in files], strict=True):
            try:
                yield future.result()
            except BrokenProcessPool:  # The system ended a worker, most likely for its memory.
                yield _check(file)
    finally:
        pool.shutdown(wait=False, cancel_futures=True)


def _check(file: Path) -> dict[str, Any] | InputError:
    from ..certificate.checks.reading import CertificateError
    from ..certificate.verification import verify

    try:
        checked = verify(file)
    except CertificateError as error:
        return {"file": str(file), "accepted": False, "reason": str(error)}
    except InputError as error:
        return error
    return {
        "file": str(file),
        "accepted": True,
        "instance": checked.instance,
        "optimal": checked.optimal,
        "objective": checked.objective,
        "lower_bound": checked.lower_bound,
        **({"infeasible": True} if checked.infeasible else {}),
    }


def _proves(record: dict[str, Any]) -> str:
    return "optimal" if record["optimal"] else "infeasible" if "infeasible" in record else "a bound"


def _print(records: list[dict[str, Any]], accepted: list[dict[str, Any]], total: int) -> None:
    if accepted:
        print_table(
            ("instance", "proves", "objective", "lower bound"),
            [(r["instance"], _proves(r), r["objective"], r["lower_bound"]) for r in accepted],
            text=("instance", "proves"),
        )
    for record in records:
        if not record["accepted"]:
            say(f"{record['file']} is rejected: {record['reason']}.")
    if accepted or total > 1:
        say(f"{len(accepted)} of {total} accepted; {sum(r['optimal'] for r in accepted)} proven optimal.")
