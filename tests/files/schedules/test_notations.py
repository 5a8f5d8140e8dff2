"""One schedule in the many ways in which programs print it."""

import random
import re
from string import Template

import pytest

from cddopt import InfeasibleError, InputError, Instance, Schedule
from cddopt.files.schedules.reader import read_schedule

P = [8, 12, 5, 7, 6, 9, 4, 11, 3, 10, 2, 13, 14, 15]
LABELS = ["saw", "mill", "Big order", "B-2", "drill", "paint", *"UVWXYZQR"]


def schedule_of(n, labels=None):
    instance = Instance(P[:n], 40, 2, list(range(3, 3 + n)), labels=labels and labels[:n], name="jobs")
    order = [1, *random.Random(n).sample([0, *range(2, n)], n - 1)]
    return Schedule(instance, order)


def written(template, schedule, first=1):
    """`<...|, >` is repeated for each job in running order, and `<<...|, >>` in the instance's order."""
    instance = schedule.instance
    labels = [x if isinstance(x, str) else x - 1 + first for x in instance.labels]
    rows = [
        {"j": labels[job], "s": start, "e": end, "p": P[job], "i": at}
        for at, (job, start, end) in enumerate(
            zip(schedule.order, schedule.starts, schedule.ends, strict=True), 1
        )
    ]
    by_job = [row for _, row in sorted(zip(schedule.order, rows, strict=True))]

    def repeated(match):
        return match[3].join(Template(match[2]).substitute(row) for row in (by_job if match[1] else rows))

    text = re.sub(r"<(<)?([^<|]*)\|(.+?)>(?(1)>)", repeated, template, flags=re.S)
    other = " ".join(map(str, labels))
    return Template(text.replace("~", ">")).substitute(c=schedule.cost, n=instance.n, other=other)


