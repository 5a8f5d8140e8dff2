import os
import signal
import subprocess

import pytest

from cddopt.core import children

pytestmark = pytest.mark.skipif(os.name != "posix", reason="the children are shells")


@pytest.mark.parametrize(
    ("script", "options", "status"),
    [
        ("sleep 1000 & echo $!; wait", {}, -9),
        ("sleep 1000 & echo $!; wait", {"group": True, "farewell": 30}, -signal.SIGTERM),
        ("trap '' TERM; (sleep 1000 & echo $!); sleep 1000", {"group": True, "farewell": 0.01}, -9),
    ],
)
def test_a_child_ends_with_all_that_it_started(script, options, status):
    with subprocess.Popen(["sh", "-c", script], stdout=subprocess.PIPE, start_new_session=True) as child:
        child.stdout.readline()
        children.end(child, **options)
        assert child.returncode == status
        child.communicate(timeout=30)  # The pipe closes only when none of them is left.
