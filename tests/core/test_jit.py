"""Kernels are cached by their sources, and work where no cache can be written."""

import os
import subprocess
import sys

import pytest
from numba.core import caching

from cddopt.core import jit, kernel_cache

OUTER = """
from cddopt.core.jit import kernel
from .inner import inner

@kernel
def outer():
    return inner() + 1
"""
SCRIPT = "from sample.outer import outer; print(outer(), len(outer.stats.cache_hits))"


def write_package(folder, value):
    (folder / "sample").mkdir(exist_ok=True)
    (folder / "sample/__init__.py").touch()
    (folder / "sample/outer.py").write_text(OUTER)
    (folder / "sample/inner.py").write_text(
        f"from cddopt.core.jit import kernel\n@kernel\ndef inner():\n    return {value}\n"
    )


def start(folder, script=SCRIPT, **environment):
    environment = os.environ | {"CDDOPT_CACHE": str(folder / "cache")} | environment
    return subprocess.Popen(
        [sys.executable, "-B", "-c", script], cwd=folder, env=environment, stdout=subprocess.PIPE
    )


def output(process):
    return process.communicate()[0].decode().split()


@pytest.mark.slow
def test_the_cache_survives_races_and_damage_and_follows_a_called_kernel(tmp_path):
    write_package(tmp_path, 1)
    assert [output(process)[0] for process in (start(tmp_path), start(tmp_path))] == ["2", "2"]
    assert output(start(tmp_path)) == ["2", "1"]
    for file in (tmp_path / "cache").rglob("*.nb?"):
        file.write_bytes(file.read_bytes()[:50])
    assert output(start(tmp_path)) == ["2", "0"]
    write_package(tmp_path, 41)
    assert output(start(tmp_path)) == ["42", "0"]


def test_kernels_run_where_no_folder_is_writable(tmp_path):
    write_package(tmp_path, 1)
    (tmp_path / "file").touch()
    nowhere = str(tmp_path / "file" / "folder")
    script = f"import tempfile; tempfile.tempdir = {nowhere!r}\n{SCRIPT}"
    homes = dict.fromkeys(("CDDOPT_CACHE", "HOME", "XDG_CACHE_HOME"), nowhere)
    assert output(start(tmp_path, script, **homes)) == ["2", "0"]


def twice(value):
    return value + value


@pytest.fixture
def fresh(tmp_path, monkeypatch):
    """Make `twice` a kernel as a new process would, with a cache of its own."""
    monkeypatch.setattr(jit, "_cache_root", lambda: tmp_path / "a cache")
    monkeypatch.setattr(jit, "_cache_faults", [])
    return lambda: jit.kernel(twice)


def test_no_signature_gets_another_s_code(fresh, tmp_path):
    first = fresh()
    assert (first(2), first(0.25)) == (4, 0.5)
    one, other = tmp_path.rglob("*.nbc")
    contents = one.read_bytes(), other.read_bytes()
    flipped = [content[:2000] + bytes([content[2000] ^ 1]) + content[2001:] for content in contents]
    for damaged, hits in [(contents[::-1], 0), (flipped, 0), (contents, 2)]:
        one.write_bytes(damaged[0])
        other.write_bytes(damaged[1])
        later = fresh()
        assert (later(2), later(0.25), len(later.stats.cache_hits)) == (4, 0.5, hits)


def test_a_failed_write_is_reported_and_leaves_nothing(fresh, tmp_path, monkeypatch, caplog):
    def fill_the_disk(path, content):
        path.write_text("half")
        raise OSError(28, "No space left on device")

    assert fresh()(2) == 4
    kernel_cache._report_failed_write.cache_clear()
    with monkeypatch.context() as patch:
        patch.setattr(type(tmp_path), "write_bytes", fill_the_disk)
        assert fresh()(0.25) == 0.5
    assert "cannot be cached: No space left" in caplog.text
    assert [file.suffix for file in tmp_path.rglob("*") if file.is_file()] == [".nbc"]
    later = fresh()
    assert (later(2), later(0.25), len(later.stats.cache_hits)) == (4, 0.5, 1)


@pytest.mark.parametrize(
    ("owner", "name"),
    [
        (caching, "IndexDataCacheFile"),
        (caching, "NullCache"),
        (caching.Cache, "_load_overload"),
        (caching.Cache, "_index_key"),
        (caching.CompileResultCacheImpl, "check_cachable"),
    ],
)
def test_changed_internals_cost_only_the_cache(owner, name, fresh, monkeypatch, caplog):
    monkeypatch.setattr(owner, name, None)
    assert (fresh()(2), fresh()(0.25)) == (4, 0.5)
    assert caplog.text.count("runs without its kernel cache") == 1


def test_internals_that_cannot_be_imported_are_done_without(tmp_path):
    write_package(tmp_path, 1)
    script = f"""
import sys, numba.core.caching as caching, numba.core.event as event
sys.stderr = sys.stdout
kept = vars(caching).pop("FunctionCache"), vars(event).pop("Listener")
import sample.outer
caching.FunctionCache, event.Listener = kept  # Numba itself needs them to compile.
{SCRIPT}"""
    said = " ".join(output(start(tmp_path, script)))
    assert said.count("without its kernel cache") == said.count("compilation as solving time") == 1
    assert said.endswith("2 0")


@pytest.mark.slow
def test_disabling_the_jit_leaves_our_kernels_compiled_and_a_users_interpreted(tmp_path):
    script = """
import numba, numpy as np, cddopt
instance = cddopt.Instance([4, 7, 3], [12, 30, 9], [2, 1, 4], [3, 6, 2])
pricer = cddopt.Pricer(instance)
price = pricer.kernel
def mine(data, order):
    return price(data, order)
print(numba.njit(mine) is mine, mine(pricer.data, np.arange(3)), cddopt.Schedule(instance, range(3)).cost)
print(numba.njit(mine) is mine)
"""
    assert output(start(tmp_path, script, NUMBA_DISABLE_JIT="1")) == ["True", "37.0", "37", "True"]
