"""A common due date as Booleans: each job is early, is tardy, or straddles the due date.

Some optimum has no gap and is V-shaped around at most one straddling job, so the sides settle the order.
The model's size does not depend on the time unit.
"""

from itertools import combinations

import numpy as np
from ortools.sat.python import cp_model

from cddopt.core.problem import Ints, Problem, by_falling_ratio

from ..timeindexed.network import Columns, check_memory
from .engine import Model, until_halted

_BYTES_PER_PAIR = 10_000
_SETTINGS = {"linearization_level": 0}  # The LP of a product of Booleans bounds almost nothing.


def sides_model(problem: Problem, hint: Columns | None, halt: Ints) -> Model:
    """Build the model of a compacted problem, whose due date is at most Σp."""
    p, alpha, beta = problem.p.tolist(), problem.alpha.tolist(), problem.beta.tolist()
    n, due, longest = len(p), int(problem.due[0]), max(p)
    check_memory(
        _BYTES_PER_PAIR * n * n // 2, f"The sides formulation of {n:,} jobs", "Try --method lagrangian."
    )
    model = cp_model.CpModel()
    terms: list[tuple[cp_model.IntVar, int]] = []

    def variable(top: int, value: int, weight: int = 0) -> cp_model.IntVar:
        made = model.new_bool_var("") if top == 1 else model.new_int_var(0, top, "")
        if hint is not None:
            model.add_hint(made, int(value))
        terms.append((made, weight))
        return made

    starts = [due] * n if hint is None else hint.start[np.argsort(hint.job)].tolist()
    was_early = [start + length <= due for start, length in zip(starts, p, strict=True)]
    was_tardy = [start >= due for start in starts]
    crossing = [job for job in range(n) if not was_early[job] and not was_tardy[job]]
    was_before = sum(due - starts[job] for job in crossing)
    was_after = sum(p[job] for job in crossing) - was_before

    early = [variable(1, was_early[job]) for job in range(n)]
    tardy = [variable(1, was_tardy[job], beta[job] * p[job]) for job in range(n)]
    straddles = [variable(1, job in crossing) for job in range(n)]
    none_straddles = variable(1, not crossing)
    # The straddling job's parts push each side away from the due date.
    before, after = variable(longest, was_before), variable(longest, was_after)
    model.add_exactly_one([*straddles, none_straddles])
    model.add(before + after == cp_model.LinearExpr.weighted_sum(straddles, p))
    busy = before + cp_model.LinearExpr.weighted_sum(early, p)
    model.add(busy <= due)
    model.add(busy == due).only_enforce_if([~none_straddles] if problem.idle else [])
    model.add(before == 0).only_enforce_if(none_straddles)
    model.add(before >= 1).only_enforce_if(~none_straddles)
    model.add(after >= 1).only_enforce_if(~none_straddles)
    for job in range(n):
        model.add_exactly_one(early[job], tardy[job], straddles[job])
        model.add(variable(longest, was_before * was_early[job], alpha[job]) >= before).only_enforce_if(
            early[job]
        )
        model.add(variable(longest, was_after * (not was_early[job]), beta[job]) >= after).only_enforce_if(
            ~early[job]
        )
    for one, other in until_halted(combinations(range(n), 2), halt):
        for side, was, weights in ((early, was_early, alpha), (tardy, was_tardy, beta)):
            # Of two jobs on one side, the outer pays for the length of the inner.
            if cost := min(weights[one] * p[other], weights[other] * p[one]):
                model.add_bool_or(~side[one], ~side[other], variable(1, was[one] and was[other], cost))
    model.minimize(cp_model.LinearExpr.weighted_sum(*zip(*terms, strict=True)))

    inward, outward = (by_falling_ratio(weights, problem.p) for weights in (-problem.alpha, problem.beta))

    def order(values: Ints) -> Ints:
        parts = ((early, inward), (straddles, outward), (tardy, outward))
        return np.array([job for side, jobs in parts for job in jobs if values[side[job].index]])

    return Model(model, order, _SETTINGS)
