"""What comes before a solver: the LP's duals and a good schedule, which together rule out most columns."""

from cddopt.core.task import Task

from .ascent import ascend, ascent_bytes
from .dominance import undominated
from .network import Columns, FlowNetwork, check_memory, schedule_columns, union
from .pricing import Pricing
from .rounding import offer_roundings, polish


def check_pricing(network: FlowNetwork, alternative: str) -> None:
    what = f"Pricing the time-indexed model's {network.size:,} variables over {network.horizon:,} periods"
    check_memory(ascent_bytes(network), what, alternative)


def tighten(task: Task, network: FlowNetwork, search: bool) -> Pricing:
    """Raise the certified bound and lower the best cost, by local search too if `search`.

    The task is a compacted one, and `network` is its problem over the default horizon.
    """
    schedule, reserve = schedule_columns(network, task.incumbent()), task.remaining() / 2
    trail: list[Columns] = []
    for pricing in ascend(network, schedule, trail, task.halt):
        pricing.certify(task)
        if task.closed or task.remaining() < reserve:
            break
    # The schedule only stands in for jobs that no path has used.
    columns = union(network, schedule, *trail)
    offer_roundings(task, columns, 1 - 0.999 * columns.indicator(schedule), descend=search)
    if search:
        polish(task, share=0.3)
    return pricing


def surviving_columns(task: Task, pricing: Pricing, schedule: Columns, dominance: bool) -> Columns:
    """Return the schedule's columns, and enough others to hold an optimum."""
    cost = schedule.cost(pricing.network.problem)
    columns = pricing.within(cost - 1)
    return union(
        pricing.network, schedule, undominated(task, pricing, columns, cost) if dominance else columns
    )


def count_surviving(pricing: Pricing, schedule: Columns) -> int:
    return pricing.count_within(schedule.cost(pricing.network.problem) - 1) + len(schedule.job)
