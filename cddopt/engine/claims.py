"""`certify_claims`: the verdict on each value of a results table."""

import dataclasses
import logging
import os
from collections.abc import Iterator, Mapping, Sequence
from itertools import islice
from typing import Any

from ..core.decimals import Number, exact
from ..errors import InputError, quote
from ..files.claims.choice import FLAG
from ..files.claims.naming import Target
from ..files.claims.reader import Claim, read_claims
from ..files.instances.loading import load
from ..files.instances.reader import Loaded
from ..instance import Instance
from ..result import Bound, Result
from .certifying import Goal, Verdict, judge, reference_for

logger = logging.getLogger("cddopt")
_SAMPLE = 5  # instances by which a column's scale is judged


def certify_claims(
    path: str | os.PathLike[str],
    *,
    against: str = "optimum",
    time_limit: float | None = None,
    claim_columns: str | Sequence[str] | None = None,
    **options: Any,
) -> list[Verdict]:
    """Judge each value of a results table, solving each instance once.

    `claim_columns` names the columns to judge; by default, those that look like settings or counts are left
    out with a warning. The `options` are those of `read`: `sheet` and `decimal` for the table, the others
    for its instances.
    """
    sheet, decimal = options.pop("sheet", None), options.pop("decimal", None)
    claims = read_claims(path, sheet=sheet, decimal=decimal, columns=claim_columns)
    instances = instances_of(claims, options)
    return [verdict for _, verdict in judge_claims(claims, instances, Goal(against, time_limit))]


def instances_of(claims: Sequence[Claim], options: Mapping[str, Any]) -> dict[Target, Instance]:
    """Read the instance of each claim, and each file only once."""
    files: dict[Target, list[Loaded]] = {}
    instances: dict[Target, Instance] = {}
    for claim in claims:
        target = claim.target
        own = {"h": target.h, "due_date": target.due_date} if target.h or target.due_date else {}
        key = target._replace(k=target.k and 1, number=None)  # a k of its own overrides --k
        try:
            if key not in files:
                files[key] = load(target.source, **{**options, **own, **({"k": None} if target.k else {})})
        except InputError as error:
            raise InputError(f"{claim.where}: {error}") from None
        found = files[key]
        k = target.k or (target.number if len(found) > 1 else 1)
        if not k or k > len(found):
            fault = f"so there is no problem {k}" if k else "not one. Say which in a column called k"
            count = f"{len(found)} instance{'s' * (len(found) > 1)}"
            raise InputError(f"{claim.where}: {quote(target.source)} stands for {count}, {fault}.")
        instances[target] = found[k - 1].instance
    return instances


def judge_claims(
    claims: Sequence[Claim], instances: Mapping[Target, Instance], goal: Goal
) -> Iterator[tuple[Claim, Verdict]]:
    """Yield each claim with its verdict, but for those in columns that turn out not to hold costs."""
    references: dict[int, tuple[Bound | None, Result]] = {}

    def reference(claim: Claim) -> tuple[Bound | None, Result]:
        instance = instances[claim.target]
        if id(instance) not in references:
            references[id(instance)] = reference_for(instance, None, goal)
        return references[id(instance)]

    columns: dict[str | None, dict[Target, Claim]] = {}
    for claim in claims:
        columns.setdefault(claim.doubtful, {}).setdefault(claim.target, claim)
    left_out = [
        name
        for name, column in columns.items()
        if name
        and len(columns) > 1
        and all(_is_out_of_scale(x.value, reference(x)[1]) for x in islice(column.values(), _SAMPLE))
    ]
    if len(left_out) == len(columns):
        left_out = []
    if left_out:
        names = ", ".join(map(quote, left_out[:10]))
        logger.warning(
            "Not judged as claims, since their size is far from any cost: %s. %s chooses.", names, FLAG
        )
    for claim in claims:
        if claim.doubtful not in left_out:
            yield (
                claim,
                dataclasses.replace(judge(claim.value, None, *reference(claim)), source=claim.source),
            )


def _is_out_of_scale(value: Number, result: Result) -> bool:
    """Whether the value is under a third of the bound, or above what any sensible schedule can cost."""
    instance, scaled = result.instance, result.instance.scaled
    weight = sum(map(max, scaled.alpha.tolist(), scaled.beta.tolist())) * instance.weight_unit
    horizon = (max(map(abs, scaled.due.tolist())) + sum(scaled.p.tolist())) * instance.time_unit
    ceiling = max(weight * horizon, 10 * exact(result.objective or 0))
    return not exact(result.lower_bound or 0) <= 3 * exact(value) <= 3 * ceiling
