"""The steps of section 3.1, with the tabu lists of section 3.3."""

from typing import NamedTuple

from cddopt.core.jit import halted, inlined, lean
from cddopt.core.problem import Ints

from ..search import Search, best_cost, count_moves, keep, running, tick
from ..sequence_moves import NEVER, Move, enlist, is_listed, pair_key
from ..vshape import VShape, commit, schedule_cost, undo
from .neighbours import draw_move, neighbour


class Rules(NamedTuple):
    loose: bool
    local_search: bool
    insertions: bool
    swaps_per_insertion: int
    candidates: int
    aspiration_after: int
    in_a_row: bool
    uphill: bool
    failures: int


@inlined
def _attribute(order: Ints, move: Move) -> int:
    """Return what a tabu list records of a move: the jobs that it takes to the other side."""
    return pair_key(order[move.origin], order[move.target if move.swap else move.origin])


@lean
def variable_neighbourhood_search(
    shape: VShape, straddler: int, rules: Rules, insertion_list: Ints, swap_list: Ints, search: Search
) -> None:
    current = commit(shape, straddler)
    keep(search, shape.order, schedule_cost(shape, current, straddler))
    swap = not rules.insertions
    failures = since_improvement = failed_swaps = 0
    while failures < rules.failures and running(search):
        tick(search)
        tabu_list = swap_list if swap else insertion_list
        waited = since_improvement if rules.in_a_row else failures
        aspiration = best_cost(search) if waited >= rules.aspiration_after else 0
        chosen, chosen_cost = Move(False, 0, 0), NEVER
        for _ in range(rules.candidates):
            move = draw_move(search.random, swap, current.boundary, len(shape.p))
            trial, straddler, cost = neighbour(shape, current, move, rules.loose, rules.local_search)
            undo(shape, trial, current)
            if halted(search.halt):
                return
            if cost < chosen_cost and (
                cost < aspiration or not is_listed(tabu_list, _attribute(shape.order, move))
            ):
                chosen, chosen_cost = move, cost
        count_moves(search, rules.candidates)
        if chosen_cost < NEVER:
            enlist(tabu_list, _attribute(shape.order, chosen))

        if chosen_cost < (NEVER if rules.uphill else best_cost(search)):
            trial, straddler, cost = neighbour(shape, current, chosen, rules.loose, rules.local_search)
            if halted(search.halt):
                return
            current = commit(shape, straddler)
            if keep(search, shape.order, cost):
                since_improvement = 0
                continue
        failures += 1
        since_improvement += 1
        failed_swaps += swap
        swap = True
        if failed_swaps == rules.swaps_per_insertion and rules.insertions:
            swap, failed_swaps = False, 0
