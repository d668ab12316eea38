"""The solvers behind picos."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from rabbench.base.errors import InputError
from rabbench.model.conic.program import ConicAnswer, ConicProgram
from rabbench.model.contracts.backend import Backend, Options, Settings
from rabbench.plugins.backends.installed import is_installed, missing
from rabbench.plugins.backends.options import TOLERANCE, OptionTypes, solver_options, typed_options
from rabbench.plugins.backends.solvers import CVXOPT, QICS, SolverFacts

_GAPS = ("abs_ipm_opt_tol", "rel_ipm_opt_tol")
_TOLERANCES = ("rel_prim_fsb_tol", "rel_dual_fsb_tol", *_GAPS)
# picos would allow a million. This is what CVXOPT and QICS allow when called directly.
_ITERATIONS = 100
_FACTORISATION, _REGULARISATION = "cvxopt_kktsolver", "cvxopt_kktreg"


@dataclass(frozen=True)
class _Route:
    """Users may set `more` of picos's options, and the solver's `own`."""

    solver: SolverFacts
    more: OptionTypes = field(default_factory=dict)
    own: OptionTypes = field(default_factory=dict)
    fixed: Options = field(default_factory=dict)

    @property
    def types(self) -> OptionTypes:
        return {**dict.fromkeys(_TOLERANCES, float), "max_iterations": int, **self.more, **self.own}

    def validate(self, chosen: Options) -> None:
        typed_options(chosen, self.types)
        if _REGULARISATION in chosen and chosen.get(_FACTORISATION, "ldl") != "ldl":
            raise InputError(f"The option {_REGULARISATION} works only with {_FACTORISATION}=ldl.")

    def __call__(self, program: ConicProgram, settings: Settings) -> ConicAnswer:
        from rabbench.plugins.backends.picos.model import solve_with_picos

        name, chosen = self.solver.name.lower(), settings.options
        defaults = {"max_iterations": _ITERATIONS, **self.fixed}
        if _REGULARISATION in chosen:  # CVXOPT ignores it with any other factorisation.
            defaults[_FACTORISATION] = "ldl"
        options = solver_options(settings, self.types, _TOLERANCES, defaults)
        if self.solver is QICS and (gaps := [options[key] for key in _GAPS if key in chosen]):
            # QICS has one test of the gap, absolute below 1, and picos passes on only this name.
            options["rel_ipm_opt_tol"] = min(gaps)
        if own := {key: options.pop(key) for key in self.own if key in options}:
            options[f"{name}_params"] = own
        return solve_with_picos(program, name, options)


_TESTED = (
    _Route(
        CVXOPT,
        {_FACTORISATION: str, _REGULARISATION: float},
        fixed={_FACTORISATION: CVXOPT.fixed["kktsolver"]},
    ),
    _Route(QICS, {"timelimit": float}, QICS.more),
)
_UNTESTED = (
    SolverFacts("MOSEK", "mosek", "mosek"),
    SolverFacts("MSKFSN", "mosek", "mosek"),
    SolverFacts("SMCP", "smcp", "smcp"),
)


def picos_backends() -> Iterator[Backend]:
    """The tested solvers, installed or not, and the installed ones among the rest."""
    for route in (*_TESTED, *(_Route(each) for each in _UNTESTED if is_installed(each.module))):
        yield Backend(
            f"picos:{route.solver.name.lower()}",
            route,
            f"{route.solver.name} through picos.",
            options=(TOLERANCE, *route.types),
            packages=("picos", route.solver.package),
            unavailable=missing("picos", "picos") or route.solver.unavailable,
            tested=route in _TESTED,
            solver=route.solver.name,
            layer="picos",
            validate=route.validate,
        )