WITH_COST = [
    "best: <$j| >  cost: $c  time: 0.04",
    "cost: $c  best: <$j| >  time: 0.04",
    "cost $c order <$j| > time 0.04",
    "cost=$c, seed=3, order=[<$j|, >], time=0.04s",
    "seed=3 <$j| > cost=$c",
    "$c <$j| >",
    "$c,<$j|,>",
    "$c;<$j|;>",
    "<$j| > $c",
    "<$j| > $c 0.04",
    "17 $c 0.04 <$j| >",
    "<$j| > ($c)",
    "<$j| > -~ $c",
    "<$j| > | $c",
    "<$j| > = $c",
    "<$j|\t>\t$c",
    "$c: <$j| >",
    "$c [<$j|, >]",
    "([<$j|, >], $c)",
    "($c, [<$j|, >])",
    "[<$j|, >] $c",
    "[[<$j|, >], $c]",
    "$n\n$c\n<$j| >\n",
    "$c\n<$j|\n>\n",
    "Cost: $c\n<$j|\n>\n",
    "<$j|\n>\nCost: $c\n",
    "<$j| >\n$c\n0.04\n",
    "<$j|->  (cost $c)",
    "Sequence: <$j| -~ >\nTotal weighted tardiness: $c\nCPU time: 0.04 s\nIterations: 1000\n",
    "The best order for $n jobs is <$j|, > with cost $c, found after 250 iterations.",
    "Best solution found: [<$j|, >] with objective value $c",
    "Best sequence:\n<$j| >\nBest cost:\n$c\n",
    "2024-05-17 12:30:01 INFO best order [<$j|, >] cost $c",
    "[12:30:01] gap 3.5% order: <$j| > cost: $c",
    "Initial order: $other (cost 9999)\nBest order: <$j| > (cost $c)\n",
    "Starting solution: $other\nCost: 9999\nFinal solution: <$j| >\nCost: $c\n",
    "iter 1 cost 9999 order $other\niter 2 cost $c order <$j| >\nbest <$j| > cost $c\n",
    "order: <$j| > cost: $c\norder: <$j| > cost: $c\n",
    "# cost: $c\n# seed 7\n<$j| >\n",
    "Result(order=[<$j|, >], cost=$c, seconds=0.04)",
    "order = [<$j|, >];\nobj = $c;\n----------\n==========\n",
    "best_order = c(<$j|, >)\nbest_cost = $c\n",
    "order:\n<  - $j|\n>\ncost: $c\n",
]
NUMBERED = [
    "cost,order\n$c,<$j| >\n",
    'algorithm,cost,sequence\nGA,$c,"<$j|,>"\n',
    "{'order': [<$j|, >], 'cost': $c, 'time': 0.04}",
    '{"best": {"order": [<$j|, >], "cost": $c}, "seed": 4}',
    '{"sequence": "<$j|->", "objective": $c, "history": [9999, 5000, $c]}',
    "<J$j|~> $c",
    "cost $c: <Job $j|, >",
    "<#$j| >\ncost $c",
    "# cost $c\n<$j.000000000000000000e+00|\n>",
    "(array([<$j|, >]), $c.0)",
    "[<np.int64($j)|, >] $c",
]
TIMED = [
    "[<($j, $s, $e)|, >]",
    "[<<($j, $s, $e)|, >>]",
    "[<($s, $e, $j)|, >]",
    "[<($j, $s)|, >]",
    "[<($j, $e)|, >]",
    "[<($s, $j)|, >]",
    "[<($j, $s, $p)|, >]",
    "[<($j, $p, $s, $e)|, >]",
    "[<($i, $j, $s, $e)|, >]",
    "[<<($s, $e)|, >>]",
    "<($j,$s,$e)| >",
    "<($j, $s, $e)|\n>",
    "<$j $s $e|\n>",
    "<$j;$s;$e|\n>",
    "<$j,$s,$e,,|\n>",
    "$c\n<$j,$s,$e|\n>",
    "schedule = [\n<    ($j, $s, $e),|\n>\n]\ncost = $c\n",
    "Schedule: [<($j, $s, $e)|, >] cost: $c time: 0.04",
    "Schedule:\n<$j $s $e|\n>\nCost: $c",
    "<Job $j: start $s, end $e|\n>\nTotal cost: $c",
    "<Job $j starts at $s and ends at $e|\n>",
    "<job=$j start=$s|\n>",
    "<Job $j: $s - $e|\n>",
    "<$j: [$s, $e]|\n>",
    "<Job $j from $s to $e|\n>",
    "<Task $j: completion time = $e, duration = $p|\n>",
    "{<'$j': ($s, $e)|, >}",
    "{<'$j': $s|, >}",
    "start_times = {<$j: $s|, >}",
    "{<'$j': {'start': $s, 'end': $e}|, >}",
    '{"completion": {<"$j": $e|, >}, "cost": $c}',
    '{"schedule": [<["$j", $s, $e]|, >], "cost": $c}',
    '{"result": {"tasks": [<{"id": "$j", "start": $s}|, >]}}',
    "<<$s| >>",
    "<<$e|\n>>",
    "[<<$e|, >>]",
    "start = [<<$s|, >>];",
    "Completion times: <<$e| >>\nCost: $c",
    "order: <$j| >\nstart: <$s| >\n",
    "order: <$j| >\nstart: <<$s| >>\n",
    "Sequence: [<$j|, >]\nStart times: [<$s|, >]\nEnd times: [<$e|, >]\n",
    "<$j| >\n<$s| >\n",
    "Job,<$j|,>\nStart (h),<$s|,>\n",
    "Job;<$j|;>\nEnd;<$e|;>\n",
    "Seed 4\njob,start,end,cost\n<$j,$s,$e,7|\n>\nTotal cost,$c\n",
]
SCHEDULES = [(schedule_of(n), first) for n in (4, 6, 14) for first in (1, 0)] + [(schedule_of(6, LABELS), 1)]


@pytest.mark.parametrize("template", WITH_COST + NUMBERED)
def test_an_order_beside_other_numbers(file, template):
    for schedule, first in SCHEDULES[: -1 if template in NUMBERED else None]:
        loaded = read_schedule(file(written(template, schedule, first)), schedule.instance)
        assert (loaded.schedule, loaded.timed) == (schedule, False)
        assert re.search(rf"cost {schedule.cost}(\.0)? is right", loaded.summary)


@pytest.mark.parametrize("template", TIMED)
def test_times_are_kept(file, template):
    for best, first in SCHEDULES:
        late = Schedule(best.instance, best.order, [start + 30 for start in best.starts])
        loaded = read_schedule(file(written(template, late, first)), late.instance)
        assert (loaded.schedule, loaded.timed, loaded.misstated) == (late, True, None)


