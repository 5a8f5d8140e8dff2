"""A proof of kind "network" for a cost that is known: the search of `ssdp`, with only the checker's rules."""

from contextlib import suppress

from cddopt.core import machine
from cddopt.core.jit import Halted
from cddopt.core.parameters import NO_PARAMETERS, NoParameters
from cddopt.core.task import Task
from cddopt.errors import TooLargeError

from .bounding import quick_bound
from .search import ExactSearch, take_up
from .solving import DEFAULTS, pair_bytes, search_all
from .timeline import table_bytes
from .transcript import Transcript


def prove(task: Task, parameters: NoParameters = NO_PARAMETERS) -> None:
    """Make a checkable proof that nothing beats the best cost, or of as high a bound as limits allow."""
    task = take_up(task)
    if task.closed:
        return
    memory = machine.memory_budget() - table_bytes(task.problem) - pair_bytes(task.problem)
    lack = "needs more memory"
    try:
        if not Transcript().fits(task):
            raise TooLargeError
        if memory <= 0:
            raise MemoryError
        with suppress(Halted):
            search_all(ExactSearch(task, improve=False, writes=True), DEFAULTS, int(memory))
    except (TooLargeError, MemoryError) as error:
        lack = "would exceed the checker's limits" if isinstance(error, TooLargeError) else lack
        quick_bound(task)
    if not task.closed and not task.expired():
        task.note(f"A full proof {lack}, so the certificate has a lower bound.")
