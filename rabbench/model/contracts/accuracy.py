"""The three accuracies, and the one rule that turns each into a solver's tolerances."""

from enum import StrEnum

from rabbench.base.errors import unknown_name

_PASS_MARKS = {"low": 1e-3, "medium": 1e-5, "high": 1e-7}
# Solvers scale their residuals in their own ways, and all more kindly than the judge does.
_HEADROOM = 1e-3


class Accuracy(StrEnum):
    """How close an answer must be."""

    LOW = "low"
    MEDIUM = "medium"
    HIGH = "high"

    @classmethod
    def _missing_(cls, value: object) -> "Accuracy":
        raise unknown_name("accuracy", str(value), _PASS_MARKS)

    @property
    def pass_mark(self) -> float:
        """The largest relative error of a verified answer."""
        return _PASS_MARKS[self]

    @property
    def tolerance(self) -> float:
        """What every stopping tolerance of every solver is set to."""
        return _HEADROOM * self.pass_mark
