"""Almeida and Centeno (1998): the composite heuristic, and the searches that they compare it with."""

import math

import numpy as np

from cddopt.core.task import Task

from ..search import searching
from ..sequence import Sequence, keep_current, new_sequence
from .parameters import (
    AnnealParameters,
    CompositeParameters,
    MediumAnnealParameters,
    RuleParameters,
    TabuParameters,
    by_size,
)
from .phases import Annealing, Tabu, anneal
from .priority import ow_morton_order
from .searches import composite_search

# On their own, the annealers get four times the composite's trials, and the tabu search half as much again.
COMPOSITE = CompositeParameters(trials_per_job=16, stale_moves=1.0, stale_rounds=1.0)
ANNEAL1, ANNEAL2 = AnnealParameters(size_factor=64), MediumAnnealParameters()
TABU, RULE = TabuParameters(), RuleParameters()


def composite(task: Task, parameters: CompositeParameters = COMPOSITE) -> None:
    """Tabu search, annealing, descent and a random jump, in turn."""
    _alternate(task, parameters, _medium_annealing(parameters, len(task.problem.p)))


def tabu(task: Task, parameters: TabuParameters = TABU) -> None:
    """Tabu search on adjacent swaps, diversified by random jumps."""
    _alternate(task, parameters, None)


def anneal1(task: Task, parameters: AnnealParameters = ANNEAL1) -> None:
    """Simulated annealing on adjacent swaps."""
    _anneal(
        task,
        parameters,
        _annealing(parameters, len(task.problem.p), 1, MediumAnnealParameters.trials_per_job),
    )


def anneal2(task: Task, parameters: MediumAnnealParameters = ANNEAL2) -> None:
    """Simulated annealing on swaps at medium range."""
    _anneal(task, parameters, _medium_annealing(parameters, len(task.problem.p)))


def ow_morton(task: Task, parameters: RuleParameters = RULE) -> None:
    """The linear priority rule that starts the searches."""
    task.offer(ow_morton_order(task.problem, parameters.look_ahead, task.halt))


def _alternate(task: Task, parameters: TabuParameters, annealing: Annealing | None) -> None:
    n, sequence = len(task.problem.p), _start(task, parameters)
    distance, rounds = min(_reach(parameters.reach, n) + 1, n - 1), math.ceil(parameters.stale_rounds * n)
    with searching(task) as search:
        keep_current(search, sequence)
        composite_search(sequence, _tabu(parameters, n), annealing, distance, rounds, search)


def _anneal(task: Task, parameters: AnnealParameters, annealing: Annealing) -> None:
    sequence = _start(task, parameters)
    with searching(task) as search:
        keep_current(search, sequence)
        anneal(sequence, annealing, search, True)


def _start(task: Task, parameters: RuleParameters) -> Sequence:
    if task.start is not None:
        return new_sequence(task.problem, task.start)
    return new_sequence(task.problem, ow_morton_order(task.problem, parameters.look_ahead, task.halt))


def _reach(chosen: int | None, n: int) -> int:
    return min(by_size(chosen, n, 2, 4, 9), n - 1)


def _tabu(parameters: TabuParameters, n: int) -> Tabu:
    recent = np.empty(by_size(parameters.tabu_size, n, 3, 5, 7), dtype=np.int64)
    return Tabu(recent, math.ceil(parameters.stale_moves * n), by_size(parameters.streak, n, 3, 6, 10))


def _medium_annealing(parameters: MediumAnnealParameters, n: int) -> Annealing:
    reach = min(_reach(parameters.reach, n) + parameters.jobs_between, n - 1)
    return _annealing(parameters, n, reach, parameters.trials_per_job)


def _annealing(parameters: AnnealParameters, n: int, reach: int, trials_per_job: int) -> Annealing:
    neighbours = reach * n - reach * (reach + 1) // 2
    return Annealing(
        reach,
        trials_per_job * n if parameters.size_factor is None else parameters.size_factor * neighbours,
        parameters.initial_acceptance,
        parameters.cooling,
        parameters.frozen_share,
        by_size(parameters.frozen_levels, n, 3, 2, 1),
    )
