"""Plugins that are not installed: those of plugin files, and objects defined in Python.

    with using(with_plugins(["mine.py"], [my_backend])):
        ...  # registry() now has them, and so does every worker that is sent a request

They come only from what the user names in a call or a command, never from a results folder or a
suite file.
"""

import os
import uuid
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field, replace
from functools import lru_cache
from pathlib import Path
from typing import Any

import cloudpickle

from rabbench.base.errors import InputError
from rabbench.plugins.code_digest import code_digest
from rabbench.plugins.kinds import KINDS, kind_of
from rabbench.plugins.neighbours import forget_aliases
from rabbench.plugins.octave.method_file import MethodFile, split_choice
from rabbench.plugins.plugin_file import PluginFile
from rabbench.plugins.registry import DIGEST_LENGTH, Origin, Registry, activated, installed

File = PluginFile | MethodFile


@dataclass(frozen=True)
class PluginObject:
    """A plugin that a script or a notebook defined, as cloudpickle wrote it for other processes.

    The process that defined it keeps the `original`. Its `files` start at that working `folder`.
    """

    kind: str
    origin: Origin
    pickled: bytes = field(repr=False)
    folder: Path
    original: Any = field(default=None, compare=False, repr=False)

    @classmethod
    def pack(cls, plugin: Any) -> "PluginObject":
        """Pack a plugin as it is now, with the functions and variables that it uses."""
        if not (kind := kind_of(plugin)):
            raise InputError(
                f"A {type(plugin).__name__} is not a plugin. Give a name, or one of these from "
                f"rabbench.plugin: {', '.join(each.__name__ for each in KINDS.values())}."
            )
        try:
            pickled, digest = cloudpickle.dumps(plugin), code_digest(plugin)
        except Exception as error:
            raise InputError(
                f"The {kind} {plugin.name!r} cannot be sent to a worker process: {error}. Make "
                "such things as locks, open files and licences inside the function that uses them."
            ) from error
        origin = Origin(f"{kind} {plugin.name} from Python", digest[:DIGEST_LENGTH])
        return cls(kind, origin, pickled, Path.cwd(), plugin)

    def add_to(self, found: Registry) -> None:
        """Register the plugin, unpacking it if it has come from another process."""
        try:
            plugin = self.original or cloudpickle.loads(self.pickled)
        except Exception as error:
            raise InputError(
                f"The {self.origin.package} cannot be loaded here: {type(error).__name__}: {error}"
            ) from error
        found.add(self.kind, plugin, self.origin, self.folder)

    def __getstate__(self) -> dict[str, Any]:
        return vars(replace(self, original=None))


@dataclass(frozen=True)
class Extras:
    """Plugin files and objects, in a form that can be pickled and sent to another machine.

    Copies share a `key`, by which a process knows that it has loaded them already. The original
    holds what it `loaded` itself, so that this is freed with it, and any Octave process too.
    """

    files: tuple[File, ...] = field(default=(), compare=False)
    objects: tuple[PluginObject, ...] = field(default=(), compare=False)
    key: str = ""
    loaded: Registry | None = field(default=None, compare=False, repr=False)

    @property
    def versions(self) -> dict[str, str]:
        """The hash of each file and object, under the name that results record it by."""
        return dict(
            [*(each.origin for each in self.files), *(each.origin for each in self.objects)]
        )

    def registry(self) -> Registry:
        """The installed plugins, and these."""
        return self.loaded or (_load_copy(self) if self.key else installed())

    def __getstate__(self) -> dict[str, Any]:
        return vars(replace(self, loaded=None))


NO_EXTRAS = Extras()
_current = ContextVar("extras", default=NO_EXTRAS)


def current_extras() -> Extras:
    """The extras of the innermost `using` block of this thread."""
    return _current.get()


@contextmanager
def using(extras: Extras) -> Iterator[Extras]:
    """Inside this block, and in this thread alone, `registry()` has the extras too.

    Raises `InputError` if one of them cannot be loaded.
    """
    with activated(extras.registry()):
        forget_aliases()
        token = _current.set(extras)
        try:
            yield extras
        finally:
            _current.reset(token)


def with_plugins(
    files: Iterable[str | os.PathLike[str]] | str | os.PathLike[str] | None = (),
    objects: Iterable[object] = (),
) -> Extras:
    """The current extras with these files and objects added, all loaded and checked.

    The `objects` are whatever the user chose. A .m file among them is added as a file. Other paths,
    names and None are passed over, and so is a plugin that is already registered. Raises
    `InputError` for a file that fails, or a name that is taken or reserved.
    """
    current = current_extras()
    paths = [files] if isinstance(files, str | os.PathLike) else files or ()
    extras = _checked(current, _with_files(current.files, map(Path, paths)), current.objects)
    choices, found = list(objects), extras.registry()
    # A plugin's name, or a results folder's, may end in .m too.
    taken = {name for _, name in found.origins}
    named = [path for path, _ in filter(None, map(split_choice, choices))]
    named = [path for path in named if str(path) not in taken and not path.is_dir()]
    new = {id(each): each for each in choices if not isinstance(each, str | os.PathLike | None)}
    packed = [
        PluginObject.pack(each) for each in new.values() if not found.has(kind_of(each), each)
    ]
    return _checked(extras, _with_files(extras.files, named), (*current.objects, *packed))


def _checked(before: Extras, files: tuple[File, ...], objects: tuple[PluginObject, ...]) -> Extras:
    if (files, objects) == (before.files, before.objects):
        return before
    extras = Extras(files, objects, uuid.uuid4().hex)
    return replace(extras, loaded=_load(extras))


def _with_files(files: tuple[File, ...], paths: Iterable[Path]) -> tuple[File, ...]:
    by_name = {file.name: file for file in files}
    for path in paths:
        if any(file.path == str(path.absolute()) for file in by_name.values()):
            continue
        file = MethodFile.read(path) if path.suffix.lower() == ".m" else PluginFile.read(path)
        first = by_name.setdefault(file.name, file)
        if first.origin != file.origin:
            raise InputError(
                f"Two plugin files are called {file.name}: {first.path} and {file.path}. "
                "Results record a file by its name, so rename one."
            )
    return tuple(by_name.values())


def _load(extras: Extras) -> Registry:
    """The user asked for each extra, so a fault in one is an error and not a warning."""
    found = installed().copy()
    known_failures = len(found.failures)
    for file in extras.files:
        file.add_to(found)
    for packed in extras.objects:
        packed.add_to(found)
    if failures := found.failures[known_failures:]:
        raise InputError(
            "\n".join(f"In {each.origin.package}: {each.reason}." for each in failures)
        )
    return found


_load_copy = lru_cache(maxsize=8)(_load)
