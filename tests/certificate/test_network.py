"""Proofs of kind "network": no step loses the canonical schedule, and each condition of a rule is needed."""

import importlib
import json
import shutil
import subprocess
import sys
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from oracle import (
    CLASSES,
    LINKED_CLASSES,
    WINDOW_CLASSES,
    optimum,
    random_instances,
    random_linked_instances,
    random_window_instances,
)

import cddopt
from cddopt import CertificateError, Instance
from cddopt.certificate import checker
from cddopt.certificate.build import build_certificate
from cddopt.certificate.checks import loops, network
from cddopt.certificate.checks.horizon import in_units, shorten
from cddopt.certificate.checks.schedule import read_jobs, read_links
from cddopt.core.decimals import exact, plain, to_json
from cddopt.core.problem import NO_SCHEDULE

SAMPLES = Path(__file__).parent / "samples"


def tiny_instances(count, seed, linked=False):
    """Yield `count` instances of each class, with a horizon short enough to check in milliseconds."""
    sources = [random_instances(kind, 50 * count, seed, max_jobs=5) for kind in CLASSES]
    sources += [random_window_instances(kind, 50 * count, seed, max_jobs=4) for kind in WINDOW_CLASSES]
    if linked:
        sources = [random_linked_instances(kind, 50 * count, seed, max_jobs=5) for kind in LINKED_CLASSES]
    for _ in range(count):
        for source in sources:
            yield next(instance for instance in source if instance.scaled.p.sum() <= 12)


def shortened(instance, claim=0):
    data, units = instance.to_dict(), (instance.time_unit, instance.weight_unit)
    jobs, links = in_units(read_jobs(data, 3), read_links(data, instance.n), *units)
    jobs = [job._replace(alpha=0, beta=0) for job in jobs] if claim == NO_SCHEDULE else jobs
    return shorten(jobs, links, instance.idle)


