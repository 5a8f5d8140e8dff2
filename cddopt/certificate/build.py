"""Putting a schedule and a proof into the certificate format."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

from ..core.decimals import plain
from ..core.features import RELEASE, TESTS, is_linked
from ..core.problem import NO_SCHEDULE, Problem, compact, default_horizon
from ..core.task import Demand
from ..instance import Instance
from ..schedule import Schedule
from .checks import limits
from .checks.claims import TREES

FORMAT = "cddopt-certificate"


def build_certificate(
    instance: Instance, schedule: Schedule | None, bound: int, proof: dict[str, Any] | None
) -> dict[str, Any]:
    """Return a certificate with a scaled `bound`, or NO_SCHEDULE, that the checker derives from `proof`."""
    units = {"time_unit": plain(instance.time_unit), "weight_unit": plain(instance.weight_unit)}
    proof = {"kind": "none"} if proof is None else {"kind": proof["kind"], **units, **proof}
    return {
        "format": FORMAT,
        "version": _version(instance, schedule, proof),
        "instance": instance.to_dict(),
        "schedule": None if schedule is None else schedule.rows(),
        "objective": None if schedule is None else schedule.cost,
        "lower_bound": None if bound == NO_SCHEDULE else plain(bound * instance.cost_unit),
        **({"infeasible": True} if bound == NO_SCHEDULE else {}),
        "proof": proof,
    }


def _version(instance: Instance, schedule: Schedule | None, proof: dict[str, Any]) -> int:
    """Return the first version that has all it needs. `ssdp` narrows before it splits on several jobs."""
    rules = {rule for step in proof.get("steps", ()) for rule in step}
    if rules - {"sift", "prices", "split"} or is_linked(instance.scaled):
        return 3
    return 2 if instance.scaled.windows or schedule is None or proof["kind"] == "network" else 1


class Limits:
    """The checker's limits on work and file size, as they apply to the proofs for one problem."""

    def __init__(self, problem: Problem) -> None:
        self._problem, self._p = problem, problem.p.tolist()
        self._reads_all_jobs = problem.precedence is not None or TESTS[RELEASE](problem)
        self._links = sum(
            0 if table is None else table.size for table in (problem.setups, problem.precedence)
        )

    @cached_property
    def _horizon(self) -> int:
        return default_horizon(compact(self._problem)[0])

    def admit(self, proof: dict[str, Any], demands: Sequence[Demand] = ()) -> bool:
        """Whether the checker would take on this proof, whose steps, if it has any, make these demands."""
        n = len(self._p)
        if proof["kind"] == "path":
            return limits.admits_path(n, self._horizon)
        lists = sum(len(proof.get(key, ())) for key in (*TREES, "steps"))
        ramps = [row for step in proof.get("steps", ()) for row in step.get("ramps", ())]
        others = sum(len(slopes) + 4 for *_, slopes in ramps) + self._links
        # A price has at most 19 characters. A fifth is left for the jobs and the schedule.
        if lists * (21 * n + 200) + 21 * others > 0.8 * limits.MAX_BYTES:
            return False
        if lists * (n + 2) + others > 0.8 * limits.MAX_VALUES:
            return False
        if ramps and not limits.admits_ramps(n, len(ramps), self._horizon):
            return False
        if proof["kind"] == "sides":
            return limits.admits_sides(self._p, lists)
        work = 0
        for (rule,), (sifted, nodes, arcs, tested, listed, held) in zip(proof["steps"], demands, strict=True):
            # The checker keeps the rows of suffixes that are out, and rounds up to a power of two.
            listing = 5 * tested + listed * (limits.suffix_work(n, self._reads_all_jobs) + 2) * 5 // 4
            words = 3 * held * (n // 60 + 6)
            work += limits.step_work(rule, n, self._horizon, sifted) + limits.arcs_work(arcs) + listing
            if nodes > limits.MAX_NODES or arcs > limits.MAX_ARCS or words > limits.MAX_SUFFIX_WORDS:
                return False
        return work <= limits.MAX_WORK and limits.admits_network(n, self._horizon)
