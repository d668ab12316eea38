"""Checks on where a command will write, made before it does any work."""

import os
from collections.abc import Collection, Iterable
from pathlib import Path

from rabbench.base.errors import InputError


def require_output(
    option: str, path: Path, suffixes: Collection[str], taken: Iterable[Path]
) -> None:
    """Refuse a file that cannot be written, is of the wrong kind, or is a `taken` input."""
    if any(path.exists() and other.exists() and path.samefile(other) for other in taken):
        raise InputError(f"{option} {path} would overwrite an input. Choose another name.")
    if path.is_dir():
        raise InputError(f"{option} {path} is a folder. Give a file's name.")
    if path.suffix.lower() not in suffixes:
        raise InputError(f"{option} {path} must end in {' or '.join(suffixes)}.")
    if not path.parent.is_dir():
        raise InputError(f"{option} {path}: there is no folder {path.parent}.")
    require_folder(option, path.parent)


def require_folder(option: str, path: Path) -> None:
    """Refuse a folder that can be neither written to nor made."""
    nearest = next(folder for folder in (path, *path.absolute().parents) if os.path.lexists(folder))
    if not nearest.is_dir():
        raise InputError(f"{option}: {nearest} is not a folder.")
    if not os.access(nearest, os.W_OK | os.X_OK):
        raise InputError(f"{option}: the folder {nearest} cannot be written to.")
