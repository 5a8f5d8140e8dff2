import pandas as pd
import pytest

from cddopt import InfeasibleError, InputError, Instance, Schedule
from cddopt.files.schedules.reader import read_schedule

JOBS = Instance([4, 7, 3, 9], 20, [2, 1, 4, 3], [3, 6, 2, 5], name="four")
NAMED = JOBS.replace(labels=["Big order", "B-2", "C", "S"])
ORDER, STARTS = (1, 0, 3, 2), [1, 8, 12.5, 22]


@pytest.mark.parametrize(
    "text",
    [
        "2 1 4 3",
        "1,0,3,2\n",
        "2;1;4;3;",
        "2\n1\n4\n3\n",
        "2 1\n4 3\n",
        "4\n2 1 4 3\n",
        "[2, 1, 4, 3]",
        "[[2, 1, 4, 3]]",
        '["2", "1", "4", "3"]',
        "[1 0 3 2]",
        "[2. 1. 4. 3.]",
        "[2.0, 1.0, 4.0, 3.0]",
        "(2, 1, 4, 3)",
        "{2, 1, 4, 3}",
        "<2, 1, 4, 3>",
        "2 -> 1 -> 4 -> 3",
        "2→1→4→3",
        "2 – 1 – 4 – 3",
        "2|1|4|3",
        "J2-J1-J4-J3",
        "Job 2, Job 1, Job 4, Job 3",
        "array([1, 0, 3, 2], dtype=int32)",
        "[np.int64(1), np.int64(0), np.int64(3), np.int64(2)]",
        "Best sequence: 2 1 4 3\nCost: 81\nTime = 0.3 s\n",
        "Result of run 7\n# by hand\norder = [2, 1, 4, 3]",
        "order,2,1,4,3",
        "job\n2\n1\n4\n3\n",
        "Sequence\n2\n1\n4\n3\n",
        "job,p,due\n2,7,20\n1,4,20\n4,9,20\n3,3,20\n",
        "job,position\n1,2\n2,1\n3,4\n4,3\n",
        "Order,Job\n1,2\n2,1\n3,4\n4,3\n",
        "Position,1,2,3,4\nJob,2,1,4,3\n",
        '{"order": [1, 0, 3, 2], "cost": 5}',
        '{"instance": "four", "sequence": [2, 1, 4, 3], "trace": [[0, 1, 5]]}',
    ],
)
def test_orders(file, text):
    loaded = read_schedule(file(text), JOBS)
    assert (loaded.schedule.order, loaded.timed) == (ORDER, False)
    assert "best timing" in loaded.summary


@pytest.mark.parametrize(
    "text",
    [
        "B-2, Big order, S, C",
        "b-2\nbig  order\ns\nc",
        "['B-2', 'Big order', 'S', 'C']",
        "[B-2, Big order, S, C]",
        "B-2 -> Big order -> S -> C",
        "B-2 - Big order - S - C",
        '"B-2" "Big order" "S" "C"',
        "2 1 4 3",
    ],
)
def test_orders_by_label(file, text):
    assert read_schedule(file(text), NAMED).schedule.order == ORDER


def test_labels_that_are_numbers_win_over_positions(file):
    loaded = read_schedule(file("1 2 3 4"), JOBS.replace(labels=[4, 3, 2, 1]))
    assert loaded.schedule.order == (3, 2, 1, 0)
    assert "by label" in loaded.summary


@pytest.mark.parametrize(
    "text",
    [
        "job,start\n2,1\n1,8\n4,12.5\n3,22\n",
        "Job;Completion time (h)\n1;12\n2;8\n3;25\n4;21,5\n",
        "Plan\n\njob start end cost\n1 1 8 3\n0 8 12 1\n3 12.5 21.5 0\n2 22 25 9\nTotal 13\n",
        "Order,S_j,C_j\n2,1,8\n1,8,12\nidle,12,12.5\n4,12.5,21.5\n3,22,25\n",
        "2 1 8\n1 8 12\n4 12.5 21.5\n3 22 25\n",
        "Job,1,2,3,4\nStart,8,1,22,12.5\n",
        "start\n8\n1\n22\n12.5\n",
        "job,start\n2,0.9999999999999999\n1,8.000000000000002\n4,12.5\n3,22\n",
        '{"job": [2, 1, 4, 3], "start": [1, 8, 12.5, 22]}',
        '{"order": [2, 1, 4, 3], "starts": [1, 8, 12.5, 22]}',
        '[{"job": 2, "end": 8}, {"job": 1, "end": 12}, {"job": 4, "end": 21.5}, {"job": 3, "end": 25}]',
        "[[2, 1, 8], [1, 8, 12], [4, 12.5, 21.5], [3, 22, 25]]",
    ],
)
def test_times(file, text):
    loaded = read_schedule(file(text), JOBS)
    assert (loaded.schedule.order, loaded.schedule.starts, loaded.timed) == (ORDER, STARTS, True)


