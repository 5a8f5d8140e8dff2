"""Which of a file's runs of numbers is its schedule: lines that are alike, lists of times, or a job order."""

import re
from collections import Counter
from dataclasses import replace
from itertools import groupby

from ...errors import InputError, quote
from ..tables.numerals import is_number, is_whole
from ..tables.table import NoTableError, lists_table
from .columns import TIMES, add_rows
from .listing import Listing, Reading
from .names import JobNames
from .runs import NumberRun

_BESIDE = 6  # numbers that may stand beside an order


def add_runs(listing: Listing, runs: list[NumberRun]) -> Listing:
    names, origin = listing.names, listing.origin
    if (rest := _add_lines(listing, runs)) is not None:
        return add_figures(listing, rest)
    runs = _unwrapped(runs, names)
    found = [run for run in runs if _may_be_order(run, names)]
    best = max(map(_rank, found), default=None)
    orders = [run for run in found if _rank(run) == best]
    if len({tuple(run.cells) for run in orders}) > 1:
        raise InputError(f"{origin} has {len(orders)} job orders. Keep the one to be checked.")
    rest, orders = [run for run in runs if not _may_be_order(run, names)], orders[-1:]
    lists = [x for x in rest if len(x.cells) > 1 and x.role in (*TIMES, "position", None)]
    lists = [x for x in lists if len(x.cells) == names.n or (x.role and names.is_about_n(len(x.cells)))]
    if lists:
        _add_lists(listing, orders, lists)
    elif not orders or not _add_order(listing, orders[0], rest):
        longest = max(runs, key=lambda run: len(run.cells), default="")
        raise NoTableError(
            f"{origin} is not a schedule of {names.n} jobs{f': it has {quote(str(longest))}' * bool(runs)}. "
            "Give a job order, or a table with the columns job and start or end."
        )
    return add_figures(listing, [run for run in runs if run not in orders + lists], *(x.line for x in orders))


def add_figures(listing: Listing, runs: list[NumberRun], line: int | None = None) -> Listing:
    """Take the cost on the order's line, or else the last one, or else a bare number. Skip the rest."""
    runs = [run for run in runs if run.name or run.cells != [str(listing.names.n)]]  # without a count of jobs
    costs = [run for run in runs if run.role == "cost" and len(run.cells) == 1]
    bare = [run for run in runs if not run.name and len(run.cells) < 4 and all(map(is_number, run.cells))]
    costs = ([run for run in costs if run.line == line] or costs)[-1:] or bare * (len(bare) < 3)
    for run in costs:  # on the order's own line, a bare number may as well count the runs
        (listing.readings[0].beside if run.line == line and not run.name else listing.costs).extend(run.cells)
    listing.skipped += [str(run) for run in runs if run not in costs]
    return listing


def _add_lines(listing: Listing, runs: list[NumberRun]) -> list[NumberRun] | None:
    """Read lines that are alike as a table, if there is one for each job. Return the other runs."""
    names, lines = listing.names, [list(line) for _, line in groupby(runs, lambda run: run.line)]
    titles = [[(x.role != "sequence" and (x.role or x.name), len(x.cells)) for x in line] for line in lines]
    shapes = [tuple((name or "") * (not at) for name, size in x for at in range(size)) for x in titles]
    for shape, count in Counter(x for x in shapes if 1 < len(x) < 13).most_common(1):
        rest = [run for line, x in zip(lines, shapes, strict=True) if x != shape for run in line]
        own = [line for line, x in zip(lines, shapes, strict=True) if x == shape]
        # A line that is unlike the others may be the job that seems to be missing.
        is_whole = count == names.n or (names.is_about_n(count) and all(x.role == "cost" for x in rest))
        has_order = [any(names.is_order(run.cells) for run in line) for line in own]
        is_orders = names.n > 1 and (all(has_order) or (any(has_order) and count != names.n))
        if is_whole and count * len(shape) > names.n + 1 and count > 1 and not is_orders:
            rows = [[cell for run in line for cell in run.cells] for line in own]
            others = add_rows(listing, lists_table([[], *rows], listing.origin), list(shape))
            return rest + [NumberRun("row", row.cells, 0) for row in others]
    return None


