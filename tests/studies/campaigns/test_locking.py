"""Campaigns on a file system that has no flock."""

import errno
import os
import socket
import subprocess
import sys

import pytest

from cddopt import InputError, bench
from cddopt.studies.campaigns import journal

pytestmark = pytest.mark.slow

fcntl = pytest.importorskip("fcntl")
KILLED_JOB = """
import os, socket, sys
from pathlib import Path
socket.gethostname = lambda: sys.argv[1]
from cddopt.studies.campaigns import journal
journal._LEASE_SECONDS = 0.5
lease = journal._leased(Path("campaign.jsonl"))
os._exit(0)
"""


@pytest.fixture
def no_flock(request, here, monkeypatch):
    code = getattr(request, "param", errno.ENOLCK)

    def refuse(*arguments):
        raise OSError(code, os.strerror(code))

    monkeypatch.setattr(fcntl, "flock", refuse)
    monkeypatch.setattr(journal, "_LEASE_SECONDS", 0.5)


@pytest.mark.parametrize("no_flock", [errno.ENOLCK, errno.ENOSYS, errno.EOPNOTSUPP], indirect=True)
def test_a_campaign_runs_and_resumes(no_flock, here, in_process):
    (here / ".campaign.jsonl.lock").write_text("1\nanother-node\n")
    assert bench("sch10-k1", "own.py:shuffle").made == 4
    assert bench("sch10-k1", "own.py:shuffle", seeds=2).made == 4
    assert not list(here.glob(".*.lease"))


def test_a_second_process_is_kept_out(no_flock, here, monkeypatch, caplog):
    monkeypatch.setattr(journal, "_LEASE_SECONDS", 2.0)  # A busy machine must not miss every heartbeat.
    with journal.locked(here / "campaign.jsonl"), pytest.raises(InputError, match="Another process"):
        bench("sch10-k1", "own.py:shuffle")
    assert ".campaign.jsonl.lease" in caplog.text


@pytest.mark.parametrize("host", [socket.gethostname(), "another-node"], ids=["here", "elsewhere"])
def test_a_killed_job_does_not_block_resuming(host, no_flock, here, in_process):
    subprocess.run([sys.executable, "-c", KILLED_JOB, host], check=True)
    assert (here / ".campaign.jsonl.lease").exists()
    assert bench("sch10-k1", "own.py:shuffle").made == 4


@pytest.mark.parametrize("first_has_flock", [True, False])
def test_nodes_with_and_without_flock_keep_each_other_out(first_has_flock, request, here, monkeypatch):
    flock = fcntl.flock
    request.getfixturevalue("no_flock")
    first, second = (flock, fcntl.flock) if first_has_flock else (fcntl.flock, flock)
    monkeypatch.setattr(journal, "_LEASE_SECONDS", 1.5)
    monkeypatch.setattr(fcntl, "flock", first)
    with journal.locked(here / "campaign.jsonl"):
        monkeypatch.setattr(fcntl, "flock", second)
        with pytest.raises(InputError, match="Another process"), journal.locked(here / "campaign.jsonl"):
            pass
        monkeypatch.setattr(fcntl, "flock", first)


@pytest.mark.parametrize(("done", "kept_apart"), [(0, 0), (2, 1)])
def test_a_writer_that_lost_its_lease_stops_and_loses_nothing(done, kept_apart, no_flock, here, in_process):
    path, marker, taken = here / "campaign.jsonl", here / ".campaign.jsonl.lease", {}

    def take_over(progress):
        """Do as a second job does while the first is suspended, up to the middle of writing a line."""
        if progress.done == done:
            marker.unlink()
            taken["lease"] = journal._leased(path)
            with path.open("ab") as file:
                file.write(b'{"format": "cddopt-campaign", "vers')
            taken["bytes"] = path.read_bytes()

    with pytest.raises(InputError, match="lost its lock") as refusal:
        bench("sch10-k1", "own.py:shuffle", progress=take_over)
    assert path.read_bytes() == taken["bytes"] and marker.exists()
    taken["lease"].release()
    spares = list(here.glob("campaign.*.jsonl"))
    assert [len(list(journal.read(spare))) for spare in spares] == [1] * kept_apart
    assert all(spare.name in str(refusal.value) for spare in spares)
    assert bench("sch10-k1", "own.py:shuffle").made == 4 - done
