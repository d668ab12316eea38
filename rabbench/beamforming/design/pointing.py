"""Where an array looks: its geometry and sign convention, the look direction and the sector."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from rabbench.base import validation
from rabbench.base.errors import InputError, option
from rabbench.base.linalg import Complex, Real
from rabbench.base.validation import degrees, numbers
from rabbench.beamforming.design.options import DesignOptions
from rabbench.model.arrays.line import LineArray
from rabbench.model.arrays.near_field import near_steering
from rabbench.model.arrays.positions import Line
from rabbench.model.arrays.sectors import parse_sector, sector_around
from rabbench.model.arrays.spatial import SpatialArray, azimuth_width, unit_vector

_WIDEST_SPACING = 100.0
# In wavelengths: neighbours further apart than this, or an array smaller, suggest a wrong unit.
_SPARSE, _TINY = 4.0, 0.05


@dataclass(frozen=True, eq=False)
class Pointing:
    """A line array takes one angle and a sector of two. Any other takes two and a sector of four.

    `array` has every channel, and `live` says which of them the vectors and matrices keep.
    `distance` is that of a near source, in wavelengths.
    """

    array: LineArray | SpatialArray
    live: np.ndarray
    conjugate: bool = False
    look: tuple[float, ...] | None = None
    sector: tuple[float, ...] | None = None
    distance: float | None = None

    @classmethod
    def of(cls, options: DesignOptions, live: np.ndarray, *, needs_sector: bool) -> "Pointing":
        """The look direction defaults to the sector's middle, and the sector to 5° around it."""
        array = array_of(options, len(live))
        on_line = isinstance(array, LineArray)
        look = None if options.look is None else parse_look(options.look, on_line=on_line)
        sector = None if options.sector is None else parse_sector(options.sector, on_line=on_line)
        if options.steering is not None:
            if look:
                raise InputError(f"Give {option('look')} or {option('steering')}, not both.")
            if needs_sector and not sector:
                raise InputError(
                    f"Set {options.set} with a measured steering needs {option('sector')}."
                )
        elif look:
            sector = sector or (sector_around(look) if needs_sector else None)
        elif sector:
            look = _middle(sector)
        else:
            example = option("look", 5 if on_line else (300, 68.9))
            meaning = "degrees from broadside" if on_line else "azimuth, elevation"
            raise InputError(
                f"Say where the signal is: {example} ({meaning}), "
                f"or give a measured vector with {option('steering')}."
            )
        return cls(array, live, options.conjugate, look, sector, _distance(options, needs_sector))

    @property
    def positions(self) -> Real:
        """East, north and up of every channel, in wavelengths. A line runs east."""
        if isinstance(self.array, LineArray):
            return np.outer(np.arange(self.array.sensors), [self.array.spacing, 0, 0])
        return self.array.positions

    def towards(self, *direction: ArrayLike) -> Real:
        """The unit vector of a direction. A line's angles are azimuths on the horizon."""
        return unit_vector(direction[0], direction[1] if direction[1:] else 0.0)

    def steering(self, *direction: ArrayLike) -> Complex:
        """The live channels' response to one direction, or one column a direction."""
        if self.distance is None:
            vectors = self.array.steering(*direction)[self.live]
        else:
            near = near_steering(self.positions, self.towards(*direction), self.distance)[self.live]
            vectors = near * (math.sqrt(len(near)) / np.linalg.norm(near, axis=0))
        return vectors.conj() if self.conjugate else vectors

    def sector_constraint(self, *, complement: bool) -> tuple[Complex, float]:
        """C̄ and Δ₀, or C and Δ₁, of the live channels."""
        sector: Any = self.sector
        matrix = self.array.sector_matrix(sector, complement=complement)
        silenced = matrix * np.outer(self.live, self.live)
        threshold = self.array.threshold(silenced, sector, complement=complement)
        matrix = matrix[np.ix_(self.live, self.live)]
        return matrix.conj() if self.conjugate else matrix, threshold

    @property
    def looks_outside_sector(self) -> bool:
        """Whether there are both a look direction and a sector, and they disagree."""
        look, sector = self.look, self.sector
        if not look or not sector:
            return False
        beside = len(look) == 2 and (look[0] - sector[0]) % 360 > azimuth_width(sector)
        return beside or not sector[-2] <= look[-1] <= sector[-1]

    @property
    def geometry(self) -> str:
        """The array and its sign convention, in words."""
        sign = "-" if self.conjugate else "+"
        if isinstance(self.array, LineArray):
            return f"a line, d = {self.array.spacing:g} wavelengths, exp({sign}j·2π·d·n·sin θ)"
        return f"positions {self.array.aperture:.3g} wavelengths across, exp({sign}j·2π·p·u/λ)"

    @property
    def doubt_about_units(self) -> str | None:
        """A geometry that is legal, but more likely a slip."""
        if isinstance(self.array, LineArray):
            if _TINY < self.array.spacing < _SPARSE:
                return None
            return (
                f"{option('spacing')} is in wavelengths, and {self.array.spacing:g} is unusual. "
                "Divide the distance between the sensors by the wavelength."
            )
        cure = "Check that the positions and the wavelength have the same units, such as metres."
        if self.array.aperture < _TINY:
            return f"The whole array is only {self.array.aperture:.2g} wavelengths across. {cure}"
        if (gap := self.array.least_gap) > _SPARSE:
            return f"The closest two sensors are {gap:.3g} wavelengths apart. {cure}"
        return None


