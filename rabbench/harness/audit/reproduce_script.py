"""The part of reproduce.py that every backend shares. It is copied there, and never run here."""

import json
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from rabbench.model.conic.program import Claim
from rabbench.model.conic.standard import program_claim

JOBS_FILE = "jobs.json"


class SolverReply(NamedTuple):
    """What the solver said of the program, with the program's objective at its point."""

    status: str
    objective: float | None
    details: str


class SavedForm:
    """Minimise c·x subject to b - Ax lying in a cone, with the multipliers y.

    The rows are `zero` equalities, `nonnegative` inequalities, and then the semidefinite
    `real_blocks` and `complex_blocks`, each written in the solver's own layout.
    """

    def __init__(self, saved: dict[str, Any]) -> None:
        self.c, self.b, matrix = np.array(saved["c"]), np.array(saved["b"]), saved["A"]
        entries = matrix["data"], matrix["indices"], matrix["indptr"]
        self.A = sparse.csc_matrix(entries, shape=(len(self.b), len(self.c)), dtype=float)
        self.zero, self.nonnegative = saved["zero"], saved["nonnegative"]
        self.real_blocks = tuple(saved["real_blocks"])
        self.complex_blocks = tuple(saved["complex_blocks"])
        self.layout, self.dualised = saved["layout"], saved["dualised"]
        self.constant, self.scale, self.offset = saved["constant"], saved["scale"], saved["offset"]

    def answer(
        self,
        claim: Claim,
        x: Any = None,
        y: Any = None,
        *,
        is_sure: bool = True,
        message: str = "",
        iterations: int | None = None,
        started: float | None = None,
    ) -> SolverReply:
        """The form is the program scaled, or the dual of that, whose y is the program's point."""
        claim = program_claim(Claim(claim), dualised=self.dualised, is_sure=is_sure)
        details = [message, "" if iterations is None else f"{iterations} iterations"]
        primal = dual = objective = None
        if claim.says_solved:
            if x is not None:
                primal = self.c @ np.asarray(x, float).ravel()
                details.append(f"c'x = {primal:.12g}")
            if y is not None:
                dual = -self.b @ np.asarray(y, float).ravel()
                details.append(f"-b'y = {dual:.12g}")
            if (value := dual if self.dualised else primal) is not None:
                sign = -1 if self.dualised else 1
                objective = sign * (value + self.constant) / self.scale + self.offset
        return SolverReply(str(claim), objective, ", ".join(filter(None, details)))


def reproduce_jobs(call: Callable[[Any, dict[str, Any]], SolverReply]) -> None:
    """Solve every program in this folder, or only those named on the command line."""
    folder, only = Path(__file__).parent, {Path(name).name for name in sys.argv[1:]}
    jobs = json.loads((folder / JOBS_FILE).read_text("utf-8-sig"))["jobs"]
    if unknown := only.difference(*(job["programs"] for job in jobs)):
        sys.exit(f"{JOBS_FILE} lists no program {min(unknown)}.")
    for job in jobs:
        if files := [file for file in job["programs"] if not only or file in only]:
            print(f"{job['formulation']} on {job['problem']}")
            for file in files:
                saved = json.loads((folder / file).read_text("utf-8-sig"))
                print(f"  {file}", flush=True)
                reply = call(SavedForm(saved), saved["options"])
                print(f"    {reply.details}")
                print(f"    now:      {status_in_words(reply.status, reply.objective)}")
                print(f"    recorded: {status_in_words(**saved['recorded'])}")
                if file == job["deciding_program"]:
                    print_beside_known_value(job, reply)
            print_record(job)


def status_in_words(status: str, objective: float | None) -> str:
    """With the objective, if there is one."""
    return status if objective is None else f"{status}, objective {objective:.10g}"


def print_beside_known_value(job: dict[str, Any], reply: SolverReply) -> None:
    """In the problem's own units. The programs of the QMI minimise -1/value."""
    value, known = reply.objective, job["known_values"][job["target"]]
    if value is not None and job["is_reciprocal"]:
        value = -1 / value if value < 0 else None
    if value is not None:
        value *= job["unit"]
    print(f"    answer:      {status_in_words(reply.status, value)}")
    print(f"    known value: {known_in_words(known)}")
    if value is not None and known is not None:
        error, mark = abs(value / known - 1), job["pass_mark"]
        print(f"    relative error {error:.1e}, with a pass mark of {mark:.0e}")


def print_record(job: dict[str, Any]) -> None:
    """How the job ended when rabbench ran it."""
    if job["deciding_program"] is None:
        known = [f"{name} {known_in_words(value)}" for name, value in job["known_values"].items()]
        print(f"  known values: {', '.join(known)} (the programs' unit is {job['unit']:.10g})")
    print(f"  recorded verdict: {job['verdict']}")
    if (row := job["row"])["status"]:
        print(f"  recorded claim of the whole job: {row['claim']}")
        print(f"  recorded beamformer: {status_in_words(row['status'], row['objective'])}")


def known_in_words(value: float | None) -> str:
    """A program with no solution has no value."""
    return "infeasible" if value is None else f"{value:.10g}"
