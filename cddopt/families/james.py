"""Common due date instances by the recipe of James (1997), section 5.1: `james-<lot|hit>-k<k>`."""

import re

from ..instance import Instance, due_date_from_factor
from .stream import Stream

JOBS = 250
CLASSES = {"lot": ("LoT", "0.8"), "hit": ("HiT", "0.4")}  # the paper's label, and 1 − tardiness factor
_NAME = re.compile(r"james-(lot|hit)-k([1-9][0-9]{0,17})")


def _processing_time(stream: Stream) -> int:
    """Draw a rounded, positive normal with mean 100 and deviation 25.

    The heads among 2,500 coin tosses have exactly that deviation, and counting them needs no floats.
    """
    while True:
        heads = sum(stream.integer(0, 2**250 - 1).bit_count() for _ in range(10))
        if (time := 100 + heads - 1250) > 0:
            return time


def names_like(prefix: str) -> list[str]:
    return [f"james-{tardiness}-k{k}" for tardiness in CLASSES for k in range(1, 31)]


def build(name: str) -> Instance | None:
    match = _NAME.fullmatch(name)
    if match is None:
        return None
    stream = Stream(name)
    p = [_processing_time(stream) for _ in range(JOBS)]
    alpha = [stream.integer(1, 5) for _ in p]
    beta = [stream.integer(6, 10) for _ in p]
    return Instance(p, due_date_from_factor(p, CLASSES[match[1]][1]), alpha, beta, name=name)


def group(name: str) -> dict[str, int | float | str]:
    match = _NAME.fullmatch(name)
    return {"class": CLASSES[match[1]][0]} if match else {}
