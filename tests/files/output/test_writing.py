"""What is written reads back the same, stays text, and is there whole or not at all."""

import csv
import os
import sys

import openpyxl
import pytest
from oracle import CLASSES, random_instances

from cddopt import InputError, Instance, Result, Schedule, families
from cddopt.certificate.build import build_certificate
from cddopt.core.decimals import to_json
from cddopt.files.claims.reader import read_claims
from cddopt.files.instances.loading import read, read_all
from cddopt.files.output.atomic import check_writable, file_name, write_text, writing
from cddopt.files.output.instances import write_instances
from cddopt.files.output.results import check_result_path, write_results
from cddopt.files.schedules.reader import read_schedule
from cddopt.files.tables.escaping import as_text, unguarded

AWKWARD = [
    "=1+1",
    "+A1",
    "-2",
    "@x",
    "'=1",
    "#1",
    "a,b",
    'say "x"',
    "a;=b",
    "Ä→",
    "two\nlines",
    "007",
    "_x0041_",
]
WORSE = [
    "Total",
    "idle",
    " pad ",
    "\t=1",
    "bell\x07",
    "#N/A",
    "start",
    "1.0",
    "1 # 2",
    "a|b",
    "",
    "\u2502",
    "x\ry",
]


def result_of(instance):
    schedule = Schedule(instance, reversed(range(instance.n)))
    return Result("edd", schedule, None, None, 0.0, 0, (), {}, (), dict, instance)


def labelled(labels, name="=name"):
    return Instance(range(1, len(labels) + 1), 40.25, 1, 2, name=name, labels=labels)


@pytest.mark.parametrize("suffix", [".csv", ".json", ".xlsx"])
def test_results_read_back(tmp_path, suffix):
    instances = [
        labelled(AWKWARD),
        labelled(WORSE, "#2"),
        Instance(["123456789012.34567", 1], 0, 0, [1, 0], name="long"),
        Instance([1.125, 2.125], 9.125, 1, 1, name="thousandths"),
        families.generate("sch10-k1-h0.8"),
    ]
    results = list(map(result_of, instances))
    write_results(results, tmp_path / f"all{suffix}")
    write_results(results[0], tmp_path / f"one{suffix}")
    for name, result in [("one", results[0]), *(("all", result) for result in results)]:
        loaded = read_schedule(tmp_path / f"{name}{suffix}", result.instance)
        assert (loaded.schedule, loaded.timed) == (result.schedule, True)
    with pytest.raises(InputError, match="none for other"):
        read_schedule(tmp_path / f"all{suffix}", instances[0].replace(name="other"))


@pytest.mark.parametrize("suffix", [".csv", ".json", ".xlsx"])
def test_results_are_claims_too(tmp_path, suffix):
    results = [result_of(families.generate(name)) for name in ("sch10-k1-h0.2", "sch10-k2-h0.2")]
    write_results(results, tmp_path / f"out{suffix}")
    claims = [
        (claim.target.source, claim.value, claim.source) for claim in read_claims(tmp_path / f"out{suffix}")
    ]
    assert claims == [(result.instance.name, result.objective, "edd") for result in results]


def test_json_lines_and_certificates_read_back(file):
    results = [result_of(labelled(AWKWARD)), result_of(families.generate("sch10-k1-h0.8"))]
    lines = file("".join(to_json(result.to_dict()) + "\n" for result in results), "out.jsonl")
    for result in results:
        certificate = file(to_json(build_certificate(result.instance, result.schedule, 0, None)))
        assert read(certificate).to_dict() == result.instance.to_dict()
        for path in (lines, certificate):
            assert read_schedule(path, result.instance).schedule == result.schedule


def test_labels_never_become_formulas(tmp_path):
    for suffix in (".csv", ".xlsx"):
        write_results(result_of(labelled(AWKWARD + WORSE)), tmp_path / f"out{suffix}")
    with (tmp_path / "out.csv").open(encoding="utf-8-sig", newline="") as table:
        assert not any(cell.lstrip().startswith(tuple("=+-@")) for row in csv.reader(table) for cell in row)
    book = openpyxl.load_workbook(tmp_path / "out.xlsx")
    assert {cell.data_type for sheet in book for row in sheet.iter_rows() for cell in row} <= {
        "s",
        "inlineStr",
        "n",
    }


def test_the_guard_is_for_text_only_and_can_be_undone():
    assert [as_text(value) for value in (-3, 1e-7, None, "-3", "x")] == ["-3", "0.0000001", "", "'-3", "x"]
    assert all(unguarded(as_text(label)) == label for label in AWKWARD + WORSE)


