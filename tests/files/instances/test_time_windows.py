"""Release dates, deadlines and due windows, under their usual names and in every form of file."""

import json
import math

import pandas as pd
import pytest

from cddopt import InputError, Instance, read
from cddopt.files.instances.loading import load

PLAIN = Instance([4, 7, 3], [9, 12, 20], 0, [3, 6, 2])
COMMON = Instance([4, 7, 3], 44, [2, 1, 4], [3, 6, 2], due_from=30)
FULL = PLAIN.replace(release=[0, 2, 5], deadline=[None, 15, 30], due_from=[-1, 12, 18])
DOWN = "job,p,due,weight\nA,4,9,3\nB,7,12,6\nC,3,20,2\n"
ACROSS = "job,A,B,C\np,4,7,3\ndue,9,12,20\nweight,3,6,2\n"
UNDATED = "job,p,alpha,beta\nA,4,2,3\nB,7,1,6\nC,3,4,2\n"
UNDATED_ACROSS = "job,A,B,C\np,4,7,3\nalpha,2,1,4\nbeta,3,6,2\n"


def with_column(text, *cells):
    return "".join(f"{line},{cell}\n" for line, cell in zip(text.splitlines(), cells, strict=True))


@pytest.mark.parametrize(
    ("field", "values", "names"),
    [
        (
            "release",
            [0, 2, 5],
            "release|Release date|ready time|Arrival|r|r_j|rj|releaseTime|Earliest start|Release date r_j"
            "|available from|Freigabetermin|Ready time of the job",
        ),
        ("deadline", [10, 15, 30], "deadline|Hard deadline|Latest finish time|Deadline (hard)|deadlines"),
        ("due_from", [5, 12, 18], "due_from|Earliest due date|due window start"),
    ],
)
def test_names(file, field, values, names):
    expected = PLAIN.replace(**{field: values})
    for name in names.split("|"):
        assert read(file(with_column(DOWN, name, *values))) == expected, name
        assert read(file(f"{ACROSS}{name},{','.join(map(str, values))}\n")) == expected, name
        assert read({"p": PLAIN.p, "due": PLAIN.due, "w": PLAIN.beta, name: values}) == expected, name
    unknown = file(with_column(DOWN, "X", *values))
    assert read(unknown, columns=f"job,p,due,beta,{field}") == read(unknown, columns=f"{field}=X") == expected


@pytest.mark.parametrize(
    "text",
    [
        "p,w,r,earliest due date,latest due date,deadline\n4,3,0,-1,9,\n7,6,2,12,12,15\n3,2,5,18,20,30\n",
        "p;w;r;due window;deadline\n4;3;;-1 - 9;-\n7;6;2;[12, 12];15\n3;2;5;18..20;30\n",
        "p w r d deadline due_from\n4 3 0 9 inf -1\n7 6 2 12 15 -\n3 2 5 20 30 18\n",
        "p,4,7,3\nw,3,6,2\ndue,9,12,20\nrelease,,2,5\ndeadline,,15,30\ndue_from,-1,,18\n",
        "p\n4 7 3\nweights\n3 6 2\ndue dates\n9 12 20\nrelease dates\n0 2 5\ndue from\n-1 12 18\n"
        "deadlines\n99 15 30\n",
        "p = [4, 7, 3]\nw = [3, 6, 2]\nd = [9, 12, 20]\nr = [0, 2, 5]\ndeadline = [None, 15, 30]\n"
        "due_from = [-1, 12, 18]\n",
        "import math\np = [4, 7, 3]\nw = [3, 6, 2]\nr = [0, 2, 5]\ndeadline = [math.inf, 15, 30]\n"
        "due_window = [(-1, 9), (12, 12), (18, 20)]\n",
        "param: p w due release due_from :=\n1 4 3 9 0 -1\n2 7 6 12 2 12\n3 3 2 20 5 18;\n"
        "param deadline := 2 15 3 30;\n",
        json.dumps(FULL.to_dict()),
        json.dumps(FULL.to_dict() | {"deadline": [math.inf, 15, 30]}),
        '[{"p": 4, "w": 3, "due_window": [-1, 9]},'
        '{"p": 7, "w": 6, "due_window": [12, 12], "release": 2, "deadline": 15},'
        '{"p": 3, "w": 2, "due_window": [18, 20], "release": 5, "deadline": 30}]',
    ],
)
def test_all_fields_in_every_form(file, text):
    assert read(file(text)) == (FULL.replace(deadline=[99, 15, 30]) if "99" in text else FULL)


