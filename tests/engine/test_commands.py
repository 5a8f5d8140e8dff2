import os
import shlex
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest

import cddopt
from cddopt import Instance, Program
from cddopt.engine.commands import fill, harmless, split

pytestmark = pytest.mark.skipif(os.name != "posix", reason="the programs are shell scripts")
PYTHON = f"{shlex.quote(sys.executable)} -I -S -c"
NAMES = [
    "$(touch x)",
    "`touch x`",
    "a; touch x",
    "a\ntouch x",
    "'; touch x; '",
    '"; touch x; "',
    "'+str(open('x','w'))+'",
    '"+str(open("x","w"))+"',
    "a[$(touch x)]",
    "* {seed} \\",
    "my jobs é",
]


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def printed(command, name):
    """Return what the command prints, and whether the name was changed for it."""
    words = split(command)
    arguments, changed = fill(words, {"name": name, "label": name, "seed": 7})
    done = subprocess.run([words[0], *arguments], capture_output=True, encoding="utf-8", check=True)
    assert not Path("x").exists()
    return done.stdout, bool(changed)


@pytest.mark.parametrize(
    ("command", "around"),
    [
        ("printf %s {name}", "@"),
        ("printf %s --out=runs/{label}.txt", "--out=runs/@.txt"),
        ("sh -c 'printf %s {name}'", "@"),
        ("""sh -c 'printf %s "{name}"'""", "@"),
        ('''sh -c "printf %s '{name}'"''', "@"),
        ('''env A=a /bin/sh -ec "true && printf %s $A/'{name}'-{seed}|cat"''', "a/@-7"),
        ("""sh -c 'printf %s "$1"' sh {name}""", "@"),
        (f"{PYTHON} 'import sys; print(end=sys.argv[1])' {{name}}", "@"),
    ],
)
def test_a_name_that_is_an_argument_arrives_exactly(command, around):
    for name in NAMES:
        assert printed(command, name) == (around.replace("@", name), False)


@pytest.mark.parametrize(
    "command",
    [
        f"""{PYTHON} 'print(end="{{name}}")'""",
        f'''{PYTHON} "print(end='{{name}}')"''',
        """sh -c 'sh -c "printf %s {name}"'""",
        "sh -c 'eval printf %s {name}'",
        "sh -c 'printf %s $(echo {name})'",
        "sh -c 'printf %s `echo {label}`'",
        "sh -c 'echo printf %s {name} | sh'",
        "sh -c -e 'printf %s {name}'",
        "sh -c 'printf a | sed s/a/{name}/'",
    ],
)
def test_a_name_within_other_code_is_made_harmless(command):
    for name in NAMES:
        assert printed(command, name) == (harmless(name), True)
    assert printed(command, "sch10-k1-h0.2") == ("sch10-k1-h0.2", False)


@pytest.mark.skipif(not shutil.which("bash"), reason="needs bash")
@pytest.mark.parametrize(
    "script", [": $(({name}))", "[[ {name} -eq 1 ]]", "cat <<E\n{name}\nE", "# it's\necho {name} # it's"]
)
def test_no_corner_of_the_shell_runs_a_name(script):
    for name in NAMES:
        arguments, _ = fill(["bash", "-c", script], {"name": name, "label": "own"})
        subprocess.run(["bash", *arguments], capture_output=True, check=False)
        assert not Path("x").exists()


def test_a_name_within_a_message_arrives_exactly():
    assert printed("""sh -c 'echo "on {name}."'""", "$(touch x)") == ("on $(touch x).\n", False)


def test_a_name_is_never_an_option():
    for command in ("printf %s {name}", "sh -c 'printf %s {name}'", """sh -c 'printf %s ""{name}'"""):
        assert printed(command, "--help") == ("_-help", True)
    assert printed("printf %s --name={name}", "--help") == ("--name=--help", False)


def test_a_run_says_that_it_changed_a_name_and_its_file_needs_no_quoting(tmp_path, monkeypatch):
    (odd := tmp_path / "a b'$(touch x)").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(odd))
    program = Program("""sh -c 'cp {instance} seen; eval echo {name} > name; echo 1'""")
    result = cddopt.solve(Instance([2], 1, 1, 1, name="-$(touch x)"), program)
    assert (Path("seen").read_text(), Path("name").read_text()) == ("1\n2 1 1 1\n", "___touch_x_\n")
    assert '{name} became "___touch_x_"' in result.notes[0] and not Path("x").exists()
