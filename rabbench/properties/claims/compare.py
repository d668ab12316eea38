"""Comparisons between bracketed values, any of which may be infinite."""

from rabbench.model.contracts.formulation import Target
from rabbench.properties.example import Example
from rabbench.properties.findings import TELLING, ClauseResult, Result, at_most, true, worst
from rabbench.spectral.relaxation import Bracket


def optimum(example: Example) -> Bracket:
    """The QMI's value."""
    return example.known[Target.QMI]


def ordered(clause: str, low: Bracket, high: Bracket, rounding: float) -> ClauseResult:
    """low ≤ high, where rounding the data may have moved either by the share `rounding`."""
    if high.is_infeasible:
        return true(clause, True)
    if rounding > TELLING:
        return ClauseResult(Result.INCONCLUSIVE, clause)
    if low.is_infeasible:
        return true(clause, False, f"one is infeasible, and the other's value is {high.upper:.10g}")
    return at_most(clause, low.lower, high.upper, rounding * high.upper)


def same(clause: str, first: Bracket, second: Bracket, rounding: float) -> ClauseResult:
    """The two bracket one value."""
    return worst(ordered(clause, *pair, rounding) for pair in ((first, second), (second, first)))


def exactly(value: float) -> Bracket:
    """A value with no bracket around it."""
    return Bracket(value, value)