def test_a_data_frame_with_gaps():
    data = {key: FULL.to_dict()[key] for key in ("p", "beta", "due", "release", "deadline", "due_from")}
    assert read(pd.DataFrame(data)) == read(pd.DataFrame(data).fillna(math.inf)) == FULL


def placed(line, *tables):
    for jobs in (*tables, tables[0].replace(",", " "), tables[0].replace(",", ";")):
        yield from (f"{jobs}\n{line}\n", f"{line}\n{jobs}", f"# {line}\n{jobs}")


@pytest.mark.parametrize(
    "line",
    [
        "Due window: 30 - 44",
        "Due window: 30-44",
        "due_window = [30, 44]",
        "Common due window: 30 to 44 hours",
        "n = 3; due window: 30\u201344",
        "Earliest due date: 30; latest due date: 44",
    ],
)
def test_a_common_due_window_beside_the_table(file, line):
    for text in placed(line, UNDATED, UNDATED_ACROSS):
        assert read(file(text)) == COMMON, text


def test_a_line_above_the_header_is_no_part_of_it(file):
    assert read(file("Due window: 30 - 44\nbeta,alpha,p\n3,2,4\n6,1,7\n2,4,3\n")) == COMMON


def test_a_common_due_window_in_cells_and_in_json(file):
    assert read(file(f"Due window,30,44\n{UNDATED}")) == read(file(f"{UNDATED}Due window,30,44\n")) == COMMON
    assert read({"p": [4, 7, 3], "alpha": [2, 1, 4], "beta": [3, 6, 2], "due_window": [30, 44]}) == COMMON
    assert "common due window 30 to 44" in load(COMMON.to_dict())[0].summary


@pytest.mark.parametrize(
    ("line", "fields"), [("Release date: 5", {"release": 5}), ("Deadline: 25", {"deadline": 25})]
)
def test_one_date_for_all_jobs(file, line, fields):
    for text in placed(line, DOWN, ACROSS):
        assert read(file(text)) == PLAIN.replace(**fields), text


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("Release dates: 0 3 5", "release dates are not supported"),
        ("Release dates: 2 3 5", "release dates are not supported"),
        ("Release dates: 2, 3, 5", "release dates are not supported"),
        ("Job B release date: 5", "release dates are not supported"),
        ("Release date: 5 for job B", "release dates are not supported"),
        ("Release date of B: 5", "release dates are not supported"),
        ("Deadline: 25 for job B", "due date 25 contradicts another"),
        ("Deadlines: B by 15", "hard deadlines are not supported"),
        ("R = 0.6", "release dates are not supported"),
        ("Due window of B: 5 - 9", "due windows are not supported"),
        ("Job B due window: 5 - 9", "due windows are not supported"),
        ("Time window: 0 - 40", "due windows are not supported"),
    ],
)
def test_a_line_that_may_not_hold_for_all_jobs_is_refused(file, line, cause):
    for text in placed(line, DOWN, ACROSS):
        with pytest.raises(InputError, match=cause):
            read(file(text))


@pytest.mark.parametrize("name", ["Deadlines:", "Weights:", "Setups:"])
def test_a_field_with_a_jobs_shape_is_no_job(file, name):
    jobs = "job p due weight\nA: 4 5 1\nB: 2 3 1\nD: 3 9 2\n"
    assert read(file(jobs)).n == 3
    with pytest.raises(InputError, match=r"row 5: .*(names a field|not supported)"):
        read(file(f"{jobs}{name} 20 30 50\n"))


def test_a_lone_deadline_is_the_due_date(file):
    lone = DOWN.replace("due", "deadline")
    for columns in (None, "job,p,deadline,beta", "job,p,due,beta", "deadline=deadline"):
        assert read(file(lone), columns=columns) == PLAIN
    assert read(file(with_column(lone, "Date", "Mon", "Tue", "Wed"))) == PLAIN
    for text in placed("Due date: 6", lone):
        assert read(file(text)) == PLAIN.replace(due=6, deadline=PLAIN.due)
    repeated = read(file("Due date: 12\n" + with_column(UNDATED, "deadline", 12, 12, 12)))
    assert repeated == read(file(f"Deadline: 12\n{UNDATED}")) == COMMON.replace(due=12, due_from=None)
    assert read(file(f"{UNDATED_ACROSS}due,12,12,12\nDeadline,12\n")) == repeated
    assert read({"p": [4, 7], "due": 12, "deadline": 12}).deadline.tolist() == [12, 12]


