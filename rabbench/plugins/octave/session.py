"""An Octave process, and the calls that it answers.

A request is an expression, and an array `numbers` from which the expression takes its matrices, so
that no digit is lost. A reply is an array too: 0, the value's dimensions and its real and imaginary
parts, or 1 and the characters of an error. Each goes after its length, down a pipe of its own, so
Octave is free to print.
"""

import os
import random
import shutil
import subprocess
import sys
import weakref
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import fields
from pathlib import Path
from typing import IO, Any

import numpy as np

from rabbench.base.errors import InputError
from rabbench.base.linalg import Complex, Real
from rabbench.model.contracts.backend import Options
from rabbench.model.contracts.method import Observation

_HERE = Path(__file__).parent
_FLAGS = ("--quiet", "--norc", "--no-history", "--no-line-editing", "--no-window-system")
_STANDARD_ERROR = 2
_OUT_OF_MEMORY = "Octave:bad-alloc"


class OctaveError(RuntimeError):
    """Octave's own message, with the line that raised it."""


class Session:
    """Octave, at work in `folder`. It ends when this object is closed or dropped."""

    def __init__(self, folder: Path) -> None:
        program, self._folder = _program(), folder
        their_requests, requests = os.pipe()
        replies, their_replies = os.pipe()
        self._requests, self._replies = os.fdopen(requests, "wb"), os.fdopen(replies, "rb")
        serve = f"rabbench_serve('/dev/fd/{their_requests}', '/dev/fd/{their_replies}')"
        try:
            self._process = subprocess.Popen(
                [program, *_FLAGS, "--path", _HERE, "--eval", serve],
                cwd=folder,
                stdin=subprocess.DEVNULL,
                stdout=_STANDARD_ERROR,
                pass_fds=(their_requests, their_replies),
            )
        finally:
            os.close(their_requests)
            os.close(their_replies)
        self._owner = os.getpid()
        self.close = weakref.finalize(
            self, _end, self._owner, self._process, self._requests, self._replies
        )

    @property
    def is_open(self) -> bool:
        """Whether it can take a call. A fork must not share its parent's Octave."""
        return self.close.alive and self._owner == os.getpid()

    def check(self, function: str) -> None:
        """Have Octave read a function without running it."""
        self._evaluate(f"nargin({_Writer().write(function)})", [])

    def weights(self, function: str, observation: Observation, options: Options) -> Complex | None:
        """What a function returns, or None for the empty matrix."""
        writer = _Writer()
        # Whatever seeds Python's generator, as a board does before each run, seeds Octave's too.
        seed = random.getrandbits(31)
        arguments = map(writer.write, (function, seed, _as_struct(observation), options))
        found = self._evaluate(f"rabbench_weights({', '.join(arguments)})", writer.numbers)
        return found if found.size else None

    def _evaluate(self, expression: str, numbers: list[Real]) -> Complex:
        try:
            reply = self._exchange(expression.encode(), np.concatenate([[], *numbers]))
        except (EOFError, BrokenPipeError):
            with suppress(subprocess.TimeoutExpired):
                self._process.wait(timeout=1)
            self.close()
            raise OctaveError(f"Octave ended with status {self._process.returncode}") from None
        except BaseException:
            # After Ctrl-C, the reply that is still to come would be taken for the next call's.
            self.close()
            raise
        if reply[0]:
            raise self._error(bytes(reply[1:].astype(int).astype(np.uint8)))
        shape, parts = np.split(reply[2:], [int(reply[1])])
        values = parts.reshape(2, -1).T.copy().view(complex)
        return values.reshape(shape.astype(int), order="F")

    def _exchange(self, expression: bytes, numbers: Real) -> Real:
        for count, data in ((len(expression), expression), (len(numbers), numbers.tobytes())):
            self._requests.write(np.float64(count).tobytes() + data)
        self._requests.flush()
        return self._read(int(self._read(1)[0]))

    def _read(self, count: int) -> Real:
        if len(data := self._replies.read(8 * count)) < 8 * count:
            raise EOFError
        return np.frombuffer(data)

    def _error(self, report: bytes) -> Exception:
        folder = f"{self._folder.resolve()}{os.sep}"
        identifier, *frames, message = report.decode(errors="replace").split("\0")
        calls = [frame.partition(f" {folder}") for frame in frames]
        # A call that fails before its first line, as with too many inputs, is at line -1.
        places = dict.fromkeys(
            file if line == "-1" else f"{file}, line {line}" for line, _, file in calls if file
        )
        text = " ".join(message.replace(folder, "").split())
        if places:
            text += f" (in {', called from '.join(places)})"
        return MemoryError(text) if identifier == _OUT_OF_MEMORY else OctaveError(text)


class _Writer:
    """Writes values as Octave expressions. Matrices go into `numbers`."""

    def __init__(self) -> None:
        self.numbers: list[Real] = []

    def write(self, value: Any) -> str:
        if value is None:
            return "[]"
        if isinstance(value, bool):
            return str(value).lower()
        if isinstance(value, str):
            # All but a plain word is escaped, so a user's text cannot become code.
            is_word = value.isascii() and value.isidentifier()
            text = value if is_word else "".join(f"\\{byte:03o}" for byte in os.fsencode(value))
            return f'"{text}"'
        if isinstance(value, Mapping):
            pairs = (f"{self.write(key)}, {self.write(each)}" for key, each in value.items())
            return f"struct({', '.join(pairs)})"
        if isinstance(value, tuple):
            return f"[{', '.join(map(self.write, value))}]"
        if isinstance(value, int | float) or np.ndim(value) == 0:
            return repr(float(value))
        if np.iscomplexobj(value):
            return f"complex({self.write(np.real(value))}, {self.write(np.imag(value))})"
        start = sum(map(len, self.numbers))
        self.numbers.append(np.ravel(value, order="F"))
        return f"reshape(numbers({start + 1}:{start + np.size(value)}), {len(value)}, [])"


def _as_struct(observation: Observation) -> dict[str, Any]:
    """Vectors become columns, and directions rows. rabbench_serve.m adds the steering handles."""
    array = observation.array
    geometry = {name: getattr(array, name) for name in ("positions", "sensors")}
    return {
        **{each.name: getattr(observation, each.name) for each in fields(Observation)},
        **geometry,
        "array": geometry | {it: getattr(array, it) for it in ("is_line", "kind", "aperture")},
    }


def _program() -> str:
    if sys.platform == "win32":
        raise InputError("A method in a .m file needs Linux or macOS. On Windows, use WSL.")
    if program := shutil.which("octave-cli") or shutil.which("octave"):
        return program
    raise InputError(
        "A method in a .m file needs GNU Octave, and there is no `octave` on the PATH. Install it "
        "with `apt-get install octave` or `brew install octave`, or from https://octave.org."
    )


def _end(owner: int, process: subprocess.Popen[bytes], *pipes: IO[bytes]) -> None:
    if owner == os.getpid():
        process.kill()
        process.wait()
    for pipe in pipes:
        with suppress(OSError):
            pipe.close()
