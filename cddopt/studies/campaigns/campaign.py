"""`bench`: instances × methods × seeds, each run made once and kept."""

import os
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from ... import families
from ...core import machine
from ...core.parameters import checked_number
from ...engine.solving import MethodLike
from ...errors import InputError, quote
from ...instance import Instance
from . import journal, plan
from .cluster import run_on_cluster
from .plan import Trial, Variant
from .pool import Finished, run_locally

MAX_RUNS = 10**7
Source = Instance | str | os.PathLike[str]


class Progress(NamedTuple):
    """How far a stage of a study is. `run` is the line just written, or None when the stage begins."""

    stage: str
    done: int
    total: int
    run: dict[str, Any] | None


Watcher = Callable[[Progress], object]


@dataclass(frozen=True)
class Campaign:
    """What a call of `bench` did. It stands for its file wherever a path is accepted.

    Attributes
    ----------
    runs, made
        How many runs were asked for, and how many of these were not in the file yet.
    failures
        How many of the runs asked for have failed, by label and cause.
    """

    path: Path
    runs: int
    made: int
    failures: dict[str, int]

    def __fspath__(self) -> str:
        return str(self.path)


@dataclass(frozen=True)
class Crew:
    """Where runs are made, and who is told."""

    workers: int | None = None
    scheduler: str | None = None
    progress: Watcher | None = None

    def __post_init__(self) -> None:
        if self.workers is not None:
            checked_number("The number of workers", self.workers, whole=True, low=1, high=1024)
            if self.scheduler is not None:
                raise InputError("A scheduler has its own workers: give --workers or --scheduler, not both.")

    def run(self, trials: Sequence[Trial]) -> Finished:
        if trials and self.scheduler is not None:
            return run_on_cluster(trials, self.scheduler)
        return run_locally(trials, int(self.workers or machine.cores()))

    def tell(self, *progress: Any) -> None:
        if self.progress is not None:
            self.progress(Progress(*progress))


def bench(
    instances: Source | Iterable[Source],
    methods: MethodLike | Variant | Iterable[MethodLike | Variant],
    out: str | os.PathLike[str] = "campaign.jsonl",
    *,
    seeds: int = 1,
    time_limit: float | None = None,
    iterations: int | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    retry_failed: bool = False,
    progress: Watcher | None = None,
) -> Campaign:
    """Run each method on each instance with each seed, adding one JSON line per run to `out`.

    Runs that the file already holds are not made again, so the same call resumes.

    Parameters
    ----------
    instances
        Instances, files, or names of benchmarks and their sets.
    methods
        Whatever `solve` accepts as a method, "name[key=value,…]", or a `Variant`.
    seeds
        How many seeds, counted from 0.
    time_limit, iterations
        Limits for each run.
    workers
        How many processes to run at once; by default, one per core.
    scheduler
        The address of a Dask scheduler, to run there instead.
    retry_failed
        Whether to make failed runs again.
    progress
        A function that is given a `Progress` after each run.
    """
    crew = Crew(workers, scheduler, progress)
    seeds = checked_number("The number of seeds", seeds, whole=True, low=1, high=MAX_RUNS)
    prepared = [plan.prepare(method, time_limit, iterations) for method in _listed(methods, "methods")]
    setups = list({setup.key: setup for setup in prepared}.values())
    label, count = Counter(setup.label for setup in setups).most_common(1)[0]
    if count > 1:
        raise InputError(f"{count} different methods are called {quote(label)}. Give each its own label.")
    loaded = load_instances(instances)
    if len(loaded) * len(setups) * seeds > MAX_RUNS:
        raise InputError(f"A campaign has at most {MAX_RUNS:,} runs. Split it up.")
    return execute(plan.trials(loaded, setups, seeds), Path(out), crew, "Runs", retry_failed)


def execute(
    trials: Sequence[Trial],
    path: Path,
    crew: Crew,
    stage: str,
    retry_failed: bool = False,
    needs: str = "status",
) -> Campaign:
    """Make those of the trials that the file lacks. A line without the field `needs` does not count."""
    wanted = {trial.key: trial for trial in trials}
    errors: dict[Any, str | None] = {}  # of the wanted runs that are in the file
    described = set()  # pairs of an instance and a setup that have a line with the instance's data

    def take_note(record: journal.Record) -> None:
        key = journal.key_of(record)
        if key in wanted and needs in record:
            failed = record["status"] == "failed"
            errors[wanted[key].key] = f"{record['label']}: {record.get('error')}" if failed else None
        if "data" in record:
            described.add(key[:3])

    with journal.locked(path) as held:
        for record in journal.read(path) if path.exists() else ():
            take_note(record)
        missing = [t for key, t in wanted.items() if key not in errors or (retry_failed and errors[key])]
        instances = {trial.key[:2]: trial.instance for trial in missing}
        generated = {key for key, instance in instances.items() if is_benchmark(instance)}
        before = len(wanted) - len(missing)
        crew.tell(stage, before, len(wanted), None)
        with journal.appending(path, held) as append, closing(crew.run(missing)) as finished:
            for done, (trial, outcome) in enumerate(finished, before + 1):
                record = trial.record(outcome)
                if trial.key[:2] not in generated and trial.key[:3] not in described:
                    record["data"] = trial.instance.to_dict()
                append(record)
                take_note(record)
                crew.tell(stage, done, len(wanted), record)
    return Campaign(path, len(wanted), len(missing), dict(Counter(filter(None, errors.values()))))


def load_instances(sources: Source | Iterable[Source]) -> list[Instance]:
    instances = []
    for source in _listed(sources, "instances"):
        if isinstance(source, Instance):
            instances.append(source)
        elif isinstance(source, str | os.PathLike):
            from ...files.instances.loading import load

            instances += [loaded.instance for loaded in load(source)]
        else:
            raise InputError(f"Expected an Instance, a name or a path, not {quote(source)}.")
    return instances


def is_benchmark(instance: Instance) -> bool:
    """Whether the instance's name is enough to make it again."""
    try:
        twin = families.find(instance.name)
    except InputError:
        return False
    return twin is not None and twin == instance and twin.labels == instance.labels


def _listed(values: Any, what: str) -> list[Any]:
    single = isinstance(values, str | Mapping) or not isinstance(values, Iterable)
    listed = [values] if single else list(values)
    if not listed:
        raise InputError(f"A campaign needs {what}, and none were given.")
    return listed
