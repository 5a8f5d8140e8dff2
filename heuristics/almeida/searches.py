"""How the composite heuristic and the tabu search alternate their phases."""

from cddopt.core.jit import lean

from ..search import Search, best_cost, running, tick
from ..sequence import Sequence, load
from ..sequence_moves import NEVER
from .phases import Annealing, Tabu, anneal, descend, jump, tabu_search


@lean
def composite_search(
    sequence: Sequence, tabu: Tabu, annealing: Annealing | None, distance: int, patience: int, search: Search
) -> None:
    """Section 4. The paper's `no_sa` is true while the best cost is below `annealed_from`.

    Without annealing, it is the tabu search of section 5.3: phases 1 and 4 alone.
    """
    stale, annealed_from = 0, NEVER
    while stale < patience and running(search):
        tick(search)
        before = best_cost(search)
        tabu_search(sequence, tabu, search)
        if annealing is not None and best_cost(search) < annealed_from:
            annealed_from = best_cost(search)
            load(sequence, search.best)
            anneal(sequence, annealing, search, False)
            if best_cost(search) < annealed_from:
                descend(sequence, search)
        jump(sequence, distance, search)
        stale = 0 if best_cost(search) < before else stale + 1
