"""The depth-first search over subproblems. Its whole state is in arrays, so it can pause and go on."""

from cddopt.core.jit import halted, lean, unsigned
from cddopt.core.problem import Ints

from .memo import COST, KEY, find, store
from .rules import NEVER, SortedJobs, branch, strip, tighten

# The stack begins with the search's own state: the open frame, or 0; how many subproblems have branched;
# how many stretches of the order are still to be arranged; and the optimum, or −1.
FRAME, NODES, PENDING, OPTIMUM, ROOT = range(5)
# A frame: these fields, the memo's key, the entries and the cuts. Two steps solve the two sides of a cut.
_PARENT, _START, _LAST, _STRIPPED, _CUTS, _STEP, _END, _PARTIAL, _BEST, _BEST_CUT, _BEGAN, _KEY = range(12)


@lean
def is_full(stack: Ints, n: int) -> bool:
    """Whether the open frame and one more might not fit."""
    return stack[FRAME] + 2 * (_KEY + 5 * n + 8) > len(stack)


@lean
def _load_side(jobs: SortedJobs, stack: Ints, frame: int, header: int, first: int) -> tuple[int, int]:
    """Write the entries of the side that the frame solves next. Return where they stop, and its start."""
    p, mask = jobs.p, (1 << jobs.bits) - 1
    step, pivot_place = stack[frame + _STEP], stack[frame + _LAST] - 1
    source, size, start = frame + header, stack[pivot_place + 1 + step // 2], stack[frame + _START]
    if step & 1:
        source, size, start = source + size, pivot_place - source - size, stack[frame + _END]
    end = start + p[stack[pivot_place] & mask]
    for place in range(size):
        entry = stack[unsigned(first + place)] = stack[unsigned(source + place)]
        end += p[unsigned(entry & mask)]
    if step & 1:
        tighten(jobs, stack, first, first + size, start)
    else:  # The jobs before a cut keep their start and all the jobs that they follow, and so their dates.
        stack[frame + _END] = end
    return first + size, start


@lean
def _write_key(stack: Ints, key: int, first: int, last: int, start: int, mask: int) -> None:
    """Fill stack[key:first] with the memo's key for the entries from `first` to `last`."""
    for word in range(key + 2, first):
        stack[unsigned(word)] = 0
    for place in range(first, last):
        job = stack[unsigned(place)] & mask
        stack[unsigned(key + 2 + (job >> 6))] |= 1 << (job & 63)
    digest = stack[key + 1] = start
    for word in range(key + 2, first):
        digest = (digest * 0x1E3779B97F4A7C15 ^ stack[unsigned(word)]) * 0x3F58476D1CE4E5B9
        digest ^= digest >> 32
    stack[key] = digest & (NEVER - 1)


@lean
def _take_side(due: Ints, stack: Ints, frame: int, value: int, mask: int) -> None:
    """Give the frame the optimum of the side that it asked for."""
    step, last, best = stack[frame + _STEP], stack[frame + _LAST], stack[frame + _BEST]
    if step & 1 == 0:
        stack[frame + _PARTIAL] = value + max(0, stack[frame + _END] - due[stack[last - 1] & mask])
        step += stack[frame + _PARTIAL] >= best
    elif stack[frame + _PARTIAL] + value < best:
        stack[frame + _BEST] = stack[frame + _PARTIAL] + value
        stack[frame + _BEST_CUT] = stack[last + step // 2]
    stack[frame + _STEP] = step + 1


@lean
def _conclude(p: Ints, mask: int, stack: Ints, first: int, order: Ints, pending: Ints) -> None:
    """Put the root's pivot at its best cut in the order, and leave the two sides pending."""
    row, size = stack[PENDING], stack[ROOT + _LAST] - first
    begin, start, cut = pending[row, 0], pending[row, 2], stack[ROOT + _BEST_CUT]
    for place in range(size):
        order[begin + place] = stack[first + (size - 1 if place == cut else place - (place > cut))] & mask
        start += p[order[begin + place]] if place <= cut else 0
    pending[row, 1] = cut
    pending[row + 1, 0], pending[row + 1, 1], pending[row + 1, 2] = begin + cut + 1, size - cut - 1, start
    stack[PENDING] += 2


@lean
def search(
    jobs: SortedJobs, stack: Ints, memo: Ints, order: Ints, pending: Ints, pause: int, halt: Ints
) -> None:
    """Solve and arrange the pending stretches of `order`, each a first position, a size and a start time.

    optimum(jobs, start) is the least, over a pivot's cuts, of its tardiness and the optima of both sides.
    The memo holds only costs, so both sides of a stretch's best cut are solved again, mostly from the memo.
    It returns early once it has the first stretch's optimum, at `pause` nodes, and when the stack is full.
    """
    p, due, bits = jobs.p, jobs.due, jobs.bits
    mask, header = (1 << bits) - 1, _KEY + memo.shape[1] - KEY
    while stack[NODES] < pause and not is_full(stack, len(p)) and not halted(halt):
        frame = stack[FRAME]
        if frame and stack[frame + _STEP] == 2 * stack[frame + _CUTS]:
            store(memo, stack, frame + _KEY, stack[frame + _BEST], stack[NODES] - stack[frame + _BEGAN])
            value = stack[frame + _BEST] + stack[frame + _STRIPPED]
            if frame == ROOT:
                _conclude(p, mask, stack, ROOT + header, order, pending)
            frame = stack[FRAME] = stack[frame + _PARENT]
        else:
            child = stack[frame + _LAST] + stack[frame + _CUTS] if frame else ROOT
            first = child + header
            if frame:
                last, start = _load_side(jobs, stack, frame, header, first)
            elif stack[PENDING]:
                row = stack[PENDING] = stack[PENDING] - 1
                offset, last, start = pending[row, 0] - first, first + pending[row, 1], pending[row, 2]
                for place in range(first, last):
                    stack[place] = order[offset + place]
                tighten(jobs, stack, first, last, start)
                for place in range(first, last):
                    order[offset + place] = stack[place] & mask
            else:
                return
            last, value = strip(p, due, bits, stack, first, last, start)
            if last > first:
                _write_key(stack, child + _KEY, first, last, start, mask)
                row, known = find(memo, stack, child + _KEY)
                if not (known and frame):
                    stack[child + _PARENT], stack[child + _START], stack[child + _LAST] = frame, start, last
                    stack[child + _STRIPPED], stack[child + _STEP], stack[child + _BEST] = value, 0, NEVER
                    stack[child + _CUTS] = branch(p, bits, stack, first, last, start, halt)
                    stack[child + _BEGAN], stack[FRAME] = stack[NODES], child
                    stack[NODES] += 1
                    continue
                value += memo[row, COST]
        if frame:
            _take_side(due, stack, frame, value, mask)
        elif stack[OPTIMUM] < 0:
            stack[OPTIMUM] = value
            return
