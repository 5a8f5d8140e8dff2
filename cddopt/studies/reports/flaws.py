"""The runs that make a mean look better than it is: failed, crashed and late ones."""

import pandas as pd

HEADING, OVERRUN = "Flawed runs", "Overrun (s)"
FORMATS = {OVERRUN: ".4f"}
_KINDS = {
    "Failed": "Failed: gave no schedule, or an impossible value, and counts in no mean.",
    "Crashed": "Crashed: gave an order first, which counts.",
    "Late": "Late: its schedule came after the time limit, and counts. Overrun: the longest such delay.",
}


def tally(runs: pd.DataFrame, keys: str | list[str] = "method") -> pd.DataFrame:
    """Return each group's flawed runs and longest overrun, with a column only for what occurs at all."""
    marks = {"Failed": runs.cost.isna(), "Crashed": runs.crash.notna(), "Late": runs.overrun > 0}
    how = {kind: (kind, "sum") for kind in marks} | {OVERRUN: ("overrun", "max")}
    frame = runs.assign(**marks).groupby(keys, observed=True).agg(**how)
    return frame.loc[:, frame.any()]


def columns(flawed: pd.DataFrame, heading: str = HEADING) -> dict[tuple[str, str], pd.Series]:
    """Return a tally as columns to stand beside the means."""
    return {(heading, kind): flawed[kind] for kind in flawed}


def legend(flawed: pd.DataFrame) -> str:
    return "".join(f" {_KINDS[kind]}" for kind in flawed if kind in _KINDS)


def remarks(runs: pd.DataFrame) -> dict[str, str]:
    """Return words such as "2 failed, 1 late by up to 0.4 s", for each method that has flawed runs."""
    said = {}
    for method, row in tally(runs).iterrows():
        if words := ", ".join(f"{row[kind]:,.0f} {kind.lower()}" for kind in _KINDS if row.get(kind)):
            said[str(method)] = words + (f" by up to {row[OVERRUN]:.3g} s" if row.get(OVERRUN) else "")
    return said
