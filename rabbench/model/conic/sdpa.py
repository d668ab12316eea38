"""SDPA files, through which a solver in any language can take a program.

The sparse SDPA format states: minimise c·x subject to Σ xᵢFᵢ − F₀ ⪰ 0, where the matrices have real
blocks. That is the standard form with square blocks and no equalities.
"""

import re
import subprocess
import tempfile
import time
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from rabbench.base.linalg import Real
from rabbench.model.conic.cones import Indices, Layout
from rabbench.model.conic.program import ConicProgram
from rabbench.model.conic.standard import StandardForm, standard_form

_PROBLEM, _SOLUTION = "problem.dat-s", "solution.txt"
_ENTRIES_AT_ONCE = 2**16
# In CSDP's solution file, the first number on a line of the dual matrix.
_DUAL = 2
# SDPA's own defaults, but for the last lines: left alone, it prints only four digits of a solution.
_SDPA_PARAMETERS = "100 1e-7 1e2 2.0 -1e5 1e5 0.1 0.2 0.9 1e-7 %+.16e NOPRINT %+.16e %+.16e"


@dataclass(frozen=True, eq=False)
class SdpaRun:
    """What a solver left after `run_on_sdpa_file` ran it.

    Attributes
    ----------
    exit_code : int
        The solver's exit code.
    output : str
        All that it printed.
    x : float array or None
        Its solution, for `StandardForm.answer`. None if it wrote none.
    y : float array or None
        Its multipliers, for `StandardForm.answer`. None if it wrote none.
    started : float
        `time.perf_counter()` when it was started, for `StandardForm.answer`.
    """

    exit_code: int
    output: str
    x: Real | None
    y: Real | None
    started: float


def run_on_sdpa_file(
    form: StandardForm, command: Sequence[str], files: Mapping[str, str] | None = None
) -> SdpaRun:
    """Run a solver that is a separate program, in a temporary folder of its own.

    The solver finds the form in the file ``problem.dat-s``, and should write ``solution.txt`` in
    either of two formats:

    - CSDP's. The first line is x. Each later line "2 block row column value" is an entry in the
      upper triangle of the dual matrix, counted from 1. Lines that start with 1 are ignored.
    - SDPA's, in which x follows ``xVec =`` and the dual matrix ``yMat =``. SDPA prints only four
      digits by default, so the folder has a ``param.sdpa`` that asks for all. If you give your own,
      set its xPrint and YPrint to ``%+.16e``.

    Parameters
    ----------
    form : StandardForm
        The result of ``standard_form(program, equalities=False)``, in the default layout.
    command : sequence of str
        The solver and its arguments, such as ``["csdp", "problem.dat-s", "solution.txt"]``. No
        shell reads it. Give any other file by its full path.
    files : mapping of str to str, optional
        The names and texts of more files to put in the folder, such as the solver's parameters.

    Returns
    -------
    SdpaRun
        The exit code, the output and the solution.

    Raises
    ------
    ValueError
        If the form has equalities or another layout, or the solution file cannot be read.
    OSError
        If the solver cannot be started.
    """
    with tempfile.TemporaryDirectory(prefix="rabbench-") as name:
        folder = Path(name)
        with (folder / _PROBLEM).open("w", encoding="ascii") as file:
            file.writelines(sdpa_form_text(form))
        parameters = {"param.sdpa": _SDPA_PARAMETERS.replace(" ", "\n") + "\n"}
        for file_name, text in {**parameters, **(files or {})}.items():
            (folder / file_name).write_text(text, encoding="utf-8")
        started = time.perf_counter()
        done = subprocess.run(
            command,
            cwd=folder,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            errors="replace",
        )
        solution = folder / _SOLUTION
        text = solution.read_text("utf-8-sig", "replace") if solution.exists() else ""
    is_sdpas = re.search(r"SDPA|phase\.value|xVec", text)
    try:
        x, y = _sdpa_solution(form, text) if is_sdpas else _csdp_solution(form, text)
    except ValueError as error:
        raise ValueError(f"{_SOLUTION} is in neither CSDP's format nor SDPA's: {error}") from None
    return SdpaRun(done.returncode, done.stdout, x, y, started)


