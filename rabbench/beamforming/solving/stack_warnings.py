"""What to warn of in a stack: each thing once, with the rows that it is about."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

import numpy as np

from rabbench.base.linalg import Complex, Real
from rabbench.base.text import counted
from rabbench.beamforming.design.channels import are_weak, dead_warning, weak_warning
from rabbench.beamforming.design.rows import RowOptions
from rabbench.beamforming.design.stack import Stack
from rabbench.beamforming.solving.advice import has_something_to_null, nothing_adapted

# So many rows that came out as delay-and-sum are searched for something to null.
_SAMPLED = 4


@dataclass
class StackWarnings:
    """`by_text` has the rows of each warning, and `unadapted` those that are delay-and-sum.

    `loud` has the warning of each row whose weights amplify noise.
    """

    stack: Stack
    options: RowOptions
    by_text: dict[str, list[int]] = field(default_factory=dict)
    unadapted: list[int] = field(default_factory=list)
    loud: dict[int, str] = field(default_factory=dict)
    _first_alike: dict[str, str] = field(default_factory=dict)

    def add(self, text: str, rows: Iterable[int]) -> None:
        """Note that a warning holds for these rows."""
        if rows := list(rows):
            self.by_text.setdefault(text, []).extend(rows)

    def add_from_method(self, text: str, row: int) -> None:
        """A method's warnings that differ only in their figures are one warning."""
        self.add(self._first_alike.setdefault(re.sub(r"-?\d[\d.,]*", "", text), text), [row])

    def add_channels(self, rows: np.ndarray, live: np.ndarray, powers: Real) -> None:
        """Name the dead channels, and the weak ones. `powers` are of the live ones, a row each."""
        picked = self.options.shared.numbers
        numbers = np.arange(len(live)) if picked is None else picked
        if not live.all():
            self.add(dead_warning(numbers[~live]), rows.tolist())
        weak = np.broadcast_to(are_weak(powers), (len(rows), powers.shape[1]))
        for mask in np.unique(weak[weak.any(axis=1)], axis=0):
            self.add(weak_warning(numbers[live][mask]), rows[(weak == mask).all(axis=1)].tolist())

    def general(self) -> list[str]:
        """Those about the data's shape and the options. Units are doubted if all rows agree."""
        live, wavelengths = np.ones(self.stack.channels, bool), self.options.each.get("wavelength")
        ends = [0] if wavelengths is None else [wavelengths.argmin(), wavelengths.argmax()]
        aims = [self.options.aim(int(row), live) for row in ends]
        units = [aim.pointing.doubt_about_units for aim in aims]
        agreed = units[0] if all(units) else None
        return list(filter(None, [*self.stack.doubts, agreed, *aims[0].doubts]))

    def missed_something(self, weights: Complex) -> bool:
        """Whether some row that is delay-and-sum had something to null."""
        for row in self.unadapted[:: len(self.unadapted) // _SAMPLED + 1]:
            live, at = weights[row] != 0, row % len(self.stack)
            covariance = self.stack.covariances(slice(at, at + 1))[0][np.ix_(live, live)]
            if has_something_to_null(covariance, weights[row, live], self.stack.count):
                return True
        return False

    def in_words(self, weights: Complex) -> Iterator[str]:
        """Each warning, with its rows counted."""
        yield from (general := self.general())
        for text, rows in self.by_text.items():
            if text not in general:
                yield f"{self._where(rows)}: {text}"
        if self.loud:
            yield f"{self._where(list(self.loud))}: {self.loud[min(self.loud)]}"
        if self.missed_something(weights):
            yield f"{self._where(self.unadapted)}: {nothing_adapted(self.options.shared)}"

    def _where(self, rows: list[int]) -> str:
        if len(rows) == 1:
            return f"In row {rows[0]}"
        return f"In {len(rows):,} of {counted(self.options.rows, 'row')}, from row {min(rows)}"
