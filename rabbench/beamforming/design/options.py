"""The choices that turn raw data into a problem."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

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
    gain_error: float | np.ndarray | None = None
    phase_error: float | None = None
    # A method reads the sector, whichever set its gain is proved over.
    for_method: bool = False
    # Each sensor's channel in its file, where only some were picked. Warnings name it by that.
    numbers: np.ndarray | None = None

    @property
    def has_tolerances(self) -> bool:
        """Whether the set's sizes come from the errors of the array."""
        return any(getattr(self, name) is not None for name in TOLERANCES)

    @classmethod
    def among(cls, arguments: Mapping[str, Any]) -> "DesignOptions":
        """The design options among a function's arguments."""
        return cls(**{it.name: arguments[it.name] for it in fields(cls) if it.name in arguments})
