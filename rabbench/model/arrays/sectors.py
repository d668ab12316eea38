"""Sectors: the ranges of directions in which a signal is believed to be, in degrees."""

from numpy.typing import ArrayLike

from rabbench.base.errors import InputError, option
from rabbench.base.validation import degrees, numbers

# The paper's sector reaches this far to either side of its look direction.
_REACH = 5.0


def parse_sector(value: ArrayLike, *, on_line: bool, name: str = "") -> tuple[float, ...]:
    """A sector's two angles, or its four. `name` is what errors call it, if it is no option."""
    name = name or option("sector")
    sector = numbers(name, value)
    form = "two angles" if on_line else "two azimuths, clockwise, and then two elevations"
    example = "0,12" if on_line else "295,305,65,72"
    if (
        len(sector) != (2 if on_line else 4)
        or sector[0] == sector[1]
        or not -90 <= sector[-2] < sector[-1] <= 90
    ):
        raise InputError(
            f"{name} must be {form} that rise within -90 to 90 degrees, such as "
            f"{example}, not {degrees(sector)}."
        )
    return sector


def sector_around(look: tuple[float, ...]) -> tuple[float, ...]:
    """The default sector."""
    azimuths = (look[0] - _REACH, look[0] + _REACH) if len(look) == 2 else ()
    return (*azimuths, max(look[-1] - _REACH, -90.0), min(look[-1] + _REACH, 90.0))
