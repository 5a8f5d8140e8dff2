"""From tests to verdicts on other people's claims. Only this module says that one does not hold."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple

from ..reports.document import Claim
from ..reports.significance import LEVEL, holm

NOTES = (
    "A reading is one way to understand the paper where its text allows several. Reading 1 is our default, "
    "the one nearest to the paper's own figures. The evidence and the tables are those of reading 1, unless "
    "they say otherwise. We have not seen the authors' programs, so ours may differ in ways that no reading "
    "covers.",
    f"A claim does not hold only if a proof rules it out, or if it fails significantly (at {LEVEL:.0%}) "
    "under every reading. It is undecided if readings disagree, or if its test is not significant. Effort is "
    "counted in priced moves, which are the same on any machine. A claim about the seconds that the authors' "
    "program took gets no verdict. Each instance has its own seeds, which runs.csv lists.",
)
_KINDS = {True: "holds", False: "fails significantly", None: "is not settled"}


class Outcome(NamedTuple):
    """A claim under one reading. It is False only if it fails significantly."""

    holds: bool | None
    figures: str


Outcomes = Iterator[tuple[str, Outcome]]  # by the claim's text


def tested(tests: Iterable[tuple[bool | None, float]], figures: str) -> Outcome:
    """Return the outcome of a claim that needs each of `tests` to hold.

    Among many tests one may fail by chance, so a failure counts only after Holm's correction.
    """
    answers, p_values = zip(*tests, strict=True)
    failed = sum(answer is False and p < LEVEL for answer, p in zip(answers, holm(p_values), strict=True))
    if len(answers) > 1:
        result = f"Of {len(answers)} comparisons, significant: {answers.count(True)} for, {failed} against."
    else:
        split = answers[0] is None and p_values[0] < LEVEL
        result = f"p = {p_values[0]:.2g}{', but the ranks and the means differ' if split else ''}."
    return Outcome(False if failed else all(answers) or None, f"{figures} {result}")


def observed(seen: bool, figures: str) -> Outcome:
    """Return the outcome of a claim that has no test. Runs can bear it out, but not refute it."""
    return Outcome(True, figures) if seen else Outcome(None, f"{figures} There is no test of this.")


def agreed(*measures: Outcome) -> Outcome:
    """Return the outcome of a claim that can be measured in several ways, which must all agree."""
    answers, figures = {measure.holds for measure in measures}, [measure.figures for measure in measures]
    if len(answers) > 1:
        return Outcome(None, " ".join([*figures, "These measures do not agree."]))
    return Outcome(answers.pop(), " ".join(figures))


def judged(text: str, outcomes: Sequence[Outcome], caveat: str = "") -> Claim:
    """Return the verdict on a claim, given its outcome under each reading. The first is the default."""
    answers = [outcome.holds for outcome in outcomes]
    detail = "; ".join(
        f"{words} under {', '.join(str(k) for k, answer in enumerate(answers, 1) if answer is kind)}"
        for kind, words in _KINDS.items()
        if kind in answers
    )
    holds: bool | None
    if set(answers) == {False}:
        holds, ground = False, "Ground: a significant failure under every reading."
    elif set(answers) == {True}:
        holds, ground = True, "It holds under every reading."
    elif set(answers) == {None}:
        holds, ground = None, "No reading settles it."
    elif answers[0] and False not in answers:
        holds, ground = True, f"This rests on our reading: it {detail}."
    else:
        holds, ground = None, f"It depends on the reading: it {detail}."
    return Claim(text, holds, f"{ground} {outcomes[0].figures} {caveat}".strip())


def all_judged(readings: Iterable[Outcomes], caveat: Callable[[str], str | None]) -> Iterator[Claim]:
    """Judge each claim, given for each reading the outcomes by claim."""
    outcomes = list(map(dict, readings))
    for text in outcomes[0]:
        yield judged(text, [reading[text] for reading in outcomes], caveat(text) or "")


def refuted_if(proof: bool, text: str, figures: str) -> Claim:
    """Return the verdict on a claim that proven optima may rule out."""
    if proof:
        return Claim(text, False, f"Ground: a proof. {figures}")
    return Claim(text, None, f"The proven optima do not rule it out. {figures}")


def about_seconds(text: str, figures: str) -> Claim:
    return Claim(text, None, f"No verdict: this is about the seconds of the authors' program. {figures}")


def of_a_sample(claim: Claim) -> Claim:
    """Withhold a refutation, which the instances that a quick run leaves out could overturn."""
    if claim.holds is not False:
        return claim
    figures = claim.evidence.partition(". ")[2]
    return Claim(claim.text, None, f"It fails on this sample, but only the full run can refute it. {figures}")
