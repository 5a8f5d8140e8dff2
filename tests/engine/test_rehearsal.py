import subprocess

import pytest

from cddopt.core import jit
from cddopt.engine import rehearsal
from cddopt.engine.methods import METHODS, load
from cddopt.models.lagrangian import tree
from cddopt.models.ssdp import graph

LOCATION = METHODS["ssdp"].rehearsal


@pytest.mark.parametrize(
    ("method", "module", "last"), [("ssdp", graph, "sublimate"), ("lagrangian", tree, "climb_core")]
)
def test_a_rehearsal_reaches_the_last_kernel(method, module, last, monkeypatch):
    calls, real = [], getattr(module, last)
    monkeypatch.setattr(module, last, lambda *arguments: calls.append(1) or real(*arguments))
    load(METHODS[method].rehearsal)()
    assert calls


@pytest.mark.parametrize(
    ("threads", "module", "count"),
    [(2, "heuristics.ils.line", 1), (1, "heuristics.ils.line", 0), (2, "models.ssdp.building", 0)],
)
def test_one_process_starts_if_a_heuristic_compiles_and_a_core_is_free(threads, module, count, monkeypatch):
    started, real = [], subprocess.Popen
    monkeypatch.setenv("CDDOPT_THREADS", str(threads))
    monkeypatch.setattr(subprocess, "Popen", lambda *a, **k: started.append(real(*a, **k)) or started[-1])
    with rehearsal.rehearsed(LOCATION):
        for _ in range(2):
            jit.compile_listeners[-1](f"cddopt.{module}")
        assert [child.wait() for child in started] == [0] * count
    assert not jit.compile_listeners
