"""The versions of what a job uses: distributions, programs, plugins, and the files they name."""

import hashlib
import os
import shutil
from collections import defaultdict
from collections.abc import Iterable
from contextlib import suppress
from importlib import metadata
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from rabbench.base.errors import InputError
from rabbench.base.text import printable
from rabbench.plugins.extras import current_extras
from rabbench.plugins.kinds import KINDS, kind_of
from rabbench.plugins.registry import DIGEST_LENGTH, registry


def installed_versions(names: Iterable[str]) -> dict[str, str]:
    """The version of each of these that is here. That of a file or a plugin object is its hash."""
    versions = {name: installed_version(name) for name in sorted(names)}
    return {name: version for name, version in versions.items() if version is not None}


def installed_version(name: str) -> str | None:
    """The version of one distribution, program, file or plugin object, or None if it is absent."""
    if digest := current_extras().versions.get(name):
        return digest
    for backend in registry().backends.values():
        if name in backend.programs:
            return backend.programs[name]()
    for kind in KINDS:
        for plugin in registry().of_kind(kind).values():
            if paths := _declared_files(plugin).get(name):
                return _hash_of(paths)
    return _distribution_version(name)


def declared(plugin: Any) -> set[str]:
    """The names under which results record a plugin's `files` and `packages`."""
    return {*_declared_files(plugin), *plugin.packages}


def declared_versions(plugin: Any) -> dict[str, str]:
    """The version of each of a plugin's `files` and `packages`, all of which must exist."""
    require_declared(plugin)
    files = {name: _hash_of(paths) or "" for name, paths in _declared_files(plugin).items()}
    return files | installed_versions(plugin.packages)


def require_declared(plugin: Any) -> None:
    """Raise `InputError` if one of a plugin's `files` or `packages` does not exist."""
    kind = kind_of(plugin)
    for paths in _declared_files(plugin).values():
        if absent := next((path for path in paths if not os.access(path, os.R_OK)), None):
            raise InputError(
                f"The {kind} {plugin.name!r} names {printable(str(absent))} among its `files`, but "
                "that does not exist or cannot be read."
            )
    for name in plugin.packages:
        if not (kind == "backend" and _is_a_solver(plugin, name)) and not _distribution_version(
            name
        ):
            raise InputError(
                f"The {kind} {plugin.name!r} names {name!r} among its `packages`, but that is not "
                "installed. Give the name that pip knows it by."
            )


def _is_a_solver(backend: Any, name: str) -> bool:
    """A backend has always been free to name a module or a program that pip does not know."""
    with suppress(ImportError, ValueError):
        if name in backend.programs or find_spec(name):
            return True
    return shutil.which(name) is not None


def _declared_files(plugin: Any) -> dict[str, list[Path]]:
    """By names that hold no folder of this machine, and that no two plugins share."""
    found = defaultdict(list)
    for file in getattr(plugin, "files", ()):
        kind = str(kind_of(plugin))
        path = registry().folders.get((kind, plugin.name), Path()) / file
        found[f"{printable(path.name)} of {kind} {plugin.name}"].append(path)
    return found


def _hash_of(paths: list[Path]) -> str | None:
    """Of files, and of all that is in folders but Python's bytecode. None if one is absent."""
    whole = hashlib.sha256()
    try:
        for path in paths:
            inside = (it for it in path.rglob("*") if "__pycache__" not in it.parts)
            for file in sorted(filter(Path.is_file, inside)) if path.is_dir() else [path]:
                whole.update(os.fsencode(file.relative_to(path).as_posix()))
                with file.open("rb") as stream:
                    whole.update(hashlib.file_digest(stream, "sha256").digest())
    except OSError:
        return None
    return whole.hexdigest()[:DIGEST_LENGTH]


def _distribution_version(name: str) -> str | None:
    with suppress(metadata.PackageNotFoundError, ValueError):
        return metadata.version(name)
    return None
