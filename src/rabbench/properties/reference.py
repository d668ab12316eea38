"""The conic solver whose answers the properties examine."""

from dataclasses import replace

from rabbench.conic.program import Claim, ConicAnswer, ConicProgram, all_finite
from rabbench.contracts.backend import Backend, Settings
from rabbench.contracts.formulation import Exchange
from rabbench.plugins.contestants import Contestant
from rabbench.plugins.registry import registry
from rabbench.properties.allowance import Allowance, allowance
from rabbench.properties.findings import Finding, Result, UntestableError

# CVXOPT is the most accurate at these sizes, but gives up where a program has no interior.
_ROUTES = {
    "cvxpy:cvxopt": Settings(1e-9, {"kktsolver": "robust"}),
    "cvxpy:clarabel": Settings(1e-8),
}


def solve_conic(program: ConicProgram, settings: Settings | None = None) -> ConicAnswer:
    """The answer of the first route that is sure of one. Each route has its own settings."""
    for name, own in _ROUTES.items():
        try:
            answer = registry().backends[name].solve(program, own)
        except KeyboardInterrupt:
            raise
        except BaseException as error:  # A panic in Clarabel is no Exception.
            answer = ConicAnswer(Claim.FAILED, message=f"{type(error).__name__}: {error}")
        assert isinstance(answer, ConicAnswer)
        if answer.claim in (Claim.SOLVED, Claim.INFEASIBLE):
            return answer
    return replace(answer, message=f"{name}: {answer.message}")


REFERENCE = Contestant(Backend("reference", solve_conic))


def measured(program: ConicProgram, answer: ConicAnswer) -> Allowance:
    """The answer's allowance. Without a primal and a dual point, the example is inconclusive."""
    if not (answer.has_point and all_finite(answer.dual)):
        raise UntestableError(Finding(Result.INCONCLUSIVE, "the solver answers", answer.message))
    return allowance(program, answer)


def conic_parts(exchange: Exchange) -> tuple[ConicProgram, ConicAnswer]:
    """The program and answer of an exchange with a conic backend."""
    assert isinstance(exchange.program, ConicProgram)
    assert isinstance(exchange.answer, ConicAnswer)
    return exchange.program, exchange.answer