def _unwrapped(runs: list[NumberRun], names: JobNames) -> list[NumberRun]:
    """Join the lines of a list, but not a line above or below it that has its cost or a count."""
    joined = [NumberRun("", [], 0, is_closed=True)]
    is_one_each = sum(len(run.cells) == 1 and not run.name for run in runs) == names.n
    start = [cell for run in runs[1:] for cell in run.cells][: names.n]
    for run in runs[names.is_order(start) and str(runs[0]) == str(names.n) :]:
        last, size = joined[-1], len(joined[-1].cells)
        is_list = last.role in ("sequence", "job", *TIMES) or size > 1 or not last.name
        goes_on = run.name.lower() in ("", "job", "task") and not (run.is_closed or last.is_closed)
        is_column = size == run.line - last.line > 1 - is_one_each and len(run.cells) == 1
        fits = is_column or last.role in TIMES or all(names.numbering(x.cells[:9]).found for x in (last, run))
        if is_list and goes_on and (is_column or (fits and max(size, len(run.cells)) < names.n)):
            last.cells += run.cells
        else:
            cut = ",".join(run.cells).split(",")  # "81,2 1 3" has no decimal comma if that gives an order
            joined.append(replace(run, cells=cut if _windows(cut, names) else [*run.cells]))
    return joined[1:]


def _windows(cells: list[str], names: JobNames) -> list[Reading]:
    """Return the whole orders within a run that has a few more numbers at its ends."""
    n, starts = names.n, range(len(cells) - names.n + 1 if len(cells) <= names.n + _BESIDE else 0)
    readings = [Reading(cells[at : at + n], beside=cells[:at] + cells[at + n :]) for at in starts]
    return [reading for reading in readings if names.is_order(reading.words or [])]


def _may_be_order(run: NumberRun, names: JobNames) -> bool:
    if run.role not in (None, "sequence", "job") and len(run.cells) <= names.n:
        return len(run.name) < 3 and names.is_order(run.cells)  # S is a sequence, too
    if _windows(run.cells, names) or (run.role == "sequence" and run.is_closed and len(run.cells) > 1):
        return True
    p, last = names.instance.scaled.p, max((int(x) for x in run.cells if is_whole(x)), default=0)
    may_be_times = (
        len(set(run.cells)) == names.n and last >= int(p.sum() - p.max()) * names.instance.time_unit
    )
    return names.is_like_order(run.cells) and bool(run.role or not may_be_times)


def _rank(run: NumberRun) -> list[bool]:
    """A log's result is not where its search starts, and is called best, or final, or at least an order."""
    said = [bool(re.search(x, run.name, re.I)) for x in ("^(?!.*(init|start))", "best|optim|final|result")]
    return [*said, run.role == "sequence"]


def _add_order(listing: Listing, run: NumberRun, rest: list[NumberRun]) -> bool:
    """Return False if the run is no whole order, and nothing shows that it was meant as one."""
    names, windows = listing.names, _windows(run.cells, listing.names)
    beside = windows[-1].beside if windows else []
    if beside and not (run.is_closed and names.numbering(run.cells).jobs.count(None) == 0):
        listing.readings = windows
        listing.doubt = (
            f"has every job, and also {quote(' '.join(beside))}, which is not its cost. "
            'Remove that, or name it, as in "Cost: 81".'
        )
        return True
    listing.readings = [Reading(run.cells)]
    is_alone = len(rest) < _BESIDE and (not run.name or len(run.cells) == names.n)
    is_meant = is_alone or run.role in ("sequence", "job") or _rank(run)[1]
    # A job that seems to be missing may stand apart, after a word that is not known to join two jobs.
    apart = [cell for other in rest if other.role != "cost" and not run.is_closed for cell in other.cells]
    return bool(windows) or (is_meant and names.numbering(run.cells + apart).found < names.n)


def _add_lists(listing: Listing, orders: list[NumberRun], lists: list[NumberRun]) -> None:
    """Times beside an order are by position, or else by job if that gives the same order."""
    names, columns = listing.names, [run.cells for run in orders + lists]
    if len(set(map(len, columns))) > 1:
        raise InputError(f"{listing.origin}: the lengths of its lists of jobs and times differ.")
    header = ["job"] * len(orders) + [run.role or run.name for run in lists]
    add_rows(listing, lists_table([[], *zip(*columns, strict=True)], listing.origin), header)
    for reading in (x for x in listing.readings if x.times and orders and orders[0].role != "job"):
        times = next(iter(reading.times.values()))
        if sorted(range(len(times)), key=times.__getitem__) == names.numbering(columns[0]).jobs:
            reading.words = None
        elif times != sorted(times):
            raise InputError(f"{listing.origin}: its times do not follow its job order. Keep one of the two.")
