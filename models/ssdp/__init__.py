"""Successive sublimation dynamic programming (Tanaka, Fujikuma and Araki 2009; Tanaka and Fujikuma 2012)."""

from .bounding import quick_bound
from .proving import prove
from .solving import Parameters, rehearse, solve

__all__ = ["Parameters", "prove", "quick_bound", "rehearse", "solve"]
