import pytest

from cddopt import InputError, certify_claims, read_all, solve
from cddopt.files.claims.reader import read_claims

GRID = {"sch10-k1-h0.2": 1936, "sch10-k1-h0.4": 1025, "sch10-k2-h0.2": 1042, "sch10-k2-h0.4": 615}


@pytest.mark.parametrize(
    "text",
    [
        "Instance,Objective value,CPU time (s),Gap %\n"
        + "".join(f"{x},{y},0.1,2\n" for x, y in GRID.items()),
        "instance value\n" + "".join(f"{name.upper()} {value}\n" for name, value in GRID.items()),
        "".join(f"{name},{value}\n" for name, value in GRID.items()),
        "n,k,h,cost\n10,1,0.2,1936\n,,0.40,1025\n,2,.2,1042\n,,0.4,615\n",
        'Table 3\nn,k,h=0.2,h=0.4,note\n10,1,"1,936*","1,025",ok\n,2,"1,042",615,ok\nAverage,,1489,820\n',
        "n;k;h = 0,2;h = 0,4\n10;1;1.936;1.025\n;2;1.042;615\n",
        "n\tk\t0.2\t0.4\n10\t1\t1,936\t1 025\n\t2\t1,042\t615†\n",
        "n,k,h,\n,,0.2,0.4\n10,1,1936,1025\n10,2,1042,615\n",
        "n = 10\nk,h=0.2,h=0.4\n1,1936,1025\n2,1042,615\n* optimal\n",
        "k,h=0.2,h=0.4\nn=10,,\n1,1936,1025\n2,1042,615\n",
        "n = 10\tSUM P\th = 0.2\th = 0.4\nk = 1\t116\t1936*\t1025*\nk = 2\t129\t1042*\t615*\n",
        "h=0.4,h=0.2,k,n\n1025,1936,1,10\n615,1042,2,\n",
        "n=10 h = 0.2 h = 0.4\n1936* 1025*\n1042 615\n",
        "n,k,h=0.2,h=0.4\n-,-,,\n10,1,1936,1025\n,2,1042,615\n",
        "n,h=0.2,h=0.4\n10,1936,1025\n,1042,615\n",
        "n,No.,h=0.2,h=0.4\n10,1,1936,1025\n,2,1042,615\n",
        "n,Instância,h=0.2,h=0.4\n10,1,1936,1025\n10,2,1042,615\n",
        "n,k,h,,Time\n,,0.2,0.4,\n10,1,1936,1025,3\n10,2,1042,615,4\n",
        "instance,rep,tau,Pop. size,cost,No. of evaluations,foo,bar\n"
        + "".join(f"{x},1,0.6,900,{y},1500,{y % 7},1000\n" for x, y in GRID.items()),
        "n,h,k=1,k=2\n10,0.2,1936,1042\n,0.4,1025,615\n",
        "instance,k,h=0.2,h=0.4\nsch10,1,1936,1025\n,2,1042,615\n",
        "Results for 10 jobs\n k  h = 0.2  h = 0.4\n 1     1936     1025\n 2     1042      615\n",
        " n  k  h=0.2  h=0.4\n10  1   1936   1025\n    2   1042    615\n",
        "$n$ & $k$ & $h=0.2$ & $h=0.4$ \\\\\n\\hline\n"
        "10 & 1 & \\textbf{1,936} & 1025$^*$ \\\\\n & 2 & 1042 & 615\n",
        "| n | k | h=0.2 | h=0.4 |\n|--|--|--|--|\n| 10 | 1 | **1936** | 1025 |\n| | 2 | 1042 | 615 |\n",
        "{" + ", ".join(f'"{name}": {value}' for name, value in GRID.items()) + "}",
        "".join(f'{{"instance": "{x}", "objective": {y}, "lower_bound": 1}}\n' for x, y in GRID.items()),
    ],
)
def test_layouts(file, text):
    claims = read_claims(file(text))
    assert {claim.target.source: claim.value for claim in claims} == GRID
    assert [claim.source for claim in claims] == [None] * 4


@pytest.mark.parametrize(
    "text",
    [
        "instance,method,value\nsch10-k1-h0.2,VNS,1936\n,TS,1940\nsch10-k1-h0.4,VNS,1025\n",
        "instance,VNS,VNS time,TS\nsch10-k1-h0.2,1936,3,1940\nsch10-k1-h0.4,1025,3,-\n",
        "n,k,VNS h=0.2,TS h=0.2,VNS h=0.4\n10,1,1936,1940,1025\n",
        ",,h=0.2,,h=0.4,\nn,k,VNS,TS,VNS,gap\n10,1,1936,1940,1025,0\n",
        "n,k,h=0.2,,h=0.4\n,,VNS,TS,VNS\n10,1,1936,1940,1025\n",
        ",,VNS,,TS,CPU time\nn,k,0.2,0.4,0.2,0.2\n10,1,1936,1025,1940,7\n",
    ],
)
def test_sources(file, text):
    assert {(claim.target.source, claim.source, claim.value) for claim in read_claims(file(text))} == {
        ("sch10-k1-h0.2", "VNS", 1936),
        ("sch10-k1-h0.2", "TS", 1940),
        ("sch10-k1-h0.4", "VNS", 1025),
    }


