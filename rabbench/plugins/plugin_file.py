"""A plugin in one Python file. Its text travels with it, so a worker needs no copy of the file."""

import re
import sys
import traceback
import uuid
from contextlib import redirect_stdout
from dataclasses import dataclass, field
from importlib.util import decode_source
from pathlib import Path
from types import CodeType, ModuleType

from rabbench.base.errors import InputError
from rabbench.base.text import printable
from rabbench.plugins.kinds import KINDS, kind_of
from rabbench.plugins.neighbours import Neighbours, show_in_tracebacks
from rabbench.plugins.registry import Origin, Registry, code_version


@dataclass(frozen=True)
class PluginFile:
    """The `source` of a file called `name`, which was read from the absolute `path`."""

    name: str
    path: str
    source: str
    neighbours: Neighbours
    reading: str = field(default_factory=lambda: uuid.uuid4().hex)

    @classmethod
    def read(cls, path: Path) -> "PluginFile":
        """Read a file without running it. Its line ends do not matter."""
        shown = printable(str(path))
        if path.suffix.lower() != ".py" or path.is_dir():
            raise InputError(f"A plugin file is one file, such as mine.py or mine.m, not {shown}.")
        try:
            source = decode_source(path.read_bytes())
        except OSError as error:
            raise InputError(f"Cannot read the plugin file {shown}: {error.strerror}.") from None
        except (SyntaxError, ValueError, LookupError):
            source = "\0"
        if "\0" in source:
            raise InputError(f"The plugin file {shown} is not UTF-8 text. Save it as UTF-8.")
        try:
            neighbours = Neighbours(path.absolute(), source)
        except OSError as error:
            raise InputError(f"Cannot read what {shown} imports: {printable(str(error))}") from None
        return cls(printable(path.name), str(path.absolute()), source, neighbours)

    @property
    def origin(self) -> Origin:
        """The file's name, and a hash of its code. It is final once the file has been loaded."""
        return Origin(self.name, code_version(self.source.encode(), self.neighbours.sources))

    def add_to(self, found: Registry) -> None:
        """Run the file and register its plugins. Raises `InputError` if there are none."""
        module, before = self._module(), len(found.origins) + len(found.failures)
        found.load(self.name, lambda: module, self.origin)
        self.neighbours.sealed = True
        # A hook may have imported more.
        found.origins |= {
            key: self.origin for key, it in found.origins.items() if it.package == self.name
        }
        if len(found.origins) + len(found.failures) == before:
            raise InputError(f"The plugin file {self.name} registers nothing. {_cure(module)}")

    def _module(self) -> ModuleType:
        """Each reading runs the file once, since the data that it loads may have changed."""
        # The hash keeps the file from hiding a real module, or an earlier version of itself.
        stem = re.sub(r"\W", "_", self.name.rpartition(".")[0])
        name = f"rabbench_plugin_{stem}_{code_version(self.source.encode(), {})}"
        if getattr(sys.modules.get(name), "__reading__", None) == self.reading:
            return sys.modules[name]
        code = self._compiled()
        show_in_tracebacks(self.path, self.source)
        # Dataclasses and pickle look a module up by its name.
        module = sys.modules[name] = ModuleType(name)
        vars(module).update(__file__=self.path, __reading__=self.reading)
        self.neighbours.install(module)
        try:
            with redirect_stdout(sys.stderr):
                exec(code, vars(module))
        except BaseException as error:
            del sys.modules[name]
            if isinstance(error, KeyboardInterrupt):
                raise
            raise self._failure(error) from error
        return module

    def _compiled(self) -> CodeType:
        try:
            return compile(self.source, self.path, "exec", dont_inherit=True)
        except SyntaxError as error:
            raise self._error(error.lineno, f"{type(error).__name__}: {error.msg}") from None
        except (RecursionError, MemoryError):
            raise self._error(None, "It is nested too deeply for Python to read.") from None

    def _failure(self, error: BaseException) -> InputError:
        """At the file's own line, and also at a neighbour's if the fault lies there."""
        frames = traceback.extract_tb(error.__traceback__)
        lines = [frame.lineno for frame in frames if frame.filename == self.path]
        reason = f"{type(error).__name__}: {error}".replace(f"{self.neighbours.package}.", "")
        beside = {str(Path(self.path).parent / name): name for name in self.neighbours.sources}
        if inner := [frame for frame in frames if frame.filename in beside]:
            reason += f" ({beside[inner[-1].filename]}, line {inner[-1].lineno})"
        return self._error(lines[-1] if lines else None, reason)

    def _error(self, line: int | None, reason: str) -> InputError:
        if not line:
            return InputError(f"In the plugin file {self.name}: {printable(reason)}")
        text = "".join(self.source.split("\n")[line - 1 : line]).strip()[:200]
        return InputError(
            f"In the plugin file {self.name}, line {line}: {printable(reason)}\n"
            f"    {printable(text)}"
        )


def _cure(module: ModuleType) -> str:
    """What to write, judged from what the file does define."""
    for hook in (f"rabbench_{kind}s" for kind in KINDS):
        if hook in vars(module):
            if hasattr(vars(module)[hook], "rabbench_impl"):
                return f"Its {hook} must return a list of at least one plugin."
            return f"Put @hookimpl, from rabbench.plugin, on the line above `def {hook}`."
    defined = ((kind_of(value), name) for name, value in vars(module).items())
    kind, item = next(
        ((kind, name) for kind, name in defined if kind), ("backend", 'Backend("mine", solve)')
    )
    return (
        "Add a hook that returns what it offers, such as:\n\n"
        f"    from rabbench.plugin import {KINDS[kind].__name__}, hookimpl\n\n"
        f"    @hookimpl\n    def rabbench_{kind}s():\n        return [{item}]\n\n"
        f"The hooks are {', '.join(f'rabbench_{each}s' for each in KINDS)}."
    )
