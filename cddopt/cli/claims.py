"""`cddopt certify --claims`."""

from collections import Counter
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from ..errors import InputError
from . import options
from .console import notice, percent, print_json, print_table, progress, say

if TYPE_CHECKING:
    from ..engine.certifying import Verdict
    from ..files.claims.naming import Target
    from ..instance import Instance


def _stem(target: "Target", instance: "Instance") -> str:
    """Name a certificate after its instance's file, unless the claim picks one problem out of that."""
    from pathlib import Path

    if target.k or target.h or target.due_date or instance.name.endswith(f"-k{target.number}"):
        return instance.name
    return Path(target.source).stem if options.is_file(target.source) else target.source


def judge_table(
    table: str,
    source: str | None,
    columns: str | None,
    against: str,
    time_limit: float | None,
    certificate: str | None,
    as_json: bool,
    reading: dict[str, Any],
) -> "list[Verdict]":
    from ..engine.certifying import Goal
    from ..engine.claims import instances_of, judge_claims
    from ..files.claims.reader import read_claims
    from .certificates import certificate_paths, save_certificate

    if source is not None:
        raise InputError("Give no INSTANCE with --claims: the table names its instances.")
    claims = read_claims(table, sheet=reading.pop("sheet"), decimal=reading.pop("decimal"), columns=columns)
    instances = instances_of(claims, reading)
    stems = {id(instance): _stem(target, instance) for target, instance in instances.items()}
    paths = dict(
        zip(stems, certificate_paths(certificate and f"{certificate}/", [*stems.values()]), strict=True)
    )
    options.keep_apart([table, *(target.source for target in instances)], paths.values())
    verdicts: list[Verdict] = []
    proofs: dict[int, str | None] = {}
    try:
        with progress("Judging", len(claims)) as advance:
            for claim, verdict in judge_claims(
                claims, instances, Goal(against, time_limit, bool(certificate))
            ):
                if (key := id(instances[claim.target])) in paths:
                    path, result = paths.pop(key), verdict.result
                    proofs[key] = save_certificate(result, path).proof if path and result else verdict.proof
                    for note in verdict.notes:
                        notice(f"{verdict.instance}: {note}")
                verdict = replace(verdict, proof=proofs[key])
                verdicts.append(verdict)
                if as_json:
                    print_json(verdict.to_dict())
                advance()
    finally:
        if verdicts and not as_json:
            _print_many(verdicts)
    return verdicts


def _print_many(verdicts: "list[Verdict]") -> None:
    print_table(
        ("instance", "source", "claimed", "verdict", "lower bound", "best known", "gap"),
        [
            (v.instance, v.source, v.claimed, v.verdict, v.lower_bound, v.best_known, percent(v.gap_percent))
            for v in verdicts
        ],
        text=("instance", "source", "verdict"),
    )
    kinds = ("optimal", "suboptimal", "impossible", "undecided")
    counts = Counter((verdict.source, verdict.verdict) for verdict in verdicts)
    rows = {v.source: [counts[v.source, kind] for kind in kinds] for v in verdicts}
    say()
    print_table(
        ("source", "values", *kinds),
        [(source, sum(row), *row) for source, row in rows.items()],
        text=("source",),
    )
