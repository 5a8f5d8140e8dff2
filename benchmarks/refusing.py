"""A large file that is neither a schedule nor a table of results is refused within a second.

Usage: python benchmarks/refusing.py
"""

import random
import tempfile
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path

from harness import fastest, show

from cddopt import InputError, generate
from cddopt.files.claims.reader import read_claims
from cddopt.files.schedules.reader import read_schedule


def refuse(read: Callable[[Path], object], path: Path) -> None:
    with suppress(InputError):
        read(path)
        raise AssertionError(f"{path.name} was not refused")


def main() -> None:
    rng = random.Random(0)
    rows = [[str(rng.randrange(1000)) for _ in range(rng.randint(1, 30))] for _ in range(75_000)]
    texts = {
        "1 MB of HTML": [
            f'<div class="a{x}"><a href="/x/{x}">item {x}, cost 3</a></div>' for x in range(15_500)
        ],
        "4.5 MB of ragged rows with spaces": [" ".join(row) for row in rows],
        "4.5 MB of ragged rows with commas": [",".join(row) for row in rows],
    }
    readers = {
        "a schedule": partial(read_schedule, instance=generate("sch10-k1-h0.4")),
        "claims": read_claims,
    }
    with tempfile.TemporaryDirectory() as folder:
        for kind, lines in texts.items():
            (path := Path(folder, "junk.txt")).write_text("\n".join(lines), encoding="ascii")
            for what, read in readers.items():
                show(
                    f"refusing {kind} as {what}",
                    fastest(partial(refuse, read, path), repeats=2),
                    "s",
                    at_most=1,
                )


if __name__ == "__main__":
    main()
