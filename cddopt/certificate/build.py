"""Putting a schedule and a proof into the certificate format."""

from functools import cached_property
from typing import Any

from ..core.decimals import plain
from ..core.problem import NO_SCHEDULE, Problem, compact, default_horizon
from ..instance import Instance
from ..schedule import Schedule
from . import checker

FORMAT = "cddopt-certificate"


def build_certificate(
    instance: Instance, schedule: Schedule | None, bound: int, proof: dict[str, Any] | None
) -> dict[str, Any]:
    """Return a certificate with a scaled `bound`, or NO_SCHEDULE, that the checker derives from `proof`."""
    units = {"time_unit": plain(instance.time_unit), "weight_unit": plain(instance.weight_unit)}
    proof = {"kind": "none"} if proof is None else {"kind": proof["kind"], **units, **proof}
    return {
        "format": FORMAT,
        "version": 1 if instance.scaled.windows is None and proof["kind"] != "network" else 2,
        "instance": instance.to_dict(),
        "schedule": None if schedule is None else schedule.rows(),
        "objective": None if schedule is None else schedule.cost,
        "lower_bound": None if bound == NO_SCHEDULE else plain(bound * instance.cost_unit),
        **({"infeasible": True} if bound == NO_SCHEDULE else {}),
        "proof": proof,
    }


class Limits:
    """The checker's limits on work and file size, as they apply to the proofs for one problem."""

    def __init__(self, problem: Problem) -> None:
        self._problem, self._p = problem, problem.p.tolist()

    @cached_property
    def _horizon(self) -> int:
        return default_horizon(compact(self._problem)[0])

    @cached_property
    def _admits_paths(self) -> bool:
        return checker.affordable(self._p, self._horizon, {"kind": "path"}, 0)

    def admit(self, proof: dict[str, Any], arcs: int) -> bool:
        """Whether the checker would take on this proof, if its network has at most so many arcs."""
        if proof["kind"] == "path":  # Each better price makes one, and only their size counts.
            return self._admits_paths
        lists = sum(len(proof.get(key, ())) for key in (*checker.TREES, "steps"))
        fits = (
            lists * (21 * len(self._p) + 200) <= 0.8 * checker.MAX_BYTES
        )  # a price has at most 19 characters
        return fits and checker.affordable(
            self._p, 0 if proof["kind"] == "sides" else self._horizon, proof, arcs
        )
