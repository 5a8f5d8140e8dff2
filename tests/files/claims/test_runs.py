"""Tables about one instance, job orders beside the costs, and statistics of several runs."""

import json
import re

import pandas as pd
import pytest
from click.testing import CliRunner

from cddopt import InputError, Instance, certify_claims
from cddopt.cli import cli
from cddopt.files.claims.reader import read_claims

JOBS = "job,p,weight,due\n1,7,1,15\n2,10,6,12\n3,11,8,17\n4,2,3,23\n5,6,6,8\n6,4,3,26\n7,5,1,13\n"
EDD, BEST = "4 5 3 2 6 7 1", "5 3 4 2 6 7 1"  # They cost 194 and 178, which is the optimum.
ONE = "sch10-k1-h0.2"


@pytest.fixture
def judged(file):
    def judge(text, **options):
        return certify_claims(file(text, "results.csv"), instance=file(JOBS, "jobs.csv"), **options)

    return judge


ABOUT_ONE = [
    f"algorithm,cost,sequence\nEDD,194,{EDD}\nTabu,178,{BEST}\n",
    f"algorithm,sequence,cost\nEDD,{EDD},194\nTabu,{BEST},178\n",
    f"Method;Solution;Best cost;Time (s)\nEDD;{EDD};194;0,1\nTabu;{BEST};178;2,5\n",
    f"method cost order\nEDD 194 {EDD}\nTabu 178 {BEST}\n",
    f"method,order,cost\nEDD,[{EDD.replace(' ', ', ')}],194\nTabu,[{BEST.replace(' ', ', ')}],178\n",
    f"Rule,Total weighted tardiness,pi\nEDD,194,{EDD}\nTabu,178,{BEST}\n",
    f"| Heuristic | Jobs | Objective |\n|--|--|--|\n| EDD | {EDD} | 194 |\n| Tabu | {BEST} | **178** |\n",
    "Results of May 17\nmethod,cost\nEDD,194\nTabu,178\nAverage,186\nLower bound,150\n",
    "name,cost\nEDD,194\nTabu,178\n",
    ",cost\nEDD,194\nTabu,178\n",
    "Verfahren\tKosten\nEDD\t194\nTabu\t178\n",
    "method,n,cost,gap\nEDD,7,194,9\nTabu,7,178,0\n",
    "instance,method,cost\njobs.csv,EDD,194\njobs,Tabu,178\nsch10-k1-h0.2,EDD,5\n",
    "method,earliness,tardiness cost,total cost\nEDD,0,94,194\nTabu,0,78,178\n",
    "method,total_tardiness,weighted_tardiness\nEDD,60,194\nTabu,58,178\n",
    "method,EDD,Tabu\ncost,194,178\ntime,0,1\n",
    '{"results": [{"method": "EDD", "cost": 194}, {"method": "Tabu", "cost": 178}]}',
    "EDD,Tabu\n194,178\n",
    "run,EDD,Tabu\n1,194,178\n",
    "EDD cost,EDD time,Tabu cost,Tabu time\n194,1,178,2\n",
    ",EDD,Tabu\nBest,194,178\nMean,199.5,180\nStd,4,2\nTime (s),1,2\nIterations,100,100\n",
    "Metric,EDD,Tabu\nCost,194,178\nCPU time,1,2\n",
    "EDD,194\nTabu,178\n",
    "EDD: 194\nTabu = 178\n",
    '{"EDD": 194, "Tabu": 178}',
    '{"EDD": {"cost": 194, "time": 1}, "Tabu": {"cost": 178, "time": 2}}',
    '[{"method": "EDD", "cost": 194}, {"method": "Tabu", "cost": 178, "order": [5, 3, 4, 2, 6, 7, 1]}]',
]


@pytest.mark.parametrize("text", ABOUT_ONE)
def test_a_table_about_the_instance_given(judged, text):
    assert [(x.instance, x.source, x.claimed, x.verdict, x.reason) for x in judged(text)] == [
        ("jobs", "EDD", 194, "suboptimal", None),
        ("jobs", "Tabu", 178, "optimal", None),
    ]


@pytest.mark.parametrize(
    "text",
    [
        "cost\n194\n178\n",
        "194\n178\n",
        "seed,cost\n7,194\n8,178\n",
        "Run,Cost\n1,194\n2,178\nMean,186\nSD,8\n",
    ],
)
def test_values_without_a_method(judged, text):
    assert [(x.source, x.claimed) for x in judged(text)] == [(None, 194), (None, 178)]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (JOBS, "no table of results"),
        ("job,start,end,cost\n1,0,7,0\n", "no table of results"),
        ("job,cost\n1,0\n2,120\n", "no table of results"),
        ("4\n5\n3\n2\n6\n7\n1\n", "far from any cost"),
        ("foo,bar\n1,2\n3,4\n", "far from any cost"),
        ("instance,cost\nother.csv,100\n", 'other.csv", and not about jobs'),
        (f"instance,cost\n{ONE},100\n", "not about jobs"),
        (f"method,{ONE},sch10-k1-h0.4\nGA,100,120\n", "not about jobs"),
        ("method,n,cost\nGA,50,100\n", "n = 50"),
        ("method,cost,order\nGA,1,936,4,5,3,2,6,7,1\n", "needs quotes"),
    ],
)
def test_what_is_not_about_the_instance_gets_no_verdict(judged, text, cause):
    with pytest.raises(InputError, match=cause):
        judged(text)


