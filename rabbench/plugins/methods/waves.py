"""Explaining the sources' subspace by plane waves, on an array that may be off its calibration.

The data Y is N × K: the sources' eigenvectors, scaled so that the noise on each entry is 1. The
model is Y = (A + Δ)B + noise. A has a column for each of m waves, and B holds their amplitudes.
A depends on the waves' directions and on the array's errors. Δ is whatever else is wrong with each
wave, such as a room's reverberation, and is taken to be white.

How large each kind of error is comes from the data too: the sizes are those that make Y likeliest
(MacKay's evidence). So a kind that the array does not have drops out of the fit.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.linalg import lapack

from rabbench.base.linalg import Complex, Real, squared_norm
from rabbench.model.arrays.sensors import SensorArray
from rabbench.plugins.methods.directions import (
    find_directions,
    grid,
    responses,
    sky_of,
    unit_vectors,
)
from rabbench.plugins.methods.sources import Sources

# Noise alone leaves a misfit of about 1. Under this, there is nothing more to explain.
_GOOD_FIT = 1.5
# A fit ends after so many steps, or at one that moves the log-likelihood by less than this.
_STEPS, _SETTLED = 8, 0.5
# The prior's deviation: of an angle, in degrees times the aperture in wavelengths, and of the
# array's errors, in nepers or radians, at first and at most.
_ANGLE, _FIRST_ERROR, _MOST_ERROR = 12.0, 0.05, 0.2
# The array's errors are not fitted if N³K is above this, where a step takes about a second.
_MOST_WORK = 5e7
# At most so many waves are added to the count. One is tried if it promises the first gain in
# log-likelihood, and kept if it gives the second, which chance does about once in a hundred.
_MOST_HIDDEN, _PROMISING, _CONVINCING = 2, 6.0, 8.0
# Unless it leaves only noise, it must also cut the log of the misfit by this much, and leave less
# than this share of the power unexplained. A room's many reflections do neither.
_CUT, _UNEXPLAINED = 1.5, 0.02
# A wave whose squared cosine with another is above this only bends that one's wavefront.
_SAME_BEAM = 0.3
# Degrees, for the derivative by an angle.
_NUDGE = 1e-4
_TINY = 1e-14


@dataclass(frozen=True, eq=False)
class Waves:
    """A fit of m waves to the data."""

    directions: Real
    # A, and A with the estimate of Δ.
    modelled: Complex
    vectors: Complex
    # The variance of an entry of Δ, for each wave.
    roughness: Real
    # The derivative of A by each parameter, and the parameters' covariance given the data.
    slopes: Complex
    doubt: Real
    # What A leaves of Y, whitened, and how many of its N rows are still free.
    residual: Complex
    freedom: float
    # For each free row: the mean square of what A leaves, and the negative log-likelihood.
    misfit: float
    cost: float

    @property
    def count(self) -> int:
        """The number of waves, m."""
        return len(self.roughness)

    def leak_variances(self, basis: Complex) -> Real:
        """For combinations of the waves: the variance of how much of each row a column has."""
        mixing, unmixing = np.linalg.pinv(self.vectors) @ basis, np.linalg.pinv(basis)
        leaks = (unmixing @ self.slopes @ mixing).reshape(len(self.doubt), -1)
        fitted = np.sum(leaks.conj() * (self.doubt @ leaks), axis=0).real.reshape(mixing.shape)
        return fitted + np.outer(squared_norms(unmixing.T), self.roughness @ np.abs(mixing) ** 2)


def find_waves(array: SensorArray, sources: Sources, snapshots: int) -> Waves:
    """The plainest waves that explain sources in noise of power 1.

    If a wave for each source leaves a misfit, either the array is off, or an echo hides a wave from
    the count, since coherent waves share one eigenvalue. The likelier explanation wins.
    """
    data = sources.basis * sources.powers * np.sqrt(snapshots / (sources.powers + 1))
    counted = _fit(_Model(array, find_directions(array, sources.basis)), data)
    more = _with_hidden_waves(array, data, counted)
    calibrated = _calibrated(array, data, counted)
    # More waves that are far behind are not worth calibrating too.
    if more is not counted and more.cost < calibrated.cost + _CUT:
        more = _calibrated(array, data, more)
        is_clean = more.misfit < max(_GOOD_FIT, _UNEXPLAINED * squared_norm(data) / data.size)
        if is_clean and _is_convincing(more, calibrated):
            return more
    return calibrated


def _with_hidden_waves(array: SensorArray, data: Complex, waves: Waves) -> Waves:
    """Add the wave that best explains the residual, again and again, and keep those that count."""
    directions, vectors = grid(array, sky_of(array))
    best = waves
    for _ in range(_MOST_HIDDEN):
        if waves.misfit < _GOOD_FIT or waves.freedom < 2:
            break
        taken = squared_norms(np.linalg.qr(waves.modelled)[0].conj().T @ vectors)
        # The 2% keeps a direction that is already taken from dividing 0 by 0.
        new = 1.02 * array.sensors - taken
        explained = squared_norms(waves.residual.conj().T @ vectors) / new
        # A wave hides in one column. In each other it explains about 1 by chance.
        if explained.max() - (data.shape[1] - 1) < -waves.freedom * np.expm1(
            -_PROMISING / waves.freedom
        ):
            break
        start = np.hstack([waves.directions, directions[:, [explained.argmax()]]])
        waves = _fit(_Model(array, start), data)
        cosines = np.abs(waves.modelled[:, -1].conj() @ waves.modelled[:, :-1]) / array.sensors
        if cosines.max() ** 2 > _SAME_BEAM:
            break
        best = waves if _is_convincing(waves, best) else best
    return best


def _is_convincing(more: Waves, fewer: Waves) -> bool:
    cut = (fewer.cost - more.cost) / (more.count - fewer.count)
    return cut * more.freedom > _CONVINCING and (cut > _CUT or more.misfit < _GOOD_FIT)


def _calibrated(array: SensorArray, data: Complex, waves: Waves) -> Waves:
    """The same waves with the array's errors fitted, if that makes the data likelier."""
    if waves.misfit < _GOOD_FIT or waves.freedom < 1 or array.sensors**2 * data.size > _MOST_WORK:
        return waves
    calibrated = _fit(_ModelWithErrors(array, waves.directions), data)
    return calibrated if calibrated.cost < waves.cost else waves


