"""The solvers behind cvxpy."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import partial
from importlib import import_module

from rabbench.model.conic.program import ConicAnswer, ConicProgram
from rabbench.model.contracts.backend import Backend, Settings
from rabbench.plugins.backends.installed import is_installed, missing
from rabbench.plugins.backends.options import TOLERANCE, OptionTypes, solver_options, typed_options
from rabbench.plugins.backends.solvers import CLARABEL, CVXOPT, SCS, SDPA, SolverFacts
from rabbench.plugins.backends.tuned import tuned


@dataclass(frozen=True)
class _Route:
    """`more` are the options that cvxpy has a name of its own for."""

    solver: SolverFacts
    more: OptionTypes = field(default_factory=dict)

    @property
    def name(self) -> str:
        return f"cvxpy:{self.solver.name.lower()}"

    @property
    def types(self) -> OptionTypes:
        return {**self.solver.option_types, **self.more}

    def __call__(self, program: ConicProgram, settings: Settings) -> ConicAnswer:
        from rabbench.plugins.backends.cvxpy.model import solve_with_cvxpy

        # cvxpy would hide why an import fails, and call the solver "not installed".
        import_module(self.solver.module)
        defaults = {**self.solver.fixed, **tuned(self.name, program, settings)}
        options = solver_options(settings, self.types, self.solver.tolerances, defaults)
        return solve_with_cvxpy(program, self.solver.name, options)


_TESTED = (_Route(CLARABEL), _Route(SCS), _Route(CVXOPT, {"max_iters": int}), _Route(SDPA))
# cvxpy's other solvers for semidefinite programs. They are offered where they are installed.
_UNTESTED = (
    SolverFacts("MOSEK", "mosek", "mosek", ("eps",)),
    SolverFacts("COPT", "coptpy", "coptpy", ("FeasTol", "DualTol")),
    SolverFacts("COSMO", "cosmopy", "cosmopy", ("eps_abs", "eps_rel")),
    SolverFacts("MOREAU", "moreau", "moreau"),
    SolverFacts("KNITRO", "knitro", "knitro"),
    SolverFacts("DIFFCP", "diffcp", "diffcp", ("eps",)),
)


def cvxpy_backends() -> Iterator[Backend]:
    """The tested solvers, installed or not, and the installed ones among the rest."""
    for route in (*_TESTED, *(_Route(each) for each in _UNTESTED if is_installed(each.module))):
        yield Backend(
            route.name,
            route,
            f"{route.solver.name} through cvxpy.",
            options=(TOLERANCE, *route.types),
            packages=("cvxpy", route.solver.package),
            unavailable=missing("cvxpy", "cvxpy") or route.solver.unavailable,
            tested=route in _TESTED,
            solver=route.solver.name,
            layer="cvxpy",
            validate=partial(typed_options, types=route.types),
        )
