"""Sets made from other sets."""

from collections.abc import Callable
from dataclasses import replace

from rabbench.base.errors import InputError
from rabbench.model.problems.uncertainty import COMPLEMENT_SETS, UncertaintySet
from rabbench.properties.findings import ROUNDING


def with_limit(uncertainty: UncertaintySet, limit: float) -> UncertaintySet:
    """The set with this Δ in aᴴGa ≤ Δ."""
    return replace(uncertainty, threshold=limit if uncertainty.name in COMPLEMENT_SETS else -limit)


def widened_by_rounding(uncertainty: UncertaintySet) -> UncertaintySet:
    """A set that holds every copy of this one that rounding can make."""
    step = ROUNDING * uncertainty.norm_max
    if sector := uncertainty.sector:
        uncertainty = with_limit(uncertainty, sector.limit + step * sector.size)
    if ball := uncertainty.ball:
        uncertainty = replace(uncertainty, epsilon=ball.epsilon + step)
    return uncertainty


def is_empty(build: Callable[[], UncertaintySet]) -> bool:
    """Whether the set is refused for having no member."""
    try:
        build()
    except InputError as error:
        if "is empty" not in str(error):
            raise
        return True
    return False


def has_interior(uncertainty: UncertaintySet) -> bool:
    """Whether some member meets the sector's constraint by clearly more than rounding."""
    if not (sector := uncertainty.sector):
        return True
    margin = ROUNDING**0.5 * sector.size * uncertainty.norm_max
    return not is_empty(lambda: with_limit(uncertainty, sector.limit - margin))
