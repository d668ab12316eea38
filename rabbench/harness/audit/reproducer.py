"""Reproducers: all that a solver was given in a job, and a script that gives it that again."""

import json
import math
import pickle
import shlex
import tempfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass, replace
from itertools import product
from pathlib import Path
from typing import Any

from rabbench.base.errors import InputError
from rabbench.base.text import counted, printable
from rabbench.base.text_output import file_stems, require_own, write_text
from rabbench.harness.audit.reproduce_script import JOBS_FILE, reproduce_jobs
from rabbench.harness.audit.standalone import standalone_source
from rabbench.harness.results.manifest import Conditions
from rabbench.harness.results.record import Pair
from rabbench.harness.running.solvers.job import judged
from rabbench.harness.running.solvers.task import SolverTask
from rabbench.harness.running.warm_workers import WarmWorkers
from rabbench.judge.assessment import Assessment
from rabbench.judge.attempt import Attempt
from rabbench.judge.known import KnownValues
from rabbench.model.conic.flaws import flaw_of
from rabbench.model.conic.program import Affine, ConicAnswer, ConicProgram, Sign
from rabbench.model.conic.sdpa import fits_sdpa_file, sdpa_form_text
from rabbench.model.contracts.backend import Answer, Backend, Program, Settings, SolverCall
from rabbench.model.contracts.formulation import Formulation, Target
from rabbench.model.contracts.suite import Case
from rabbench.plugins.choice import (
    Contestant,
    choose_backend,
    choose_formulation,
    common_kind,
    job_objection,
)
from rabbench.plugins.registry import registry
from rabbench.plugins.versions import installed_versions
from rabbench.workers.messages import Fault

SCRIPT = "reproduce.py"

_SIGNATURE = "Written by rabbench export."
_JSON_OPENING = json.dumps({"about": _SIGNATURE})[:-1]
_SCRIPT_OPENING = f'"""{_SIGNATURE}'
_SCRIPT = f'''{_SCRIPT_OPENING}

Gives a solver the programs in this folder, exactly as the benchmark did, and prints its answers.

    python {SCRIPT} [PROGRAM.json ...]

It needs the solver, NumPy and SciPy. {JOBS_FILE} has their versions and the known values.
Each other JSON file has one program and the solver's options, which you may edit.
The solver is called in the function `%s`.
"""

from __future__ import annotations

import os

# As in the benchmark. The last digits of an answer can depend on the number of threads.
for library in ("OMP", "OPENBLAS", "MKL", "NUMBA", "RAYON"):
    os.environ.setdefault(library + "_NUM_THREADS", "1")

%s


if __name__ == "__main__":
    reproduce_jobs(%s)
'''
# The smallest of programs, to learn which function a backend calls.
_SAMPLE = ConicProgram({"t": Sign.NONNEGATIVE}, {}, Affine({"t": 1.0}))

# A program, with its answer unless the solver never gave one.
_Sent = tuple[ConicProgram, ConicAnswer | None]


@dataclass(frozen=True, kw_only=True)
class _LoggedTask(SolverTask):
    """Adds each program to the file `log` before the solver sees it, since it may never return."""

    log: Path

    def contestants(self) -> tuple[Contestant[Formulation], Contestant[Backend] | None]:
        formulation, backend = super().contestants()
        assert backend is not None

        def solve(program: Program, settings: Settings) -> Answer:
            with self.log.open("ab", buffering=0) as log:
                log.write(pickle.dumps(program))
                answer = backend.plugin.solve(program, settings)
                log.write(pickle.dumps(answer))
            return answer

        return formulation, replace(backend, plugin=replace(backend.plugin, solve=solve))

    def sent(self) -> Iterator[_Sent]:
        """What the log holds."""
        items = []
        with suppress(OSError, EOFError, pickle.UnpicklingError), self.log.open("rb") as log:
            while True:
                items.append(pickle.load(log))
        for item, after in zip(items, [*items[1:], None], strict=False):
            if isinstance(item, ConicProgram):
                yield item, after if isinstance(after, ConicAnswer) else None