def from_broadside(options: DesignOptions, channels: int) -> DesignOptions:
    """Let positions that lie on a line take angles from its broadside.

    An even line is restated by its spacing. On any other, the look becomes a direction in space.
    """
    look = () if options.look is None else numbers(option("look"), options.look)
    sector = () if options.sector is None else numbers(option("sector"), options.sector)
    if options.positions is None or (len(look) != 1 and len(sector) != 2):
        return options
    array = array_of(options, channels)
    line = Line.through(array.positions) if isinstance(array, SpatialArray) else None
    if line and line.even:
        distance = _distance(options, needs_sector=False)
        spacing = line.even.spacing
        return replace(options, positions=None, wavelength=None, spacing=spacing, distance=distance)
    if line and len(look) == 1:
        return replace(options, look=line.direction(*parse_look(look, on_line=True)))
    return options


def _distance(options: DesignOptions, needs_sector: bool) -> float | None:
    if options.distance is None:
        return None
    if options.steering is not None:
        raise InputError(
            f"{option('distance')} goes with {option('look')}, not a measured steering."
        )
    if needs_sector:
        raise InputError(f"{option('distance')} needs set A1: a sector is one of distant sources.")
    if (distance := validation.real_number(option("distance"), options.distance)) <= 0:
        raise InputError(f"{option('distance')} must be above 0, not {distance:g}.")
    unit = 1.0 if options.wavelength is None else options.wavelength
    return distance / validation.real_number(option("wavelength"), unit)


def array_of(options: DesignOptions, channels: int) -> LineArray | SpatialArray:
    """The geometry that the options describe."""
    if options.positions is not None:
        if options.spacing is not None:
            raise InputError(
                f"Give {option('spacing')} for a line array, or {option('positions')}, not both."
            )
        if options.wavelength is None:
            raise InputError(f"Positions need {option('wavelength')}, in the same unit.")
        return SpatialArray.of(options.positions, options.wavelength, channels)
    if options.wavelength is not None:
        raise InputError(
            f"{option('wavelength')} goes with {option('positions')}. "
            f"{option('spacing')} is in wavelengths already."
        )
    spacing = (
        0.5
        if options.spacing is None
        else validation.real_number(option("spacing"), options.spacing)
    )
    if not 0 < spacing <= _WIDEST_SPACING:
        raise InputError(
            f"{option('spacing')} is above 0 and at most {_WIDEST_SPACING:g} wavelengths, "
            f"not {spacing:g}."
        )
    return LineArray(channels, spacing)


def parse_look(value: ArrayLike, *, on_line: bool) -> tuple[float, ...]:
    """A direction's one angle, or its two."""
    look = numbers(option("look"), value)
    if on_line and len(look) != 1:
        raise InputError(
            f"A line array looks at one angle, such as 5.5, not {degrees(look)}. An azimuth and an "
            f"elevation need {option('positions')} and {option('wavelength')}."
        )
    if not on_line and len(look) != 2:
        raise InputError(
            f"With positions, {option('look')} is an azimuth and an elevation, as in "
            f"{option('look', (300, 68.9))}, not {degrees(look)}. To take the sensors as a uniform "
            f"line instead, give {option('spacing')}."
        )
    if abs(look[-1]) > 90:
        angle = "angle from broadside" if on_line else "elevation"
        raise InputError(
            f"{option('look')} needs an {angle} from -90 to 90 degrees, not {look[-1]:g}."
        )
    return look


def _middle(sector: tuple[float, ...]) -> tuple[float, ...]:
    azimuth = ((sector[0] + azimuth_width(sector) / 2) % 360,) if len(sector) == 4 else ()
    return (*azimuth, (sector[-2] + sector[-1]) / 2)
