"""Every notation comes down to names, each followed by numbers, keyed numbers or tuples."""

import pytest

from cddopt import InputError
from cddopt.files.tables.notation import COMMENT_SIGN, Code, scan


def named(text):
    return [(x.name, x.value) for x in scan(text, "text") if x.sign != COMMENT_SIGN and x.value != []]


@pytest.mark.parametrize(
    "text",
    [
        "p = [4, 7.5, 3]",
        "p: list[float] = np.array([4, 7.5, 3,], dtype=float)  # hours",
        "static const double p[3] = {4, /* 9, */ 7.5, 3};",
        "class A { float[] p = new float[]{4f, 7.5f, 3f}; }",
        "std::vector<double> p{4, 7.5, 3}; // 3 jobs",
        "array[1..n] of float: p = [4, 7.5, 3]; % hours",
        "p = [4 7.5 ...\n 3]';",
        "p = [4; 7.5; 3];",
        "p <- c(4, 7.5, 3)",
        "[p=4,7.5,3]",
        "p: 4 7.5 3",
        "p:\n  - 4\n  - 7.5\n  - 3",
        "p\n4 7.5 3",
    ],
)
def test_numbers(text):
    assert named(text) == [("p", ["4", "7.5", "3"])]


@pytest.mark.parametrize(
    "text",
    [
        "p = {'A': 4, 'B': 7}",
        "p = #[ A: 4, B: 7 ]#;",
        "p <- c(A = 4, B = 7)",
        "param p := A 4 B 7;\nend;\nparam q := 1;",
        "param: p :=\nA 4\nB 7;",
        "Parameter p(j) 'hours' / A 4, B 7 /;",
        "Table data(j,*)\n  p\nA 4\nB 7;",
    ],
)
def test_keyed_numbers(text):
    assert named(text) == [("p", {"A": "4", "B": "7"})]


@pytest.mark.parametrize(
    "text",
    ["[(6, 0), (4, 7)]", "{ <6, 0>, <4 7> }", "[6 0; 4 7]", "[| 6, 0 | 4, 7 |]", "[Job(6, 0), Job(4, 7)]"],
)
def test_tuples(text):
    assert named(text) == [("", [["6", "0"], ["4", "7"]])]


def test_several_names_in_a_line_and_their_lines():
    entries = scan("# run 2\nbest order: B A C  cost: 22, cpu time: 0.04\n\n3 1 2", "text")
    assert [(x.line, x.name, x.value) for x in entries] == [
        (1, "", []),
        (2, "best order", ["B", "A", "C"]),
        (2, "cost", "22"),
        (2, "cpu time", "0.04"),
        (4, "", ["3", "1", "2"]),
    ]


@pytest.mark.parametrize(
    "value", ["[2] * 3", "len(p)", "100 // 2", "[x for x in d]", "1:6", "[1, 2, ..., 9]"]
)
def test_what_only_running_would_give_is_marked(value):
    (entry,) = scan(f"w = {value}\n", "text")
    assert "worked out" in entry.fault


def test_operators_are_told_from_words():
    (entry,) = scan("order: J2 -> J1", "text")
    assert [type(x) is Code for x in entry.value] == [False, True, False]


def test_faults():
    assert "cut off" in scan("p = [4, 7", "text")[0].fault
    with pytest.raises(InputError, match="given twice"):
        scan("p = {1: 4, 1: 7}", "text")
    with pytest.raises(InputError, match="200 levels"):
        scan("(" * 300, "text")
