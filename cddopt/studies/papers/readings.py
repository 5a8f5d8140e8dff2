"""The ways to read a paper, as settings of its methods."""

from collections.abc import Mapping
from itertools import product
from typing import Any, NamedTuple

import pandas as pd

from ..campaigns.plan import Setup, Variant, prepare
from ..reports.document import ReportTable

Changes = Mapping[str, Mapping[str, Any]]  # by a method's label: the parameters that leave their defaults


class Design(NamedTuple):
    """A paper's methods by label, and its readings by description. The first reading is the default."""

    methods: Mapping[str, str]
    readings: Mapping[str, Changes]

    def setups(self, **shared: Any) -> list[Setup]:
        """Return each variant of a method that some reading needs, once."""
        variants = {
            _labelled(label, changes): (method, changes.get(label, {}))
            for changes in self.readings.values()
            for label, method in self.methods.items()
        }
        return [
            prepare(Variant(method, name, {**given, **shared})) for name, (method, given) in variants.items()
        ]

    def split(self, runs: pd.DataFrame) -> dict[str, pd.DataFrame]:
        """Return each reading's runs, under the methods' plain labels."""
        parts = {}
        for reading, changes in self.readings.items():
            labels = runs.label.map({_labelled(label, changes): label for label in self.methods})
            parts[reading] = runs.assign(label=labels)[labels.notna()]
        return parts


def crossed(*choices: Mapping[str, Changes]) -> dict[str, Changes]:
    """Return a reading for each way to take one option of each choice."""
    readings: dict[str, Changes] = {}
    for options in product(*(choice.items() for choice in choices)):
        merged: dict[str, dict[str, Any]] = {}
        for _, changes in options:
            for label, parameters in changes.items():
                merged.setdefault(label, {}).update(parameters)
        readings["; ".join(name for name, _ in options)] = merged
    return readings


def by_reading(
    title: str, rows: Mapping[str, pd.Series], paper: pd.Series | None = None, **style: Any
) -> ReportTable:
    """Return a row for the paper's figures, and one for each reading, numbered as the verdicts cite them."""
    numbered = {f"{number}. {reading}": row for number, (reading, row) in enumerate(rows.items(), 1)}
    columns = next(iter(rows.values())).index
    numbered = numbered if paper is None else {"The paper": paper} | numbered
    frame = pd.DataFrame([row.reindex(columns) for row in numbered.values()])
    frame.index, frame.columns.names = pd.Index(numbered, name="Reading"), [None] * columns.nlevels
    return ReportTable("readings", title, frame, **style)


def _labelled(label: str, changes: Changes) -> str:
    given = ",".join(f"{key}={value}" for key, value in changes.get(label, {}).items())
    return f"{label} [{given}]" if given else label
