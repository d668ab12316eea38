"""Gaussian randomisation: draw weights with the relaxation's W as their covariance."""

from dataclasses import replace

import numpy as np

from rabbench import Problem, certify
from rabbench.plugin import Formulation, Outcome, Solver, relax


def run(problem: Problem, solver: Solver) -> Outcome:
    """The best of the draws and the relaxation's own weights. Its value and bound are kept."""
    relaxed = relax(problem, solver, tightened=True)
    if relaxed.matrix is None or relaxed.weights is None:
        return relaxed

    values, vectors = np.linalg.eigh(relaxed.matrix)
    factor = vectors * np.sqrt(np.maximum(values, 0))
    # Seeded, so that the repeats of a job do the same work and get the same answer.
    rng = np.random.default_rng(solver.options["seed"])
    real, imaginary = rng.standard_normal((2, solver.options["draws"], problem.sensors))
    candidates = [relaxed.weights, *((real + 1j * imaginary) @ factor.T)]

    def worst_case_sinr(weights: np.ndarray) -> float:
        return certify(problem, weights).lower / problem.output_power(weights)

    # The weights may have any scale: the judge scales them to a worst-case gain of 1.
    return replace(relaxed, weights=max(candidates, key=worst_case_sinr))


RANDOMISED_LMI = Formulation(
    "randomised-lmi",
    run,
    "Gaussian randomisation of the tightened LMI.",
    options={"draws": 30, "seed": 0},
)
