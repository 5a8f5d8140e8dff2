"""When a claim may be said not to hold."""

from itertools import product

import pandas as pd
import pytest

from cddopt.studies.papers import verdicts
from cddopt.studies.papers.common import better, lower_mean
from cddopt.studies.papers.readings import Design, crossed
from cddopt.studies.papers.verdicts import Outcome


@pytest.mark.parametrize("answers", list(product((True, False, None), repeat=3)))
def test_a_verdict_needs_the_readings_to_agree_and_gives_its_ground(answers):
    claim = verdicts.judged("A beats B.", [Outcome(answer, "Figures.") for answer in answers])
    assert (claim.holds is False) == (answers == (False,) * 3) == claim.evidence.startswith("Ground:")
    assert (claim.holds is True) == (answers[0] is True and False not in answers)
    cited = [words for words in ("rests on our reading", "depends on the reading") if words in claim.evidence]
    expected = "rests on our reading" if claim.holds else "depends on the reading"
    assert cited == [expected] * (len(set(answers)) > 1)
    sampled = verdicts.of_a_sample(claim)
    assert sampled.holds is (claim.holds or None) and "Ground:" not in sampled.evidence


def test_a_test_that_is_not_significant_refutes_nothing():
    assert verdicts.tested([(True, 0.01), (None, 0.3)], "").holds is None
    assert verdicts.tested([(False, 0.04)], "").holds is False
    assert verdicts.tested([(False, 0.04), (None, 0.5)], "").holds is None  # by Holm's correction
    assert verdicts.observed(False, "").holds is None
    assert verdicts.refuted_if(False, "", "").holds is None


def test_measures_must_agree():
    for answers in product((True, False, None), repeat=2):
        outcome = verdicts.agreed(*(Outcome(answer, "") for answer in answers))
        assert outcome.holds is (answers[0] if answers[0] is answers[1] else None)


def test_a_few_outliers_refute_nothing():
    first, second = pd.Series([-1.0] * 80 + [50.0] * 20), pd.Series([0.0] * 100)
    assert lower_mean(first, second)[0] is None and better(first, second)[0] is None
    assert lower_mean(first + 2, second)[0] is False and lower_mean(second, first + 2)[0] is True


def test_readings_share_the_runs_that_they_do_not_change():
    readings = crossed({"a": {}, "b": {"V": {"tabu": False}}}, {"c": {}, "d": {"V": {"candidates": 2}}})
    design = Design({"V": "vns-ts", "E": "edd"}, readings)
    runs = pd.DataFrame([{"label": setup.label, **setup.parameters} for setup in design.setups()])
    parts = {name: part.set_index("label") for name, part in design.split(runs).items()}
    assert len(runs) == 5 and list(parts) == ["a; c", "a; d", "b; c", "b; d"]
    assert all(sorted(part.index) == ["E", "V"] for part in parts.values())
    assert parts["b; d"].loc["V", ["tabu", "candidates"]].tolist() == [False, 2]