@pytest.mark.parametrize("cell", ["n/a", "failed", "no result"])
def test_a_method_without_a_value_is_named(judged, caplog, cell):
    assert [x.source for x in judged(f"method,cost\nGA,{cell}\nSA,178\n")] == ["SA"]
    assert f'row 2 has no value: "GA {cell}"' in caplog.text


def test_a_file_of_the_same_name_in_another_folder_is_another_instance(judged, tmp_path, caplog):
    (tmp_path / "old").mkdir()
    (tmp_path / "old" / "jobs.csv").write_text("p,due\n1,1\n")
    assert [x.claimed for x in judged("instance,cost\nold/jobs.csv,0\n./jobs.csv,178\n")] == [178]
    assert "not judged: 1 in all" in caplog.text


def test_columns_pick_among_the_instances_given(file):
    grid = file("k,h=0.2,h=0.4\n1,1936,1025\n2,1042,615\n")
    assert [x.verdict for x in certify_claims(grid, instance="sch10")] == ["optimal"] * 4
    assert [x.claimed for x in certify_claims(grid, instance="sch10-k2-h0.4")] == [615]
    assert [x.claimed for x in certify_claims(grid, instance="sch10", k=1, h=0.4)] == [1025]
    with pytest.raises(InputError, match="which of 40 instances"):
        certify_claims(file("method,cost\nGA,1936\n"), instance="sch10")


def test_an_instance_in_memory_and_a_data_frame():
    instance, table = Instance([2, 3], 3, 1, [1, 5]), pd.DataFrame({"method": ["A"], "cost": [2]})
    assert [x.verdict for x in certify_claims(table, instance=instance)] == ["optimal"]
    with pytest.raises(InputError, match="due_date"):
        certify_claims(table, instance=instance, due_date=4)


def test_each_option_goes_to_its_file(file, tmp_path):
    with pd.ExcelWriter(tmp_path / "book.xlsx") as book:
        for sheet, cost in (("May", 9), ("June", 2)):
            pd.DataFrame({"method": ["A"], "cost": [cost]}).to_excel(book, sheet_name=sheet, index=False)
    jobs, proof = file("2 1 1\n3 1 5\n"), tmp_path / "proof.json"
    line = (
        f"certify {jobs} --columns p,alpha,beta --due-date 3 --claims {tmp_path / 'book.xlsx'} --sheet June"
    )
    outcome = CliRunner().invoke(cli, [*line.split(), "--json", "--certificate", str(proof)])
    assert json.loads(outcome.stdout).items() >= {"verdict": "optimal", "proof": "certificate"}.items()
    assert json.loads(proof.read_text())["lower_bound"] == 2


@pytest.mark.parametrize(
    ("cost", "order", "verdict", "reason"),
    [
        (178, "5-3-4-2-6-7-1", "optimal", None),
        (178, '"[4, 2, 3, 1, 5, 6, 0]"', "optimal", None),
        (178, "J5>J3>J4>J2>J6>J7>J1", "optimal", None),
        (178, "-", "optimal", None),
        (170, EDD, "impossible", "costs 194"),
        (200, EDD, "suboptimal", "costs 194"),
        (178, "5 3 4 2 6 7 7", "infeasible", "job 7 appears twice"),
        (178, "5 3 4 2 6", "optimal", "job 1 is missing"),
        (178, "5 3 4 ...", "optimal", "not checked"),
        (178, "out/best.sol", "optimal", "not checked"),
    ],
)
def test_a_job_order_beside_a_cost_is_checked(judged, cost, order, verdict, reason):
    (found,) = judged(f"method,solution,cost\nGA,{order},{cost}\n")
    assert (found.claimed, found.verdict) == (cost, verdict)
    assert reason in found.reason if reason else found.reason is None


def test_an_optimal_value_does_not_make_a_worse_order_optimal(judged):
    (found,) = judged(f"method,cost,order\nGA,178,{EDD}\n")
    assert (found.claimed, found.verdict) == (194, "suboptimal")
    assert "the table states 178" in found.reason


def test_a_long_table_is_read_whole(file):
    assert len(read_claims(file("instance,cost,note\n" + f"{ONE},1936,{'x' * 200}\n" * 1000))) == 1000


