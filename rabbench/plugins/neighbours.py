"""The modules beside a plugin file, which it may import and which then count as its code.

They are read with the file and travel with it, so every worker runs the text that was hashed, and
never old bytecode. They are imported into a package of the file's own, so that two plugins can each
have a `helpers.py`.
"""

import ast
import builtins
import hashlib
import importlib
import linecache
import sys
import traceback
from collections.abc import Iterator, Sequence
from contextlib import suppress
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import EXTENSION_SUFFIXES, ModuleSpec, PathFinder
from importlib.util import decode_source, resolve_name, spec_from_file_location
from pathlib import Path
from types import ModuleType
from typing import Any

from rabbench.plugins.code_digest import package_folders

_ENDINGS = ("/__init__.py", *EXTENSION_SUFFIXES, ".py")
# The plain names under which neighbours stand in `sys.modules`, for pickle and `import_module`.
_aliases: set[str] = set()


def forget_aliases() -> None:
    """Free the plain names, which may mean other modules to the next plugin."""
    for name in list(_aliases):
        _aliases.discard(name)
        sys.modules.pop(name, None)


class Neighbours(MetaPathFinder, Loader):
    """The modules that the file at `path` imports, as `sources` by their paths from its folder.

    Import statements are found in the text, so one inside a function counts before it has run. A
    computed name is found when it is imported, until the file has been loaded and this is `sealed`.
    """

    def __init__(self, path: Path, source: str) -> None:
        self.path = path
        self.package = f"rabbench_beside_{hashlib.sha256(bytes(path)).hexdigest()[:12]}"
        self.sources: dict[str, bytes] = {}
        self.sealed = False
        # A file called scs.py that imports scs does not mean itself.
        for name in _imports(source, self.package, self.package):
            if name.partition(".")[0] != path.stem:
                self._read(name)

    def install(self, module: ModuleType) -> None:
        """Serve the file's module, in place of any earlier reading of the same file."""
        forget_aliases()
        others = [it for it in sys.meta_path if getattr(it, "package", None) != self.package]
        sys.meta_path[:] = [self, *others]
        for name in list(sys.modules):
            if name.partition(".")[0] == self.package:
                del sys.modules[name]
        module.__package__ = self.package
        self._take_over_imports(module)

    def find_spec(
        self, name: str, path: Sequence[str] | None = None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        """The import system's question, about a name in the package or a plain one."""
        package, _, inner = name.partition(".")
        if package != self.package:
            is_free = package != self.path.stem and (not inner or package in _aliases)
            is_ours = is_free and self._is_running() and self._has(name)
            return ModuleSpec(name, self) if is_ours else None
        if inner and not self._has(inner):
            return None
        folder = self.path.parent.joinpath(*inner.split("."))
        if not (file := self._file_of(inner)):
            spec = ModuleSpec(name, None, is_package=True)
            spec.submodule_search_locations = [str(folder)]
            return spec
        if not file.endswith(".py"):
            return spec_from_file_location(name, self.path.parent / file)
        inside = [str(folder)] if file.endswith("/__init__.py") else None
        return spec_from_file_location(
            name, self.path.parent / file, loader=self, submodule_search_locations=inside
        )

    def exec_module(self, module: ModuleType) -> None:
        """Run a neighbour, or let a plain name stand for one."""
        name = module.__name__
        package, _, inner = name.partition(".")
        if package != self.package:
            sys.modules[name] = importlib.import_module(f"{self.package}.{name}")
            _aliases.add(name)
            return
        source, path = self.sources[self._file_of(inner)], str(module.__file__)
        code = compile(source, path, "exec", dont_inherit=True)
        show_in_tracebacks(path, decode_source(source))
        self._take_over_imports(module)
        exec(code, vars(module))

    def _take_over_imports(self, module: ModuleType) -> None:
        vars(module)["__builtins__"] = vars(builtins) | {"__import__": self._import}

    def _import(
        self, name: str, globals: Any = None, locals: Any = None, fromlist: Any = (), level: int = 0
    ) -> ModuleType:
        top = name.partition(".")[0]
        # Pickle calls this with a list, and then looks for the plain name in `sys.modules`.
        if level or isinstance(fromlist, list) or not self._is_read(top):
            return builtins.__import__(name, globals, locals, fromlist, level)
        module = builtins.__import__(f"{self.package}.{name}", fromlist=fromlist)
        return module if fromlist else sys.modules[f"{self.package}.{top}"]

    def _is_running(self) -> bool:
        """Whether the file or a neighbour is among the callers."""
        imports = (frame.f_builtins.get("__import__") for frame, _ in traceback.walk_stack(None))
        return self._import in imports

    def _has(self, name: str) -> bool:
        if not self.sealed:
            self._read(name)
        elif not self._is_read(name) and (file := self._on_disk(name)):
            raise ImportError(
                f"{self.path.name} imports {file} by a computed name, so a change to it would go "
                f"unseen. Add files=[{file!r}] to the plugin.",
                name=name,
            )
        return self._is_read(name)

    def _file_of(self, name: str) -> str:
        files = (name.replace(".", "/") + ending for ending in _ENDINGS)
        return next(filter(self.sources.__contains__, files), "")

    def _is_read(self, name: str) -> bool:
        """A folder with no `__init__.py` is a package too, if a module in it was read."""
        inside = name.replace(".", "/") + "/"
        return bool(self._file_of(name)) or any(it.startswith(inside) for it in self.sources)

    def _on_disk(self, name: str) -> str:
        if not all(map(str.isidentifier, name.split("."))):
            return ""
        files = (name.replace(".", "/") + ending for ending in _ENDINGS)
        file = next((it for it in files if (self.path.parent / it).is_file()), "")
        return "" if file and _is_installed(name.partition(".")[0]) else file

    def _read(self, name: str) -> None:
        """Take in a module, the packages above it, and whatever they import."""
        parent = name.rpartition(".")[0]
        if parent:
            self._read(parent)
        if self._file_of(name) or not (file := self._on_disk(name)):
            return
        content = (self.path.parent / file).read_bytes()
        if not file.endswith(".py"):
            self.sources[file] = hashlib.sha256(content).digest()
            return
        self.sources[file] = content.replace(b"\r\n", b"\n")
        home = name if file.endswith("/__init__.py") else parent
        for each in _imports(content, f"{self.package}.{home}".rstrip("."), self.package):
            self._read(each)


def show_in_tracebacks(path: str, source: str) -> None:
    """Tracebacks then show the lines that ran, even where the file is absent or has changed."""
    linecache.cache[path] = (0, None, source.splitlines(keepends=True), path)


def _imports(source: str | bytes, home: str, root: str) -> Iterator[str]:
    """Every name that the code of a module in the package `home` may import, from `root` on."""
    try:
        tree = ast.parse(source)
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        return  # It is reported when the module is run.
    for node in ast.walk(tree):
        for name in _names_in(node):
            with suppress(ImportError):  # A relative name that leads out of the folder.
                yield resolve_name(name, home).removeprefix(root).removeprefix(".")


def _names_in(node: ast.AST) -> Iterator[str]:
    match node:
        case ast.Import(names):
            yield from (each.name for each in names)
        case ast.ImportFrom(module, names, level):
            start = "." * level + (f"{module}." if module else "")
            yield from (start + each.name for each in names)
        case ast.Call(
            ast.Name("import_module" | "__import__") | ast.Attribute(attr="import_module"),
            [ast.Constant(str(name)), *_],
        ):
            yield name
        case ast.keyword("files", ast.List(files) | ast.Tuple(files)):
            for file in files:
                if isinstance(file, ast.Constant) and str(file.value).endswith(".py"):
                    yield str(file.value).removesuffix(".py").replace("/", ".")


def _is_installed(name: str) -> bool:
    """A neighbour never hides such a module, which the plugin's libraries may need."""
    if name == "rabbench" or name in sys.stdlib_module_names:
        return True
    spec = PathFinder.find_spec(name, package_folders())
    return bool(spec and spec.origin)
