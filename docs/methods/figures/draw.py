"""Draw the worked example's network before and after each rule, as the checker's own functions leave it.

./run python docs/methods/figures/draw.py
"""

import json
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from cddopt.certificate.checks import arcs, narrowing, paths
from cddopt.certificate.checks.horizon import shorten
from cddopt.certificate.checks.network import NO_ONE
from cddopt.certificate.checks.schedule import read_jobs

HERE = Path(__file__).parent
EXAMPLE = json.loads((HERE.parents[2] / "tests/certificate/samples/version-3-network.json").read_bytes())
KEPT, GONE, RUN = "#1f4e79", "#d9822b", "#3c9d5d"
SHORT = shorten(read_jobs(EXAMPLE["instance"], 3), idle=False)
N, H = len(SHORT.jobs), SHORT.horizon


def panel(axes, title, nodes, links, left=None):
    """A node is (end, row) or (end, row, colour). What is not among those `left` is about to go."""
    for link in links:
        (x0, y0, *_), (x1, y1, *_) = link
        goes = left is not None and link not in left
        axes.plot([x0, x1], [y0, y1], "--" if goes else "-", color=GONE if goes else KEPT, lw=0.9, zorder=1)
    for node in nodes:
        goes = left is not None and node not in left
        colour = GONE if goes else node[2] if len(node) > 2 else KEPT
        axes.plot(*node[:2], "x" if goes else "o", color=colour, ms=5, zorder=2)
    axes.set(xlim=(-0.6, H + 0.6), ylim=(N + 0.6, -0.6), xticks=range(0, H + 1, 2), xlabel="End time")
    axes.set_yticks(range(N + 1), ["start", *(f"job {j}" for j in range(1, N + 1))])
    axes.set_title(title, fontsize=10, loc="left")
    axes.spines[["top", "right"]].set_visible(False)


def draw(name, before, after, marks=True):
    figure = Figure(figsize=(8, 2.3), layout="constrained")
    for axes, title, (nodes, links) in zip(
        figure.subplots(1, 2), ("Before", "After"), (before, after), strict=True
    ):
        count = f"{sum(node[1] > 0 for node in nodes)} nodes" + f", {len(links)} arcs" * bool(links)
        left = {*after[0], *after[1]} if marks and title == "Before" else None
        panel(axes, f"{title}: {count}", nodes, links, left)
    figure.savefig(HERE / f"{name}.png", dpi=90, metadata={"Software": None})


def in_windows(jobs):
    return [(t, j + 1) for j in range(N) for t in range(jobs.earliest[j], jobs.latest[j] + 1)], []


def of_network(network):
    nodes = [(int(t), int(j + 1) % (N + 1)) for j, t in zip(network.job, network.end, strict=True)]
    links = [
        (nodes[u], nodes[v]) for u, v in zip(network.tail, network.head, strict=True) if nodes[v][0] <= H
    ]
    return [node for node in nodes if node[0] <= H], links


def main():
    (corners,), _, (prices,), ((chosen,),) = (step.values() for step in EXAMPLE["proof"]["steps"])
    most, precedes = EXAMPLE["lower_bound"] - 1, np.zeros((N + 1, N + 1), bool)
    jobs, limit = paths.job_table(SHORT, list(range(N)), 1), most - sum(prices)
    jobs.guard, jobs.price = [*range(N), NO_ONE], [*prices, 0]
    whole = in_windows(jobs)
    narrowing.apply_rents(jobs, corners, most)
    draw("rents", whole, rented := in_windows(jobs))
    narrowing.narrow(jobs, precedes, H)
    draw("narrow", rented, narrowed := in_windows(jobs))

    nodes, after = paths.sift(jobs, paths.all_nodes(SHORT), limit)
    left = [
        (t, j + 1) for t in range(1, H + 1) for j in nodes.listed[nodes.first[t] : nodes.stop[t]].tolist()
    ]
    draw("sift", narrowed, (left, []))

    left.append((0, 0))
    pairs = [(u, v) for u in left for v in left if v[1] and u[0] + jobs.p[v[1] - 1] == v[0]]
    joined = [
        (u, v) for u, v in pairs if arcs.may_follow(jobs, precedes, (u[1] or N + 1) - 1, v[1] - 1, v[0])
    ]
    draw("swap", (left, pairs), (left, joined))
    pruned = of_network(arcs.prune(jobs, arcs.join(jobs, nodes, after, precedes, limit), limit)[0])
    draw("price", (left, joined), pruned)

    # The copies that the start reaches: above the row before the job has run, and below it after.
    def copy(node, has_run):
        return node[0], node[1] + (0.15 if has_run else -0.15) * bool(node[1]), RUN if has_run else KEPT

    reached, links = {((0, 0), False)}, []
    for u, v in sorted(pruned[1]):
        for has_run in (False, True):
            if (u, has_run) in reached and not (has_run and v[1] == chosen):
                reached.add((v, has_run or v[1] == chosen))
                links.append((copy(u, has_run), copy(v, has_run or v[1] == chosen)))
    draw("split", pruned, ([copy(*node) for node in sorted(reached)], links), marks=False)


if __name__ == "__main__":
    main()
