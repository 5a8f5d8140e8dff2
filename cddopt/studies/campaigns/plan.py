"""What a campaign is to run: methods with their settings, checked and ready to send to a worker."""

import dataclasses
import re
import sys
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

from ... import __version__
from ...core.parameters import parse_settings, split_settings
from ...engine.methods import METHODS
from ...engine.plugins import Plugin, as_json
from ...engine.programs import Program, ProgramPlugin
from ...engine.solving import DEFAULT_TIME_LIMIT, MethodLike, checked_limits, resolve
from ...errors import InputError, quote
from ...instance import Instance
from .code_hash import code_hash, file_hash, program_hash
from .journal import FORMAT, VERSION, Record, setup_of

LP_BOUND = "LP bound"  # stands where a method's name does, in a file of references
PROOF = "checkable proof"  # likewise: `auto`, with its certificate in the outcome
# Raise a method's revision whenever the same settings come to give another run: stored runs of an earlier
# revision then no longer count as done. A method that is not listed is at revision 1.
REVISIONS = {
    "anneal2": 2,
    "composite": 2,
    "ils": 4,
    "islam-tabu": 2,
    "james-date-swap": 2,
    "james-reeves-window": 2,
    "nbr": 2,
    "scatter": 2,
    "vns": 2,
    "vns-ts": 2,
}
# In revision 1 of a user's own heuristic, orders that came just after its time limit counted.
_TIMED_USERS_REVISION = 2
_WITH_SETTINGS = re.compile(r"(.+?)\[(.*)\]", re.S)


@dataclass(frozen=True)
class Variant:
    """A method with its own settings, for `bench`.

    Attributes
    ----------
    method
        Whatever `solve` accepts as one.
    label
        What tables call it. By default, its name and the parameters given.
    parameters
        The method's parameters, by name. They must be JSON values.
    time_limit, iterations
        Limits that replace the campaign's.
    """

    method: MethodLike
    label: str | None = None
    parameters: Mapping[str, Any] = field(default_factory=dict)
    time_limit: float | None = None
    iterations: int | None = None


class Shipped(NamedTuple):
    """A user's function on its way to a worker: its name if it has one, and pickles to try in turn."""

    code: str
    name: str | None
    pickles: tuple[bytes, ...]


class ShippedProgram(NamedTuple):
    """A user's program on its way to a worker, with the hash of each of its files."""

    code: str
    program: Program
    files: dict[Path, str]


@dataclass(frozen=True, eq=False)
class Setup:
    """A checked variant. A built-in method's `parameters` include its defaults; a function's are apart."""

    label: str
    method: str
    parameters: dict[str, Any]
    time_limit: float | None
    iterations: int | None
    shipped: Shipped | ShippedProgram | None = None
    defaults: dict[str, Any] = field(default_factory=dict)

    @property
    def fields(self) -> Record:
        return {
            "method": self.method,
            "label": self.label,
            "parameters": self.defaults | self.parameters,
            **({"defaulted": list(self.defaults)} if self.defaults else {}),
            "time_limit": self.time_limit,
            "iteration_limit": self.iterations,
            "code": self.shipped.code if self.shipped else None,
            "revision": self._revision,
        }

    @property
    def _revision(self) -> int:
        if self.shipped is None:
            return REVISIONS.get(self.method, 1)
        return 1 if self.time_limit is None else _TIMED_USERS_REVISION

    @cached_property
    def key(self) -> tuple[Any, ...]:
        return setup_of(self.fields)


class Trial(NamedTuple):
    """One run that is still to be made."""

    instance: Instance
    setup: Setup
    seed: int = 0

    @property
    def key(self) -> tuple[Any, ...]:
        """The `journal.key_of` its record."""
        return self.instance.name, self.instance.fingerprint, self.setup.key, self.seed

    def record(self, outcome: Record) -> Record:
        return {
            "format": FORMAT,
            "version": VERSION,
            "cddopt": __version__,
            "instance": self.instance.name,
            "instance_hash": self.instance.fingerprint,
            **self.setup.fields,
            "seed": self.seed,
            **outcome,
        }


