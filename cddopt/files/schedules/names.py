"""Which jobs the words of a file stand for."""

import re
from typing import NamedTuple

from ...instance import Instance
from ..tables.numerals import is_whole
from ..tables.table import tidy

_NUMBERED = re.compile(r"(?:(?:j|job|t|task)[ _#-]?|#)?([0-9]{1,20})(?:\.0*)?", re.I)


class Numbering(NamedTuple):
    """How a file refers to jobs."""

    first: int | None  # the number of the first job; None for labels
    jobs: list[int | None]  # the index for each word of the file, if it has one

    @property
    def found(self) -> int:
        return len(set(self.jobs) - {None})


def _number(word: str) -> int:
    if re.fullmatch(r"[0-9][.0-9]{0,30}[eE]\+?0?[0-9]", word) and word.count(".") < 2:  # from NumPy's savetxt
        return int(float(word)) if float(word).is_integer() else -1
    return int(match[1]) if (match := _NUMBERED.fullmatch(word)) else -1


def _loose(label: str) -> str:
    return " ".join("".join(tidy([label])).split()).casefold()


class JobNames:
    """Finds jobs by their labels, or by their numbers from 1 or from 0."""

    def __init__(self, instance: Instance) -> None:
        self.instance, self.n = instance, instance.n
        self.exact = {str(label): job for job, label in enumerate(instance.labels)}
        self.is_numbered = instance.labels == tuple(range(1, self.n + 1))
        self.loose: dict[str, int | None] = {}
        for label, job in () if self.is_numbered else self.exact.items():
            self.loose[_loose(label)] = None if _loose(label) in self.loose else job

    def by_label(self, word: str) -> int | None:
        job = self.exact.get(word)
        job = self.loose.get(_loose(word)) if job is None and self.loose else job
        return self.exact.get(re.sub(r"(?<=\d)\.0*$", "", word)) if job is None and "." in word else job

    def is_job(self, word: str) -> bool:
        return is_whole(word) or self.by_label(word) is not None or _number(word) >= 0

    def numbering(self, words: list[str]) -> Numbering:
        """Return the reading that finds the most jobs: labels win a tie, then numbers from 1."""
        readings = [] if self.is_numbered else [Numbering(None, list(map(self.by_label, words)))]
        # "J2" is a label if any job has it, and so is "2" unless it can only be a count of positions.
        if not readings or None in readings[0].jobs:
            numbers = [int(word) if is_whole(word) else _number(word) for word in words]
            for first in (1, 0):
                jobs = [x - first if first <= x < first + self.n else None for x in numbers]
                readings.append(Numbering(first, jobs))
        return max(readings, key=lambda reading: reading.found)

    def is_about_n(self, count: int) -> bool:
        return self.n <= 2 * count <= 3 * self.n + 2

    def is_order(self, words: list[str]) -> bool:
        return len(words) == self.n == len(set(words)) == self.numbering(words).found

    def is_like_order(self, words: list[str]) -> bool:
        """Whether the words are a job order with at most a few faults, and not some other numbers."""
        if not self.is_about_n(len(words)):
            return False
        numbering = self.numbering(words)
        return 2 * numbering.found > self.n and numbering.jobs.count(None) <= max(1, self.n // 10)
