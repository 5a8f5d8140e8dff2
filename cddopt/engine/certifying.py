"""`certify`: the verdict on a claimed value, schedule or heuristic."""

import numbers
from collections.abc import Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction
from typing import Any

from ..core.decimals import Number, exact, gap_percent, plain
from ..errors import InfeasibleError, InputError, quote
from ..instance import Instance
from ..result import Bound, Interrupted, Result
from ..schedule import Schedule
from .conclusions import REJECTED
from .plugins import is_method
from .solving import check_instance, relax, solve

_NONE_EXISTS = "no schedule keeps all release dates and deadlines"


@dataclass(frozen=True)
class Verdict:
    """How a claim stands against what can be proven.

    Attributes
    ----------
    verdict
        "optimal"; "suboptimal" (a cheaper schedule exists); "impossible" (below a proven bound);
        "undecided" (neither is known); or "infeasible" (the schedule breaks the rule in `reason`).
        If the instance has no schedule, every value is impossible.
    claimed
        The claimed cost. None if the schedule is infeasible.
    lower_bound, gap_percent
        The best bound, or the LP value if that was asked for, and 100·(claimed − bound)/bound.
    best_known
        The cost of the best schedule at hand, the claimed one included.
    source
        Who made the claim, if a results table says so.
    result
        The best schedule and the certificate behind the verdict.
    """

    instance: str
    verdict: str
    claimed: Number | None = None
    lower_bound: Number | None = None
    best_known: Number | None = None
    gap_percent: float | None = None
    proof: str | None = None
    reason: str | None = None
    source: str | None = None
    notes: tuple[str, ...] = ()
    result: Result | None = field(default=None, repr=False, compare=False)

    @property
    def refuted(self) -> bool:
        """Whether the claim cannot be true: it is impossible or infeasible."""
        return self.verdict in ("impossible", "infeasible")

    def to_dict(self) -> dict[str, Any]:
        """Return the fields that `cddopt certify --json` prints."""
        always = ("instance", "claimed", "verdict", "lower_bound", "best_known", "gap_percent", "proof")
        given = [key for key in ("source", "reason") if getattr(self, key) is not None]
        return {key: getattr(self, key) for key in (*always, *given)}


@dataclass(frozen=True)
class Goal:
    """What a claim is held against, and how hard that is worked for."""

    against: str
    time_limit: float | None
    certificate: bool = False

    def __post_init__(self) -> None:
        if self.against not in ("optimum", "lp"):
            raise InputError(f"A claim is judged against optimum or lp, not {quote(self.against)}.")


def certify(
    instance: Instance,
    claim: Any,
    *,
    against: str = "optimum",
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    parameters: Mapping[str, Any] | None = None,
    certificate: bool = False,
) -> Verdict:
    """Judge a claim about an instance.

    Parameters
    ----------
    claim
        A cost; a `Schedule` or `Result`; a job order counted from 0, which gets its best timing; or a
        method, as `solve` takes it, which is run first.
    against
        "optimum", or "lp" for the papers' gap to the time-indexed LP relaxation.
    time_limit
        Seconds for the proof, 60 by default. A claimed method gets as many again.
    iterations, seed, parameters
        For a claimed method, as in `solve`.
    certificate
        Whether to spend the remaining time on a proof that the checker can confirm in full, as in `solve`.
    """
    check_instance(instance)
    goal = Goal(against, time_limit, certificate)
    if isinstance(claim, numbers.Number | Decimal):
        return _settle(instance, plain(exact(claim, "The claimed value")), None, goal)
    try:
        if is_method(claim):
            claim = solve(
                instance,
                claim,
                time_limit=time_limit,
                iterations=iterations,
                seed=seed,
                parameters=parameters,
            )
        if isinstance(claim, Result) and claim.schedule is None:
            return _without_schedule(claim)
        schedule = _as_schedule(instance, claim)
    except InfeasibleError as error:
        return infeasible(instance, error)
    return _settle(instance, schedule.cost, schedule, goal)


def infeasible(instance: Instance, error: InfeasibleError) -> Verdict:
    return Verdict(instance.name, "infeasible", reason=str(error))


def _without_schedule(result: Result) -> Verdict:
    """Judge a method that gave no feasible schedule. Only one that gave an infeasible order is refuted."""
    faults = [note.removeprefix(REJECTED).rstrip(".") for note in result.notes if note.startswith(REJECTED)]
    if faults:
        return Verdict(result.instance.name, "infeasible", reason=faults[0])
    reason = _NONE_EXISTS if result.status == "infeasible" else f"{result.method} found no schedule"
    return Verdict(result.instance.name, "undecided", reason=reason, notes=result.notes)


def _as_schedule(instance: Instance, claim: Any) -> Schedule:
    claim = claim.schedule if isinstance(claim, Result) else claim
    if not isinstance(claim, Schedule):
        return Schedule(instance, claim)
    # It may have been made for other data, so its times are checked and priced again.
    return claim if claim.instance is instance else Schedule(instance, claim.order, claim.starts)


def reference_for(instance: Instance, start: Schedule | None, goal: Goal) -> tuple[Bound | None, Result]:
    if goal.against == "lp":
        return relax(instance, "lp", goal.time_limit, start=start, certificate=goal.certificate)
    return None, solve(instance, time_limit=goal.time_limit, start=start, certificate=goal.certificate)


def _settle(instance: Instance, claimed: Number, schedule: Schedule | None, goal: Goal) -> Verdict:
    try:
        return judge(claimed, schedule, *reference_for(instance, schedule, goal))
    except Interrupted as stop:
        found = stop.result if isinstance(stop.result, tuple) else (None, stop.result)
        raise Interrupted(judge(claimed, schedule, *found)) from None


def judge(claimed: Number, schedule: Schedule | None, relaxation: Bound | None, result: Result) -> Verdict:
    if result.status == "infeasible":
        name, notes = result.instance.name, result.notes
        return Verdict(
            name, "impossible", claimed, proof=result.proof, reason=_NONE_EXISTS, notes=notes, result=result
        )
    value, proven = Fraction(str(claimed)), Fraction(str(result.lower_bound))
    best = min((found.exact_cost for found in (result.schedule, schedule) if found is not None), default=None)
    if value < proven:
        verdict = "impossible"
    elif best is not None and value > best:
        verdict = "suboptimal"
    else:
        verdict = "optimal" if best == proven else "undecided"
    lower, notes = result.lower_bound, result.notes
    if relaxation is not None:
        lower = relaxation.lower_bound
        if not relaxation.converged:
            notes += ("The LP did not converge, so the gap is to a lower value than the LP's.",)
    gap = gap_percent(claimed, lower)
    return Verdict(
        result.instance.name,
        verdict,
        claimed,
        lower,
        None if best is None else plain(best),
        gap,
        result.proof,
        notes=notes,
        result=result,
    )