class _Model:
    """A as a function of real parameters x, which are the changes to some directions' angles.

    Each parameter has a shape, N × m, and x times it is added to the logarithm of A.
    """

    def __init__(self, array: SensorArray, directions: Real) -> None:
        self.directions, self.plane = directions, responses(array, directions)
        self.places = 2 * np.pi * (array.positions - array.positions.mean(axis=0))
        angles, count = directions.shape
        # The unit vectors with each angle nudged in turn, and last with none.
        nudged = directions[:, None] + _NUDGE * np.eye(angles, angles + 1)[:, :, None]
        units = unit_vectors(nudged)[: self.places.shape[1]].swapaxes(0, 1)
        self.towards, turns = units[-1], (units[:-1] - units[-1]) / _NUDGE
        self.each_wave = np.eye(count)[:, None]
        shapes = 1j * (self.places @ turns)[:, None] * self.each_wave
        self.shapes = shapes.reshape(-1, *self.plane.shape)
        # The kind of each parameter, and the prior's variance for each kind.
        self.kinds = np.zeros(directions.size, int)
        self.variances = np.array([_ANGLE / max(array.aperture, 1)]) ** 2

    def at(self, x: Real) -> tuple[Complex, Complex]:
        """A, and its derivative by each parameter."""
        vectors = self.plane * np.exp(_combined(x, self.shapes))
        return vectors, self.shapes * vectors


class _ModelWithErrors(_Model):
    """Also each wave's curvature, each sensor's place, gain and phase, and their coupling."""

    def __init__(self, array: SensorArray, directions: Real) -> None:
        super().__init__(array, directions)
        # A near source delays each sensor by its squared distance from the line of sight.
        radii = np.sum(self.places**2, axis=1, keepdims=True)
        across = radii if array.is_line else radii - (self.places @ self.towards) ** 2
        curvatures = 1j * across / radii.mean() * self.each_wave
        gains = np.eye(array.sensors)[:, :, None] * np.ones(directions.shape[1])
        moves = (1j * gains * self.towards[:, None, None]).reshape(-1, *self.plane.shape)
        self.couplings = _couplings(array)
        kinds = self.shapes, curvatures, moves, gains, 1j * gains, self.couplings
        self.shapes = np.concatenate(kinds[:-1])
        self.kinds = np.repeat(np.arange(len(kinds)), [len(kind) for kind in kinds])
        self.variances = np.append(self.variances, [_FIRST_ERROR**2] * (len(kinds) - 1))

    def at(self, x: Real) -> tuple[Complex, Complex]:
        """The waves arrive, are coupled, and are amplified. The slopes ignore that order."""
        last = len(self.shapes)
        first = last - 2 * len(self.plane)
        arriving = self.plane * np.exp(_combined(x[:first], self.shapes[:first]))
        gains = np.exp(_combined(x[first:last], self.shapes[first:]))
        leaks = gains * (self.couplings @ arriving)
        vectors = gains * arriving + _combined(x[last:], leaks)
        return vectors, np.concatenate([self.shapes * vectors, leaks])