@pytest.mark.parametrize("option", [{"due_date": 7}, {"h": 0.5}])
def test_no_option_drops_a_deadline(file, option):
    path = file(DOWN.replace("due", "deadline"))
    for columns in ("job,p,deadline,beta", "deadline=deadline"):
        assert read(path, columns=columns, **option) == PLAIN.replace(due=7, deadline=PLAIN.due)
    for columns in ("job,p,due,beta", "due=deadline"):
        (loaded,) = load(path, columns=columns, **option)
        assert loaded.instance == PLAIN.replace(due=7)
        assert any("replaces the file's due dates (9, 12, 20)" in notice for notice in loaded.notices)
    for source in (path, file(f"Deadline: 30\n{UNDATED}", "line.txt"), {"p": [4, 7], "deadline": [9, 12]}):
        with pytest.raises(InputError, match="may be a hard deadline"):
            read(source, **option)


@pytest.mark.parametrize("none", ["-1", "-1.0", "inf", "Infinity", "none", "NA", "-", ""])
def test_ways_to_say_no_deadline(file, none):
    assert read(file(with_column(DOWN, "deadline", none, 15, none))) == PLAIN.replace(
        deadline=[None, 15, None]
    )


def test_what_says_nothing_changes_nothing(file):
    for name, cell in (("release", 0), ("r", "-"), ("hard deadline", 0), ("deadline", ""), ("Ready", "no")):
        assert read(file(with_column(DOWN, name, cell, cell, cell))) == PLAIN
    assert (
        read(file(f"{ACROSS}Release date,0.0\n")) == read(file(with_column(DOWN, "window", *"abc"))) == PLAIN
    )
    assert read(PLAIN.to_dict() | {"release": [], "deadline": None, "due_from": None}) == PLAIN


def test_an_empty_deadline_is_none_and_is_mentioned(file):
    for text in (with_column(DOWN, "deadline", "", "", 30), f"{ACROSS}deadline,,,30\n"):
        (loaded,) = load(file(text))
        assert loaded.instance == PLAIN.replace(deadline=[None, None, 30])
        assert "hard deadlines" in loaded.summary
        assert any("deadline is empty, like 1 more" in notice for notice in loaded.notices)


def test_a_given_due_date_replaces_the_window(file):
    assert read(COMMON.to_dict(), due_date=-3) == COMMON.replace(due=-3, due_from=None)
    assert read("cdw10-k1-h0.1-0.2", h=0.4) == read("sch10-k1-h0.4")
    assert read(file(with_column(UNDATED, "due_from", 30, 30, 30)), due_date=44) == COMMON


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (with_column(DOWN, "deadline", 9, 6, 30), "row 3: it takes 7, which does not fit"),
        (with_column(DOWN, "due_from", 9, 9, 21), "row 4: its due window opens at 21"),
        (with_column(DOWN, "release", 0, -2, 0), "row 3: release date -2 is negative"),
        (with_column(DOWN, "deadline", 9, -2, 9), "row 3: deadline -2 is negative"),
        (with_column(DOWN, "deadline", 9, "soon", 9), 'row 3: deadline "soon" is not a number'),
        (with_column(DOWN, "release", 0, "2024-05-01", 0), "row 3: .* calendar date"),
        (with_column(DOWN, "Arrival rate", 1, 2, 3), "in this form.* column called release"),
        (with_column(DOWN, "Time window", "0-9", "0-9", "0-9"), "in this form"),
        (with_column(DOWN, "window", "0-9", "0-9", "0-9"), "in this form"),
        (with_column(DOWN, "R", 0.6, 0.6, 0.6), "in this form"),
        (with_column(DOWN, "deadline", 9, "", 9).replace(",", " "), "row 3: a value is missing"),
        (with_column(UNDATED, "due window", "1-9", 9, "1-9"), "row 3: .* not two numbers"),
        (with_column(DOWN, "due window", "1-9", "1-9", "1-9"), "contradict"),
        (f"{ACROSS}deadline,9,6,30\n", "column 3: it takes 7"),
        (f"{ACROSS}deadline,25,,\n", "first job or for all"),
        ("p,due (h),release (min)\n4,9,1\n", "Convert them"),
        ('{"p": [4, 7], "due": 9, "release": 3, "deadline": 9}', "job 2: it takes 7"),
        ('{"p": [4, 7], "due_window": [1, 2, 3]}', "two numbers"),
        ('{"p": [4, 7], "due": 9, "relase": 3}', 'stands for "release"'),
        ("p = [4, 7]\ndue = [5, 9]\nrelease = [x // 2 for x in due]\n", "worked out"),
    ],
)
def test_bad_windows_name_their_place(file, text, cause):
    with pytest.raises(InputError, match=cause):
        read(file(text))
