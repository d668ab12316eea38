"""What every route to a solver shares: its package, and the names and types of its options."""

from dataclasses import dataclass, field

from rabbench.model.contracts.backend import Options
from rabbench.plugins.backends.installed import missing
from rabbench.plugins.backends.options import OptionTypes, option_types


@dataclass(frozen=True)
class SolverFacts:
    """`tolerances` are its stopping tests, `fixed` what all routes set, and `more` what users may.

    `extra` is the extra of rabbench that installs its `package`.
    """

    name: str
    package: str
    module: str
    tolerances: tuple[str, ...] = ()
    fixed: Options = field(default_factory=dict)
    more: OptionTypes = field(default_factory=dict)
    extra: str | None = None

    @property
    def option_types(self) -> dict[str, type]:
        """All of its options that users may set."""
        fixed = {name: type(value) for name, value in self.fixed.items()}
        return {**dict.fromkeys(self.tolerances, float), **fixed, **self.more}

    @property
    def unavailable(self) -> str | None:
        """How to get it, if it is not here."""
        return missing(self.module, self.package, self.extra)


CLARABEL = SolverFacts(
    "CLARABEL",
    "clarabel",
    "clarabel",
    ("tol_feas", "tol_gap_abs", "tol_gap_rel"),
    {"max_threads": 1},
    option_types(
        numbers="""time_limit max_step_fraction tol_infeas_abs tol_infeas_rel tol_ktratio
        reduced_tol_feas reduced_tol_gap_abs reduced_tol_gap_rel reduced_tol_infeas_abs
        reduced_tol_infeas_rel reduced_tol_ktratio equilibrate_min_scaling equilibrate_max_scaling
        linesearch_backtrack_step min_switch_step_length min_terminate_step_length
        static_regularization_constant static_regularization_proportional
        dynamic_regularization_eps dynamic_regularization_delta iterative_refinement_reltol
        iterative_refinement_abstol iterative_refinement_stop_ratio""",
        counts="max_iter equilibrate_max_iter iterative_refinement_max_iter",
        switches="""equilibrate_enable presolve_enable static_regularization_enable
        dynamic_regularization_enable iterative_refinement_enable chordal_decomposition_enable
        chordal_decomposition_compact chordal_decomposition_complete_dual""",
        texts="direct_solve_method chordal_decomposition_merge_method",
    ),
)
SCS = SolverFacts(
    "SCS",
    "scs",
    "scs",
    ("eps_abs", "eps_rel"),
    # Left alone, SCS picks its linear solver by the libraries that the machine has.
    {"linear_solver": "qdldl"},
    option_types(
        numbers="""time_limit_secs eps_infeas alpha rho_x scale acceleration_regularization
        acceleration_relaxation""",
        counts="max_iters acceleration_lookback acceleration_interval acceleration_type_1",
        switches="normalize adaptive_scale",
    ),
)
CVXOPT = SolverFacts(
    "CVXOPT",
    "cvxopt",
    "cvxopt",
    ("feastol", "abstol", "reltol"),
    # CVXOPT's own choice for these programs. Both layers would swap it for Cholesky, which breaks
    # down near the optimum, and picos would then run a second, silent solve inside the clock.
    {"kktsolver": "qr"},
    option_types(counts="refinement"),
)
QICS = SolverFacts(
    "QICS",
    "qics",
    "qics",
    ("tol_gap", "tol_feas"),
    more=option_types(numbers="tol_infeas tol_ip tol_near", switches="ir toa"),
    extra="qics",
)
SDPA = SolverFacts(
    "SDPA",
    "sdpa-python",
    "sdpap",
    ("epsilonDash", "epsilonStar"),
    {"numThreads": 1},
    option_types(
        numbers="lambdaStar omegaStar lowerBound upperBound betaStar betaBar gammaStar",
        counts="maxIteration",
    ),
    extra="sdpa",
)