@pytest.mark.parametrize("template", WITH_COST + NUMBERED + TIMED)
def test_every_number_is_accounted_for(file, template):
    def outcome(text):
        try:
            return read_schedule(file(text), schedule.instance)
        except InputError as error:
            return str(error)

    schedule = schedule_of(6)
    text = written(template, schedule)
    before = outcome(text)
    for number in re.finditer(r"(?<!int)(?<!int6)\d+", text):
        changed = f"{text[: number.start()]}{int(number[0]) + 1}{text[number.end() :]}"
        # A skipped column is named by its title, or by its place.
        assert outcome(changed) != before or re.search('skipped.*"(cost|p|column .)"', before.summary), (
            changed
        )


@pytest.mark.parametrize(
    ("text", "rule"),
    [
        ("best: 1 2 6 5 3 3  cost: 22  time: 0.04", "job 3 appears twice and job 4 is missing"),
        ("cost 22\n1 2 6 5 3\n", "job 4 is missing"),
        ("[1, 2, 6, 5, 3, 4, 4]", "job 4 appears twice"),
        ("Initial: 1 2 3 4 5 6\nBest: 1 2 6 5 3 3\n", "job 3 appears twice"),
        ("[(1, 0, 8), (2, 7, 19), (3, 20, 25), (4, 25, 32), (5, 32, 38), (6, 38, 47)]", "overlaps job 1"),
        ("[(1, 0, 8), (2, 8, 19), (3, 20, 25), (4, 25, 32), (5, 32, 38), (6, 38, 47)]", "but takes 12"),
        ("1 0 8\n2 8 20\n3 20 25\n4 25 32\n5 32 38\n", "job 6 is missing"),
        ("start = [0, 7, 20, 25, 32, 38]", "overlaps job 1"),
    ],
)
def test_a_fault_in_a_file_with_one_reading_is_infeasible(file, text, rule):
    with pytest.raises(InfeasibleError, match=rule):
        read_schedule(file(text), schedule_of(6).instance)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("0 7 20 25 32 38", "may hold times"),
        ("100 200 300 400 500 600", "may hold times"),
        ("[(1, 0), (2, 7), (3, 20), (4, 25), (5, 32), (6, 38)]", "add a header"),
        ("1 2\n2 3\n3 1\n4 5\n5 6\n6 4\n", "add a header"),
        ("1 2 6 5 3 4\n0 0 3 9 12 30\n", "may hold times"),
        ("order: 2 1 3 4 5 6\nstart: 50 0 8 20 25 32\n", "do not follow its job order"),
        ("order: 2 1 3 4 5 6\nstart: 0 12 20 25 32\n", "lengths"),
        ("6 1 2 6 5 3 4", "not its cost"),
        ("0 1 2 6 5 3 4 0", "not its cost"),
        ("run 1: 1 2 6 5 3 4\nrun 2: 2 1 6 5 3 4\n", "2 job orders"),
        ("[[1, 2, 6, 5, 3, 4], [2, 1, 6, 5, 3, 4]]", "2 job orders"),
        ("1 2 6 5 3 3\n2 1 6 5 3 4\n", "2 job orders"),
        ("1 2 3 4 5 followed by 6", "not a schedule"),
        ("2\n1 2 3 4 5\n6", "not a schedule"),
        ("[1, 2, 3, ..., 5, 6]", "in place of some jobs"),
        ("3", "not a schedule"),
        ("1 2", "not a schedule"),
        ("See chapters 1, 2, 3 and 4.", "not a schedule"),
        ("p = [8, 12, 5, 7, 6, 9]\nweight = [1, 2, 3, 3, 5, 6]", "not a schedule"),
        (
            "\n".join(f"job {job} start {start}" for job, start in enumerate([0, 8, 20, 25, 32, "?"], 1)),
            "not a",
        ),
    ],
)
def test_a_file_with_several_readings_or_none_is_refused(file, text, cause):
    with pytest.raises(InputError, match=cause) as refusal:
        read_schedule(file(text), schedule_of(6).instance)
    assert not isinstance(refusal.value, InfeasibleError)


def test_junk_is_never_infeasible(file):
    rng, instance = random.Random(0), schedule_of(6).instance
    words = [
        *["the", "of", "page", "see", "table", "version", "<p>", "</p>", "=", "(", ")", ",", "."],
        "\n",
        *map(str, range(30)),
    ]
    for _ in range(300):
        text = " ".join(
            rng.choices(words if rng.random() < 0.7 else words[12:], k=rng.choice([3, 10, 40, 300]))
        )
        with pytest.raises(InputError) as refusal:
            read_schedule(file(text), instance)
        assert not isinstance(refusal.value, InfeasibleError), text
