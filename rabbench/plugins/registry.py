"""Finds the plugins, and keeps a broken one from harming the rest."""

import hashlib
import inspect
import os
import sys
import traceback
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, redirect_stdout
from contextvars import ContextVar
from dataclasses import dataclass, field
from functools import cache
from importlib.metadata import entry_points
from pathlib import Path
from typing import Any, NamedTuple

import pluggy

import rabbench
from rabbench.base.text import printable
from rabbench.model.contracts.backend import Backend
from rabbench.model.contracts.formulation import Formulation
from rabbench.model.contracts.method import Method
from rabbench.model.contracts.scenario import Scenario
from rabbench.model.contracts.suite import Suite
from rabbench.plugins import builtin, hooks
from rabbench.plugins.kinds import KINDS, RELEASED, defect

# How many hexadecimal digits of a hash serve as a version.
DIGEST_LENGTH = 12


def code_version(source: bytes, beside: Mapping[str, bytes]) -> str:
    """The version of a plugin file: a hash of its text, and of the code beside it that it uses."""
    whole = hashlib.sha256(source)
    for name, content in sorted(beside.items()):
        whole.update(b"\0" + os.fsencode(name) + hashlib.sha256(content).digest())
    return whole.hexdigest()[:DIGEST_LENGTH]


class Origin(NamedTuple):
    """Where a plugin came from: a distribution and its version, or a file or object and a hash."""

    package: str
    version: str


class Failure(NamedTuple):
    """A plugin, or a part of one, that was left out."""

    origin: Origin
    reason: str

    def __str__(self) -> str:
        return f"Plugin {self.origin.package} {self.origin.version}: {self.reason}"


@dataclass
class Registry:
    """Everything that the plugins offer, by name and in the order of registration."""

    formulations: dict[str, Formulation] = field(default_factory=dict)
    backends: dict[str, Backend] = field(default_factory=dict)
    suites: dict[str, Suite] = field(default_factory=dict)
    methods: dict[str, Method] = field(default_factory=dict)
    scenarios: dict[str, Scenario] = field(default_factory=dict)
    failures: list[Failure] = field(default_factory=list)
    origins: dict[tuple[str, str], Origin] = field(default_factory=dict)
    # Where the relative paths among each plugin's `files` start.
    folders: dict[tuple[str, str], Path] = field(default_factory=dict)

    def of_kind(self, kind: str) -> dict[str, Any]:
        """The plugins of one of the `KINDS`, by name."""
        return getattr(self, f"{kind}s")

    def origin(self, kind: str, name: str) -> Origin:
        """Where the plugin of this kind and name came from."""
        return self.origins[kind, name]

    def has(self, kind: str | None, plugin: Any) -> bool:
        """Whether this very object is registered."""
        return kind is not None and any(plugin is each for each in self.of_kind(kind).values())

    def copy(self) -> "Registry":
        """A registry that can be added to without changing this one."""
        return Registry(**{name: value.copy() for name, value in vars(self).items()})

    def load(self, source: str, find: Callable[[], object], origin: Origin) -> None:
        """Add what the hooks of the module that `find` gives offer. Faults go to `failures`."""
        # Each module has its own manager, so that each fault has an owner.
        manager = pluggy.PluginManager(hooks.PROJECT)
        manager.add_hookspecs(hooks)
        with self._guard(origin, f"{source} failed to load"):
            manager.register(module := find(), name=source)
            folder = Path(getattr(inspect.getmodule(module), "__file__", None) or "").parent
            for hook in manager.get_hookcallers(module) or ():
                if not hook.has_spec():
                    known = ", ".join(f"rabbench_{kind}s" for kind in KINDS)
                    self._fail(origin, f"unknown hook {hook.name!r}; the hooks are {known}")
            for kind in KINDS:
                with self._guard(origin, f"rabbench_{kind}s failed"):
                    for offers in getattr(manager.hook, f"rabbench_{kind}s")():
                        self._add_all(kind, offers, origin, folder)

    def add(self, kind: str, offer: Any, origin: Origin, folder: Path) -> None:
        """Add one plugin, or note in `failures` why it cannot be added."""
        if reason := self.objection(kind, offer):
            self._fail(origin, reason)
        else:
            self.of_kind(kind)[offer.name] = offer
            self.origins[kind, offer.name] = origin
            self.folders[kind, offer.name] = folder

    def objection(self, kind: str, offer: Any) -> str | None:
        """Why this cannot be added as a plugin of this kind, or None."""
        if not isinstance(offer, KINDS[kind]):
            return f"rabbench_{kind}s gave a {type(offer).__name__}, not a {KINDS[kind].__name__}"
        if reason := defect(kind, offer):
            return reason
        owner = self.origins.get((kind, offer.name))
        # A new built-in gives way, since a user's plugin may have had its name first.
        if owner and (owner.package != "rabbench" or offer.name in RELEASED["plugins"][kind]):
            return f"the {kind} name {offer.name!r} is already used by {owner.package}"
        return None

    def _add_all(self, kind: str, offers: object, origin: Origin, folder: Path) -> None:
        if not isinstance(offers, Iterable):
            self._fail(origin, f"rabbench_{kind}s must return a list: put [ ] around its result")
            return
        for offer in offers:
            self.add(kind, offer, origin, folder)

    def _fail(self, origin: Origin, reason: str) -> None:
        self.failures.append(Failure(origin, printable(reason)))

    @contextmanager
    def _guard(self, origin: Origin, what: str) -> Iterator[None]:
        try:
            # What a plugin prints must not end up in a command's JSON.
            with redirect_stdout(sys.stderr):
                yield
        except KeyboardInterrupt:
            raise
        except BaseException as error:
            frames = traceback.extract_tb(error.__traceback__)
            lines = [frame.lineno for frame in frames if frame.filename.endswith(origin.package)]
            where = f" (line {lines[-1]})" if lines else ""
            self._fail(origin, f"{what}: {type(error).__name__}: {error}{where}")


_active: ContextVar[Registry | None] = ContextVar("registry", default=None)


def registry() -> Registry:
    """The plugins that can be chosen now: the installed ones, and any extras in use."""
    return _active.get() or installed()


@contextmanager
def activated(found: Registry) -> Iterator[None]:
    """Inside this block, `registry()` gives `found` to this thread."""
    token = _active.set(found)
    try:
        yield
    finally:
        _active.reset(token)


@cache
def installed() -> Registry:
    """The built-in plugins, then those of the entry-point group `rabbench`."""
    found = Registry()
    # These come first, so that no other plugin can take their names.
    found.load(builtin.__name__, lambda: builtin, Origin("rabbench", rabbench.__version__))
    for entry in sorted(
        entry_points(group=hooks.PROJECT), key=lambda entry: (entry.name, entry.value)
    ):
        origin = (
            Origin(entry.dist.name, entry.dist.version) if entry.dist else Origin(entry.name, "")
        )
        found.load(entry.value, entry.load, origin)
    return found
