"""Schedules and tables of results as public repositories have them, through the command line."""

import json
from pathlib import Path

import pytest
from click.testing import CliRunner

from cddopt.cli import cli

FOLDER = Path(__file__).parent / "field"
CASES = json.loads((FOLDER / "expected.json").read_text())


@pytest.mark.parametrize("case", CASES, ids=[case["kind"] for case in CASES])
def test_verdicts(case, monkeypatch):
    monkeypatch.chdir(FOLDER)
    outcome = CliRunner().invoke(cli, [*case["args"].split(), "--json"])
    verdicts = [json.loads(line) for line in outcome.stdout.splitlines()]
    assert [(x["verdict"], x.get("reason")) for x in verdicts] == [(x, None) for x in case["verdicts"]]
