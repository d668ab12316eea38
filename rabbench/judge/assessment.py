"""What the judge says of one job."""

from dataclasses import dataclass
from enum import StrEnum

from rabbench.base.linalg import Complex
from rabbench.model.conic.program import Claim
from rabbench.model.contracts.formulation import Target


class Verdict(StrEnum):
    """Did the backend solve the programs that it was given?"""

    VERIFIED = "verified"
    INACCURATE = "inaccurate"
    WRONG = "wrong"
    TIMEOUT = "timeout"
    OUT_OF_MEMORY = "out-of-memory"
    CRASHED = "crashed"
    ERROR = "error"
    SKIPPED = "skipped"


class Status(StrEnum):
    """How good a beamformer is. Each member equals its name as text, such as ``"optimal"``.

    Attributes
    ----------
    OPTIMAL
        The weights are robust, and a proved lower bound is within the pass mark of their objective.
    FEASIBLE
        The weights are robust, but their distance from the optimum is larger or unknown.
    NOT_ROBUST
        The weights are orthogonal to some steering vector of the set.
    BOUND
        There is a lower bound on the optimum, but there are no weights.
    INFEASIBLE
        No robust beamformer exists for this set.
    FAILED
        The solver gave no usable answer.
    """

    OPTIMAL = "optimal"
    FEASIBLE = "feasible"
    NOT_ROBUST = "not-robust"
    BOUND = "bound"
    INFEASIBLE = "infeasible"
    FAILED = "failed"


@dataclass(frozen=True, eq=False)
class Assessment:
    """The judge's findings, in the problem's own units. Every number is finite or None.

    A job that gave no answer has only a `verdict` and a `reason`.
    """

    verdict: Verdict
    reason: str = ""
    # False where the judge could not bracket the known value to a tenth of the pass mark.
    ranked: bool = True

    # The number of the rule that judged the answer. rabbench 0.1 had rule 1, and did not write it.
    rule: int | None = None

    # What the job claimed, its raw value for the target, and how far off they are.
    claim: Claim | None = None
    # What the solver itself last said, where `claim` is a conclusion of the formulation.
    solver_claim: Claim | None = None
    target: Target | None = None
    value: float | None = None
    known_value: float | None = None
    error: float | None = None
    # The worst among the programs, or `gain_shortfall` if that is larger.
    primal_residual: float | None = None
    # 1 less the worst-case gain of the W, or of the weights, at the cost `value`. From rule 2.
    gain_shortfall: float | None = None
    dual_residual: float | None = None
    duality_gap: float | None = None
    # The worst dual residual or duality gap among the programs with no known value.
    subproblem_error: float | None = None

    # The beamformer: weights scaled to worst-case gain 1, and objective / optimum − 1.
    status: Status | None = None
    weights: Complex | None = None
    objective: float | None = None
    lower_bound: float | None = None
    optimum: float | None = None
    optimality_gap: float | None = None

    # The rank-one certificate: λ₂/λ₁ of W, and objective / lower_bound − 1, which decides.
    eigenvalue_ratio: float | None = None
    certificate_gap: float | None = None
    rank_one: bool | None = None
    # The number of programs solved.
    steps: int | None = None
