"""Making a bound checkable, whichever method found it."""

from contextlib import suppress

from ..core.task import Findings
from ..errors import TooLargeError
from .methods import METHODS, NETWORK_PROOF
from .turns import Run


def make_checkable(run: Run, location: str | None = None) -> None:
    """Spend the run's remaining time on a proof of its bound: by the method at `location`, or the best.

    The search for the proof trusts no earlier bound but a checkable one. So it tests the method too.
    """
    known, claimed = run.findings, run.findings.lower_bound
    checked, run.proven = known.bounds.get("certificate", 0), True
    if checked >= claimed or known.order is None:
        return
    found = Findings(
        known.problem, known.order, claimed, {"certificate": checked}, known.proof, sceptical=True
    )
    proving = Run(run.instance, run.time_left, run.seed, found)
    by_sides = METHODS["lagrangian"]
    sides = [by_sides.location] if by_sides.takes(known.problem) else []
    try:
        for prover in [location] if location else [*sides, NETWORK_PROOF]:
            if not proving.closed and not proving.out_of_time:
                with suppress(TooLargeError):
                    proving.turn(prover)
    finally:
        with found.lock, known.lock:
            if found.cost < claimed:
                raise AssertionError(
                    f"A method claimed a bound above the cost of a schedule of {run.instance.name}, which "
                    f"the search for a proof met: jobs {(proving.task().incumbent() + 1).tolist()}."
                )
            known.bounds["certificate"], known.proof = min(found.lower_bound, claimed), found.proof
    if not proving.closed:
        cause = "The time limit ended the search for a checkable proof" if proving.out_of_time else None
        for note in [f"{cause}; --time-limit changes it."] if cause else found.notes:
            run.task().note(note)
