"""A proof of kind "network": the three stages with only the checker's rules, and each step written down."""

from contextlib import suppress

import numpy as np

from cddopt.core import machine
from cddopt.core.jit import Halted
from cddopt.core.parameters import NO_PARAMETERS, NoParameters
from cddopt.core.problem import Floats
from cddopt.core.task import Task

from ..paths.renting import first_market
from ..paths.tuning import Effort
from .bounding import quick_bound
from .network import ARC_BYTES
from .search import ExactSearch, take_up
from .stages import Plan, run_stages
from .timeline import Timeline, table_bytes
from .transcript import Step, Transcript

_STEPS = 2000
_TYPICAL_STEPS: list[Step] = [{"sift": []}] * 3 + [{"prices": []}] * 30
_TOO_LARGE = "A full proof would exceed the checker's limits, so the certificate has a lower bound."


def prove(task: Task, parameters: NoParameters = NO_PARAMETERS) -> None:
    """Make a checkable proof that nothing beats the best cost, or of as high a bound as limits allow."""
    task = take_up(task)
    memory = machine.memory_budget() - table_bytes(task.problem)
    arcs = _most_arcs(task)
    if task.closed:
        return
    if arcs == 0 or memory <= 0:
        quick_bound(task)
    else:
        with suppress(Halted, MemoryError):
            _search(task, int(memory), arcs)
    if not task.closed and not task.expired():
        short = 2 * memory < arcs * ARC_BYTES
        task.note(
            "A full proof needs more memory, so the certificate has a lower bound." if short else _TOO_LARGE
        )


def _most_arcs(task: Task) -> int:
    """Return about how many arcs the checker admits in a proof of a typical length."""
    arcs = 15 * 2**25
    while arcs and not task.checkable({"kind": "network", "steps": _TYPICAL_STEPS}, arcs):
        arcs = arcs * 7 // 8
    return arcs


def _known_prices(task: Task) -> Floats:
    proof = task.findings.proof
    if proof is not None and proof["kind"] == "path" and any(proof["prices"]):
        return np.array(proof["prices"]) / proof["scale"]
    return first_market(task).prices


def _search(task: Task, memory: int, arcs: int) -> None:
    search = ExactSearch(task, improve=False, transcript=Transcript())
    search.prices = _known_prices(task)[search.ranked]
    plan = Plan(
        efforts=(
            Effort(_STEPS, 20 + search.n // 10, 0.05),
            Effort(_STEPS, 30, 0.05),
            Effort(_STEPS, 20, 0.1),
        ),
        shrink_at=(0.3, 0.7, 0.7),
        retune_at=2,
        most_tracked=1,
        run_length=None,
        most_room=arcs * ARC_BYTES,
    )
    run_stages(search, Timeline(search, memory // 4), plan, memory)
