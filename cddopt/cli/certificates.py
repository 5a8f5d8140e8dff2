"""`--certificate PATH`: where each instance's certificate goes."""

import dataclasses
from collections.abc import Sequence
from pathlib import Path

from ..core.decimals import to_json
from ..files.output.atomic import check_writable, files_in, names_folder, write_text
from ..result import Result
from .console import notice


def certificate_paths(path: str | None, names: Sequence[str]) -> Sequence[Path | None]:
    """Return a writable path for each name: `path` itself for one, or a file in that folder for a set."""
    if path is None:
        return [None] * len(names)
    if len(names) == 1 and not names_folder(path):
        check_writable(Path(path))
        return [Path(path)]
    return files_in(Path(path), names, ".json", "the certificate {}. Solve them apart.")


def save_certificate(result: Result, path: Path | None) -> Result:
    """Write the certificate, and return the result with the proof that the certificate turns out to be."""
    if path is None:
        return result
    certificate = result.certificate
    write_text(path, to_json(certificate) + "\n")
    if result.schedule is None:
        return result
    if result.lower_bound is None:
        notice(
            f"{result.method} proves no bound, so the certificate confirms only the schedule and its cost."
        )
    elif certificate["lower_bound"] == result.lower_bound:
        return dataclasses.replace(result, proof="certificate")
    return result
