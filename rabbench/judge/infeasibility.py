"""Why a problem has no robust beamformer, and what to change."""

from rabbench.model.problems.uncertainty import COMPLEMENT_SETS, UncertaintySet
from rabbench.spectral.boundary import cut_slope


def explain_infeasibility(uncertainty: UncertaintySet) -> str:
    """The reason, for a set that is known to have no beamformer."""
    ball, sector = uncertainty.ball, uncertainty.sector
    start = "No robust beamformer exists: any weights are orthogonal to some vector of the set."
    cures = []
    if ball:
        enough = uncertainty.norm_min + ball.kappa + ball.epsilon
        cures.append(f"lower epsilon from {ball.epsilon:g} to below {enough:g}, or lower eta1")
    if sector:
        slope = cut_slope(uncertainty)
        enough = slope * uncertainty.norms[slope < 0]
        is_ceiling = uncertainty.name in COMPLEMENT_SETS
        change = f"below {enough:g}" if is_ceiling else f"above {-enough:g}"
        cures.append(
            "narrow the sector to about a beam's width, lower eta, or move the threshold from "
            f"{uncertainty.threshold:g} to {change}"
        )
    return f"{start} To get one, {'; or '.join(cures)}."
