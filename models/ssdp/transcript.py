"""The steps of a proof of kind "network", written down as a search takes them."""

from typing import Any

Step = dict[str, Any]
SPLIT_COUNTS = 8  # times the arcs before it, against the checker's limit


class Transcript:
    """The steps so far, and the most arcs that the checker can meet when it repeats them."""

    def __init__(self) -> None:
        self.steps: list[Step] = []
        self.arcs = 0

    def ending_with(self, rule: str, prices: list[int]) -> list[Step]:
        """Return the steps and then one with these prices, leaving out what would be done twice."""
        latest = next((step for step in reversed(self.steps) if "split" not in step), {})
        if latest == {rule: prices}:
            return list(self.steps)
        # The first step on arcs begins with a sift.
        return [*(self.steps[:-1] if latest == {"sift": prices} else self.steps), {rule: prices}]

    def price(self, rule: str, prices: list[int], arcs: int) -> None:
        self.steps, self.arcs = self.ending_with(rule, prices), max(self.arcs, arcs)

    def split(self, jobs: list[int], arcs: int) -> None:
        self.steps += [{"split": job + 1} for job in jobs]
        self.arcs = max(self.arcs, arcs)
