"""How much the checker takes on. MAX_COST and MAX_SPLIT also keep its integers from overflowing."""

import math

MAX_BYTES = 200 * 10**6
MAX_VALUES = 10**7
MAX_JOBS, MAX_SETUP_JOBS = 100_000, 3000
MAX_COST = 10**17  # in whole units
MAX_TIMES = 2 * 10**7  # entries in a table by time
MAX_WORK = 10**11  # about the table entries computed in all

# For proofs of kind "network":
MAX_NETWORK_JOBS = 5000
MAX_PAIRS = 10**9  # of a job and an end time
MAX_NODES, MAX_ARCS = 5 * 10**7, 3 * 10**8  # at any one moment
MAX_RAMP_TIMES = 10**8  # of a job or a ramped pair, and a time
MAX_SUFFIX_WORDS = 6 * 10**8  # of 8 bytes, in a list of suffixes
MAX_SPLIT = 16  # jobs in one step


def admits_sides(p: list[int], tree_nodes: int) -> bool:
    times = sum(p) // math.gcd(*p)
    return times <= MAX_TIMES and tree_nodes * len(p) * (times + 10_000) <= MAX_WORK


def admits_path(n: int, horizon: int) -> bool:
    return horizon <= MAX_TIMES and n * horizon <= MAX_WORK // 5


def admits_network(n: int, horizon: int) -> bool:
    return n <= MAX_NETWORK_JOBS and horizon <= MAX_TIMES and n * horizon <= MAX_PAIRS


def admits_ramps(n: int, pairs: int, horizon: int) -> bool:
    return (n + pairs) * horizon <= MAX_RAMP_TIMES


def step_work(rule: str, n: int, horizon: int, sifted: int) -> int:
    """Return what a step counts for, apart from its arcs. If it sifts, it starts with so many nodes."""
    if rule == "ramps":
        return 10 * MAX_RAMP_TIMES
    if rule == "rents":
        return 15 * n * horizon
    if rule == "narrow":
        return 10**7 + 100 * n * n
    joining = n * sifted // 2 if rule == "prices" else 0
    return 5 * sifted + 100 * horizon + joining if sifted else 0


def suffix_work(n: int, reads_all_jobs: bool) -> int:
    """Return what a new suffix of a list counts for."""
    return 20 + (n if reads_all_jobs else n // 8)


def arcs_work(arcs: int) -> int:
    """Return what the price rule counts for on so many arcs."""
    return 10**7 + 5 * arcs if arcs else 0
