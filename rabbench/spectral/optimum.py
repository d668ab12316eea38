"""The global optimum of the QMI, with its proof."""

from rabbench.model.problems.problem import Problem
from rabbench.spectral.direct import Optimum, search_directly
from rabbench.spectral.frame import Frame
from rabbench.spectral.projection import search_by_projection

# From here on, a decomposition costs more than the Python around a whole small search.
_MANY_SENSORS = 80


def find_optimum(problem: Problem, tolerance: float) -> Optimum:
    """Solve the QMI to a relative gap of `tolerance`, or as near as rounding allows."""
    frame, uncertainty = Frame.of(problem), problem.uncertainty
    is_costly = problem.sensors >= _MANY_SENSORS and uncertainty.ball and uncertainty.sector
    found = (search_by_projection if is_costly else search_directly)(frame, tolerance)
    return found if found.weights is None else found._replace(weights=frame.basis @ found.weights)