def export_reproducer(
    cases: Sequence[Case],
    formulations: Sequence[str],
    backend_label: str,
    folder: Path,
    conditions: Conditions,
    advance: Callable[[], None] = lambda: None,
) -> list[str]:
    """Run each formulation on each case, and write its programs, jobs.json and reproduce.py.

    Gives the lines that tell the user of it. `advance` is called after each job.
    """
    backend = _choose_reproducible(backend_label)
    chosen = [_choose_conic(label, backend) for label in formulations]
    settings = Settings(conditions.accuracy.tolerance, backend.options)
    function = _prepare(backend, _SAMPLE, settings).function
    script = _script(backend, function)
    require_own(folder, {SCRIPT: _SCRIPT_OPENING, JOBS_FILE: _JSON_OPENING})

    names = product(file_stems(it.name for it in cases), file_stems(it.label for it in chosen))
    jobs, lines = [], []
    with closing(WarmWorkers(conditions)) as workers:
        for (case, formulation), stems in zip(product(cases, chosen), names, strict=True):
            known, name = KnownValues(case.build()), printable(case.name)
            if reason := job_objection(formulation, backend, known.problem):
                lines.append(f"Skipped {name}: {reason}.")
            else:
                job, sent = _run(
                    workers, known, (formulation.label, backend.label), ".".join(stems)
                )
                for file, (program, answer) in zip(job["programs"], sent, strict=True):
                    if (call := _prepare(backend, program, settings)).function is not function:
                        raise InputError(f"{backend.label}'s reproducer must keep to one function.")
                    _write_program(folder / file, call, program, answer)
                jobs.append({"problem": name, "formulation": formulation.label, **job})
                lines.append(f"{formulation.label} on {name}: {job['verdict']}")
            advance()
    if not jobs:
        raise InputError(lines[0])
    versions = installed_versions({*backend.plugin.packages, "rabbench", "numpy", "scipy"})
    about = json.dumps({"backend": backend.label, "versions": versions, "jobs": jobs}, indent=1)
    write_text(folder / JOBS_FILE, [_JSON_OPENING, ",", about[1:], "\n"])
    write_text(folder / SCRIPT, [script])
    count = counted(sum(len(job["programs"]) for job in jobs), "program")
    command = shlex.join(["python", str(folder / SCRIPT)])
    return [*lines, f"Wrote {count}. To solve again: {command}"]


def _choose_reproducible(label: str) -> Contestant[Backend]:
    backend = choose_backend(label)
    if backend.plugin.reproducer:
        return backend
    offered = [it for it in registry().backends.values() if it.reproducer and not it.unavailable]
    alike = [it for it in offered if it.solver and it.solver == backend.plugin.solver]
    raise InputError(
        f"{backend.plugin.name} offers no reproducer. "
        + ("The same solver has one as " if alike else "These do: ")
        + ", ".join(it.name for it in alike or offered)
        + "."
    )


def _choose_conic(label: str, backend: Contestant[Backend]) -> Contestant[Formulation]:
    formulation = choose_formulation(label)
    if common_kind(formulation.plugin, backend.plugin) is not ConicProgram:
        raise InputError(f"{formulation.label} gives {backend.label} no conic program to write.")
    return formulation


def _prepare(backend: Contestant[Backend], program: ConicProgram, settings: Settings) -> SolverCall:
    assert backend.plugin.reproducer is not None
    try:
        if not isinstance(call := backend.plugin.reproducer(program, settings), SolverCall):
            raise TypeError("it must return a SolverCall")
        json.dumps(dict(call.options))
    except Exception as error:
        raise InputError(f"{backend.label}'s reproducer failed: {error!r}") from error
    return call


def _script(backend: Contestant[Backend], function: Callable[..., Any]) -> str:
    try:
        source = standalone_source(function, reproduce_jobs)
    except InputError as error:
        raise InputError(f"{backend.label}'s call cannot go into {SCRIPT}: {error}.") from None
    return _SCRIPT % (function.__name__, source, function.__name__)


