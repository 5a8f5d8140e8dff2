import logging
import threading

import cddopt
from cddopt.engine import auto, methods, turns
from cddopt.errors import TooLargeError

SCH = cddopt.generate("sch10-k1-h0.2")


def test_a_long_turn_tells_its_cost_bound_and_gap_once_for_each_move(monkeypatch, caplog):
    def method(task):
        task.offer([3, 1, 6, 2, 5, 8, 4, 7, 0, 9])
        for bound in (1000, 1760):
            task.prove(bound, "search")
            while f"bound {bound}" not in caplog.text and not task.expired():
                threading.Event().wait(0.01)
        threading.Event().wait(0.15)

    monkeypatch.setattr(turns, "_QUIET_SECONDS", 0)
    monkeypatch.setattr(methods, "load", lambda location: method)
    with caplog.at_level(logging.INFO, "cddopt"):
        turns.Run(SCH, 20, seed=0).turn("any")
    told = [line.partition(" s, ")[2] for line in caplog.messages if "bound" in line]
    assert told == ["best cost 1936, bound 1000, gap 93.6%", "best cost 1936, bound 1760, gap 10%"]


def notes_after(monkeypatch, refusing):
    """Solve a total tardiness instance with methods that do nothing, or that refuse it."""

    def turn(run, location, *_, **__):
        if any(location == methods.METHODS[name].location for name in refusing):
            raise TooLargeError("too large")

    monkeypatch.setattr(turns.Run, "turn", turn)
    run = turns.Run(cddopt.generate("islam20-t0.6-r0.2-k1"), 20, seed=0)
    auto.solve_by_class(run, auto.plan(run.instance), None)
    return " ".join(run.findings.notes)


def test_auto_says_what_stopped_it_and_blames_the_horizon_only_if_that_did(monkeypatch):
    assert "horizon is too long" in notes_after(monkeypatch, ["ssdp"])
    assert notes_after(monkeypatch, []) == "ssdp could not close the gap within its limits."
