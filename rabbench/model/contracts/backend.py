"""A backend solves programs. There are two kinds: a conic one, and the whole beamforming QMI."""

import os
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from rabbench.base.linalg import Complex
from rabbench.model.conic.program import Claim, ConicAnswer, ConicProgram
from rabbench.model.conic.standard import StandardForm
from rabbench.model.problems.problem import Problem

Options = Mapping[str, Any]


@dataclass(frozen=True, eq=False)
class QmiProgram:
    """The whole beamforming problem, for a backend that solves it without a relaxation.

    QMI stands for quadratic matrix inequality: minimise wᴴRw subject to wwᴴ ⪰ M/n, with n > 0. The
    matrix M and the number n are linear in three multipliers (s, y, μ), and the inequality proves
    that the weights w have a gain of at least 1 on every vector of the uncertainty set.

    Attributes
    ----------
    problem : Problem
        The covariance R and the uncertainty set. R has been divided by its mean eigenvalue, except
        under ``compare --raw``.
    """

    problem: Problem


@dataclass(frozen=True, eq=False)
class QmiAnswer:
    """A backend's answer to a `QmiProgram`.

    Attributes
    ----------
    claim : Claim
        What the solver says of its own answer.
    weights : complex array of shape (N,), optional
        The weights, scaled so that their least gain over the uncertainty set is 1.
    multipliers : (float, float, float), optional
        The multipliers (s, y, μ) that prove that gain. ``rabbench check`` tests them, but the judge
        finds its own.
    lower_bound : float, optional
        A number that the optimal output power wᴴRw is at least, in the units of R.
    message : str, default ""
        The solver's status in its own words. It is shown when the answer is not verified.
    build_seconds : float, default 0
        The seconds spent preparing the solver's data before it ran.
    solver_seconds : float, optional
        The seconds that the solver itself reports, with its set-up.
    iterations : int, optional
        The number of iterations that the solver reports.
    """

    claim: Claim
    weights: Complex | None = None
    multipliers: tuple[float, float, float] | None = None
    lower_bound: float | None = None
    message: str = ""
    build_seconds: float = 0.0
    solver_seconds: float | None = None
    iterations: int | None = None


Program = ConicProgram | QmiProgram
Answer = ConicAnswer | QmiAnswer
Kind = type[ConicProgram] | type[QmiProgram]


@dataclass(frozen=True)
class Settings:
    """What a backend is told about how to solve a program.

    Attributes
    ----------
    tolerance : float
        The value for every stopping test of the solver: feasibility and gap, absolute and relative.
        It is a thousandth of the pass mark, so 1e-8 at medium accuracy.
    options : mapping, default empty
        What the user set in square brackets after the backend's name. These override the backend's
        own choices, `tolerance` included.
    """

    tolerance: float
    options: Options = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class SolverCall:
    """One call of a solver, ready to be made here or to be written out as a reproducer.

    Attributes
    ----------
    function : callable
        ``function(form, options)`` calls the solver and returns ``form.answer(...)``. Its source is
        copied into ``reproduce.py``, so it must be a plain function at the top level of a file. It
        may use modules, plain constants, other such functions of its file, `Claim` and
        `run_on_sdpa_file`.
    form : StandardForm
        The data that the solver is given.
    options : mapping, default empty
        All that the function needs besides, as values that JSON can hold.
    """

    function: Callable[[StandardForm, dict[str, Any]], ConicAnswer]
    form: StandardForm
    options: Options = field(default_factory=dict)

    def run(self) -> ConicAnswer:
        """Make the call. The function gets a copy of the options, which it may change."""
        return self.function(self.form, dict(self.options))


@dataclass(frozen=True)
class Backend:
    """A solver behind a name.

    Attributes
    ----------
    name : str
        What users type to choose it, such as "direct:scs".
    solve : callable
        ``solve(program, settings)`` returns a `ConicAnswer` for a `ConicProgram`, and a `QmiAnswer`
        for a `QmiProgram`. It must leave both arguments unchanged. It should import its solver
        inside the call, so that listing the backends stays quick.
    summary : str, default ""
        One sentence for ``rabbench plugins``.
    kinds : tuple of types, default (ConicProgram,)
        The kinds of program that `solve` takes. It is sent no other.
    options : collection of str, default ()
        The names that users may set in square brackets, as in "direct:scs[max_iters=500]". A
        backend that lists "tolerance" takes part in ``compare --sweep``.
    packages : tuple of str, default ()
        The distributions whose code decides the backend's results. A run records their versions,
        and a new version of one makes the backend's rows stale. They are also where a run looks
        for the solver's BLAS.
    unavailable : str, optional
        Why the backend cannot run here, and how to get it. None means that it can run.
    tested : bool, default True
        False marks the backend as untested where the backends are listed.
    solver : str, optional
        The name of the solver that does the work, such as "SCS". Backends that share it are routes
        to one solver, and the site compares their times.
    layer : str, optional
        The modelling layer between the program and the solver, such as "cvxpy". None means that the
        solver is called directly.
    reference : bool, default False
        Whether the backend runs the very searches with which the judge finds the optimum. Reports
        point this out. Its answers are judged like any other's.
    programs : mapping of str to callable, default empty
        For each name in `packages` that is a separate program and not a Python distribution, a
        function with no arguments that returns its version, or None if it is not installed.
    validate : callable, optional
        ``validate(options)`` raises `InputError` for a wrong value, before any job is run.
    files : sequence of paths, default ()
        Files that decide its results, such as trained weights. A change to one makes its rows
        stale. A relative path starts at the folder of the plugin's file.
    reproducer : callable, optional
        ``reproducer(program, settings)`` returns the `SolverCall` that `solve` makes for a
        `ConicProgram`. With it, ``rabbench export --backend`` can write a script that repeats any
        job without rabbench.
    """

    name: str
    solve: Callable[[Any, Settings], Answer]
    summary: str = ""
    kinds: tuple[Kind, ...] = (ConicProgram,)
    options: Collection[str] = ()
    packages: tuple[str, ...] = ()
    unavailable: str | None = None
    tested: bool = True
    solver: str | None = None
    layer: str | None = None
    reference: bool = False
    programs: Mapping[str, Callable[[], str | None]] = field(default_factory=dict, hash=False)
    validate: Callable[[Options], object] | None = None
    files: Sequence[str | os.PathLike[str]] = ()
    reproducer: Callable[[ConicProgram, Settings], SolverCall] | None = None
