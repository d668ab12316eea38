"""Relaxations as SDPA files, with their known values."""

from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from rabbench.base.errors import InputError, unknown_name
from rabbench.base.text import round_down, round_up
from rabbench.base.text_output import csv_text, file_stems, require_own, write_text
from rabbench.formulations.relaxation import relaxation_program
from rabbench.harness.running.solvers.selection import select
from rabbench.judge.known import KnownValues
from rabbench.model.conic.sdpa import sdpa_text
from rabbench.model.contracts.formulation import Target
from rabbench.model.contracts.suite import Case
from rabbench.plugins.registry import registry

RELAXATIONS = (Target.LMI, Target.TIGHTENED_LMI)
VALUES = "values.csv"

_SIGNATURE = "Written by rabbench export."
_NAME_CHARACTERS = 100
# As many as the files print, so that a bound is rounded only once, and outwards.
_DIGITS = 12


class Exported(NamedTuple):
    """A line of values.csv. The file's optimal value is `value`, and proved to be at least `lower`.

    Both are infinite if it is infeasible. Times `unit`, they are in the problem's own units.
    """

    file: str
    problem: str
    formulation: str
    set: str
    sensors: int
    value: float
    lower: float
    unit: float


def choose_cases(
    files: Sequence[Path], suite: str | None, sets: Sequence[str], names: Sequence[str]
) -> list[Case]:
    """As `compare` chooses them, but problems that are named alone may be of any one suite."""
    if names and not files and suite is None:
        suite = next((it for it in registry().suites if set(names) <= _names_in(it)), None)
    return [item.case for item in select(files, suite, sets, names)]


def _names_in(suite: str) -> set[str]:
    try:
        return {item.name for item in select(suite=suite)}
    except InputError:  # A plugin's broken suite must not hide the others.
        return set()


def choose_targets(names: Sequence[str], *, with_qmi: bool) -> list[Target]:
    """The relaxations of these names, or all. The QMI has a proof, but no SDPA file."""
    offered = tuple(Target) if with_qmi else RELAXATIONS
    for name in names:
        if name not in offered:
            raise unknown_name("relaxation", name, [str(target) for target in offered])
    return [target for target in offered if target in names or not names]


def export(
    cases: Sequence[Case],
    targets: Sequence[Target],
    folder: Path,
    *,
    raw: bool = False,
    advance: Callable[[], None] = lambda: None,
) -> list[Exported]:
    """Write each relaxation of each case, and values.csv. `advance` is called after each file."""
    stems = file_stems(case.name for case in cases)
    names = [{it: f"{stem}.{it}.dat-s" for it in targets} for stem in stems]
    openings = {name: f"* {_SIGNATURE}" for files in names for name in files.values()}
    require_own(folder, openings | {VALUES: ",".join(Exported._fields)})
    written = []
    for case, files in zip(cases, names, strict=True):
        problem = case.build()
        known, unit = KnownValues(problem), 1.0 if raw else problem.mean_power
        for target, file in files.items():
            lower = round_down(known[target].lower / unit, _DIGITS)
            upper = round_up(known[target].upper / unit, _DIGITS)
            line = Exported(file, case.name, target, case.set, case.sensors, upper, lower, unit)
            tightened = target == Target.TIGHTENED_LMI
            program = relaxation_program(problem.in_units_of(unit), tightened=tightened)
            write_text(folder / file, sdpa_text(program, _comments(line)))
            written.append(line)
            advance()
    # The unit keeps all its digits, so that a bound times it is still a bound.
    lines = ([*line[:-1], repr(line.unit)] for line in written)
    write_text(folder / VALUES, [csv_text(Exported._fields, lines)])
    return written


def _comments(line: Exported) -> Iterator[str]:
    """Short lines of ASCII, which is all that some readers take."""
    yield _SIGNATURE
    yield f"problem: {ascii(line.problem)[:_NAME_CHARACTERS]}"
    yield f"relaxation: {line.formulation}, set {line.set}, N = {line.sensors}"
    yield "form: minimise c'x subject to sum(x_i F_i) - F_0 >= 0, or its dual:"
    yield "  maximise tr(F_0 Y) subject to tr(F_i Y) = c_i, Y >= 0."
    yield "  Both have the value below, which SDPA and CSDP print with this sign."
    yield "  A solver that minimises -tr(F_0 Y) prints its negative."
    if line.value == float("inf"):
        yield "optimal value: inf (no x is feasible)"
    else:
        yield f"optimal value: {line.value:.12g}"
        yield f"proved lower bound: {line.lower:.12g}"
    yield f"unit: {line.unit!r} (multiply by it for the problem's own units)"
