"""Proofs of kind "network": no steps get a false bound past the checker, and each rule is needed."""

import json
import subprocess
import sys
import types
from pathlib import Path

import numpy as np
import pytest
from oracle import CLASSES, WINDOW_CLASSES, optimum, random_instances, random_window_instances

import cddopt
from cddopt import CertificateError, Instance
from cddopt.certificate import checker
from cddopt.certificate.build import build_certificate
from cddopt.core.decimals import exact, plain, to_json
from cddopt.core.problem import NO_SCHEDULE

SAMPLES = Path(__file__).parent / "samples"


def tiny_instances(count, seed):
    """Yield `count` instances of each class, with a horizon short enough to check in milliseconds."""
    sources = [random_instances(kind, 50 * count, seed, max_jobs=5) for kind in CLASSES]
    sources += [random_window_instances(kind, 50 * count, seed, max_jobs=4) for kind in WINDOW_CLASSES]
    for _ in range(count):
        for source in sources:
            yield next(instance for instance in source if instance.scaled.p.sum() <= 12)


def random_proof(rng, instance, complete):
    """Random steps. A `complete` proof splits on every job, so only true schedules are left."""
    n, scale = instance.n, int(rng.choice([1, 3, 1024]))

    def prices():
        reach = scale * int(rng.choice([0, 1, 5, 40]))
        return rng.integers(-reach // 4, reach + 1, n).tolist()

    steps = [*({"sift": prices()} for _ in range(rng.integers(2))), {"prices": prices()}]
    for job in rng.permutation(n) if complete else rng.integers(0, n, rng.integers(n + 1)):
        steps += [{"split": int(job) + 1}, *([{"prices": prices()}] * (rng.random() < 0.3))]
    return {"kind": "network", "scale": scale, "order": (rng.permutation(n) + 1).tolist(), "steps": steps}


def accepts(module, instance, bound, proof):
    try:
        module.check(build_certificate(instance, None, bound, proof))
    except module.CertificateError:
        return False
    return True


def false_claims(module, count, seed):
    """Yield each instance on which the checker accepts a bound above the optimum."""
    rng = np.random.default_rng(seed)
    for instance in tiny_instances(count, seed):
        if (best := optimum(instance)) is not None:
            hard = instance.scaled.windows is not None and rng.random() < 0.2
            claim = NO_SCHEDULE if hard else exact(best) // instance.cost_unit + 1
            if accepts(module, instance, claim, random_proof(rng, instance, complete=rng.random() < 0.6)):
                yield instance.to_dict()


@pytest.mark.slow
def test_no_steps_prove_a_bound_above_the_optimum():
    assert not list(false_claims(checker, 200, seed=1))


def test_splitting_on_every_job_proves_the_truth():
    rng = np.random.default_rng(2)
    for instance in tiny_instances(25, seed=2):
        best = optimum(instance)
        claim = NO_SCHEDULE if best is None else exact(best) // instance.cost_unit
        assert accepts(checker, instance, claim, random_proof(rng, instance, complete=True))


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
                steps = proof["steps"] + [{"split": job + 1} for job in range(instance.n)] * (
                    "prices" in str(proof)
                )
                assert not accepts(checker, instance, truth + 1, {**proof, "steps": steps})
                tried += 1
    assert tried > 20


BREAKAGES = {
    "sift: the whole": ("before.best[-1] > limit", "before.best[-1] >= limit"),
    "sift: a node": ("through[:, :-1] > limit", "through[:, :-1] >= limit"),
    "price: a new arc": ("<= rooms[row, jobs, None]", "< rooms[row, jobs, None]"),
    "price: an arc": ("rest <= limit", "rest < limit"),
    "price: the sum": ("scale * most - sum(argument)", "scale * most - sum(map(abs, argument))"),
    "swap: ties": ("swapped - (rank[j] < rank[i])", "swapped - (i != j)"),
    "swap: the cheaper": ("as_is <= swapped -", "as_is >= swapped -"),
    "swap: feasibility": ("(as_is <= swapped -", "(as_is <= swapped % UNREACHED -"),
    "swap: waiting repeats": ("((i != j) | (j == n))", "(i != j)"),
    "split: the job runs": ("tails[runs, 1] -= 1", "pass"),
    "split: both copies": ("np.column_stack([~runs, np.ones", "np.column_stack([runs, np.ones"),
    "windows: the release date": ("self.p[job] <= end)", "self.p[job] < end)"),
    "windows: the deadline": ("(end <= self.deadline[job])", "(end < self.deadline[job])"),
    "windows: earliness": ("(self.due_from[job] - end)", "(self.due[job] - end)"),
    "horizon: waiting for a release": ("max(jobs.release + (opening", "max([0] + (opening"),
    "horizon: waiting for a due date": ("opening if any(jobs.alpha) else []", "[]"),
    "horizon: the cuts": ("date - before - 2 * total", "date - before - total // 2"),
    "horizon: the fixed cost": ("max(0, low - jobs.due[job])", "abs(low - jobs.due[job])"),
}


@pytest.mark.parametrize("rule", BREAKAGES)
def test_breaking_a_rule_lets_a_false_bound_pass(rule):
    source, (right, wrong) = Path(checker.__file__).read_text(encoding="utf-8"), BREAKAGES[rule]
    assert source.count(right) == 1
    broken = types.ModuleType("broken")
    exec(source.replace(right, wrong), vars(broken))
    assert next(false_claims(broken, 200, seed=1), None) is not None


def sample(name):
    return json.loads((SAMPLES / f"version-2-{name}.json").read_text(encoding="utf-8"))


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
        ([], "a path below the stated bound is left"),
    ],
)
def test_malformed_steps_get_one_line(steps, reason):
    certificate = sample("network")
    certificate["proof"]["steps"] = steps
    with pytest.raises(CertificateError, match=reason):
        cddopt.verify(certificate)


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
