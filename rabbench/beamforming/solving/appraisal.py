"""What weights from elsewhere are worth on a user's data."""

import math
from dataclasses import dataclass, replace

import numpy as np

from rabbench.base.errors import InputError
from rabbench.base.linalg import Complex
from rabbench.beamforming.design.channels import channel_numbers
from rabbench.beamforming.design.design import Design
from rabbench.judge.assessment import Status
from rabbench.judge.certificate import Certificate, certify
from rabbench.judge.known import KnownValues
from rabbench.model.contracts.accuracy import Accuracy
from rabbench.model.contracts.formulation import Target


@dataclass(frozen=True, eq=False)
class Appraisal:
    """What weights from elsewhere are worth.

    `certificate` is of the weights as they are, and `objective` of the weights scaled to
    worst-case gain 1. `lower_bound` is None where the problem has no beamformer.
    """

    status: Status
    certificate: Certificate
    objective: float | None
    lower_bound: float | None
    warnings: tuple[str, ...]


def appraise(design: Design, weights: Complex, accuracy: Accuracy) -> Appraisal:
    """Judge weights, given for every channel or for the live ones, against the proved optimum."""
    live, notes = _on_live_channels(weights, design)
    peak = float(np.abs(live).max())
    if not 1e-150 < peak < 1e150:
        size = f"as large as {peak:.3g}, too far from 1 to square" if peak else "all zeros"
        raise InputError(f"The weights are {size}.")
    objective = _objective(design, live / peak)
    if _objective(design, live.conj() / peak) < objective / 2:
        notes.append(
            "The conjugates of these weights do far better. The output here is wᴴx: conjugate "
            "weights that were made for wᵀx, or check --conjugate."
        )
    bound = KnownValues(design.problem)[Target.QMI].lower
    status = Status.OPTIMAL if objective <= bound * (1 + accuracy.pass_mark) else Status.FEASIBLE
    certificate = certify(design.problem, live)
    return Appraisal(
        status if objective < math.inf else Status.NOT_ROBUST,
        replace(certificate, witness=design.on_all_channels(certificate.witness)),
        design.in_own_units(objective) if objective < math.inf else None,
        design.in_own_units(bound) if bound < math.inf else None,
        tuple(notes),
    )


def _objective(design: Design, weights: Complex) -> float:
    gain = certify(design.problem, weights).lower
    return design.problem.output_power(weights) / gain if gain else math.inf


def _on_live_channels(weights: Complex, design: Design) -> tuple[Complex, list[str]]:
    live, sensors = design.live, design.problem.sensors
    if len(weights) == sensors:
        return weights, []
    if len(weights) == len(live):
        ignored = "The weights of dead channels are not zero: ignored."
        return weights[live], [ignored] if weights[~live].any() else []
    # A saved problem has forgotten its dead channels, but its weights show where they were.
    if design.from_problem_file and np.count_nonzero(weights) == sensors:
        zeros = channel_numbers(np.flatnonzero(weights == 0))
        return weights[weights != 0], [f"Zero weights are taken for dead channels: {zeros}."]
    alive = f", of which {sensors} are alive" if sensors < len(live) else ""
    raise InputError(f"There are {len(weights)} weights, but {len(live)} sensors{alive}.")
