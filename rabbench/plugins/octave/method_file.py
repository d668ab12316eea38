"""A method in a .m file: the code and data that it uses, and the plugin that runs it.

What a file uses is told from its text, with no parser. In doubt a file counts, since a row that is
run again for nothing does less harm than one that should have been.
"""

import os
import re
import shutil
import tempfile
import threading
import uuid
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Self

from rabbench.base.errors import InputError
from rabbench.base.linalg import Complex
from rabbench.base.text import printable
from rabbench.model.contracts.backend import Options
from rabbench.model.contracts.method import Method, Observation
from rabbench.plugins.octave.session import OctaveError, Session
from rabbench.plugins.registry import Origin, Registry, code_version

_CHOICE = re.compile(r"\s*(.*\.[mM])\s*(\[[^\[\]]*\])?\s*", re.DOTALL)
_NAME = re.compile(r"[A-Za-z]\w*", re.ASCII)
_COMMENT = re.compile(r"^\s*[%#]\{\s*$(?s:.*?)^\s*[%#]\}\s*$|^[ \t]*[%#].*|%[^'\"\n]*$", re.M)
_SIGNATURE = re.compile(r"\W*function\b[^(]*\(?\s*(\w*)")
_COMPUTED_CALL = re.compile(r"\b(eval|evalc|evalin)\b|\b(feval|str2func)\s*\(\s*[^'\"@\s]")
_QUOTED = re.compile(r"(?=['\"]([^'\"\n]+)['\"])")
_LOADED = re.compile(r"\bload\s+(?:-\S+\s+)*([^\s;,(]+)")
_READS = re.compile(r"\b(load|importdata|\w*read\w*)\b")
_WRITES = re.compile(r"\b(save|diary|\w*write\w*)\b|\bfopen\b.*['\"][wa][bt+]*['\"]")


def split_choice(choice: object) -> tuple[Path, str] | None:
    """The file and the bracketed options of a choice such as "mine.m[level=3]", if it is one."""
    if isinstance(choice, str | os.PathLike) and (match := _CHOICE.fullmatch(os.fspath(choice))):
        return Path(match[1]), match[2] or ""
    return None


@dataclass(frozen=True)
class MethodFile:
    """A function at the absolute `path`, with the `code` and the `data` beside it that it uses.

    `code` has each file's content as it was read, by its path from the function's folder.
    """

    name: str
    path: str
    code: Mapping[str, bytes] = field(repr=False)
    data: tuple[str, ...]
    reading: str = field(default_factory=lambda: uuid.uuid4().hex)

    @classmethod
    def read(cls, path: Path) -> Self:
        """Read the files, and have Octave look for a syntax error. Nothing is run."""
        shown, path = printable(str(path)), path.absolute()
        try:
            code = _code_used_by(path)
        except OSError as error:
            unread = printable(str(error.filename))
            raise InputError(f"Cannot read {unread}: {error.strerror}.") from None
        if not _NAME.fullmatch(path.stem) or path.suffix != ".m":
            raise InputError(
                f"Octave cannot call {shown}. Rename it, with a letter first, then only letters, "
                "digits and _, and then .m."
            )
        if not _SIGNATURE.match(_text(code[path.name])):
            raise InputError(
                f"{shown} must be text that begins: function w = {path.stem}(observation, options)"
            )
        try:
            Session(path.parent).check(path.stem)
        except OctaveError as error:
            raise InputError(f"In {shown}: {printable(str(error))}") from None
        return cls(path.name, str(path), code, _data_used_by(code, path.parent))

    @property
    def origin(self) -> Origin:
        """The file's name, and a hash of its code."""
        return Origin(self.name, code_version(self.code[self.name], self.code))

    def add_to(self, found: Registry) -> None:
        """Register its method."""
        found.add("method", self.method(), self.origin, Path(self.path).parent)

    def method(self) -> Method:
        """The method, named after the file. It is given only the options that a user sets."""
        path = Path(self.path)
        return Method(
            path.stem,
            _Function(self),
            f"The function in {self.name}, run by GNU Octave.",
            options=dict.fromkeys(self._option_names()),
            files=[path.parent / name for name in self.data],
        )

    def _option_names(self) -> list[str]:
        """A function declares no options, but one that its code never names must be a slip."""
        signature = _SIGNATURE.match(_text(self.code[self.name]))
        observation = signature[1] if signature else ""
        text = "\n".join(map(_text, self.code.values()))
        members = re.findall(r"([\w.]+)\.([A-Za-z]\w*)", text, re.ASCII)
        names = {name for owner, name in members if owner.partition(".")[0] != observation}
        return sorted(names.union(filter(_NAME.fullmatch, _QUOTED.findall(text))))

    def folder_as_read(self) -> Path:
        """The file's folder or, if the code has been edited or is on another machine, a copy."""
        folder = Path(self.path).parent
        with suppress(OSError):
            if all(_content(folder / name) == content for name, content in self.code.items()):
                return folder
        # Workers are killed and cannot tidy up, so all those of one run share one copy.
        copy = Path(tempfile.gettempdir(), f"rabbench-{self.reading}")
        draft = Path(tempfile.mkdtemp(prefix="rabbench-"))
        for name in (*self.code, *filter(_is_inside, self.data)):
            (draft / name).parent.mkdir(parents=True, exist_ok=True)
            if name in self.code:
                (draft / name).write_bytes(self.code[name])
            else:
                (draft / name).symlink_to(folder / name)
        try:
            draft.rename(copy)
        except OSError:
            shutil.rmtree(draft)
        return copy


