"""The conic solver whose answers the properties examine."""

from rabbench.model.conic.program import Claim, ConicAnswer, ConicProgram, all_finite
from rabbench.model.contracts.backend import Answer, Backend, Program, QmiAnswer, Settings
from rabbench.model.contracts.formulation import Exchange
from rabbench.plugins.choice import Contestant
from rabbench.plugins.registry import registry
from rabbench.properties.allowance import Allowance, allowance
from rabbench.properties.findings import ClauseResult, Result, UntestableError

# CVXOPT is the most accurate at these sizes, but gives up where a program has no interior.
_ROUTES = {
    "cvxpy:cvxopt": Settings(1e-9, {"kktsolver": "robust"}),
    "cvxpy:clarabel": Settings(1e-8),
}


def solve_conic(program: ConicProgram, settings: Settings | None = None) -> ConicAnswer:
    """The answer of the first route that is sure of one. Each route has its own settings."""
    for name, own in _ROUTES.items():
        answer = or_failure(registry().backends[name], program, own)
        if answer.claim in (Claim.SOLVED, Claim.INFEASIBLE):
            break
    assert isinstance(answer, ConicAnswer)
    return answer


def or_failure(backend: Backend, program: Program, settings: Settings) -> Answer:
    """The backend's answer, with an exception taken as giving up."""
    try:
        return backend.solve(program, settings)
    except KeyboardInterrupt:
        raise
    except BaseException as error:  # A panic in a solver written in Rust is no Exception.
        kind = ConicAnswer if isinstance(program, ConicProgram) else QmiAnswer
        return kind(Claim.FAILED, message=f"{type(error).__name__}: {error}")


REFERENCE = Contestant(Backend("reference", solve_conic))


def measured(program: ConicProgram, answer: ConicAnswer) -> Allowance:
    """The answer's allowance. Without a primal and a dual point, the example is inconclusive."""
    if not (answer.has_point and all_finite(answer.dual)):
        raise UntestableError(
            ClauseResult(Result.INCONCLUSIVE, "the solver answers", answer.message)
        )
    return allowance(program, answer)


def conic_parts(exchange: Exchange) -> tuple[ConicProgram, ConicAnswer]:
    """The program and answer of an exchange with a conic backend."""
    assert isinstance(exchange.program, ConicProgram)
    assert isinstance(exchange.answer, ConicAnswer)
    return exchange.program, exchange.answer
