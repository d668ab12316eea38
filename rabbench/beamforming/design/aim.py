"""The half of a design that the data does not touch: the pointing and the uncertainty set."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from rabbench.base import validation
from rabbench.base.errors import InputError, option, unknown_name
from rabbench.base.linalg import Complex
from rabbench.base.validation import amount, degrees, norm_slack
from rabbench.beamforming.design.options import DesignOptions
from rabbench.beamforming.design.pointing import Pointing
from rabbench.beamforming.design.tolerances import Tolerances
from rabbench.model.problems.uncertainty import (
    BALL_SETS,
    PAPER_EPSILON,
    PAPER_ETA,
    SECTOR_SETS,
    SET_NAMES,
    UncertaintySet,
    build_set,
)


@dataclass(frozen=True, eq=False)
class Aim:
    """`facts` say what was assumed, and `doubts` name options that do less than they seem to."""

    pointing: Pointing
    uncertainty: UncertaintySet
    facts: dict[str, str]
    doubts: list[str]


def take_aim(options: DesignOptions, live: np.ndarray) -> Aim:
    """The paper's set wherever the options are silent. All the rows of a stack share the result."""
    return _aim(options, live.tobytes())


@lru_cache(maxsize=2)
def _aim(options: DesignOptions, live: bytes) -> Aim:
    name = set_name(options)
    pointing = Pointing.of(options, np.frombuffer(live, bool), needs_sector=name in SECTOR_SETS)
    tolerances = Tolerances.of(options) if options.has_tolerances else None
    uncertainty = _uncertainty(name, pointing, options, tolerances)
    look = f"{degrees(pointing.look)} degrees" if pointing.look else "a measured steering"
    if pointing.distance:
        look += f", {pointing.distance:.4g} wavelengths from the array's centre"
    facts = {"array": pointing.geometry, "look": look}
    if pointing.sector:
        facts["sector"] = f"{degrees(pointing.sector)} degrees"
    if tolerances:
        facts["errors covered"] = f"{tolerances}, all at once and on every sensor"
        if name in SECTOR_SETS:
            facts["errors covered"] += ", for directions inside the sector"
    facts["set"] = describe_set(uncertainty)
    return Aim(pointing, uncertainty, facts, _doubts(name, pointing, options))


def set_name(options: DesignOptions) -> str:
    """The set that the options ask for."""
    name = "A1" if options.set is None else str(options.set).upper()
    if name not in SET_NAMES:
        raise unknown_name("set", str(options.set), SET_NAMES)
    return name


def describe_set(uncertainty: UncertaintySet) -> str:
    """The set's name and sizes."""
    parts = [uncertainty.name, f"N = {uncertainty.sensors}"]
    if uncertainty.ball:
        parts.append(f"epsilon = {uncertainty.epsilon:.6g}")
    if uncertainty.sector:
        parts.append(f"threshold = {uncertainty.threshold:.6g}")
    parts.append(f"squared norm {uncertainty.norm_min:.6g} to {uncertainty.norm_max:.6g}")
    return ", ".join(parts)


def measured_steering(steering: Complex, live: np.ndarray) -> Complex:
    """Measured vectors on the live channels, scaled to the squared norm N that the sets assume."""
    if steering.shape[-1] not in (len(live), live.sum()):
        raise InputError(
            f"The steering has {steering.shape[-1]} entries, but the data has {len(live)} sensors. "
            f"If its longer axis is not time, give {option('sensors')}."
        )
    vectors = steering[..., live] if steering.shape[-1] == len(live) else steering
    if not vectors.any(axis=-1).all():
        raise InputError("The steering is zero on every live channel.")
    vectors = vectors / np.abs(vectors).max(axis=-1, keepdims=True)
    return vectors * (math.sqrt(live.sum()) / np.linalg.norm(vectors, axis=-1, keepdims=True))


def _uncertainty(
    name: str, pointing: Pointing, options: DesignOptions, tolerances: Tolerances | None
) -> UncertaintySet:
    sensors = int(pointing.live.sum())
    if tolerances:
        slack, epsilon = tolerances.norm_slack(sensors), tolerances.epsilon(pointing)
    else:
        eta = PAPER_ETA * sensors if options.eta is None else norm_slack(options.eta, sensors)
        slack, epsilon = (eta, eta), PAPER_EPSILON * sensors
        if options.epsilon is not None:
            epsilon = amount(option("epsilon"), options.epsilon, sensors)

    def sector_constraint(complement: bool) -> tuple[Complex, float]:
        matrix, threshold = pointing.sector_constraint(complement=complement)
        if tolerances:
            threshold = tolerances.threshold(matrix, threshold, complement=complement)
        return matrix, threshold

    if pointing.look:
        steering = pointing.steering(*pointing.look)
    else:
        measured = validation.vector("steering", np.asarray(options.steering))
        steering = measured_steering(measured, pointing.live)
    return build_set(name, steering, epsilon, slack, sector_constraint)


def _doubts(name: str, pointing: Pointing, options: DesignOptions) -> list[str]:
    """Options that do less than their user may think."""
    doubts = {
        f"Set {name} has no ball, so {option('epsilon')} has no effect.": (
            options.epsilon is not None and name not in BALL_SETS
        ),
        f"Set {name} has no sector, so {option('sector')} has no effect. A2 to A5 have one.": (
            options.sector is not None and name not in SECTOR_SETS and not options.for_method
        ),
        f"Set {name} has no ball, so {option('sector')} alone says which directions it covers.": (
            bool(options.pointing_error) and name not in BALL_SETS
        ),
        "The look direction lies outside the sector.": pointing.looks_outside_sector,
        f"{option('conjugate', True)} changes modelled steering vectors, not the measured one.": (
            options.conjugate and options.steering is not None
        ),
    }
    return [doubt for doubt, holds in doubts.items() if holds]
