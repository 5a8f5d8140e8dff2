"""Output files get a name that every system takes, and are written whole or not at all."""

import hashlib
import os
import re
import secrets
import shutil
import tempfile
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from ...errors import InputError

PathLike = str | os.PathLike[str]
_RESERVED = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\.|$)", re.I)  # devices on Windows


def file_name(instance_name: str) -> str:
    """Return a stem that every system takes. A changed name ends in a hash, which keeps it distinct."""
    stem = re.sub(r"[^A-Za-z0-9._-]+", "_", instance_name)[:100].strip("._-") or "instance"
    if _RESERVED.match(stem):
        stem = f"_{stem}"
    if stem == instance_name:
        return stem
    return f"{stem}-{hashlib.sha256(instance_name.encode('utf-8', 'backslashreplace')).hexdigest()[:8]}"


def files_in(folder: PathLike, names: Iterable[str], suffix: str, clash: str) -> list[Path]:
    """Return a file for each instance's name. `clash` ends the refusal if two would share the file {}."""
    check_writable(folder, folder=True)
    files = [Path(folder, file_name(name) + suffix) for name in names]
    name, count = Counter(file.name.lower() for file in files).most_common(1)[0]
    if count > 1:
        raise InputError(f"{count} instances would share {clash.format(name)}")
    return files


def check_writable(path: PathLike, folder: bool = False) -> None:
    """Raise an `InputError` now if the file, or files in the folder, could not be written later.

    Missing folders are fine if they can be made. Nothing is left behind.
    """
    with _reporting(path):
        target = _target(path, folder)
        if _is_stream(target):
            return
        base = next(place for place in (target, *target.parents) if place.exists() and not place.is_file())
        # A rehearsal in a scratch folder also finds names that this file system does not take.
        with tempfile.TemporaryDirectory(dir=base, prefix=".cddopt-") as scratch:
            Path(scratch, target.relative_to(base)).mkdir(parents=True, exist_ok=True)


@contextmanager
def writing(path: PathLike) -> Iterator[Path]:
    """Yield a temporary path with the same suffix, and move it to `path` if the block succeeds."""
    with _reporting(path):
        target = _target(path, folder=False)
        name = f".cddopt-{secrets.token_hex(6)}{Path(path).suffix}"
        if _is_stream(target):
            # A device or a pipe has to be filled: renaming would replace it with a plain file.
            with tempfile.TemporaryDirectory() as scratch:
                yield Path(scratch, name)
                target.write_bytes(Path(scratch, name).read_bytes())
            return
        target.parent.mkdir(parents=True, exist_ok=True)
        temporary = target.with_name(name)
        try:
            temporary.touch(exist_ok=False)
            yield temporary
            if target.exists():
                with suppress(OSError):  # some file systems have no modes
                    shutil.copymode(target, temporary)
            temporary.replace(target)
        finally:
            with suppress(OSError):
                temporary.unlink()


def write_text(path: PathLike, text: str) -> None:
    """Write UTF-8 text, whole or not at all, with the same bytes on every system."""
    with writing(path) as temporary:
        temporary.write_bytes(text.encode("utf-8", "backslashreplace"))


def names_folder(path: PathLike) -> bool:
    """Whether the path is a folder, or ends with a slash to say that it should be one."""
    with _reporting(path):
        return os.fspath(path).endswith(("/", os.sep)) or Path(path).is_dir()


def _target(path: PathLike, folder: bool) -> Path:
    """Return where the bytes will go, after links, or refuse a path that is the wrong kind of thing."""
    if not os.fspath(path) or "\0" in os.fspath(path):
        raise InputError("The output path is empty or holds a null character.")
    target = Path(path)
    if not folder and names_folder(path):
        raise InputError(f"Cannot write {path}: it is a folder. Give a file name.")
    if folder and target.exists() and not target.is_dir():
        raise InputError(f"Cannot write into {path}: it is a file, and a folder is needed.")
    if _is_stream(target):
        return target
    target = Path(os.path.realpath(target))
    if target.is_file() and not os.access(target, os.W_OK):
        raise InputError(f"Cannot write {path}: the file is read-only.")
    for parent in target.parents:
        if parent.exists() and not parent.is_dir():
            raise InputError(f"Cannot write {path}: {parent.name} is a file, not a folder.")
    return target


def _is_stream(path: Path) -> bool:
    return path.exists() and not path.is_file() and not path.is_dir()


@contextmanager
def _reporting(path: PathLike) -> Iterator[None]:
    try:
        yield
    except BrokenPipeError:
        raise
    except OSError as error:
        raise InputError(f"Cannot write {path}: {(error.strerror or str(error)).lower()}.") from None
