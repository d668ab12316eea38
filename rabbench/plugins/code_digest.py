"""A hash of an object's code and data that comes out the same in the next process.

A pickle will not do: it holds line numbers, a notebook cell's temporary file name, and sets in an
order that changes from run to run.

Results folders store these hashes, so rabbench's own changes must not reach them. `released.json`
fixes the hash of each public function and class, wherever it moves and whatever arguments it gains.
It lists each class's fields too: one that was added since counts only where a user has set it.
"""

import copyreg
import hashlib
import site
import sys
import sysconfig
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import MISSING, fields
from functools import cache
from types import CodeType, FunctionType, MappingProxyType, ModuleType
from typing import Any

import numpy as np

from rabbench.plugins.kinds import RELEASED

_PLAIN = (type(None), type(...), bool, int, float, complex, str, bytes)
# What Python keeps in a class for its own purposes.
_BOOKKEEPING = {"__dict__", "__weakref__", "__firstlineno__", "__slotnames__", "_abc_impl"}


def code_digest(value: object) -> str:
    """The SHA-256 of a value, and of the user's functions, classes and variables that it reaches.

    What an installed package defines counts by its name alone.
    """
    return _Hasher().digest(value).hex()


class _Hasher:
    def __init__(self) -> None:
        # Each object is kept beside its digest, so that its id is not given to another.
        self._seen: dict[int, tuple[object, bytes]] = {}

    def digest(self, value: Any) -> bytes:
        if type(value) in _PLAIN:
            return hashlib.sha256(value if type(value) is bytes else ascii(value).encode()).digest()
        if released := _as_released(value):
            return bytes.fromhex(released["digest"])
        if id(value) not in self._seen:
            self._seen[id(value)] = (value, b"an object that holds itself")
            parts = [self.digest(part) for part in _parts(value)]
            if isinstance(value, set | frozenset):
                parts.sort()
            whole = hashlib.sha256(b"".join([type(value).__name__.encode(), *parts]))
            self._seen[id(value)] = (value, whole.digest())
        return self._seen[id(value)][1]


def _parts(value: Any) -> Any:
    """The values that decide how this one behaves."""
    if type(value) in (tuple, list, set, frozenset):
        return value
    if type(value) in (dict, MappingProxyType):
        return value.items()
    if type(value) is np.ndarray and not value.dtype.hasobject:
        return str(value.dtype), value.shape, value.tobytes()
    if isinstance(value, ModuleType):
        return [value.__name__]
    if isinstance(value, CodeType):
        return value.co_code, value.co_consts, value.co_names, value.co_varnames
    if isinstance(value, FunctionType):
        return _function_parts(value)
    if isinstance(value, type):
        if _is_installed(value.__module__):
            return value.__module__, value.__qualname__
        members = [item for item in vars(value).items() if item[0] not in _BOOKKEEPING]
        return value.__qualname__, value.__bases__, members
    if isinstance(value, property):
        return value.fget, value.fset
    # A decorated function, such as a cached or a compiled one.
    if wrapped := getattr(value, "__wrapped__", None):
        return type(value), wrapped
    with suppress(TypeError):
        reducer = copyreg.dispatch_table.get(type(value))
        reduced = reducer(value) if reducer else value.__reduce_ex__(4)
        parts: list[Any] = [list(it) if isinstance(it, Iterator) else it for it in reduced]
        if unset := _unset_new_fields(value):
            parts[2] = {name: it for name, it in parts[2].items() if name not in unset}
        return parts
    return [type(value)]


def _as_released(value: object) -> dict[str, Any]:
    """What `released.json` says of a function or a class, if anything."""
    if isinstance(value, type | FunctionType) and str(value.__module__).startswith("rabbench."):
        return RELEASED["code"].get(value.__qualname__, {})
    return {}


def _unset_new_fields(value: object) -> set[str]:
    unset = set()
    for cls in type(value).__mro__:
        known = _as_released(cls).get("fields")
        for new in (it for it in fields(cls) if it.name not in known) if known else ():
            default = new.default if new.default_factory is MISSING else new.default_factory()
            if code_digest(getattr(value, new.name, default)) == code_digest(default):
                unset.add(new.name)
    return unset


def _function_parts(function: FunctionType) -> Iterator[object]:
    for cell in function.__closure__ or ():
        with suppress(ValueError):  # The variable has no value yet.
            yield cell.cell_contents
    yield function.__defaults__, function.__kwdefaults__
    if _is_installed(function.__globals__.get("__name__", "")):
        yield function.__module__, function.__qualname__
        return
    yield function.__code__
    names = sorted(set(_names_in(function.__code__)))
    for name in filter(function.__globals__.__contains__, names):
        used = function.__globals__[name]
        yield name, used
        if isinstance(used, ModuleType) and not _is_installed(used.__name__):
            yield [vars(used).get(attribute) for attribute in names]


def _names_in(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names_in(constant)


def _is_installed(module: str) -> bool:
    package = module.partition(".")[0]
    if package == "__main__":
        return False
    if package == "rabbench" or package in sys.stdlib_module_names:
        return True
    path = getattr(sys.modules.get(module), "__file__", None) or ""
    return path.startswith(package_folders())


@cache
def package_folders() -> tuple[str, ...]:
    """Where pip installs packages."""
    return (sysconfig.get_path("purelib"), *site.getsitepackages(), site.getusersitepackages())
