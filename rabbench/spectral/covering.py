"""The best point of the boundary curve, proved by covering the curve with tangents."""

import heapq
from dataclasses import dataclass

from rabbench.base.linalg import Complex
from rabbench.model.problems.multipliers import Linear, Multipliers, response
from rabbench.spectral.boundary import Boundary, Edge
from rabbench.spectral.frame import Frame

# While no beamformer is known, an n below this share of U counts as none.
NO_GAIN = 1e-13
# A curve that is nearly flat needs many points; each time it has used so many, ask for less.
_POINTS_A_TOLERANCE = 300
# An n must be ten times its rounding error to count at all.
_NOISE_SHARE = 0.1


@dataclass(frozen=True, eq=False)
class Tangents:
    """Linear functions with `cost` ≤ λ₁(H) and `floor` ≥ n everywhere, equal at `multipliers`.

    `merit` is n/λ₁(H) there, the reciprocal of the objective, or 0 where there is no beamformer.
    `noise` is what rounding may have done to n.
    """

    multipliers: Multipliers
    cheapest: Complex
    cost: Linear
    floor: Linear
    merit: float
    noise: float

    @classmethod
    def at(cls, multipliers: Multipliers, frame: Frame) -> "Tangents":
        uncertainty = frame.uncertainty
        cheapest = frame.cheapest(multipliers)
        cost = response(cheapest, uncertainty)
        floor = multipliers.floor_tangent(uncertainty)
        gain, power = multipliers.dot(floor), multipliers.dot(cost)
        noise = multipliers.floor_noise(uncertainty)
        merit = gain / power if gain > noise and power > 0 else 0.0
        return cls(multipliers, cheapest, cost, floor, merit, _NOISE_SHARE * noise)

    def margin(self, merit: float) -> Linear:
        """A linear function that is negative wherever the true merit exceeds `merit`."""
        cost, floor = self.cost, self.floor
        return merit * cost[0] - floor[0], merit * cost[1] - floor[1], merit * cost[2] - floor[2]


@dataclass(frozen=True)
class Covering:
    """The `best` point found, and a merit that no point of the curve exceeds."""

    best: Tangents
    most_merit: float
    points: int


_Point = tuple[Edge, Tangents]


def cover(frame: Frame, boundary: Boundary, tolerance: float, most_merit: float) -> Covering:
    """Branch and bound over θ, for a set with both parts whose merit is at most `most_merit`.

    The tangents at each end of an interval rule out a stretch next to that end. The interval is
    done when the two stretches meet, and is otherwise split in the middle of what they leave.
    """

    def visit(theta: float) -> _Point:
        edge = boundary.at(theta)
        return edge, Tangents.at(edge.multipliers, frame)

    left, right = visit(0.0), visit(1.0)
    noise = NO_GAIN * frame.uncertainty.norm_max
    best = max(left[1], right[1], key=lambda tangents: tangents.merit)
    queue, points = [(0.0, 0.0, left, right)], 2
    while queue and (level := best.merit * (1 + tolerance)) < most_merit:
        *_, left, right = heapq.heappop(queue)
        # Without the noise, the search would chase rounding towards a ray where M and n vanish.
        slack = min(left[1].noise, right[1].noise) if level else noise
        start, stop = _reach(left, right[0], level, slack), 1 - _reach(right, left[0], level, slack)
        theta = left[0].theta + (right[0].theta - left[0].theta) * (start + stop) / 2
        if start >= stop or not left[0].theta < theta < right[0].theta:
            continue
        middle = visit(theta)
        best = middle[1] if middle[1].merit > best.merit else best
        for ends in ((left, middle), (middle, right)):
            priority = -max(ends[0][1].merit, ends[1][1].merit)
            heapq.heappush(queue, (priority, ends[0][0].theta, *ends))
        points += 1
        if points % _POINTS_A_TOLERANCE == 0:
            tolerance, noise = 10 * tolerance, 10 * noise
    return Covering(best, min(best.merit * (1 + tolerance), most_merit), points)


def _reach(point: _Point, other: Edge, level: float, slack: float) -> float:
    """The share of the way to `other` along which the merit is proved to be at most `level`."""
    edge, tangents = point
    margin = tangents.margin(level)
    below, above = edge.enclosure(other)
    worst = other.multipliers._replace(y=below if margin[1] > 0 else above)
    here, there = max(edge.multipliers.dot(margin) + slack, 0.0), worst.dot(margin) + slack
    return 1.0 if there >= 0 else here / (here - there)
