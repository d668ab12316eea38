"""The choices that turn raw data into a problem, and the forms in which users write them."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from rabbench.base import validation
from rabbench.base.errors import InputError, option

TOLERANCES = ("pointing_error", "gain_error", "phase_error")


@dataclass(frozen=True, eq=False)
class DesignOptions:
    """The design options of `rabbench solve`, under the same names. None means "not given"."""

    set: str | None = None
    look: ArrayLike | None = None
    sector: ArrayLike | None = None
    epsilon: float | str | None = None
    eta: float | str | None = None
    loading: float | None = None
    spacing: float | None = None
    positions: ArrayLike | None = None
    wavelength: ArrayLike | None = None
    steering: ArrayLike | None = None
    conjugate: bool = False
    distance: float | None = None
    pointing_error: float | None = None
    gain_error: float | None = None
    phase_error: float | None = None
    # A method reads the sector, whichever set its gain is proved over.
    for_method: bool = False

    @property
    def has_tolerances(self) -> bool:
        """Whether the set's sizes come from the errors of the array."""
        return any(getattr(self, name) is not None for name in TOLERANCES)

    @classmethod
    def among(cls, arguments: Mapping[str, Any]) -> "DesignOptions":
        """The design options among a function's arguments."""
        return cls(**{it.name: arguments[it.name] for it in fields(cls) if it.name in arguments})


def numbers(name: str, value: Any) -> tuple[float, ...]:
    """Finite real numbers, from a number, a sequence, or text such as "0,12"."""
    if isinstance(value, str):
        try:
            value = [float(part) for part in re.split(r"\s*,\s*|\s+", value.strip())]
        except ValueError:
            raise InputError(
                f"{name} must be numbers with commas between them, such as 0,12, not {value!r}."
            ) from None
    return tuple(validation.real_number(name, part) for part in np.ravel(np.array(value, object)))


def amount(name: str, value: float | str, sensors: int) -> float:
    """An absolute amount, from a number or from a fraction of N such as "0.3N"."""
    size, is_fraction = validation.size(name, value)
    return size * sensors if is_fraction else size


def norm_slack(value: float | str, sensors: int) -> float:
    """The absolute amount of the option eta, which sets both η₁ and η₂."""
    eta = amount(option("eta"), value, sensors)
    if eta >= sensors > 0:
        raise InputError(
            f"{option('eta', value)} must be below N = {sensors}, or the set allows a = 0. "
            "A bare number is absolute, and 0.2N is a fraction of N."
        )
    return eta


def degrees(angles: tuple[float, ...]) -> str:
    """Angles as an option takes them."""
    return ",".join(f"{angle:g}" for angle in angles)