@lru_cache(maxsize=8)
def _couplings(array: SensorArray) -> Complex:
    """N × N matrices that span the couplings which fall smoothly with distance."""
    distances = np.linalg.norm(array.positions[:, None] - array.positions, axis=-1)
    apart = np.where(distances > 0, distances, np.inf)
    nearest = np.median(apart.min(axis=0))
    # Bumps a fifth of a wavelength wide, from about the nearest neighbours to eight wavelengths on.
    centres = np.arange(0, 8, 0.125)[:, None, None] + max(nearest - 1, 0)
    bumps = np.exp(-(((distances - centres) / 0.2) ** 2)) * np.minimum(nearest / apart, 1)
    _, sizes, modes = np.linalg.svd(bumps.reshape(len(bumps), -1), full_matrices=False)
    modes = (sizes[:, None] * modes)[sizes > 0.02 * sizes[0]]
    modes = modes[: 2 * array.sensors].reshape(-1, *distances.shape)
    return np.concatenate([modes, 1j * modes]) / np.abs(modes).max(initial=_TINY)


def _fit(model: _Model, data: Complex) -> Waves:
    """Gauss-Newton steps on x, with B eliminated. Each also renews the sizes of the errors."""
    (sensors, sources), (angles, count) = data.shape, model.directions.shape
    x, variances, roughness = np.zeros(len(model.kinds)), model.variances.copy(), np.ones(count)
    first_error, ridge = angles * count, _TINY * sensors * np.eye(count)
    freedom = rows = max(sensors - count - first_error / (2 * sources), 0.5)
    fits: list[Waves] = []
    for _ in range(_STEPS + 1):
        vectors, slopes = model.at(x)
        unmixing = np.linalg.solve(vectors.conj().T @ vectors + ridge, vectors.conj().T)
        amplitudes = unmixing @ data
        left = data - vectors @ amplitudes
        # The roughness starts from a mere guess, so at first it is renewed twice.
        for _ in range(1 if fits else 2):
            roughness = _renewed(roughness, amplitudes, left, freedom)
        whitening, log_spread = _whitening(amplitudes, roughness)
        residual, heard = left @ whitening, amplitudes @ whitening

        jacobian = slopes @ heard
        jacobian = (jacobian - vectors @ (unmixing @ jacobian)).reshape(len(x), -1).view(float)
        prior = variances[model.kinds]
        doubt = np.linalg.inv(2 * (jacobian @ jacobian.T) + np.diag(1 / prior))
        # Occam's razor: the errors pay for their size, and for how finely they had to be tuned.
        tuning = np.linalg.slogdet(doubt[first_error:, first_error:] / prior[first_error:])[1]
        price = (x[first_error:] ** 2 @ (1 / prior[first_error:]) - tuning) / 2
        fits.append(
            Waves(
                model.directions + x[:first_error].reshape(angles, count),
                vectors,
                vectors + residual @ heard.conj().T * roughness,
                roughness,
                slopes,
                doubt,
                residual,
                freedom,
                squared_norm(left) / (sources * freedom),
                log_spread + (squared_norm(residual) + price) / rows,
            )
        )
        if len(fits) > 1 and abs(fits[-1].cost - fits[-2].cost) * freedom < _SETTLED:
            break

        x = x + doubt @ (2 * (jacobian @ residual.ravel().view(float)) - x / prior)
        # How many parameters of each kind the data decides, and not the prior.
        decided = np.bincount(model.kinds, 1 - doubt.diagonal() / prior)
        freedom = max(sensors - count - decided.sum() / (2 * sources), 0.5)
        sizes = np.bincount(model.kinds, x**2) / np.maximum(decided, 1e-3)
        variances[1:] = sizes[1:].clip(_TINY, _MOST_ERROR**2)
    return min(fits, key=lambda fit: fit.cost)


def _renewed(roughness: Real, amplitudes: Complex, left: Complex, freedom: float) -> Real:
    """Each wave's roughness, times its part of what is `left` over the part that it predicts."""
    whitening, _ = _whitening(amplitudes, roughness)
    heard = (amplitudes @ whitening).conj().T
    found, predicted = squared_norms(left @ whitening @ heard), freedom * squared_norms(heard)
    return roughness * found / (predicted + _TINY) + _TINY


def _whitening(amplitudes: Complex, roughness: Real) -> tuple[Complex, float]:
    """W with WᴴΓW = I, and log det Γ. A row of ΔB + noise has the covariance Γ."""
    # NumPy's checks around this call would cost more than the call.
    powers, basis, _ = lapack.zheev((amplitudes.conj().T * roughness) @ amplitudes)
    powers = 1 + np.maximum(powers, 0)
    return basis / np.sqrt(powers), float(np.log(powers).sum())


def _combined(weights: Real, matrices: Complex) -> Complex:
    return (weights @ matrices.reshape(len(weights), -1)).reshape(matrices.shape[1:])


def squared_norms(columns: np.ndarray) -> Real:
    """‖v‖² for each column v."""
    return (columns * columns.conj()).real.sum(axis=0)