def _run(
    workers: WarmWorkers, known: KnownValues, pair: Pair, stem: str
) -> tuple[dict[str, Any], list[_Sent]]:
    """One job as `compare` runs it: its entry in jobs.json, and what the solver was sent."""
    accuracy, raw = workers.conditions.accuracy, workers.conditions.raw
    with tempfile.TemporaryDirectory(prefix="rabbench-") as scratch:
        log = Path(scratch, "log")
        task = _LoggedTask(known.problem, pair, accuracy, raw, sends_copies=True, log=log)
        result = workers.run(task).result
        sent = list(task.sent())
    if flaw := next(filter(None, (flaw_of(program) for program, _ in sent)), None):
        raise InputError(f"The formulation {pair[0]} failed: {flaw}.")
    files = [f"{stem}.{number + 1:02}.json" for number in range(len(sent))]
    values = {target: known[target].upper for target in Target}
    facts = {
        "known_values": {name: it if math.isfinite(it) else None for name, it in values.items()},
        "unit": 1.0 if raw else known.problem.mean_power,
        "pass_mark": accuracy.pass_mark,
        "deciding_program": None,
    }
    if isinstance(result, Fault):
        assessment = Assessment(result.verdict, result.reason)
    else:
        assessment, _ = judged(result.attempt, known)
        facts |= _deciding(result.attempt, files)
    verdict = ": ".join(filter(None, [assessment.verdict, printable(assessment.reason)]))
    row = {name: getattr(assessment, name) for name in ("claim", "value", "status", "objective")}
    return {"verdict": verdict, "row": row, **facts, "programs": files}, sent


def _deciding(attempt: Attempt, files: Sequence[str]) -> dict[str, Any]:
    """Which program gave the job's value, and how to hold it against the known one.

    A search of the QMI sends many programs for its target, and each minimises −1/value.
    """
    target, value = attempt.outcome.target, attempt.outcome.value
    objectives = {
        number: _objective(each.program, each.answer)
        for number, each in enumerate(attempt.exchanges)
        if each.for_target
    }
    if target is None or not objectives:
        return {}
    deciding, is_reciprocal = max(objectives), target == Target.QMI
    if value and (found := {number: it for number, it in objectives.items() if it is not None}):
        is_reciprocal = is_reciprocal and value not in found.values()
        wanted = -1 / value if is_reciprocal else value
        deciding = min(found, key=lambda number: abs(found[number] - wanted))
        if not math.isclose(found[deciding], wanted, rel_tol=attempt.accuracy.pass_mark):
            return {}  # The formulation gets its value in a way of its own.
    elif objectives[deciding] is not None:
        return {}
    return {"deciding_program": files[deciding], "target": target, "is_reciprocal": is_reciprocal}


def _objective(program: Program, answer: Answer | None) -> float | None:
    if isinstance(program, ConicProgram) and isinstance(answer, ConicAnswer):
        with suppress(LookupError, TypeError, ValueError):  # The answer may be malformed.
            return float(program.objective.at(answer.primal)) if answer.has_point else None
    return None


def _write_program(
    path: Path, call: SolverCall, program: ConicProgram, answer: ConicAnswer | None
) -> None:
    """As JSON, which keeps every bit of a number, and as an SDPA file too where one can hold it."""
    form, sdpa = call.form, path.with_suffix(".dat-s")
    require_own(path.parent, {path.name: _JSON_OPENING, sdpa.name: f"* {_SIGNATURE}"})
    cone = ("zero", "nonnegative", "real_blocks", "complex_blocks", "layout")
    status = answer.claim if answer else "no answer"
    saved = {
        "options": dict(call.options),
        "recorded": {"status": status, "objective": _objective(program, answer)},
        **{name: getattr(form, name) for name in (*cone, "dualised", "constant", "scale")},
        "offset": float(program.objective.constant),
        "c": form.c.tolist(),
        "b": form.b.tolist(),
        "A": {name: getattr(form.A, name).tolist() for name in ("data", "indices", "indptr")},
    }
    lines = (f",\n{json.dumps(name)}: {json.dumps(value)}" for name, value in saved.items())
    write_text(path, [_JSON_OPENING, *lines, "\n}\n"])
    if fits_sdpa_file(form):
        write_text(sdpa, [f"* {_SIGNATURE}\n", *sdpa_form_text(form)])
