import json
from pathlib import Path

import pandas as pd
import pytest
from click.testing import CliRunner

import cddopt
from cddopt import InputError
from cddopt.cli import cli
from cddopt.files.claims.reader import read_claims

pytestmark = pytest.mark.usefixtures("here", "in_process", "no_pictures")
ONE, TWO = "sch10-k1-h0.2", "sch10-k1-h0.4"  # Their optima are 1936 and 1025.
IN_TURN = cddopt.Schedule(cddopt.generate(ONE), range(10)).cost
TABLE = f"""instance,algorithm,seed,cost,time (ms),sequence
{ONE},GA,1,1900,500,1 2 3 4 5 6 7 8 9 10
{ONE},GA,2,{IN_TURN},1500,"[0, 1, 2, 3, 4, 5, 6, 7, 8, 9]"
{TWO},GA,1,1025,9,1 1 3 4 5 6 7 8 9 10
{ONE},SA,1,1936,,
{ONE},SA,1,1935,,
{TWO},SA,18446744073709551615,2050,,
{TWO},SA,3,NA,,
"""
MEAN = "True gap (%)", "Mean"


def test_orders_are_recomputed_and_impossible_values_are_in_no_mean():
    Path("runs.csv").write_text(TABLE)
    report = cddopt.report("runs.csv")
    summary, notes = report.tables["gaps-summary"], " ".join(report.notes)
    assert summary[MEAN].to_dict() == pytest.approx({"GA": 100 * (IN_TURN / 1936 - 1), "SA": 50})
    assert summary.loc["GA", ("", "Time (s)")] == 1
    assert report.tables["runs"].status.tolist() == [
        *("feasible", "feasible", "failed"),
        *("unverified", "impossible", "unverified"),
    ]
    assert report.tables["impossible"].loc["runs.csv, row 6"].tolist() == ["SA", ONE, "1", 1935, 1936]
    assert report.tables["misstated"][["Stated", "Cost"]].to_numpy().tolist() == [[1900, IN_TURN]]
    assert "job 1 appears twice" in Path("report/failures.csv").read_text()
    for said in (
        "3 have no job order and were taken on trust",
        "row 8 has no value",
        "1 rows of runs.csv repeat",
    ):
        assert said in notes


def test_a_trusted_value_proves_no_optimum():
    cddopt.bench(ONE, "edd", "runs.references.jsonl")
    stopped = json.loads(Path("runs.references.jsonl").read_text()) | {"time_limit": 60, "lower_bound": 1900}
    Path("runs.references.jsonl").write_text(json.dumps(stopped) + "\n")
    Path("runs.csv").write_text(f"instance,value\n{ONE},1900\n")
    tables = cddopt.report("runs.csv").tables
    assert tables["instances"].optimum.isna().all() and "gaps-summary" not in tables
    assert tables["bound-gaps-summary"].index.tolist() == ["runs"]


def test_a_table_of_only_impossible_values_has_a_report():
    Path("runs.csv").write_text(f"instance,method,value\n{ONE},A,5\n")
    assert "below the optimum" in cddopt.report("runs.csv").summary


def test_json_a_workbook_and_instances_in_files_with_labels():
    Path("plant.csv").write_text("job,p,alpha,beta\nsaw,2,1,1\nmill,3,1,5\n")
    row = {"instance": "plant", "method": "A", "objective": 99, "seconds": 2, "order": ["saw", "mill"]}
    Path("runs.json").write_text(json.dumps([row]))
    pd.DataFrame([row | {"order": "saw, mill"}]).to_excel("runs.xlsx", index=False)
    for file in ("runs.json", "runs.xlsx"):
        result = CliRunner().invoke(cli, ["report", file, "--due-date", "3"])
        assert result.exit_code == 0, result.stderr
        run = pd.read_csv("report/runs.csv").iloc[0]
        assert (run.objective, run.true_gap, run.seconds) == (11, 450, 2)


@pytest.mark.parametrize(
    ("text", "details"),
    [
        ("instance;value;time limit;CPU (min)\n{};1936;9;1,5", [(None, 90, None)]),
        ("instance,value,time_to_best,elapsed\n{},1936,1,0:01:02", [(None, 62, None)]),
        ("instance,value,walltime\n{},1936,2.5s", [(None, 2.5, None)]),
        ("instance,seed,GA,GA time,SA,SA time\n{},a,1936,1,1940,2", [("a", 1, None), ("a", 2, None)]),
        ("instance,GA,SA,time,order\n{},1936,1940,2,1 2", [(None, None, None)] * 2),
    ],
)
def test_each_value_gets_its_own_details_or_none(text, details):
    Path("runs.csv").write_text(text.format(ONE))
    assert [(x.seed, x.seconds, x.order) for x in read_claims("runs.csv", notices=[])] == details


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("instance,value,seconds\n{},1936,soon", {}, "row 2.*time"),
        ("instance,value,seconds\n{},1936,-1", {}, "row 2.*negative"),
        ("instance,value,order\n{},1936,out/best.sol", {}, "row 2.*does not list the jobs"),
        ("instance,value\n{},1936", {"out": "."}, "would replace runs.csv"),
        ("p,due\n1,2", {}, "no table of results"),
    ],
)
def test_a_bad_table_is_refused_and_left_alone(text, options, message):
    Path("runs.csv").write_text(text.format(ONE))
    with pytest.raises(InputError, match=message):
        cddopt.report("runs.csv", **options)
    assert Path("runs.csv").read_text() == text.format(ONE)


def runs_of(text):
    Path("runs.csv").write_text(text.replace("ONE", ONE).replace("TWO", TWO))
    report = cddopt.report("runs.csv")
    runs = report.tables["runs"].reset_index()
    return list(zip(runs.method, runs.seed, runs.objective, strict=True)), report


@pytest.mark.parametrize(
    "text",
    [
        "instance,Run,GA Best cost\nONE,1,1940\nONE,2,1936\n",
        "instance,method,Run,cost\nONE,GA,Run 1,1940\nONE,GA,Run 2,1936\nONE,GA,Best,1936\nONE,GA,Avg,1938\n",
        "instance,method,Run 1,Run 2,Best,Mean,Worst,Std\nONE,GA,1940,1936,1936,1938,1940,2\n",
        "instance,GA run 1,GA run 2,GA Best cost,GA Mean cost\nONE,1940,1936,1936,1938\n",
        ",GA,,\ninstance,Run 1,Run 2,Best\nONE,1940,1936,1936\n",
        "instance,method,cost\nONE,GA run 1,1940\nONE,GA run 2,1936\n",
    ],
)
def test_runs_keep_their_numbers_and_their_statistics_are_no_runs(text):
    assert runs_of(text)[0] == [("GA", 1, 1940), ("GA", 2, 1936)]


def test_the_best_of_unknown_runs_is_said_to_be_that():
    runs, report = runs_of("instance,Best,Mean,Worst,Avg time\nONE,1940,1950.5,1990,3\n")
    assert runs == [("runs", "", 1940)]
    assert report.tables["runs"].seconds.tolist() == [3]
    assert "gives only the best of runs" in " ".join(report.notes)


def test_the_best_is_not_above_the_mean_where_instances_have_unequal_runs():
    summary = runs_of("instance,GA\nONE,1936\nONE,1936\nONE,1936\nTWO,2050\n")[1].tables["gaps-summary"]
    assert summary.loc["GA", (MEAN[0], "Best")] == summary.loc["GA", MEAN] == 50
