"""The arrows of docs/reference/architecture.md point one way, and the wheel holds every package."""

import ast
import os
import re
import shutil
import site
import subprocess
import sys
import zipfile
from collections import Counter
from pathlib import Path

import pytest

import cddopt

ROOT = Path(__file__).parents[1]
FOLDERS = {"cddopt": "cddopt", "heuristics": "cddopt/heuristics", "models": "cddopt/models"}


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    """A folder with the unpacked wheel."""
    source, unpacked = tmp_path_factory.mktemp("source"), tmp_path_factory.mktemp("wheel")
    for folder in FOLDERS:
        shutil.copytree(ROOT / folder, source / folder, ignore=shutil.ignore_patterns("__pycache__"))
    for file in filter(Path.is_file, ROOT.iterdir()):
        shutil.copy(file, source)
    build = "from setuptools.build_meta import build_wheel; build_wheel('dist')"
    subprocess.run([sys.executable, "-c", build], cwd=source, check=True, capture_output=True)
    with zipfile.ZipFile(next(source.glob("dist/*.whl"))) as archive:
        archive.extractall(unpacked)
    return unpacked


def lint_imports(folder):
    script = "from importlinter.cli import lint_imports_command as main; main()"
    command = [sys.executable, "-c", script, "--no-cache", "--config", ROOT / "pyproject.toml"]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True)


def test_imports_point_one_way(wheel):
    done = lint_imports(wheel)
    assert done.returncode == 0, done.stdout


def test_an_import_against_the_layers_is_caught(wheel, tmp_path):
    shutil.copytree(wheel / "cddopt", tmp_path / "cddopt")
    wrong = {"core": "files", "models": "heuristics", "heuristics": "engine", "engine": "models"}
    for folder, imported in wrong.items():
        (tmp_path / "cddopt" / folder / "wrong.py").write_text(f"import cddopt.{imported}")
    report = lint_imports(tmp_path).stdout
    for folder, imported in wrong.items():
        assert f"cddopt.{folder}.wrong -> cddopt.{imported}" in report


def test_the_readme_runs_in_the_root_of_a_clone_beside_an_installed_wheel(wheel):
    example = (ROOT / "README.md").read_text(encoding="utf-8").split("```python")[1].split("```")[0]
    # -S leaves out the hook of an editable install, which would find the methods by itself.
    paths = os.pathsep.join([str(wheel), *site.getsitepackages()])
    command = [sys.executable, "-S", "-c", example]
    done = subprocess.run(
        command, cwd=ROOT, env={**os.environ, "PYTHONPATH": paths}, capture_output=True, text=True
    )
    assert done.stdout.startswith("optimal 37 "), done.stderr


def test_the_wheel_and_the_citation_state_the_licence_and_the_version(wheel):
    info = wheel / f"cddopt-{cddopt.__version__}.dist-info"
    assert "License-Expression: MIT" in (info / "METADATA").read_text(encoding="utf-8")
    assert "the cddopt contributors" in (info / "licenses/LICENSE").read_text(encoding="utf-8")
    citation = (ROOT / "CITATION.cff").read_text(encoding="utf-8").splitlines()
    assert {f"version: {cddopt.__version__}", "license: MIT"} <= set(citation)


def test_the_wheel_holds_every_package_and_template(wheel):
    wanted = [
        wheel / installed / path.relative_to(ROOT / folder)
        for folder, installed in FOLDERS.items()
        for path in (ROOT / folder).rglob("*.*")
        if "__pycache__" not in path.parts and not path.name.startswith(".")
    ]
    assert any(path.suffix == ".jinja" for path in wanted)
    assert not [path for path in wanted if not path.exists()]


@pytest.mark.parametrize(
    ("arguments", "unwanted"),
    [
        (["--help"], {"numpy", "rich"}),
        (["verify", str(ROOT / "tests/certificate/samples")], set()),
    ],
)
def test_help_and_verify_load_neither_numba_nor_a_solver(arguments, unwanted):
    script = f"import sys; from cddopt.cli import cli\ntry: cli({arguments})\nfinally: print(*sys.modules)"
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    loaded = set(done.stdout.splitlines()[-1].split())
    assert "click" in loaded
    assert not loaded & {"numba", "highspy", "ortools", "pulp", "pandas", "matplotlib", *unwanted}


def test_every_public_name_loads_and_is_documented():
    manual = (ROOT / "docs/reference/python.md").read_text(encoding="utf-8")
    api = (ROOT / "docs/reference/api.md").read_text(encoding="utf-8")
    for name in cddopt.__all__:
        assert f":: cddopt.{name}\n" in api
        assert callable(getattr(cddopt, name))
        assert getattr(cddopt, name).__doc__
        assert f"`{name}" in manual


def definitions(kind):
    for folder in FOLDERS:
        for path in (ROOT / folder).rglob("*.py"):
            yield from (node for node in ast.parse(path.read_bytes()).body if isinstance(node, kind))


def test_no_kernel_has_more_than_ten_arguments():
    counts = {
        node.name: len(node.args.args)
        for node in definitions(ast.FunctionDef)
        if any(re.match("kernel|lean|inner|inlined", ast.unparse(mark)) for mark in node.decorator_list)
    }
    assert len(counts) > 100
    assert not {name for name, count in counts.items() if count > 10}


def test_a_class_name_means_one_thing():
    counts = Counter(node.name for node in definitions(ast.ClassDef))
    # Each method has its own parameters, and a private name stays within its file.
    assert not {name for name, count in counts.items() if count > 1 and not re.match("_|.*Parameters", name)}