def test_data_frames():
    timed = pd.DataFrame({"Job": ["B-2", "Big order", "S", "C"], "Start": STARTS})
    assert read_schedule(timed, NAMED).schedule.starts == STARTS
    assert read_schedule(timed.set_index("Job"), NAMED).schedule.starts == STARTS
    assert read_schedule(timed[["Job"]], NAMED).schedule.order == ORDER


@pytest.mark.parametrize(
    ("text", "rule"),
    [
        ("2 1 4 4", "^job 4 appears twice and job 3 is missing"),
        ("1 0 3 3", "^job 3 appears twice and job 2 is missing"),
        ("2 1 4", "^job 3 is missing"),
        ("2 1 4 9", "^there is no job 9"),
        ("job,start\n1,0\n0,6\n3,20\n2,30\n", "^job 0 starts at 6 and overlaps job 1"),
        ("job,start,end\n2,0,7\n1,7,12\n4,20,29\n3,30,33\n", "^job 1 runs from 7 to 12, but takes 4"),
        ("job,end\n2,6\n1,12\n4,29\n3,33\n", "^job 2 starts at -1, before time 0"),
    ],
)
def test_broken_rules_are_named_in_the_files_own_numbering(file, text, rule):
    with pytest.raises(InfeasibleError, match=rule):
        read_schedule(file(text), JOBS)


def test_idle_time_breaks_the_rule_of_an_instance_without(file):
    with pytest.raises(InfeasibleError, match="no idle time"):
        read_schedule(file("job,start\n2,1\n1,8\n4,12\n3,21\n"), JOBS.replace(idle=False))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("hello world", "not a schedule"),
        ("[]", "no schedule"),
        ("17 35 99 102", "may hold times"),
        ("2,10\n1,30\n4,50\n3,70\n", "add a header"),
        ("2 1 4 3\n1 2 3 4\n", "2 job orders"),
        ("Order: 2 1 4 3\nOrder: 1 2 3 4\n", "2 job orders"),
        ("job,Anfang\n2,1\n1,8\n4,12\n3,21\n", "may hold times"),
        ("job,time\n2,1\n1,8\n4,12\n3,21\n", "may hold times"),
        ("job,start\n2,08:00\n1,08:30\n4,09:00\n3,10:00\n", "clock time"),
        ("job,start,begin\n2,1,1\n", "two columns"),
        ('{"instance": "a", "schedule": [1]}\n{"instance": "b", "schedule": [1]}', "none for four"),
        ('{"instance": "four", "schedule": [1]}\n' * 2, "2 schedules"),
        ('{"instance": "four", "schedule": [{"job": 1', "cut off"),
        ('{"p": [4, 7, 3, 9], "due": 20}', "not a schedule"),
    ],
)
def test_an_unreadable_schedule_is_not_called_infeasible(file, text, cause):
    with pytest.raises(InputError, match=cause) as caught:
        read_schedule(file(text), JOBS)
    assert not isinstance(caught.value, InfeasibleError)


COST = Schedule(JOBS, ORDER).cost


@pytest.mark.parametrize(
    "text",
    [
        "{}\n2 1 4 3",
        "{}\n1,0,3,2\n",
        "2 1 4 3\n{}\n",
        "4\n{}.0\n2 1 4 3\n",
        "{} 0.03\n[2, 1, 4, 3]\n",
        "{}\n2\n1\n4\n3\n",
        "opt:\n{}\n2 1 4 3\n",
        "2 1 4 3\nTotal cost {}\nTime 3 s\n",
        "Best fitness: {}\n2 1 4 3\n",
        "Objective = {}\nOrder: 2 1 4 3\n",
        '{{"cost": {}, "order": [2, 1, 4, 3]}}',
    ],
)
def test_a_stated_cost_is_checked(file, text):
    right, wrong = (read_schedule(file(text.format(cost)), JOBS) for cost in (COST, COST - 1))
    assert right.schedule.order == wrong.schedule.order == ORDER
    assert right.misstated is None and "is right" in right.summary
    assert f"but its schedule costs {COST}" in wrong.misstated


@pytest.mark.parametrize("text", ["{} 2 1 4 3", "2\n1\n4\n3\n{}\n"])
def test_a_number_within_the_order_is_its_cost_only_if_that_is_right(file, text):
    assert read_schedule(file(text.format(COST)), JOBS).schedule.order == ORDER
    for extra in (5, COST + 1):
        with pytest.raises(InputError, match=f'"{extra}", which is not its cost of {COST}') as refusal:
            read_schedule(file(text.format(extra)), JOBS)
        assert not isinstance(refusal.value, InfeasibleError)


def test_a_cost_above_a_header(file):
    assert '"7" as the cost' in read_schedule(file("7\njob,start\n2,1\n1,8\n4,12\n3,22\n"), JOBS).misstated


def test_a_cost_hides_no_fault_and_may_stand_above_times(file):
    with pytest.raises(InfeasibleError, match="job 3 is missing"):
        read_schedule(file("497\n2 1 4\n"), JOBS)
    assert read_schedule(file("497\n2 1 8\n1 8 12\n4 12.5 21.5\n3 22 25\n"), JOBS).schedule.starts == STARTS