@pytest.mark.parametrize("kind", CLASSES)
@pytest.mark.parametrize("suffix", [".json", ".csv"])
def test_instances_and_schedules_read_back(tmp_path, kind, suffix):
    instances = [x.replace(name=f"case{k}") for k, x in enumerate(random_instances(kind, 25))]
    for instance, path in zip(instances, write_instances(instances, tmp_path, suffix[1:]).paths, strict=True):
        assert read(path).to_dict() == instance.to_dict()
        write_results(result_of(instance), path)
        assert read_schedule(path, instance).schedule == result_of(instance).schedule
    write_instances(instances, tmp_path / f"all{suffix}")
    assert [x.to_dict() for x in read_all(tmp_path / f"all{suffix}")] == [x.to_dict() for x in instances]


def test_labels_survive_or_the_file_is_refused(tmp_path):
    write_instances(labelled(AWKWARD), tmp_path / "a.csv")
    assert list(map(str, read(tmp_path / "a.csv").labels)) == AWKWARD
    with pytest.raises(InputError, match="read back"):
        write_instances(labelled(["A", "B", "Total"]), tmp_path / "b.csv")
    assert not (tmp_path / "b.csv").exists()


def test_or_library_text(tmp_path):
    _, notices = write_instances(read_all("sch10"), tmp_path / "sch10.txt")
    assert "no due date" in notices[0]
    assert read_all(tmp_path / "sch10.txt", h=0.4) == read_all("sch10", h=0.4)
    tardiness = Instance(range(1, 8), range(7), 0, range(2, 9))
    write_instances([tardiness, tardiness.replace(beta=1)], tmp_path / "wt7.txt")
    assert read(tmp_path / "wt7.txt", k=1) == tardiness
    assert "--columns p,beta,due" in write_instances(tardiness, tmp_path / "one.txt").notices[0]
    assert read(tmp_path / "one.txt", columns="p,beta,due") == tardiness
    with pytest.raises(InputError, match="no format"):
        write_instances(tardiness.replace(alpha=1), tmp_path / "no.txt")


def test_the_sch_text_has_or_librarys_own_lines(orlib, tmp_path):
    write_instances(read_all("sch20"), tmp_path / "sch20.txt")
    ours, theirs = ((folder / "sch20.txt").read_text().splitlines() for folder in (tmp_path, orlib))
    assert list(map(str.split, ours)) == list(map(str.split, theirs))


@pytest.mark.parametrize(
    ("name", "format", "cause"),
    [
        ("a.csv", "json", "as json"),
        ("a.xlsx", None, "as xlsx"),
        ("a.dat", None, "--format"),
        ("d", None, "share"),
    ],
)
def test_unclear_instance_paths(tmp_path, name, format, cause):
    with pytest.raises(InputError, match=cause):
        write_instances([labelled(["A"], "x"), labelled(["A"], "X")], tmp_path / name, format)
    assert not list(tmp_path.iterdir())


def test_file_names_are_portable_and_distinct():
    names = ["../../etc/x", "a/b", "a:b", "CON", "nul.1", "", "..", "-x", "x" * 500, "Ä", "Ö"]
    stems = list(map(file_name, names))
    assert len(set(stems)) == len(names)
    assert all(
        stem.isascii() and len(stem) < 120 and stem[0] not in ".-" and not set(stem) & set("/\\:")
        for stem in stems
    )
    assert file_name("sch10-k1-h0.2") == "sch10-k1-h0.2"


@pytest.mark.parametrize(
    ("failure", "raised"), [(KeyboardInterrupt, KeyboardInterrupt), (OSError, InputError)]
)
def test_a_failed_write_leaves_the_old_file(file, tmp_path, failure, raised):
    path = file("old", "out.csv")
    with pytest.raises(raised), writing(path) as temporary:
        assert temporary.suffix == ".csv"
        temporary.write_text("half")
        raise failure
    assert (path.read_text(), list(tmp_path.iterdir())) == ("old", [path])


def test_checking_a_path_leaves_nothing_behind(file, tmp_path):
    check_writable(tmp_path / "new" / "deep" / "out.csv")
    check_writable(tmp_path / "new", folder=True)
    assert not list(tmp_path.iterdir())
    plain = file("", "plain")
    for path, folder in [
        (tmp_path, False),
        (plain, True),
        (plain / "x", False),
        (tmp_path / ("x" * 300), False),
    ]:
        with pytest.raises(InputError, match="Cannot write"):
            check_writable(path, folder)
    with pytest.raises(InputError, match="must end in"):
        check_result_path(tmp_path / "out.pdf")


@pytest.mark.skipif(sys.platform == "win32", reason="needs links, modes and named pipes")
def test_links_modes_and_pipes_are_kept(file, tmp_path):
    target, link, pipe = file("old"), tmp_path / "link", tmp_path / "pipe"
    target.chmod(0o640)
    link.symlink_to(target)
    write_text(link, "new")
    assert (link.is_symlink(), target.read_text(), target.stat().st_mode & 0o777) == (True, "new", 0o640)
    os.mkfifo(pipe)
    with os.fdopen(os.open(pipe, os.O_RDONLY | os.O_NONBLOCK)) as other_end:
        write_text(pipe, "through")
        assert (other_end.read(), pipe.is_fifo()) == ("through", True)
