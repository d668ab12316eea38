"""The QMI itself, to proved global optimality."""

from rabbench.formulations.branching import branch_and_bound
from rabbench.model.conic.program import ConicProgram
from rabbench.model.contracts.backend import QmiProgram
from rabbench.model.contracts.formulation import Formulation, Outcome, Solver, Target
from rabbench.model.problems.problem import Problem


def run(problem: Problem, solver: Solver) -> Outcome:
    """Hand over the whole problem if the backend takes it, and otherwise branch and bound."""
    if solver.kind is ConicProgram:
        return branch_and_bound(problem, solver)
    answer = solver.solve(QmiProgram(problem), for_target=True)
    if answer.weights is None or not answer.claim.says_solved:
        return Outcome(answer.claim, target=Target.QMI, message=answer.message)
    return Outcome(
        answer.claim,
        answer.weights,
        Target.QMI,
        value=problem.output_power(answer.weights),
        bound=answer.lower_bound,
        message=answer.message,
    )


QMI = Formulation(
    "qmi",
    run,
    "The QMI, to proved global optimality.",
    kinds=(QmiProgram, ConicProgram),
    options={"max_solves": 200},
)
