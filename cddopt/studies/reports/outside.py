"""Runs that were made elsewhere: a table's rows become a campaign's lines, checked where they can be."""

from collections import Counter
from collections.abc import Iterator, Mapping
from functools import cache
from pathlib import Path
from typing import Any

from ...core.decimals import Number
from ...engine.claims import instances_of
from ...engine.programs import order_in
from ...errors import InfeasibleError, InputError
from ...files.claims.reader import Claim, read_claims
from ...files.schedules.orders import JobNames, indices, order_words
from ...instance import Instance
from ...schedule import Schedule
from ..campaigns.campaign import is_benchmark
from ..campaigns.journal import Record
from .references import TRUSTED

TABLE = "table"  # stands where the hash of a method's code does


class RunTable:
    """The runs of one table.

    Attributes
    ----------
    notices
        What a reader of the report must know about rows that were passed over or that repeat.
    files
        The files of its instances.
    """

    def __init__(self, path: Path, claim_columns: Any, options: Mapping[str, Any]) -> None:
        options, self.notices = dict(options), list[str]()
        sheet, decimal = options.pop("sheet", None), options.pop("decimal", None)
        self._claims = read_claims(
            path, sheet=sheet, decimal=decimal, columns=claim_columns, notices=self.notices
        )
        self._instances, self._stem = instances_of(self._claims, options), path.stem
        self.files = [Path(target.source) for target in self._instances]
        seeded = Counter((x.target, x.source, x.seed) for x in self._claims if x.seed is not None)
        if repeats := sum(seeded.values()) - len(seeded):
            self.notices.append(
                f"{repeats:,} rows of {path.name} repeat another's instance, method and seed. Each counts "
                "as a run: if their settings differ, give them different methods."
            )

    def records(self) -> Iterator[Record]:
        names = cache(lambda target: JobNames(self._instances[target]))
        counts: Counter[Any] = Counter()
        described = set()
        for number, claim in enumerate(self._claims):
            instance, label = self._instances[claim.target], claim.source or self._stem
            counts[claim.target, label] += 1
            outcome = _checked(claim, instance, names(claim.target))
            timed = claim.seconds is not None and outcome["objective"] is not None
            record = {
                "instance": instance.name,
                "instance_hash": instance.fingerprint,
                "method": label,
                "label": label,
                "code": TABLE,
                "parameters": {},
                "time_limit": None,
                "iteration_limit": None,
                "seed": counts[claim.target, label] - 1 if claim.seed is None else claim.seed,
                "lower_bound": None,
                "seconds": claim.seconds,
                "trace": [[claim.seconds, 0, outcome["objective"]]] if timed else [],
                "stated": claim.value,
                "where": claim.where,
                "row": (id(self), number),
                **outcome,
            }
            if claim.target not in described:
                described.add(claim.target)
                record["data"] = None if is_benchmark(instance) else instance.to_dict()
            yield record


def _checked(claim: Claim, instance: Instance, names: JobNames) -> Record:
    if claim.order is None:
        return {"status": TRUSTED, "objective": claim.value}
    try:
        return {"status": "feasible", "objective": _cost(claim.order, instance, names, claim.where)}
    except InfeasibleError as error:
        return {"status": "failed", "objective": None, "error": f"its job order is infeasible: {error}"}


def _cost(text: str, instance: Instance, names: JobNames, where: str) -> Number:
    if names.is_numbered and (order := order_in(text.encode(errors="replace"), instance.n)) is not None:
        return Schedule(instance, order).cost
    try:
        words = order_words(text, names, where)[0]
    except InputError:
        raise InputError(f"{where}: the job order does not list the jobs of {instance.name}.") from None
    numbering = names.numbering(words)
    return Schedule(numbering.labelled(instance), indices(numbering, words, where)).cost
