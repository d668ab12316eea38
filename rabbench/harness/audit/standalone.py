"""Copies functions, with all that they use, into the text of a script that needs no rabbench."""

import __future__

import dis
import inspect
import math
import sys
from collections.abc import Callable, Iterator
from enum import Enum
from itertools import accumulate
from types import CodeType, ModuleType
from typing import Any

from rabbench.base.errors import InputError

_WIDTH = 100


def standalone_source(*functions: Callable[..., Any]) -> str:
    """The imports, and then each definition after those that it uses.

    What a function's own file or rabbench defines is copied, and anything else is imported.
    """
    script = _Script()
    for function in functions:
        if not inspect.isfunction(function):
            raise InputError(f"{function!r} is not a plain function")
        script.add(function.__name__, function, function.__module__)
    imports = sorted(script.imports, key=lambda line: (line.startswith("from"), line))
    return "\n\n\n".join(["\n".join(imports), *script.definitions])


class _Script:
    def __init__(self) -> None:
        self.imports: set[str] = set()
        self.definitions: list[str] = []
        self._meanings: dict[str, object] = {}

    def add(self, name: str, value: Any, home: str) -> None:
        """Make `name` mean `value`, as it does in the module `home`."""
        if name in self._meanings:
            if self._meanings[name] is not value:
                raise InputError(f"the script would have two things called {name}: rename yours")
            return
        self._meanings[name] = value
        module = getattr(value, "__module__", None) or ""
        if isinstance(value, ModuleType):
            _refuse_ours(value.__name__)
            self.imports.add(f"import {_as(value.__name__, name)}")
        elif not callable(value):
            self.definitions.append(f"{name} = {self._literal(name, value, home)}")
        elif module == home or _is_ours(module):
            self._copy(name, value)
        else:
            self.imports.add(_import_of(name, value))

    def _copy(self, name: str, value: Any) -> None:
        try:
            if getattr(value, "__qualname__", None) != name or not name.isidentifier():
                raise TypeError
            source = inspect.getsource(value)
        except (OSError, TypeError):
            raise InputError(f"{name} is not defined at the top level of a file") from None
        unwrapped = inspect.unwrap(value)
        known = getattr(unwrapped, "__globals__", None) or vars(sys.modules[value.__module__])
        # In the script, annotations are never evaluated, so what they name is not needed.
        code = compile(source, name, "exec", __future__.annotations.compiler_flag)
        steps = list(_instructions(code))
        attributes = {step.argval for step in steps if step.opname in ("LOAD_ATTR", "LOAD_METHOD")}
        for step in steps:
            used = step.argval
            if step.opname == "IMPORT_NAME":
                _refuse_ours(used)
            elif step.opname in ("LOAD_GLOBAL", "LOAD_NAME") and used in known and used[:2] != "__":
                self.add(used, known[used], value.__module__)
                self.imports.update(_submodule_imports(used, known[used], attributes))
        self.definitions.append(source.rstrip())

    def _literal(self, name: str, value: object, home: str) -> str:
        def spelt(part: object) -> str:
            return self._literal(name, part, home)

        if isinstance(value, Enum):
            self.add(type(value).__name__, type(value), home)
            return f"{type(value).__name__}.{value.name}"
        if type(value) is float and not math.isfinite(value):
            return f"float('{value}')"
        if value is None or type(value) in (bool, int, float, str, bytes):
            return repr(value)
        if type(value) is dict:
            parts, ends = [f"{spelt(key)}: {spelt(part)}" for key, part in value.items()], "{}"
        elif isinstance(value, tuple | list) and type(value) in (tuple, list):
            parts, ends = [*map(spelt, value)], "()" if type(value) is tuple else "[]"
        elif isinstance(value, set | frozenset):
            return f"{type(value).__name__}({spelt(sorted(value, key=repr))})"
        else:
            raise InputError(f"{name} is not plain data: make it inside the function")
        if len(parts) > 1 and len(name) + len(line := ", ".join(parts)) < _WIDTH - 5:
            return ends[0] + line + ends[1]
        return ends[0] + "".join(f"\n    {part}," for part in parts) + "\n" + ends[1]


def _instructions(code: CodeType) -> Iterator[dis.Instruction]:
    yield from dis.get_instructions(code)
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _instructions(constant)


def _import_of(name: str, value: Any) -> str:
    """From the outermost package that has it, since the modules inside move between versions."""
    parts = (getattr(value, "__module__", None) or "").split(".")
    original = getattr(value, "__name__", name)
    for module in accumulate(parts, lambda outer, inner: f"{outer}.{inner}"):
        if getattr(sys.modules.get(module), original, None) is value:
            return f"from {module} import {_as(original, name)}"
    raise InputError(f"it is not clear where {name} comes from: import it inside the function")


def _submodule_imports(name: str, value: object, attributes: set[str]) -> Iterator[str]:
    """`import a.b` binds the name a, and `import a` alone may leave out a.b."""
    if isinstance(value, ModuleType) and value.__name__ == name:
        yield from (f"import {name}.{it}" for it in attributes if f"{name}.{it}" in sys.modules)


def _as(original: str, name: str) -> str:
    return name if name == original else f"{original} as {name}"


def _is_ours(module: str) -> bool:
    return module.partition(".")[0] == __name__.partition(".")[0]


def _refuse_ours(module: str) -> None:
    if _is_ours(module):
        raise InputError(f"it imports {module}: import the names it needs at the top of its file")
