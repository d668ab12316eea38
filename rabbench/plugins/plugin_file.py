"""A plugin in one Python file. Its text travels with it, so a worker needs no copy of the file."""

import hashlib
import linecache
import re
import sys
import traceback
from contextlib import redirect_stdout
from dataclasses import dataclass
from importlib.util import decode_source
from pathlib import Path
from types import CodeType, ModuleType

from rabbench.base.errors import InputError
from rabbench.base.text import printable
from rabbench.plugins.kinds import KINDS, kind_of
from rabbench.plugins.registry import DIGEST_LENGTH, Origin, Registry


@dataclass(frozen=True)
class PluginFile:
    """The `source` of a file called `name`, which was read from the absolute `path`."""

    name: str
    path: str
    source: str

    @classmethod
    def read(cls, path: Path) -> "PluginFile":
        """Read a file without running it. Its line ends do not matter."""
        shown = printable(str(path))
        if path.suffix.lower() != ".py" or path.is_dir():
            raise InputError(f"A plugin file is one Python file, such as mine.py, not {shown}.")
        try:
            source = decode_source(path.read_bytes())
        except OSError as error:
            raise InputError(f"Cannot read the plugin file {shown}: {error.strerror}.") from None
        except (SyntaxError, ValueError, LookupError):
            source = "\0"
        if "\0" in source:
            raise InputError(f"The plugin file {shown} is not UTF-8 text. Save it as UTF-8.")
        return cls(printable(path.name), str(path.absolute()), source)

    @property
    def origin(self) -> Origin:
        """The file's name, and a hash of its content."""
        return Origin(self.name, hashlib.sha256(self.source.encode()).hexdigest()[:DIGEST_LENGTH])

    def add_to(self, found: Registry) -> None:
        """Run the file and register its plugins. Raises `InputError` if there are none."""
        module, before = self._module(), len(found.origins) + len(found.failures)
        found.load(self.name, lambda: module, self.origin)
        if len(found.origins) + len(found.failures) == before:
            raise InputError(f"The plugin file {self.name} registers nothing. {_cure(module)}")

    def _module(self) -> ModuleType:
        # The hash keeps the file from hiding a real module, or an earlier version of itself.
        stem = re.sub(r"\W", "_", self.name.rpartition(".")[0])
        name = f"rabbench_plugin_{stem}_{self.origin.version}"
        if name in sys.modules:
            return sys.modules[name]
        code = self._compiled()
        # Tracebacks then show the lines that ran, even where the file is absent or has changed.
        linecache.cache[self.path] = (0, None, self.source.splitlines(keepends=True), self.path)
        # Dataclasses and pickle look a module up by its name.
        module = sys.modules[name] = ModuleType(name)
        module.__file__ = self.path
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
        frames = traceback.extract_tb(error.__traceback__)
        lines = [frame.lineno for frame in frames if frame.filename == self.path]
        reason = f"{type(error).__name__}: {error}"
        missing = error.name if isinstance(error, ModuleNotFoundError) else None
        if missing and (Path(self.path).parent / f"{missing}.py").is_file():
            reason += f". A plugin file stands alone: copy what it needs from {missing}.py into it."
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
