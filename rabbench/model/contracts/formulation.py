"""A formulation turns a problem into programs, and their answers into a beamformer."""

import os
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any, overload

from rabbench.base.linalg import Complex
from rabbench.model.conic.program import Claim, ConicAnswer, ConicProgram, Values
from rabbench.model.contracts.accuracy import Accuracy
from rabbench.model.contracts.backend import Answer, Kind, Options, Program, QmiAnswer, QmiProgram
from rabbench.model.problems.problem import Problem

# Called by the judge when a backend says "infeasible": the relative margin by which the program
# is in truth feasible, or 0.
FeasibilityMargin = Callable[[], float]


class Target(StrEnum):
    """The programs whose optimal values the judge knows for every problem.

    Attributes
    ----------
    LMI
        The conventional relaxation, a linear matrix inequality.
    TIGHTENED_LMI
        That relaxation with the paper's extra constraint.
    QMI
        The beamforming problem itself, a quadratic matrix inequality.
    """

    LMI = "lmi"
    TIGHTENED_LMI = "tightened-lmi"
    QMI = "qmi"


@dataclass(frozen=True, eq=False)
class Outcome:
    """What a formulation found, not yet judged, in the units of the problem that it was given.

    Attributes
    ----------
    claim : Claim, default SOLVED
        What the formulation says of it.
    weights : ndarray of complex, shape (N,), optional
        The weights, at any scale. The judge scales them to a worst-case gain of 1.
    target : Target, optional
        Which of the programs with a known value was solved, with ``for_target=True``.
    value : float, optional
        The optimal value that the backend gave for `target`.
    bound : float, optional
        What the optimum is thereby shown to be at least.
    matrix : ndarray of complex, shape (N, N), optional
        The matrix W that the weights came from, for the rank-one certificate.
    primal, dual : mapping, default empty
        Any variables worth showing. The duals are taken to scale with R.
    trace : tuple of mappings, default empty
        Plain numbers and text for each step of an iteration. The key "value" is a power.
    message : str, default ""
        What went wrong, if anything did.
    """

    claim: Claim = Claim.SOLVED
    weights: Complex | None = None
    target: Target | None = None
    value: float | None = None
    bound: float | None = None
    matrix: Complex | None = None
    primal: Values = field(default_factory=dict)
    dual: Values = field(default_factory=dict)
    trace: tuple[Mapping[str, float | str], ...] = ()
    message: str = ""


@dataclass(frozen=True, eq=False)
class Exchange:
    """One program and its answer, with the clock readings around the backend's call."""

    program: Program
    answer: Answer
    for_target: bool
    room: FeasibilityMargin | None
    started: float
    finished: float


@dataclass(eq=False)
class Solver:
    """A formulation's handle on the backend. It keeps every exchange for the judge.

    rabbench makes one for each run of a formulation.

    Attributes
    ----------
    kind : type or None
        The kind of program to send, `ConicProgram` or `QmiProgram`. A baseline gets None.
    accuracy : str
        "low", "medium" or "high". Its ``pass_mark`` is the relative error that passes.
    options : mapping
        The formulation's own options, with the user's in place of the defaults.
    exchanges : list
        Each ``program`` so far, with its ``answer``.
    """

    kind: Kind | None
    accuracy: Accuracy
    options: Options
    _call: Callable[[Any], Answer]
    exchanges: list[Exchange] = field(default_factory=list)

    @overload
    def solve(
        self,
        program: ConicProgram,
        *,
        for_target: bool = False,
        room: FeasibilityMargin | None = None,
    ) -> ConicAnswer: ...
    @overload
    def solve(self, program: QmiProgram, *, for_target: bool = False) -> QmiAnswer: ...
    def solve(
        self, program: Program, *, for_target: bool = False, room: FeasibilityMargin | None = None
    ) -> Answer:
        """Have the backend solve a program.

        Parameters
        ----------
        program : ConicProgram or QmiProgram
            A program of the kind `kind`.
        for_target : bool, default False
            Whether its answer goes into the outcome's `value`, which the judge knows. Any other
            answer is judged by its dual residual and its duality gap.
        room : callable, optional
            The judge calls this if the backend says "infeasible". It returns the relative margin
            by which the program is in truth feasible, or 0 if the backend is right.

        Returns
        -------
        ConicAnswer or QmiAnswer
            The backend's answer, unchecked.
        """
        started = time.perf_counter()
        answer = self._call(program)
        finished = time.perf_counter()
        self.exchanges.append(Exchange(program, answer, for_target, room, started, finished))
        return answer


def _suits_all(problem: Problem) -> None:
    return None


@dataclass(frozen=True)
class Formulation:
    """A way from a problem to a beamformer, behind a name.

    Attributes
    ----------
    name : str
        What users type to choose it.
    run : callable
        ``run(problem, solver)`` returns an `Outcome`. It must not import a modelling layer, ask
        which backend it has, or change the problem.
    summary : str, default ""
        One sentence for ``rabbench plugins``.
    kinds : tuple of types, default (ConicProgram,)
        The kinds of program that it can send, best first. A baseline sends none, and has ``()``.
    options : mapping, default empty
        What users may set in square brackets, with the defaults. A value must have its default's
        type, and be above 0 if the default is.
    unsuited : callable, optional
        ``unsuited(problem)`` returns a reason to skip the problem, or None.
    files : sequence of paths, default ()
        Files that decide its results, such as trained weights. A change to one makes its rows
        stale. A relative path starts at the folder of the plugin's file.
    packages : sequence of str, default ()
        Distributions that decide its results. A new version of one makes its rows stale.
    """

    name: str
    run: Callable[[Problem, Solver], Outcome]
    summary: str = ""
    kinds: tuple[Kind, ...] = (ConicProgram,)
    options: Options = field(default_factory=dict)
    unsuited: Callable[[Problem], str | None] = _suits_all
    files: Sequence[str | os.PathLike[str]] = ()
    packages: Sequence[str] = ()

    @property
    def is_baseline(self) -> bool:
        """Whether it needs no backend."""
        return not self.kinds
