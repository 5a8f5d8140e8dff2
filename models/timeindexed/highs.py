"""Handing a matrix to HiGHS, and making it obey the task's limits."""

from typing import Any

import highspy
import numpy as np

from cddopt.core.problem import Floats
from cddopt.core.task import Task

from .matrix import Matrix


def load(matrix: Matrix, costs: Floats, binaries: int = 0) -> highspy.Highs:
    """Return a silent solver that holds the model. The first `binaries` variables are 0 or 1."""
    highs, width = highspy.Highs(), matrix.width
    highs.setOptionValue("output_flag", False)
    status = highs.passModel(
        width,
        len(matrix.lower),
        len(matrix.rows),
        int(highspy.MatrixFormat.kColwise),
        int(highspy.ObjSense.kMinimize),
        0.0,
        np.append(costs, np.zeros(width - len(costs))),
        np.zeros(width),
        np.full(width, 1.0 if binaries else np.inf),  # The MIP solver is slow on unbounded waits.
        matrix.lower,
        matrix.upper,
        matrix.pointers.astype(np.int32),
        matrix.rows.astype(np.int32),
        matrix.values,
        (np.arange(width) < binaries).astype(np.int32),
    )
    if status == highspy.HighsStatus.kError:
        raise AssertionError("HiGHS rejected a time-indexed model.")
    return highs


def run(highs: highspy.Highs, task: Task, **options: Any) -> bool:
    """Solve until the task expires. Return whether HiGHS reached an optimum."""

    def stop_if_expired(event: Any) -> None:
        if task.expired():
            event.interrupt()

    # HiGHS can overrun its own time limit, and that limit knows nothing of Ctrl-C.
    for callback in (highs.cbSimplexInterrupt, highs.cbIpmInterrupt, highs.cbMipInterrupt):
        callback.subscribe(stop_if_expired)
    limits = {"time_limit": max(0.0, task.remaining()), "threads": task.threads}
    for name, value in (limits | options).items():
        if highs.setOptionValue(name, value) != highspy.HighsStatus.kOk:
            raise AssertionError(f"HiGHS rejected {name} = {value}.")
    # HiGHS refuses to run on a pool of threads that an earlier solve made with another size.
    highspy.Highs.resetGlobalScheduler(True)
    try:
        highs.run()
    finally:
        highspy.Highs.resetGlobalScheduler(True)
    return highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