class _Function:
    """A method's `run`. Octave starts at the first call, and lives as long as this object."""

    def __init__(self, file: MethodFile) -> None:
        self._file, self._lock = file, threading.Lock()
        self._session: Session | None = None

    def __call__(self, observation: Observation, options: Options) -> Complex | None:
        chosen = {key: value for key, value in options.items() if value is not None}
        with self._lock:
            if not (self._session and self._session.is_open):
                self._session = Session(self._file.folder_as_read())
            return self._session.weights(Path(self._file.name).stem, observation, chosen)

    def __reduce__(self) -> tuple[Any, ...]:
        return _Function, (self._file,)


def _code_used_by(path: Path) -> dict[str, bytes]:
    """The file, and each file that it names, and so on. A computed name could be any of them."""
    folder, code = path.parent, {path.name: _content(path)}
    while True:
        text = "\n".join(map(_text, code.values()))
        words, is_computed = set(_NAME.findall(text)), _COMPUTED_CALL.search(text)
        found = {
            each.relative_to(folder).as_posix(): each
            for each in _on_the_path(folder, "addpath" in words)
            # A class's folder counts whole, as an operator calls a method without naming it.
            if is_computed or each.stem in words or each.parent.name.removeprefix("@") in words
            if each.is_file()
        }
        if found.keys() <= code.keys():
            return code
        code = {name: _content(each) for name, each in found.items()} | code


def _on_the_path(folder: Path, adds_folders: bool) -> Iterator[Path]:
    patterns = ("**/*.m",) if adds_folders else ("*.m", "private/*.m", "[+@]*/**/*.m")
    for pattern in patterns:
        yield from folder.glob(pattern)


def _data_used_by(code: Mapping[str, bytes], folder: Path) -> tuple[str, ...]:
    """The files that the code reads by name, or names inside its folder, and never writes."""
    read: set[str] = set()
    written: set[str] = set()
    text = "\n".join(map(_text, code.values()))
    for line in re.split(r"[;\n]", text):
        names = [*_QUOTED.findall(line), *_LOADED.findall(line)]
        names = [it for it in names if _is_inside(it) or _READS.search(line)]
        # As in fullfile(here, 'data', 'net.mat').
        names += [f"{first}/{second}" for first in names for second in names]
        (written if _WRITES.search(line) else read).update(names, (f"{it}.mat" for it in names))
    read.update(f"{word}.{kind}" for word in _NAME.findall(text) for kind in ("mex", "oct"))
    paths = {os.path.normpath(name) for name in read - written} - code.keys()
    # Path.is_file would raise for a quoted sentence that is too long to be a file's name.
    return tuple(sorted(name for name in paths if os.path.isfile(folder / name)))  # noqa: PTH113


def _is_inside(name: str) -> bool:
    return not os.path.normpath(name).startswith(("/", ".."))


def _content(path: Path) -> bytes:
    return path.read_bytes().replace(b"\r\n", b"\n").replace(b"\r", b"\n")


def _text(content: bytes) -> str:
    """The code without its comments, which are often in a local encoding."""
    return _COMMENT.sub("", content.decode("utf-8-sig", errors="replace"))