def sdpa_text(program: ConicProgram, comments: Iterable[str] = ()) -> Iterator[str]:
    """A program's file, in pieces. Its optimal value is the program's."""
    form = standard_form(program, equalities=False)
    if program.objective.constant or form.constant:
        raise ValueError("An SDPA file cannot state a constant in the objective.")
    yield from (f"* {comment}\n" for comment in comments)
    yield from sdpa_form_text(form)


def fits_sdpa_file(form: StandardForm) -> bool:
    """Whether it has square blocks and no equalities."""
    return form.layout == Layout.SQUARE and not form.zero


def _blocks(form: StandardForm) -> tuple[Indices, Indices]:
    """The order of each block, negative for the diagonal one, and the row at which it starts."""
    if not fits_sdpa_file(form):
        raise ValueError("An SDPA file needs standard_form(program, equalities=False).")
    orders = np.array([*([-form.nonnegative] if form.nonnegative else []), *form.real_blocks])
    lengths = np.where(orders < 0, -orders, orders**2)
    return orders, np.cumsum(lengths) - lengths


def sdpa_form_text(form: StandardForm) -> Iterator[str]:
    """A standard form's file, in pieces."""
    orders, starts = _blocks(form)
    yield f"{len(form.c)}\n{len(orders)}\n{' '.join(map(str, orders))}\n"
    yield " ".join(map(repr, (form.c + 0.0).tolist())) + "\n"
    (constant_rows,), entries = form.b.nonzero(), form.A.tocoo()
    for numbers, rows, values in (
        (0 * constant_rows, constant_rows, form.b[constant_rows]),
        (entries.col + 1, entries.row, entries.data),
    ):
        for first in range(0, len(rows), _ENTRIES_AT_ONCE):
            batch = slice(first, first + _ENTRIES_AT_ONCE)
            block = np.searchsorted(starts, rows[batch], side="right") - 1
            place, order = rows[batch] - starts[block], orders[block]
            i, j = np.where(order < 0, place, np.divmod(place, order))
            table = (numbers[batch], block + 1, i + 1, j + 1, -values[batch])
            lines = zip(*(column[i <= j].tolist() for column in table), strict=True)
            yield "".join(map("%d %d %d %d %r\n".__mod__, lines))


def _csdp_solution(form: StandardForm, text: str) -> tuple[Real | None, Real | None]:
    first, _, rest = text.strip().partition("\n")
    if not first:
        return None, None
    x, table = _numbers("x", first, len(form.c)), np.array(rest.split(), float)
    if len(table) % 5:
        raise ValueError("each line after the first must have five numbers")
    table = table.reshape(-1, 5)
    table = table[table[:, 0] == _DUAL]
    if not len(table):
        return x, None
    orders, starts = _blocks(form)
    block, i, j = places = np.nan_to_num(table[:, 1:4]).clip(0, len(form.b) + 1).astype(int).T - 1
    if places.min() < 0 or block.max() >= len(orders) or (places[1:] >= abs(orders[block])).any():
        raise ValueError("an entry lies outside the problem's blocks")
    y, order = np.zeros(len(form.b)), np.maximum(orders[block], 0)
    y[starts[block] + i * order + j] = y[starts[block] + j * order + i] = table[:, 4]
    return x, y


def _sdpa_solution(form: StandardForm, text: str) -> tuple[Real | None, Real | None]:
    """It prints every entry of each block, and the diagonal one as a vector, as the form does."""

    def section(name: str, count: int) -> Real | None:
        # A section runs to the last brace before the next line with a name and "=".
        found = re.search(name + r"\s*=\s*(\{[^=]*)", text)
        return _numbers(name, found[1].rpartition("}")[0], count) if found else None

    return section("xVec", len(form.c)), section("yMat", len(form.b))


def _numbers(name: str, text: str, count: int) -> Real:
    numbers = np.array(re.sub(r"[{},]", " ", text).split(), float)
    if len(numbers) != count:
        raise ValueError(f"{name} has {len(numbers)} entries, but this form needs {count}")
    return numbers