def test_each_order_goes_with_its_own_method(judged):
    found = judged(f"EDD,Tabu,Tabu order,EDD order\n194,178,{BEST},{BEST}\n")
    assert [(x.source, bool(x.reason)) for x in found] == [("EDD", True), ("Tabu", False)]


STATISTICS = [
    ("GA Best cost,GA Mean cost,GA Std,GA Time", "1936,1950.5,9,2", [("GA", 1936)]),
    ("GA_best,GA_avg,GA_worst", "1936,1950,1990", [("GA", 1936), ("GA (worst)", 1990)]),
    ("Best (GA),Average (GA),Worst (GA)", "1936,1950,1990", [("GA", 1936), ("GA (worst)", 1990)]),
    ("Min GA,Median GA,Max GA,SD GA", "1936,1950,1990,9", [("GA", 1936), ("GA (worst)", 1990)]),
    ("gaBestObj,gaMeanObj,gaStdDev", "1936,1950,9", [("ga", 1936)]),
    ("method,f_best,f_avg,t_avg", "GA,1936,1950,2", [("GA", 1936)]),
    ("method,Zmin,Zavg,Zmax,Max time", "GA,1936,1950,1990,2", [("GA", 1936), ("GA (worst)", 1990)]),
    ("algoritmo,Melhor,Média,Pior,Tempo", "GA,1936,1950,1990,2", [("GA", 1936), ("GA (worst)", 1990)]),
    ("Best,Mean,Worst", "1936,1950,1990", [("Best", 1936), ("Worst", 1990)]),
    ("Cost of GA,SA objective value,Best bound", "1936,1940,1900", [("GA", 1936), ("SA", 1940)]),
    ("GA run 1,GA run 2,GA best", "1940,1936,1936", [("GA", 1940), ("GA", 1936), ("GA (best)", 1936)]),
    ("method,Run 1,Run 2,Mean", "GA,1940,1936,1938", [("GA", 1940), ("GA", 1936)]),
    ("Optimum,Heuristic", "1936,1940", [("Optimum", 1936), ("Heuristic", 1940)]),
    ("GA best fitness,Best fitness of SA", "1936,1940", [("GA", 1936), ("SA", 1940)]),
    ("method,seed=4,seed=5", "GA,1940,1936", [("GA", 1940), ("GA", 1936)]),
    ("method,cost,Best known", "GA,1940,1936", [("GA", 1940), ("Best known", 1936)]),
    ("method,cost", f"GA,1936\n{ONE},GA (mean),1935.5", [("GA", 1936)]),
    ("statistic,GA", f"min,1936\n{ONE},std,9\n{ONE},max,1990", [("GA", 1936), ("GA (worst)", 1990)]),
    ("run,GA", f"1,1940\n{ONE},avg,1940\n{ONE},best,1940", [("GA", 1940), ("GA (best)", 1940)]),
    (
        "Best insertion,Min slack,Heuristic F",
        "1,2,3",
        [("Best insertion", 1), ("Min slack", 2), ("Heuristic F", 3)],
    ),
]


@pytest.mark.parametrize(("header", "row", "claims"), STATISTICS)
def test_statistics_are_no_methods_and_a_mean_is_no_claim(file, header, row, claims):
    found = read_claims(file(f"instance,{header}\n{ONE},{row}\n"))
    assert [(claim.source, claim.value) for claim in found] == claims


def test_statistics_under_a_methods_name(file):
    text = f",GA,,,SA,,\ninstance,Best,Mean,Time,Best,Mean,Time\n{ONE},1936,1950,1,1940,1960,2\n"
    found = read_claims(file(text), notices=[])
    assert [(x.source, x.value, x.seconds) for x in found] == [("GA", 1936, 1), ("SA", 1940, 2)]


@pytest.mark.parametrize("text", ABOUT_ONE + [f"instance,{x}\n{ONE},{y}\n" for x, y, _ in STATISTICS])
def test_every_number_is_accounted_for(file, text):
    def outcome(text):
        notices = []
        try:
            return read_claims(file(text), about="jobs", notices=notices), notices
        except InputError as error:
            return str(error)

    def is_named(number):
        """Whether a notice names the number's row, or a column, as left out."""
        row = text.count("\n", 0, number.start()) + 1
        titles = re.findall('"(.*?)"', " ".join(x for x in before[1] if "not judged as claims" in x))
        lines = [re.split("[,;]", line) for line in text.split("\n")]
        column = len(re.split("[,;]", text[: number.start()].rpartition("\n")[2])) - 1
        is_skipped = any(re.search(rf"was skipped, like row [\d, ]*\b{row}\b", x) for x in before[1])
        return is_skipped or any(line[column:][:1] == [title] for line in lines for title in titles)

    before = outcome(text)
    for number in re.finditer(r"\d+", text):
        changed = f"{text[: number.start()]}{int(number[0]) + 1}{text[number.end() :]}"
        assert outcome(changed) != before or is_named(number), changed
