"""Runs that were made elsewhere: a table's rows become a campaign's lines, checked where they can be."""

from collections import Counter
from collections.abc import Iterator, Mapping
from functools import cache
from pathlib import Path
from typing import Any

from ...engine.claims import instances_of, schedule_of
from ...errors import InfeasibleError, InputError, quote
from ...files.claims.reader import ClaimedValue, read_claims
from ...files.schedules.names import JobNames
from ...files.tables.numerals import is_whole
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
        claims = read_claims(path, sheet=sheet, decimal=decimal, columns=claim_columns, notices=self.notices)
        self._claims = [claim for claim in claims if not claim.is_repeat]
        # Beside named methods, a column called just "Best" is the best of them all, and keeps that name.
        self._has_methods = any(claim.method for claim in claims)
        self._instances, self._stem = instances_of(self._claims, options), path.stem
        self.files = [Path(target.source) for target in self._instances]
        self.notices += self._summaries([claim for claim in claims if claim.is_repeat], path.name)
        seeded = Counter((x.target, x.method, x.seed) for x in self._claims if x.seed is not None)
        if repeats := sum(seeded.values()) - len(seeded):
            self.notices.append(
                f"{repeats:,} rows of {path.name} repeat another's instance, method and seed. Each counts "
                "as a run: if their settings differ, give them different methods."
            )

    def _label(self, claim: ClaimedValue) -> str:
        return (claim.source if self._has_methods else None) or self._stem

    def _summaries(self, repeats: list[ClaimedValue], name: str) -> Iterator[str]:
        """Say where the table gives the best or the worst of several runs, which is not one more run."""
        if repeats:
            titles = ", ".join(map(quote, list(dict.fromkeys(claim.title for claim in repeats))[:10]))
            yield f"{name}: {titles} sum up runs that other values stand for, and count as no further run."
        counts = Counter((x.target, x.method) for x in self._claims)
        alone = (
            x for x in self._claims if x.statistic and x.seed is None and counts[x.target, x.method] == 1
        )
        if labels := list(dict.fromkeys(f"the {x.statistic} of {self._label(x)}" for x in alone)):
            yield (
                f"{name} gives only {', '.join(labels[:10])} on an instance. That counts as one run, so the "
                "mean and the worst here are not those of the method's own runs."
            )

    def records(self) -> Iterator[Record]:
        names = cache(lambda target: JobNames(self._instances[target]))
        described = set()
        for number, claim in enumerate(self._claims):
            instance, label = self._instances[claim.target], self._label(claim)
            outcome = _checked(claim, names(claim.target))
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
                "seed": int(claim.seed) if claim.seed and is_whole(claim.seed) else claim.seed or "",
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


def _checked(claim: ClaimedValue, names: JobNames) -> Record:
    if claim.order is None:
        return {"status": TRUSTED, "objective": claim.value}
    try:
        return {"status": "feasible", "objective": schedule_of(claim, names).cost}
    except InfeasibleError as error:
        return {"status": "failed", "objective": None, "error": f"its job order is infeasible: {error}"}
    except InputError:
        raise InputError(
            f"{claim.where}: the job order does not list the jobs of {names.instance.name}."
        ) from None