def as_variant(method: MethodLike | Variant) -> Variant:
    """Return a method as a variant, reading "name[key=value,key=value]" as a name and its parameters."""
    variant = method if isinstance(method, Variant) else Variant(method)
    if not isinstance(variant.parameters, Mapping):
        raise InputError(f"parameters must map names to values, not be {quote(variant.parameters)}.")
    match = _WITH_SETTINGS.fullmatch(variant.method) if isinstance(variant.method, str) else None
    if match is None:
        return variant
    parameters = {
        **variant.parameters,
        **parse_settings(filter(str.strip, split_settings(match[2])), in_brackets=True),
    }
    return dataclasses.replace(variant, method=match[1], parameters=parameters)


def prepare(method: MethodLike | Variant, time_limit: Any = None, iterations: Any = None) -> Setup:
    """Check a method, its parameters and its limits."""
    variant = as_variant(method)
    time_limit, iterations, _ = checked_limits(
        time_limit if variant.time_limit is None else variant.time_limit,
        iterations if variant.iterations is None else variant.iterations,
        0,
    )
    chosen, settings = resolve(variant.method, variant.parameters)
    name = "auto" if chosen is None else chosen.name
    given = ",".join(f"{key}={value}" for key, value in variant.parameters.items())
    label = (f"{name}[{given}]" if given else name) if variant.label is None else str(variant.label)
    if not label.strip():
        raise InputError(f"The label of {name} is empty.")
    if not isinstance(chosen, Plugin | ProgramPlugin):
        return Setup(label, name, dataclasses.asdict(settings), time_limit, iterations)
    try:
        settings = as_json(settings)
    except (TypeError, ValueError):
        raise InputError(
            f"The parameters of {name} must be JSON values. Bind others with functools.partial."
        ) from None
    if isinstance(chosen, Plugin):
        defaults = {key: value for key, value in chosen.defaults().items() if key not in settings}
        return Setup(label, name, settings, time_limit, iterations, _ship(chosen, variant.method), defaults)
    chosen.check_limits(iterations)
    files = {path: file_hash(path) for path in chosen.files(settings)}
    shipped = ShippedProgram(program_hash(files.values()), chosen.labelled(label), files)
    time_limit = DEFAULT_TIME_LIMIT if time_limit is None else time_limit
    return Setup(label, chosen.program.command, settings, time_limit, iterations, shipped)


def trials(instances: Iterable[Instance], setups: Iterable[Setup], seeds: int) -> list[Trial]:
    """Return instances × setups × seeds, after confirming that each method can take each instance."""
    pairs = [(instance, setup) for instance in instances for setup in setups]
    for instance, setup in pairs:
        if setup.shipped is None and setup.method in METHODS:
            try:
                METHODS[setup.method].check(instance)
            except InputError as error:
                raise InputError(f"{instance.name}: {error}") from None
    return [Trial(instance, setup, seed) for instance, setup in pairs for seed in range(seeds)]


def _ship(plugin: Plugin, method: MethodLike) -> Shipped:
    """Pack a function by reference, and by value for a worker that cannot import its module."""
    import cloudpickle

    name, pickles = method if isinstance(method, str) else None, []
    try:
        if name is None:
            pickles.append(cloudpickle.dumps(plugin.function))
    except Exception as error:  # Pickling can raise anything.
        raise InputError(
            f"{plugin.name} cannot be sent to a worker process ({quote(error, 120)}). "
            "Put it in a file, and name it as module:function."
        ) from None
    with suppress(Exception):
        home = sys.modules[plugin.function.__module__]
        cloudpickle.register_pickle_by_value(home)
        try:
            pickles.append(cloudpickle.dumps(plugin.function))
        finally:
            cloudpickle.unregister_pickle_by_value(home)
    return Shipped(code_hash(plugin.function), name, tuple(pickles))
