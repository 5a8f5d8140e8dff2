"""Reading ten times the jobs takes about ten times the time and memory.

Usage: python benchmarks/reading.py [FORM...], with forms from csv, decimals, sideways, aligned, json, lists,
xlsx, order, times, junk and ragged. Memory is the peak of Python's allocations, without the process that
opens a workbook. A megabyte of junk is refused within two seconds, and the whole command refuses 4.5 MB of
ragged rows or of junk within one.
"""

import random
import string
import subprocess
import sys
import tempfile
import tracemalloc
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

from harness import fastest, show
from openpyxl import Workbook

from cddopt import InputError, Instance, Schedule, families
from cddopt.core.decimals import to_json
from cddopt.files.claims.columns import column_of
from cddopt.files.claims.reader import read_claims
from cddopt.files.instances.loading import load
from cddopt.files.schedules.reader import read_schedule
from cddopt.files.tables.headers import meaning

SIZES = (10_000, 100_000)
FORMS = (
    "csv",
    "decimals",
    "sideways",
    "aligned",
    "json",
    "lists",
    "xlsx",
    "order",
    "times",
    "junk",
    "ragged",
)
ABOUT_TEN = 15
RAGGED_BYTES = 4_500_000


def table(rows: Any, separator: str) -> str:
    return "".join(separator.join(map(str, row)) + "\n" for row in rows)


def reader(form: str, instance: Instance, path: Path) -> Callable[[], object]:
    """Write the instance, or a schedule of it, in this form. Return the call that reads it."""
    data = instance.to_dict()
    jobs = zip(instance.labels, data["p"], data["alpha"], data["beta"], strict=True)
    rows = [["job", "p", "alpha", "beta", "due"], *([f"J{job}", *rest, data["due"]] for job, *rest in jobs)]
    if form == "xlsx":
        book = Workbook(write_only=True)
        sheet = book.create_sheet()
        for row in rows:
            sheet.append(row)
        book.save(path)
        return partial(load, path)
    schedule = Schedule(instance, range(instance.n))
    texts: dict[str, Callable[[], str]] = {
        "csv": lambda: table(rows, ","),
        "decimals": lambda: table([rows[0], *([job, f"{p},25", *rest] for job, p, *rest in rows[1:])], ";"),
        "sideways": lambda: table(zip(*rows, strict=True), ","),
        "aligned": lambda: table(rows, "   "),
        "json": lambda: to_json(data),
        "lists": lambda: "".join(f"{key} = {data[key]}\n" for key in ("p", "alpha", "beta", "due")),
        "order": lambda: table([instance.labels], " -> "),
        "times": lambda: table([("job", "start"), *zip(instance.labels, schedule.starts, strict=True)], ","),
    }
    path.write_text(texts[form](), encoding="utf-8")
    return partial(read_schedule, path, instance) if form in ("order", "times") else partial(load, path)


def peak_bytes(work: Callable[[], object]) -> int:
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def refuse(read: Callable[[Path], object], path: Path) -> None:
    meaning.cache_clear()
    column_of.cache_clear()
    with suppress(InputError):
        read(path)
        raise AssertionError(f"{path.name} was not refused")


def time_junk(folder: Path, instance: Instance) -> None:
    rng = random.Random(0)
    readers = {"jobs": load, "a schedule": partial(read_schedule, instance=instance)}
    letters = {"characters": string.printable[:-2], "words": string.ascii_lowercase * 2 + " " * 10 + "\n"}
    for kind, alphabet in letters.items():
        path = folder / kind
        path.write_text("".join(rng.choices(alphabet, k=10**6)), encoding="ascii")
        for what, read in (readers | {"claims": read_claims}).items():
            seconds = fastest(partial(refuse, read, path), repeats=2)
            show(f"junk: refusing random {kind} as {what}", seconds, "s", at_most=2)


def refuse_by_command(path: Path) -> None:
    run = subprocess.run([sys.executable, "-m", "cddopt", "solve", path], capture_output=True, check=False)
    assert run.returncode == 2, f"{path.name} was not refused"


def time_ragged(path: Path) -> None:
    rng = random.Random(0)

    def rows(separator: str, least: int, most: int) -> str:
        count = RAGGED_BYTES // (least + most)
        return table(
            (rng.choices(range(1, 100), k=rng.randint(least, most)) for _ in range(count)), separator
        )

    jobs = table(([f"order-number-{job:020}", 4, 2, 3, 12] for job in range(RAGGED_BYTES // 43 + 1)), ",")
    texts = {
        "bare rows": rows(" ", 1, 30),
        "narrow rows": rows("\t", 4, 10),
        "wide rows": rows(";", 100, 900),
        "rows under a header": "job,p,due\n" + rows(",", 1, 30),
        "one long row after 90,000 jobs": "job,p,a,b,due\n" + jobs.replace("90000,", "90000,1,"),
        "a list that is cut off": "x = [[" + rows(",", 1, 30).replace("\n", "],\n["),
        "a solver's log": "".join(f"iteration {x}: best=1936 time: 0.{x}\n" for x in range(130_000)),
        "random characters": "".join(rng.choices(string.printable[:-2], k=RAGGED_BYTES)),
        "random words": "".join(rng.choices(string.ascii_lowercase * 2 + " " * 10 + "\n", k=RAGGED_BYTES)),
    }
    for kind, text in texts.items():
        path.write_text(text[:RAGGED_BYTES], encoding="ascii")
        show(f"ragged: refusing {kind}", fastest(partial(refuse_by_command, path), repeats=3), "s", at_most=1)


def main() -> None:
    instances = [families.generate(f"sch{n}-k1-h0.4") for n in SIZES]
    with tempfile.TemporaryDirectory() as folder:
        for form in sys.argv[1:] or FORMS:
            if form == "junk":
                time_junk(Path(folder), families.generate("sch10-k1-h0.4"))
                continue
            if form == "ragged":
                time_ragged(Path(folder, "ragged.txt"))
                continue
            works = [reader(form, instance, Path(folder, f"jobs{instance.n}")) for instance in instances]
            seconds = [fastest(work, repeats=2) for work in works]
            peaks = [peak_bytes(work) for work in works]
            show(f"{form}: reading {SIZES[1]:,} jobs", seconds[1], "s")
            show(f"{form}: its peak memory", peaks[1] / 2**20, "MB")
            show(f"{form}: time beside {SIZES[0]:,} jobs", seconds[1] / seconds[0], "x", at_most=ABOUT_TEN)
            show(f"{form}: memory beside {SIZES[0]:,} jobs", peaks[1] / peaks[0], "x", at_most=ABOUT_TEN)


if __name__ == "__main__":
    main()
