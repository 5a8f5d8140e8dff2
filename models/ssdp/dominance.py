"""Dominance among three or more successive jobs."""

import numpy as np

from cddopt.core.jit import halted, inner, kernel, signed
from cddopt.core.jobs import Records, fits
from cddopt.core.problem import Ints

from ..paths.labels import Flags, avoiding
from ..paths.prices import priced
from .network import Network


@inner
def _may_shift(jobs: Records, job: Ints, end: Ints, first: int, last: int, shift: int) -> bool:
    """Whether the jobs at these places of a run stay within their windows if they all move by `shift`."""
    allowed = True
    for place in range(first, last + 1):
        allowed &= fits(jobs[job[place]], end[place] + shift)
    return allowed


@kernel
def drop_dominated(
    jobs: Records,
    network: Network,
    after: Records,
    precedes: Flags,
    limit: int,
    length: int,
    heads: tuple[int, int],
    keep: Flags,
    halt: Ints,
) -> None:
    """Keep an arc only if it ends some run of `length` jobs that the canonical optimum could hold.

    Runs grow backward, depth first. A run is ruled out by the limit, a repeated job, a precedence, or a
    better arrangement: its first job moved behind another, another moved before it, or the two swapped.
    It tests the arcs into a range of `heads`, and reads no other part of `keep`.
    """
    nodes, tails, before = network
    # By place in the run, last first: the node, its job and end, the next arc to try, and the cost onward.
    run = np.empty((5, length), np.int64)
    node, job, end, cursor, onward = run[0], run[1], run[2], run[3], run[4]
    own_arcs = nodes[heads[0] - 1].stop
    for head in range(heads[0], heads[1]):
        if halted(halt):
            return
        job[0], end[0] = nodes[head].job, nodes[head].end
        for arc in range(nodes[head - 1].stop, nodes[head].stop):
            tail = tails[arc]
            if not keep[arc] or tail == 0:
                continue
            node[1], job[1], end[1], cursor[1] = tail, nodes[tail].job, nodes[tail].end, nodes[tail - 1].stop
            onward[0] = avoiding(after[head], job[1])
            onward[1] = onward[0] + priced(jobs[job[1]], end[1])
            depth = signed(1)
            while 0 < depth < length - 1:
                step = cursor[depth]
                if step == nodes[node[depth]].stop:
                    depth -= 1
                    continue
                cursor[depth] += 1
                front = tails[step]
                if (step >= own_arcs and not keep[step]) or avoiding(before[front], job[depth]) + onward[
                    depth
                ] > limit:
                    continue
                if front == 0:
                    break
                first, first_end = nodes[front].job, signed(nodes[front].end)
                moving = jobs[first]
                own = priced(moving, first_end)
                # What the jobs passed so far gain or lose if they run sooner by the first job's length.
                sooner = priced(jobs[job[depth]], end[depth] - moving.p) - priced(
                    jobs[job[depth]], end[depth]
                )
                beaten = precedes[job[depth], first]
                for place in range(depth - 1, -1, -1):
                    other = jobs[job[place]]
                    stays = priced(other, end[place])
                    sooner += priced(other, end[place] - moving.p) - stays
                    behind = priced(moving, end[place]) - own
                    # On a tie, the arrangement that ends with the greater job wins.
                    beaten |= precedes[job[place], first]
                    if sooner + behind < (first > job[place]) and fits(moving, end[place]):
                        beaten |= _may_shift(jobs, job, end, place, depth, -moving.p)
                    if beaten:
                        break
                    ahead = priced(other, first_end - moving.p + other.p) - stays
                    swap, insert = ahead + behind, ahead + priced(moving, first_end + other.p) - own
                    for between in range(place + 1, depth + 1):
                        passed = jobs[job[between]]
                        was = priced(passed, end[between])
                        swap += priced(passed, end[between] + other.p - moving.p) - was
                        insert += priced(passed, end[between] + other.p) - was
                    if first_end - moving.p + other.p < other.earliest:
                        continue
                    if swap < (first > job[place]) and fits(moving, end[place]):
                        beaten = _may_shift(jobs, job, end, place + 1, depth, other.p - moving.p)
                    if insert < (job[place + 1] > job[place]) and fits(moving, first_end + other.p):
                        beaten |= _may_shift(jobs, job, end, place + 1, depth, other.p)
                if not beaten:
                    depth += 1
                    node[depth], job[depth], end[depth] = front, first, first_end
                    cursor[depth], onward[depth] = nodes[front - 1].stop, onward[depth - 1] + own
            keep[arc] = depth > 0