def test_a_row_without_a_value_still_names_the_instance_of_the_next(file, caplog):
    text = "instance,source,value\nsch10-k1-h0.2,A,1936\nsch10-k1-h0.4,A,\n,B,1025\n"
    assert read_claims(file(text))[1].target.source == "sch10-k1-h0.4"
    assert "row 3 has no value" in caplog.text


def test_paths_are_taken_from_the_tables_folder(file, tmp_path):
    jobs = file("p,due\n4,5\n", "mine.csv")
    claims = read_claims(file("instance,value\nmine.csv,112.75\nmine,3\n", "claims.csv"))
    assert [(claim.target.source, claim.value) for claim in claims] == [(str(jobs), 112.75), (str(jobs), 3)]
    assert claims[0].where == f"{tmp_path / 'claims.csv'}, row 2"


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("a,b\n1,2\n", "no table of results"),
        ("instance,value\n", "no values"),
        ("{}", "no table of results"),
        ("instance,value\nsch10-k1-h0.2,about 1936\n", 'row 2: value "about 1936" is not a number'),
        ("instance,value\nsch10-k1-h0.2,1,936\n", "needs quotes"),
        ("instance,value\nsch10-k1-h0.2,1.936\n", "--decimal"),
        ("instance;value\nsch10-k1-h0.2;1,936\n", "--decimal"),
        ("No.,n,h,value\n1,10,0.2,1936\n2,10,0.4,1025\n", "nothing gives its k"),
        ("n,h=0.2,h=0.4\n10,1936,1025\n20,4394,3066\n", "nothing gives its k"),
        ("k,h=0.2,h=0.4\n1,1936,1025\n", "nothing gives its n"),
        ("n,k,h=0.2,h=0.4\n10,1,1936,1025\n,,1936,1025\n", "row 3: nothing in the row"),
        ("n k h=0.2 h=0.4\n10 1 1936 1025\n2 1042 615\n", "row 3 has 3 cells"),
        ("instance,h,value\nmine.csv,0.2,5\n", "go with the sch benchmarks"),
    ],
)
def test_refusals(file, text, cause):
    with pytest.raises(InputError, match=cause):
        read_claims(file(text))


def test_columns_are_told_by_their_size_or_chosen(file, caplog):
    path = file(
        "instance,q,GA,R,effort\nsch10-k1-h0.2,3,1935,1940,900000\nsch10-k2-h0.2,4,1042,1042,800000\n"
    )
    assert [(x.source, x.verdict) for x in certify_claims(path)] == [("GA", "impossible"), ("GA", "optimal")]
    assert all(word in caplog.text for word in ('"q", "effort"', '"R"', "--claim-columns"))
    chosen = certify_claims(path, claim_columns="r,q")
    assert [(x.source, x.verdict) for x in chosen[:2]] == [("q", "impossible"), ("R", "suboptimal")]
    with pytest.raises(InputError, match='names "TS"'):
        certify_claims(path, claim_columns=["GA", "TS"])


@pytest.mark.parametrize(
    ("header", "first", "second", "judged"),
    [
        ("GA,GA evals,GA_generations,fevals", "1936,1500,1400,1300", "1042,900,800,700", {"GA"}),
        ("best,T0,L,#opt,opt found", "1936,1500,1000,7,1", "1042,900,1000,3,0", {"best"}),
        ("method,cost,q", "GA,1936,1500", "GA,1042,900", {"GA"}),
        ("Optimum,EDD,ILS with restarts", "1936,5000,1936", "1042,4000,1041", None),
        ("Column generation,GA 100 generations", "1936,1940", "1042,1050", None),
    ],
)
def test_settings_and_counts_are_not_claims(file, header, first, second, judged):
    path = file(f"instance,{header}\nsch10-k1-h0.2,{first}\nsch10-k2-h0.2,{second}\n")
    assert {verdict.source for verdict in certify_claims(path)} == (judged or set(header.split(",")))


def test_a_method_beside_a_plain_objective_is_judged(file):
    claims = read_claims(file("instance,value,VNS,Best known\nsch10-k1-h0.2,1936,1990,5\n"))
    assert [claim.value for claim in claims] == [1936, 1990, 5]


@pytest.mark.parametrize("other", ["Résumé".upper(), "Re\u0301sume\u0301"])
def test_names_that_look_alike(file, caplog, other):
    read_claims(file(f"instance,method,value\nsch10-k1-h0.2,Résumé,1936\nsch10-k1-h0.2,{other},1940\n"))
    assert "differ only in case" in caplog.text


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("instance,value", "{name}"),
        ("instance,value", "wt4_00{k}"),
        ("instance,k,value", "wt4,{k}"),
        ("file,No.,value", "wt4.txt,{k}"),
        ("file,instance,value", "wt4.txt,{k}"),
        ("n,problem,value", "4,{k}"),
    ],
)
def test_problems_within_a_set(file, header, row):
    found = read_all(file("9 5 6 7\n8 9 2 7\n4 12 13 15\n3 8 6 7\n1 9 4 7\n9 2 13 5\n", "wt4.txt"))
    rows = [f"{row.format(name=x.name, k=k)},{solve(x, 'subsets').objective}" for k, x in enumerate(found, 1)]
    verdicts = certify_claims(file("\n".join([header, *rows]), "claims.csv"))
    assert [(x.instance, x.verdict) for x in verdicts] == [("wt4-k1", "optimal"), ("wt4-k2", "optimal")]
