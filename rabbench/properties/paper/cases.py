"""Problems and exact primal-dual points that meet each premise, or refute a printed clause."""

from dataclasses import replace

import numpy as np

from rabbench.base.linalg import Complex, outer, quadratic, squared_norm
from rabbench.model.conic.program import Values
from rabbench.model.problems.problem import Problem
from rabbench.model.problems.uncertainty import UncertaintySet
from rabbench.properties.allowance import EXACT
from rabbench.properties.example import Example
from rabbench.properties.paper.points import BallPoint
from rabbench.properties.sampling import unitary, with_spectrum

# Everything is written in this basis, so that no conjugate can go missing unseen.
_BASIS = unitary(np.random.default_rng(0), 4)
_CENTRE = 2 * _BASIS[:, 0]


def _diagonal(*values: float) -> Complex:
    return with_spectrum(np.array(values, float), _BASIS)


def _exact(covariance: Complex, uncertainty: UncertaintySet, variables: Values) -> BallPoint:
    return BallPoint(covariance, uncertainty, EXACT, **variables)


def ball(eta1: float = 0.8, eta2: float = 0.8) -> UncertaintySet:
    """A1 with ‖â‖² = N = 4 and ε = 1.2."""
    return UncertaintySet("A1", eta1, eta2, _CENTRE, 1.2)


def delay_and_sum(covariance: Complex, uncertainty: UncertaintySet) -> BallPoint:
    """The point with y = 0 and W = āāᴴ, which is optimal if ‖Râ‖²/(âᴴRâ)² ≤ 4L/(L + κ)²."""
    assert uncertainty.ball
    low = uncertainty.norm_min
    y2 = 2 / (low + uncertainty.ball.kappa)
    a_bar = -y2 * uncertainty.ball.centre
    image, value = covariance @ a_bar, quadratic(covariance, a_bar)
    x = squared_norm(image) / value - low * value
    primal = {"W": outer(a_bar), "y1": -y2, "y2": y2, "y3": 0.0, "y4": 1 - low * y2}
    dual = {"Z": outer(image) / value, "z1": -image, "z0": value, "x": x}
    return _exact(covariance, uncertainty, primal | dual)


def active_cut() -> BallPoint:
    """y = 0 with a white R."""
    return delay_and_sum(_diagonal(1, 1, 1, 1), ball())


def both_norm_multipliers() -> BallPoint:
    """With η₁ = η₂ = 0, only y₂ + y₃ matters, so neither has to be zero."""
    point = delay_and_sum(_diagonal(1, 1, 1, 1), ball(0.0, 0.0))
    return replace(point, y2=point.y2 + 1, y3=-1.0)


def long_centre() -> BallPoint:
    """‖â‖² = 9 and ε = 3, where y₂ = 2/9.2 is below the printed bound of 1/4.2."""
    return delay_and_sum(_diagonal(1, 1, 1, 1), UncertaintySet("A1", 0.8, 0.8, 1.5 * _CENTRE, 3.0))


def singular_with_active_cut() -> BallPoint:
    """R = ââᴴ, so a part of W that is orthogonal to â costs nothing."""
    point = delay_and_sum(outer(_CENTRE), ball())
    return replace(point, W=point.W + _diagonal(0, 0.5, 0.2, 0))


def singular_with_slack_cut() -> BallPoint:
    """R is blind to W, so the value is 0, and so is the dual."""
    uncertainty = UncertaintySet("A1", 0.8, 0.8, _CENTRE, 1.0)
    primal = {"W": _diagonal(1.5, 0.1, 0, 0), "y1": -2.0, "y2": 0.0, "y3": 0.0, "y4": 1.0}
    dual = {"Z": _diagonal(0, 0, 0, 0), "z1": 0 * _CENTRE, "z0": 0.0, "x": 0.0}
    return _exact(_diagonal(0, 0, 0, 1), uncertainty, primal | dual)


def _sector(name: str) -> UncertaintySet:
    if name == "A2":
        return UncertaintySet(name, 0.8, 0.8, sector_matrix=_diagonal(1, 2, 3, 4), threshold=4.0)
    return UncertaintySet(name, 0.8, 0.8, sector_matrix=_diagonal(4, 3, 2, 1), threshold=18.0)


def slack_cut(name: str) -> Example:
    """A problem on A1, A2 or A3 with an interferer near the set, which leaves the cut slack."""
    uncertainty = ball() if name == "A1" else _sector(name)
    return Example(Problem(outer(_BASIS @ [1, 1j, 1, 0]), uncertainty, loading=0.3))


def tight_cut(name: str) -> Example:
    """A problem on A2 or A3 whose optimum meets the cut."""
    return Example(Problem(_diagonal(1, 1, 1, 1), _sector(name)))
