"""Weights for every row of a stack.

Each row takes the quickest way that proves it. The default design on A1 is solved for all the rows
together. Other valid rows share the checks and the set, and are solved in turn. The rest go the
whole way of a single covariance, whose error becomes the row's reason.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from rabbench.base import validation
from rabbench.base.errors import InputError
from rabbench.base.linalg import Complex, Real
from rabbench.beamforming.design.aim import set_name
from rabbench.beamforming.design.bins import Progress, no_progress
from rabbench.beamforming.design.channels import are_live
from rabbench.beamforming.design.design import (
    Design,
    default_loading,
    design_problem,
    singular_warning,
)
from rabbench.beamforming.design.measurement import WIDEST_DECADES, Measurement
from rabbench.beamforming.design.rows import RowOptions
from rabbench.beamforming.design.stack import Stack, require_memory
from rabbench.beamforming.solving.advice import is_delay_and_sum, too_loud
from rabbench.beamforming.solving.approach import Approach
from rabbench.beamforming.solving.beamforming import in_data_terms
from rabbench.beamforming.solving.stack_warnings import StackWarnings
from rabbench.judge.assessment import Status
from rabbench.model.problems.problem import LARGEST_POWER, SINGULAR, already_checked
from rabbench.spectral.stack import solve_balls

# Numbers in the covariances that are worked on at once. This sets the memory.
_CHUNK = 2**21


@dataclass(frozen=True, eq=False)
class Solutions:
    """The beamformers of a stack, with a row for each of its B problems, in the data's units.

    Attributes
    ----------
    weights : ndarray of complex, shape (B, N)
        Each row is as `Solution.weights`. It is NaN where there are none.
    objective, lower_bound : ndarray of float, shape (B,)
        As in `Solution`, and NaN where there is none.
    status : ndarray of Status, shape (B,)
        How good each row is. ``many.status == "optimal"`` is a mask of the rows. A matrix that is
        no covariance has the status "failed".
    reason : list of str
        Why a row has no robust weights. It is empty for one that has.
    """

    weights: Complex
    objective: Real
    lower_bound: Real
    status: np.ndarray
    reason: list[str] = field(repr=False)


def failed_rows(rows: int, channels: int, reason: str = "") -> Solutions:
    """Rows that have no weights, or none yet."""
    weights, status = np.full((rows, channels), complex(np.nan, np.nan)), np.empty(rows, object)
    status.fill(Status.FAILED)
    return Solutions(weights, np.full(rows, np.nan), np.full(rows, np.nan), status, [reason] * rows)


def solve_stack(
    stack: Stack,
    options: RowOptions,
    approach: Approach,
    progress: Progress = no_progress,
) -> tuple[Solutions, StackWarnings]:
    """The solutions, and what to warn of."""
    require_memory(f"The weights of {options.rows:,} rows", options.rows * stack.channels)
    work = _Work(stack, options, approach, progress)
    step = max(1, _CHUNK // stack.matrices[0].size)
    for start in range(0, options.rows, step):
        work.solve_chunk(np.arange(start, min(start + step, options.rows)))
    return work.found, work.warnings


class _Group(NamedTuple):
    """The `covariances` at these `places` of a stack, on the `live` channels that they share."""

    places: np.ndarray
    live: np.ndarray
    covariances: Complex


class _Work:
    def __init__(
        self, stack: Stack, options: RowOptions, approach: Approach, progress: Progress
    ) -> None:
        self.stack, self.options, self.approach, self.progress = stack, options, approach, progress
        self.found = failed_rows(options.rows, stack.channels)
        self.is_done, self.done = np.zeros(options.rows, bool), 0
        self.warnings = StackWarnings(stack, options)
        self.is_together = approach.is_judges_search and set_name(options.shared) == "A1"

    def solve_chunk(self, rows: np.ndarray) -> None:
        is_shared = len(self.stack) == 1
        with np.errstate(all="ignore"):
            covariances = self.stack.covariances(
                slice(1) if is_shared else slice(rows[0], rows[-1] + 1)
            )
        for group in _screened(covariances):
            self._solve_group(rows if is_shared else rows[group.places], group)
        for row in rows[~self.is_done[rows]]:
            try:
                measured = self.stack.measure(0 if is_shared else row)
                design = design_problem(measured, self.options.row(row))
            except InputError as error:
                self.found.reason[row] = str(error)
                self._advance(1)
            else:
                self._solve_row(row, design)

    def _advance(self, rows: int) -> None:
        self.done += rows
        self.progress("Solving", self.done, self.options.rows)

    def _solve_group(self, rows: np.ndarray, group: _Group) -> None:
        """The group has a covariance for each row, or one for them all."""
        if self.is_together:
            powers, bases = np.linalg.eigh(group.covariances)
        else:
            powers = np.linalg.eigvalsh(group.covariances)
        powers = np.broadcast_to(powers, (len(rows), powers.shape[1]))
        if (loadings := self.options.loadings(rows)) is None:
            loadings, is_floor = default_loading(powers, self.stack.resolution)
            self.warnings.add(singular_warning(self.stack.count, powers.shape[1]), rows[is_floor])
        loaded = powers + loadings[:, None]
        is_definite = powers[:, 0] >= -validation.ROUNDING * powers[:, -1]
        is_definite &= (loaded[:, 0] > SINGULAR * loaded[:, -1]) & (loaded[:, -1] < LARGEST_POWER)
        self.warnings.add_channels(rows, group.live, np.einsum("bnn->bn", group.covariances).real)
        if self.is_together:
            self._solve_together(
                rows, group.live, np.where(is_definite[:, None], loaded, 1), bases, is_definite
            )
        for place in np.flatnonzero(is_definite & ~self.is_done[rows]):
            covariance = group.covariances[place % len(group.covariances)]
            self._solve_row(
                rows[place], self._design(rows[place], group.live, covariance, loadings[place])
            )

    def _solve_together(
        self, rows: np.ndarray, live: np.ndarray, powers: Real, bases: Complex, wanted: np.ndarray
    ) -> None:
        balls = self.options.balls(rows, live)
        centres = (balls.centres.conj()[:, None] @ bases)[:, 0].conj()
        centres = np.broadcast_to(centres, powers.shape)
        best = solve_balls(powers, centres, balls.epsilon, (balls.norm_min, balls.norm_max))
        is_proved = wanted & (best.upper <= best.lower * (1 + self.approach.accuracy.pass_mark))
        proved, found = rows[is_proved], self.found
        weights = np.zeros((len(rows), len(live)), complex)
        weights[:, live] = (bases @ best.weights[..., None])[..., 0]
        found.weights[proved] = weights[is_proved]
        found.objective[proved], found.lower_bound[proved] = (
            best.upper[is_proved],
            best.lower[is_proved],
        )
        found.status[proved], self.is_done[proved] = np.array([Status.OPTIMAL], object), True
        self.warnings.unadapted += rows[is_proved & best.is_centre].tolist()
        self._advance(len(proved))

    def _design(self, row: int, live: np.ndarray, covariance: Complex, loading: float) -> Design:
        aim, stack = self.options.aim(row, live), self.stack
        snapshots = stack.matrices[row % len(stack)] if stack.has_snapshots else None
        measured = Measurement(covariance, count=stack.count, snapshots=snapshots)
        problem = already_checked(covariance, aim.uncertainty, float(loading))
        return Design(problem, live, aim.pointing, measured, self.options.shared, {})

    def _solve_row(self, row: int, design: Design) -> None:
        found, self.is_done[row] = self.found, True
        self._advance(1)
        try:
            solution, warned = self.approach.solve(design)
        except InputError as error:
            found.reason[row] = str(error)
            return
        # Only a ball is centred on the steering vector, so that the weights can end up along it.
        ball, weights = design.problem.uncertainty.ball, solution.weights
        if weights is not None:
            if ball and self.approach.uses_the_set and is_delay_and_sum(weights, ball.centre):
                self.warnings.unadapted.append(row)
            is_checked = self.approach.method and solution.objective is not None
            if is_checked and (text := too_loud(design.problem, weights, self.approach.label)):
                self.warnings.loud[row] = text
        if design.decades or not design.live.all():
            solution = in_data_terms(solution, design)
        for warning in design.warnings:
            self.warnings.add(warning, [row])
        for warning in warned:
            self.warnings.add_from_method(warning, row)
        found.status[row], found.reason[row] = solution.status, solution.reason
        found.objective[row], found.lower_bound[row] = solution.objective, solution.lower_bound
        if solution.weights is not None:
            found.weights[row] = solution.weights


def _screened(covariances: Complex) -> Iterator[_Group]:
    """Those that are finite, Hermitian and of a usual scale, with two live channels or more.

    What passes here would pass the checks on a single covariance. Anything else is left to those,
    which also say what is wrong.
    """
    powers = np.einsum("bnn->bn", covariances).real
    peaks, adjoints = powers.max(axis=1), covariances.conj().swapaxes(1, 2)
    with np.errstate(all="ignore"):
        skew = np.subtract(covariances, adjoints, order="C").reshape(len(peaks), -1).view(float)
        asymmetry = np.sqrt(np.einsum("bk,bk->b", skew, skew))
        is_valid = (asymmetry <= validation.ROUNDING * peaks) & (powers.min(axis=1) >= 0)
        is_valid &= np.abs(np.log10(peaks)) < WIDEST_DECADES
    places = np.flatnonzero(is_valid)
    if not places.size:
        return
    if not is_valid.all() or asymmetry.any():
        covariances = (
            covariances[places] - skew.view(complex).reshape(covariances.shape)[places] / 2
        )
    live = are_live(powers[places])
    if live.all():
        yield _Group(places, live[0], covariances)
        return
    masks, which = np.unique(live, axis=0, return_inverse=True)
    for index, mask in enumerate(masks):
        if mask.sum() > 1:
            own = which.ravel() == index
            yield _Group(places[own], mask, covariances[np.ix_(own, mask, mask)])