def random_proof(rng, short, complete):
    """Random steps, of version 2 or 3. A `complete` proof lists, or splits on every job, so it proves all."""
    n, scale, new = len(short.jobs), int(rng.choice([1, 3, 1024])), rng.random() < 0.7
    new = new or any(short.links)

    def numbers(count):
        reach = scale * int(rng.choice([0, 1, 5, 40]))
        return rng.integers(-reach // 4, reach + 1, count)

    def rents():
        times = sorted({0, short.horizon, *rng.integers(0, short.horizon, rng.integers(3)).tolist()})
        rates = np.sort(numbers(len(times)) // 4)[::-1].clip(0 if short.pauses else None)
        return {"rents": np.column_stack([times, rates]).tolist()}

    def narrowing():
        return [{"narrow": True}] * (new and rng.random() < 0.6)

    def ramps():
        rows = [[i + 1, j + 1, int(rng.choice([1, 2, 5]))] for i, j in short.links.pairs]
        rows = [[*row, (numbers(rng.integers(short.horizon + 2)) // 4).clip(0).tolist()] for row in rows]
        return [{"ramps": rows}] * (bool(rows) and rng.random() < 0.5)

    steps = [rents(), *narrowing(), *ramps()] if new else []
    steps += [{"sift": numbers(n).tolist()} for _ in range(rng.integers(2))]
    steps += [*narrowing(), *ramps(), {"prices": numbers(n).tolist()}]
    # Ramps lower the value of a schedule too, so splits alone cannot then complete a proof.
    lists = (new and rng.random() < 0.4) or (complete and any("ramps" in step for step in steps))
    jobs = 1 + rng.permutation(n)[: n if complete and not lists else rng.integers(n + 1)]
    for some in filter(len, np.array_split(jobs, rng.integers(1, n + 1) if new else n)):
        steps += [*narrowing(), {"split": some.tolist() if new else some.item()}]
        steps += [{"prices": numbers(n).tolist()}] * (rng.random() < 0.3)
    steps += [{"list": True}] * lists
    order = sorted(rng.permutation(n).tolist(), key=lambda j: short.jobs[j].due * new)
    return {"kind": "network", "scale": scale, "order": [j + 1 for j in order], "steps": steps}


def canonical(short, order):
    """Return the optimum and the canonical schedule's nodes, by brute force. Job n is waiting."""
    jobs, n = [short.jobs[number - 1] for number in order], len(order)
    pairs = [(order.index(i + 1), order.index(j + 1)) for i, j in short.links.pairs]
    if short.links.setups:
        return optimum_with_setups(short, [number - 1 for number in order], pairs)

    @cache
    def best(left, end):
        """The least cost of running these jobs up to `end`, and the greatest such nodes, the last first."""
        found = [(0, ())] if end == 0 and not left else []
        if short.waits and end > 0 and (rest := best(left, end - 1)):
            found.append((rest[0], ((n, end), *rest[1])))
        for j in left - {i for i, later in pairs if later in left}:
            p, alpha, beta, due, due_from, release, deadline = jobs[j]
            if release + p <= end <= deadline and (rest := best(left - {j}, end - p)):
                cost = alpha * max(0, due_from - end) + beta * max(0, end - due)
                found.append((rest[0] + cost, ((j, end), *rest[1])))
        return max(found, key=lambda pair: (-pair[0], pair[1]), default=None)

    return best(frozenset(range(n)), short.horizon)


def optimum_with_setups(short, order, pairs):
    """As `canonical`. No rule breaks ties here, so every optimal schedule must survive."""
    n, setups = len(order), short.links.setups

    @cache
    def after(left, last, end):
        """The least cost of running these jobs after job `last` ends, and such nodes, the last first."""
        if not left:
            return 0, tuple((n, t) for t in range(short.horizon, end, -1))
        allowed = left - {j for sooner, j in pairs if sooner in left}
        return min(
            filter(None, (ready(left, j, end + setups[last][order[j]]) for j in allowed)), default=None
        )

    @cache
    def ready(left, j, start):
        p, alpha, beta, due, due_from, release, deadline = short.jobs[order[j]]
        found, end = [], start + p
        if release <= start and end <= deadline and (rest := after(left - {j}, order[j], end)):
            cost = alpha * max(0, due_from - end) + beta * max(0, end - due)
            found.append((rest[0] + cost, (*rest[1], (j, end))))
        if short.waits and end < deadline and (rest := ready(left, j, start + 1)):
            found.append((rest[0], (*rest[1], (n, start + 1))))
        return min(found, default=None)

    return after(frozenset(range(n)), n, 0)


def holds(found, nodes):
    """Whether a network has a path through these nodes, in order of time."""
    places = {0}
    for node in nodes:
        heads = found.head[np.isin(found.tail, list(places))]
        places = {v for v in heads.tolist() if (found.job[v], found.end[v]) == node}
    return len(found.job) - 1 in found.head[np.isin(found.tail, list(places))]


def loses_the_canonical_schedule(module, short, rng, patch):
    """Take random steps, from random windows around that schedule. Look for it after each."""
    proof = random_proof(rng, short, complete=rng.random() < 0.3)
    if (truth := canonical(short, proof["order"])) is None:
        return False
    cost, nodes = truth[0], truth[1][::-1]
    ends = np.array([end for _, end in sorted(nodes)][: len(short.jobs)])
    real, faults = dict(vars(module)), []

    def job_table(*arguments):
        jobs, (below, above) = real["job_table"](*arguments), rng.choice([0, 1, 3, 99], (2, len(ends)))
        jobs.earliest[:-1] = np.maximum(jobs.earliest[:-1], ends - below)
        jobs.latest[:-1] = np.minimum(jobs.latest[:-1], ends + above)
        return jobs

    def watched(name):
        def step(jobs, *arguments):
            result = real[name](jobs, *arguments)
            faults.append((ends < jobs.earliest[:-1]).any() or (ends > jobs.latest[:-1]).any())
            if name == "narrow":
                faults.append((arguments[0][:-1, :-1] & (ends[:, None] >= ends)).any())
            elif name == "sift" and result:
                listed, first, stop = result[0]
                faults.extend(j not in listed[first[end] : stop[end]] for j, end in nodes)
            elif name == "prune" and result:
                faults.append(not holds(result[0], nodes))
            return result

        return step

    with patch.context() as patched:
        patched.setattr(module, "job_table", job_table)
        for name in ("apply_rents", "narrow", "sift", "prune"):
            patched.setattr(module, name, watched(name))
        version = 3 if "rents" in proof["steps"][0] else 2
        most = cost + int(rng.choice([0, 0, 1, 1000]))
        return module.rules_out(short, proof, version, proof["scale"], most) or any(faults)


def tied_instances(count, seed):
    """Tiny numbers, so that the rules' conditions often hold with equality, or only just fail."""
    rng = np.random.default_rng(seed)
    for _ in range(count):
        p = rng.integers(1, 4, n := int(rng.integers(2, 7)))
        due, (alpha, beta) = rng.integers(0, p.sum() + 1, n), rng.integers(0, 4, (2, n))
        early, released, limited, opening = rng.random(4) < 0.25
        release = rng.integers(0, p.sum() // 2 + 1, n) * released * rng.integers(0, 2, n)
        deadline = release + p + rng.integers(0, 2 * p.sum(), n) if limited else None
        windows = {
            "release": release,
            "deadline": deadline,
            "due_from": due - opening * rng.integers(0, p.sum(), n),
        }
        yield Instance(p, due, alpha * (early or opening), beta, idle=bool(rng.random() < 0.7), **windows)


def with_links(instance, rng):
    """Add pairs, short setups, or both."""
    n, kind, links = instance.n, rng.choice(["pairs", "pairs", "pairs", "setups", "both"]), {}
    if kind != "setups":
        links["precedence"] = rng.permutation(n)[np.argwhere(np.triu(rng.random((n, n)) < 0.25, 1))]
    if kind != "pairs":
        setups = rng.integers(0, 3, (n + 1, n)) * (rng.random((n + 1, n)) < rng.choice([0.2, 1]))
        links |= {"setup": setups[:n], "first_setup": setups[n]}
    return instance.replace(**links)


def losses(module, count, seed, patch, linked=False):
    rng = np.random.default_rng(seed)
    for tied in tied_instances(count, seed):
        instance = with_links(tied, rng) if linked else tied
        if loses_the_canonical_schedule(module, shortened(instance), rng, patch):
            yield instance.to_dict()


@pytest.mark.parametrize("patience", [10**18, -1], ids=["interpreted", "compiled"])
@pytest.mark.parametrize(
    ("linked", "count"),
    [(False, 400), (True, 100), *(pytest.param(x, 2500, marks=pytest.mark.slow) for x in (False, True))],
)
def test_the_canonical_schedule_survives_each_step(linked, count, patience, monkeypatch):
    monkeypatch.setattr(loops, "PATIENCE", patience)
    assert not list(losses(network, count, count + (patience < 0), monkeypatch, linked))


def accepts(module, instance, bound, proof):
    try:
        module.check(build_certificate(instance, None, bound, proof))
    except module.CertificateError:
        return False
    return True


def false_claims(module, count, seed, linked=False):
    """Yield each instance on which the checker accepts a bound above the optimum."""
    rng = np.random.default_rng(seed)
    for instance in tiny_instances(count, seed, linked):
        if (best := optimum(instance)) is not None:
            hard = instance.scaled.windows is not None and rng.random() < 0.2
            claim = NO_SCHEDULE if hard else exact(best) // instance.cost_unit + 1
            proof = random_proof(rng, shortened(instance, claim), complete=rng.random() < 0.6)
            if accepts(module, instance, claim, proof):
                yield instance.to_dict()


@pytest.mark.slow
@pytest.mark.parametrize("linked", [False, True], ids=["plain", "linked"])
def test_no_steps_prove_a_bound_above_the_optimum(linked):
    assert not list(false_claims(checker, 200, seed=1, linked=linked))


@pytest.mark.parametrize("linked", [False, True], ids=["plain", "linked"])
def test_a_list_or_splitting_on_every_job_proves_the_truth_and_no_more(linked):
    rng = np.random.default_rng(2)
    for instance in tiny_instances(25, seed=2, linked=linked):
        best = optimum(instance)
        claim = NO_SCHEDULE if best is None else exact(best) // instance.cost_unit
        proof = random_proof(rng, shortened(instance, claim), complete=True)
        assert accepts(checker, instance, claim, proof)
        assert best is None or not accepts(checker, instance, claim + 1, proof)


@pytest.mark.parametrize("patience", [10**18, -1], ids=["interpreted", "compiled"])
@pytest.mark.parametrize(
    ("n", "free"), [(10, 9), (59, 3), (60, 3), (61, 3), pytest.param(120, 3, marks=pytest.mark.slow)]
)
def test_a_list_outgrows_its_first_store_and_its_first_word(n, free, patience, monkeypatch):
    """A chain of unit jobs comes first, and then some jobs in any order."""
    monkeypatch.setattr(loops, "PATIENCE", patience)
    rng, chain = np.random.default_rng(n), n - free
    pairs = [(min(j, chain) - 1, j) for j in range(1, n)]
    p = [1] * chain + rng.integers(1, 6, free).tolist()
    instance = Instance(p, rng.integers(0, sum(p), n), *rng.integers(1, 5, (2, n)), False, precedence=pairs)
    steps = [{"prices": [0] * n}, {"list": True}]
    proof = {"kind": "network", "scale": 1, "order": list(range(1, n + 1)), "steps": steps}
    assert accepts(checker, instance, best := optimum(instance), proof)
    assert not accepts(checker, instance, best + 1, proof)


def test_the_steps_made_for_a_false_claim_prove_nothing():
    """The prover is told of a cost above the optimum, and its best steps are then put to that claim."""
    tried = 0
    for kind in ("no-idle", "idle", "weighted-tardiness", "total-tardiness"):
        for instance in random_instances(kind, 12, seed=3, min_jobs=7, max_jobs=9):
            result = cddopt.solve(instance, certificate=True)
            proof, truth = result.certificate["proof"], exact(result.objective) // instance.cost_unit
            assert cddopt.verify(result.certificate).optimal
            if proof["kind"] == "path":
                order = list(range(1, instance.n + 1))
                proof = {
                    "kind": "network",
                    "scale": proof["scale"],
                    "order": order,
                    "steps": [{"prices": proof["prices"]}],
                }
            if proof["kind"] == "network":
                splits = [{"split": job + 1} for job in range(instance.n)]
                steps = proof["steps"] + splits * ("prices" in str(proof))
                assert not accepts(checker, instance, truth + 1, {**proof, "steps": steps})
                tried += 1
    assert tried > 20


# Each is a file, a piece of its source, and what breaks that piece.
BROKEN_STEPS = {
    "sift: the whole": ("paths", "before.best[-1] > limit", "before.best[-1] >= limit"),
    "sift: a node": ("paths", "+ onward > limit", "+ onward >= limit"),
    "sift: the second best": ("paths", "labels.second[place] = total", "pass"),
    "windows: the release date": ("paths", "job.release + job.p,", "job.release + job.p + 1,"),
    "price: a new arc": ("arcs", "total + onward > limit or", "total + onward >= limit or"),
    "price: an arc": ("arcs", "+ onward <= limit", "+ onward < limit"),
    "price: the sum": ("network", "most - sum(argument)", "most - sum(map(abs, argument))"),
    "returns: waiting may": ("network", "[*range(n), NO_ONE]", "[*range(n), n]"),
    "swap: ties": ("arcs", "swapped and i < j", "swapped and i > j"),
    "swap: the cheaper": ("arcs", "as_is < swapped or", "as_is > swapped or"),
    "swap: release dates": ("arcs", "first.p < second.release", "first.p < 0"),
    "swap: deadlines": ("arcs", "end > first.deadline", "end > jobs[-1].deadline - 1"),
    "swap: waiting repeats": ("arcs", "return j == len(jobs) - 1", "return False"),
    "split: the job runs": ("arcs", "states[u] | own[j]", "states[u]"),
    "split: too late": ("arcs", "jobs.p[j] > jobs.latest[j]", "jobs.p[j] >= jobs.latest[j]"),
    "split: successors": ("arcs", "own | precedes[:, chosen]", "own | precedes.T[:, chosen]"),
    "rents: the slack": ("narrowing", "min(slack, 2**62)", "slack // 2"),
    "rents: the whole": ("narrowing", "slack < 0", "slack <= 0"),
    "rents: the horizon's": ("narrowing", "int(rents[-1])", "int(rents[-2])"),
    "no room": ("narrowing", "i.p > i.latest", "i.p >= i.latest"),
    "tail: ties": ("narrowing", "j.p + lower >", "j.p + other >"),
    "tail: due dates": ("narrowing", "np.maximum(jobs.due - jobs.p,", "np.maximum(jobs.due - 3 * jobs.p,"),
    "tail: release dates": ("narrowing", "jobs.p, jobs.release).max()", "jobs.p, 0).max()"),
    "tail: deadlines": ("narrowing", "(no_deadlines and not linked) & in_tail", "in_tail"),
    "free: earliness": ("narrowing", " and not jobs.alpha.any()", ""),
    "free: deadlines": ("narrowing", "regular = no_deadlines and", "regular ="),
    "free: release dates": ("narrowing", ">= jobs.release.max())", ">= 0)"),
    "move: on time": ("narrowing", "(j.due >= i.latest)", "(j.due + 1 >= i.latest)"),
    "move: the order": ("narrowing", "= ties.loose & lower,", "= ties.loose & other,"),
    "equal lengths: earliness": ("narrowing", " & (i.alpha <= j.alpha)", ""),
    "equal lengths: due windows": ("narrowing", " & (i.due_from <= j.due_from)", ""),
    "equal lengths: release dates": ("narrowing", " & (i.release <= j.release)", ""),
    "equal lengths: deadlines": ("narrowing", " & (i.deadline <= j.deadline)", ""),
    "trade: tardy": ("narrowing", "i.due < j.earliest", "i.due <= j.earliest + 1"),
    "trade: strictly": ("narrowing", "(i.beta > j.beta) |", "(i.beta >= j.beta) |"),
    "trade: weights": ("narrowing", "i.beta >= j.beta", "i.beta + 1 >= j.beta"),
    "trade: lengths": ("narrowing", "i.p <= j.p", "i.p <= j.p + 1"),
    "needed: on time": ("arcs", "start <= jobs[second.needed].due", "start <= jobs[second.needed].due + 1"),
    "needed: not itself": ("arcs", "i < second.needed", "i <= second.needed"),
    "needed: free": ("narrowing", "(known & free[:, None])", "known"),
}
BROKEN_LINKS = {
    "apart: only through others": ("links", "(yes @ yes > 0)", "(yes > 0)"),
    "loose: setups": ("links", "not short.links.setups)", "True)"),
    "loose: predecessors": ("links", "yes.T @ no + no @ yes.T", "no @ yes.T"),
    "loose: successors": ("links", "yes.T @ no + no @ yes.T", "yes.T @ no"),
    "loose: equal lengths": ("narrowing", "lower & ties.loose & heavier", "lower & heavier"),
    "loose: move": ("narrowing", "= ties.loose & lower,", "= lower,"),
    "loose: trade": ("narrowing", "ties.loose & heavier & shorter", "heavier & shorter"),
    "tail: links": ("narrowing", "(no_deadlines and not linked)", "no_deadlines"),
    "needed: links": ("narrowing", " * (not linked)", ""),
    "swap: a pair": ("arcs", " or given[j, i]", ""),
    "ramps: the start": ("paths", "job.ramped - 1, end - job.p]", "job.ramped - 1, end - job.p - 1]"),
    "setups: a pause": ("paths", "0 if short.pauses else", "0 if short.waits else"),
    "setups: none": ("links", "0 <= setup <= start", "0 < setup <= start"),
    "setups: waiting": ("links", "if waits or column == last", "if column == last"),
    "list: the cheaper": ("suffixes", "store.cost[rival] < cost", "store.cost[rival] > cost"),
    "list: by node": ("suffixes", "by_time = not short.links.setups", "by_time = True"),
    "list: an arc": ("suffixes", "+ rest > limit", "+ rest >= limit"),
    "list: open ramps": ("suffixes", " - ramps[1, k, time]", ""),
    "list: giving way on time": ("suffixes", "job.due >= time", "job.due + 1 >= time"),
    "list: giving way early": ("suffixes", "job.alpha or job.release", "job.release"),
    "list: giving way before a release": ("suffixes", "job.alpha or job.release", "job.alpha"),
    "list: giving way to a predecessor": ("suffixes", " and holds_all(store, row, k))", ")"),
    "list: its own cost": ("suffixes", "own > most", "own >= most"),
    "list: overdue": ("suffixes", "job.earliest > time", "job.earliest >= time"),
    "list: no room": ("suffixes", "by_release) <= time", "by_release) < time"),
}
BROKEN_INSTANCES = {
    "cost: earliness": ("schedule", "job.due_from - end,", "job.due - end,"),
    "waiting for a release": ("horizon", "awaited = max(job.release for job in jobs)", "awaited = 0"),
    "waiting for a due date": ("horizon", "if any(job.alpha for job in jobs):", "if False:"),
    "the cuts": ("horizon", "date - before - 2 * total", "date - before - total // 2"),
    "the fixed cost": ("horizon", "max(0, release - due)", "abs(release - due)"),
}


@pytest.mark.slow
@pytest.mark.parametrize("rule", [*BROKEN_STEPS, *BROKEN_LINKS, *BROKEN_INSTANCES])
def test_these_tests_notice_a_broken_rule(rule, tmp_path, monkeypatch):
    file, right, wrong = (BROKEN_STEPS | BROKEN_LINKS | BROKEN_INSTANCES)[rule]
    name = f"broken_{tmp_path.name}"
    shutil.copytree(Path(network.__file__).parent, tmp_path / name, ignore=shutil.ignore_patterns("__py*"))
    source = (tmp_path / name / f"{file}.py").read_text(encoding="utf-8")
    assert source.count(right) == 1
    (tmp_path / name / f"{file}.py").write_text(source.replace(right, wrong), encoding="utf-8")
    monkeypatch.syspath_prepend(tmp_path)
    importlib.import_module(f"{name}.loops").PATIENCE = 10**18
    if rule not in BROKEN_INSTANCES:
        faults = losses(
            importlib.import_module(f"{name}.network"), 5000, 1, monkeypatch, rule in BROKEN_LINKS
        )
    else:
        faults = false_claims(importlib.import_module(f"{name}.claims"), 200, seed=1)
    assert next(faults, None) is not None


def sample(name, version=2):
    return json.loads((SAMPLES / f"version-{version}-{name}.json").read_text(encoding="utf-8"))


@pytest.mark.parametrize(
    ("steps", "reason"),
    [
        ([{"split": 1}], 'step 1 is not one "sift" or one "prices"'),
        ([{"prices": [0] * 5}, {"sift": [0] * 5}], 'step 2 is not one "prices" or one "split"'),
        ([{"prices": [0] * 5, "split": 1}], "step 1 is not"),
        ([[]], "step 1 is not"),
        ([{"prices": [0] * 5}, {"split": 6}], "from 1 to 5"),
        ([{"prices": [0] * 5}, {"split": True}], "from 1 to 5"),
        ([{"prices": [0] * 4}], "one whole number for each job"),
        ([{"prices": [0.5] * 5}], "one whole number for each job"),
        ([{"prices": [2**58] * 5}], "overflow"),
        ([{"narrow": True}], 'step 1 is not one "sift" or one "prices"'),
        ([{"prices": [0] * 5}, {"split": [1]}], "from 1 to 5"),
        ([{"prices": [23, 21, 7, 25, 13]}], "is left"),  # Its one path returns to job 1, as version 2 allows.
        ([], "a path below the stated bound is left"),
    ],
)
def test_malformed_steps_get_one_line(steps, reason):
    certificate = sample("network")
    certificate["proof"]["steps"] = steps
    with pytest.raises(CertificateError, match=reason):
        cddopt.verify(certificate)


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ({"steps": [{"prices": [0] * 5}, {"rents": []}]}, "step 2 is not"),
        ({"steps": [{"prices": [0] * 5}, {"split": [1, 1]}]}, "step 2 does not split"),
        ({"steps": [{"prices": [0] * 5}, {"split": []}]}, "step 2 does not split"),
        ({"steps": [{"narrow": 1}]}, 'not "narrow": true'),
        ({"order": [5, 4, 3, 2, 1]}, "not by due date"),
        ({"steps": [{"rents": [[0, 1], [1, 0]]}]}, "from 0 to the horizon"),
        ({"steps": [{"rents": [[0, 1], 2]}]}, "not pairs"),
    ],
)
def test_malformed_steps_of_version_3_get_one_line(change, reason):
    certificate = sample("network", 3)
    certificate["proof"] |= change
    with pytest.raises(CertificateError, match=reason):
        cddopt.verify(certificate)


PRICES, LIST = {"prices": [0] * 4}, {"list": True}


@pytest.mark.parametrize("patience", [10**18, -1], ids=["interpreted", "compiled"])
@pytest.mark.parametrize(
    ("steps", "reason"),
    [
        ([LIST], "step 1 is not"),
        ([PRICES, {"list": 1}], 'not "list": true'),
        ([PRICES, LIST, LIST], 'step 3 is not allowed after "list"'),
        ([PRICES, LIST, {"narrow": True}], 'step 3 is not allowed after "list"'),
        ([PRICES, {"ramps": []}], "step 2 is not"),
        *(([{"ramps": rows}], "the ramps are not") for rows in (None, {}, [1], [[1, 2, 1]], [[1, 2, 1, 1]])),
        ([{"ramps": [[2, 1, 1, [1]]]}], "the ramps are not"),  # against its pair
        ([{"ramps": [[1, 3, 1, [1]]]}], "the ramps are not"),  # a chain, but no pair
        ([{"ramps": [["cut", "weld", 1, [1]]]}], "the ramps are not"),
        ([{"ramps": [[True, 2, 1, [1]]]}], "the ramps are not"),
        ([{"ramps": [[1, 2, 1, [1]]] * 2}], "the ramps are not"),
        *(([{"ramps": [[1, 2, w, []]]}], "the ramps are not") for w in (0, -1, 1.0, 2**59, 2**64)),
        *(([{"ramps": [[1, 2, 1, [1, x]]]}], "the ramps are not") for x in (-1, 0.5, None, [1])),
        *(([{"ramps": [[1, 2, 1, [x]]]}], "overflow") for x in (2**58, 2**63, 10**30)),
        ([{"ramps": [[1, 2, 1, []]]}, PRICES], "is left"),
    ],
)
def test_malformed_ramps_and_lists_get_one_line(steps, reason, patience, monkeypatch):
    monkeypatch.setattr(loops, "PATIENCE", patience)
    certificate = sample("precedence", 3)
    certificate["proof"]["steps"] = steps
    with pytest.raises(CertificateError, match=reason):
        cddopt.verify(certificate)


def test_a_list_needs_version_3():
    certificate = sample("network")
    certificate["proof"]["steps"] = [{"prices": [0] * 5}, LIST]
    assert cddopt.verify(certificate | {"version": 3}).optimal
    with pytest.raises(CertificateError, match="step 2 is not"):
        cddopt.verify(certificate)


@pytest.mark.parametrize(
    "instance", [Instance([1], 2, 1, 1), Instance([1], 2, 1, 1, False, first_setup=1)], ids=["waits", "setup"]
)
def test_a_machine_that_pauses_takes_no_negative_rent(instance):
    """It would stay idle where the rent is negative, so the jobs would pay more than all time costs."""
    proof = {"kind": "network", "scale": 1, "order": [1], "steps": [{"rents": [[0, -9], [2, -9]]}]}
    with pytest.raises(CertificateError, match="negative"):
        cddopt.verify(build_certificate(instance, None, 1, proof))


@pytest.mark.skipif(sys.platform != "linux", reason="it caps memory in Linux's way")
@pytest.mark.parametrize("n, longest, splits", [(60, 10, 60), (2000, 100, 1), (5, 3, 50_000)])
@pytest.mark.slow
def test_a_network_that_explodes_is_refused_under_caps_on_memory_and_time(tmp_path, n, longest, splits):
    """The claim is so high that prices prune nothing, so each split about doubles the network."""
    rng = np.random.default_rng(5)
    p = rng.integers(1, longest + 1, n)
    instance = Instance(p, rng.integers(0, p.sum(), n), *rng.integers(1, 10, (2, n)))
    steps = [{"prices": [0] * n}, *({"split": 1 + split % n} for split in range(splits))]
    proof = {"kind": "network", "scale": 1, "order": list(range(1, n + 1)), "steps": steps}
    path = tmp_path / "bomb.json"
    path.write_text(to_json(build_certificate(instance, None, 10 * int(p.sum()) ** 2, proof)))
    capped = 'ulimit -v 3000000 -t 60; OPENBLAS_NUM_THREADS=1 exec "$@"'
    done = subprocess.run(
        ["bash", "-c", capped, "-", sys.executable, checker.__file__, str(path)],
        capture_output=True,
        text=True,
        check=False,
    )
    assert (done.returncode, done.stderr) == (2, "")
    assert "limit" in done.stdout


def test_a_bound_short_of_the_optimum_is_proven_too():
    certificate = sample("network")
    certificate["lower_bound"] = plain(exact(certificate["lower_bound"]) - 1)
    checked = cddopt.verify(certificate)
    assert (checked.optimal, checked.lower_bound) == (False, certificate["lower_bound"])
