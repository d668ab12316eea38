"""The guarantee that tolerances give."""

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import rabbench
from rabbench.beamforming.design.design import design_problem
from rabbench.beamforming.design.measurement import measure
from rabbench.beamforming.design.options import DesignOptions
from rabbench.model.arrays.spatial import unit_vector
from rabbench.model.simulation.mismatch import circular_gaussian


def response(positions, towards, distance):
    """Written from the geometry alone, and not with rabbench's steering."""
    if distance is None:
        return np.exp(2j * np.pi * positions @ towards)
    ranges = np.linalg.norm(positions.mean(axis=0) + distance * towards - positions, axis=1)
    return np.exp(-2j * np.pi * ranges) / ranges / np.sqrt(np.mean(ranges**-2))


@settings(max_examples=120, derandomize=True, deadline=None, database=None)
@given(
    seed=st.integers(0, 10**6),
    sensors=st.integers(2, 9),
    on_line=st.booleans(),
    kind=st.sampled_from(["A1", "near", "A2", "A3", "A4", "A5"]),
    errors=st.tuples(st.floats(0, 5), st.floats(0, 1), st.floats(0, 10)),
)
def test_a_steering_vector_within_the_errors_gets_the_proved_gain(
    seed, sensors, on_line, kind, errors
):
    rng, (pointing, gain, phase) = np.random.default_rng(seed), errors
    if on_line:
        positions = np.outer(np.arange(sensors), [0.5, 0, 0])
        geometry, look = {"look": (angle := rng.uniform(-80, 80))}, unit_vector(angle, 0)
    else:
        positions, direction = rng.uniform(-1, 1, (sensors, 3)), rng.uniform([0, 0], [360, 45])
        geometry = {"look": direction, "positions": positions * 3, "wavelength": 3}
        look = unit_vector(*direction)
        # The default box of ±5° in azimuth is narrower than that on the sky.
        pointing *= 0.7
    distance = rng.uniform(3, 10) if kind == "near" else None
    options = DesignOptions(
        set="A1" if distance else kind,
        distance=distance and distance * geometry.get("wavelength", 1),
        pointing_error=pointing,
        gain_error=gain,
        phase_error=phase,
        **geometry,
    )
    data = circular_gaussian(rng, sensors, sensors) @ circular_gaussian(rng, sensors, 40)
    problem = design_problem(measure(data), options).problem
    weights = rabbench.solve(problem).weights
    assume(weights is not None)
    for _ in range(40):
        aside = np.cross(look, [0, 0, rng.choice([-1, 1])] if on_line else rng.normal(size=3))
        turn = np.radians(pointing)
        towards = np.cos(turn) * look + np.sin(turn) * aside / np.linalg.norm(aside)
        plain = response(positions, towards, distance)
        # The worst errors turn each term away from the sum, and lower those that help it.
        terms = weights.conj() * plain
        lean = terms * terms.sum().conj()
        gains = 10 ** (-np.sign(lean.real) * gain / 20)
        worst = plain * gains * np.exp(1j * np.sign(lean.imag) * np.radians(phase))
        assert abs(np.vdot(weights, worst)) ** 2 >= 1 - 1e-6
        aligned = worst * np.exp(-1j * np.angle(np.vdot(problem.uncertainty.steering, worst)))
        assert problem.uncertainty.violation(aligned) <= 1e-9


@pytest.mark.parametrize("look", [0, 50])
def test_the_ball_is_hardly_larger_than_the_pointing_error_needs(look):
    line = rabbench.LineArray(10)
    options = DesignOptions(look=look, pointing_error=2)
    epsilon = design_problem(measure(np.eye(10)), options).problem.uncertainty.epsilon
    overlaps = abs(line.steering(look).conj() @ line.steering([look - 2, look + 2]))
    assert 1 <= epsilon / (20 - 2 * overlaps.min()) < 1.03


def test_a_far_source_is_a_plane_wave():
    data = circular_gaussian(np.random.default_rng(0), 6, 50)
    far = rabbench.beamform(data, 30, distance=1e12).weights
    assert np.allclose(far, rabbench.beamform(data, 30).weights)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"look": 0, "gain_error": 1, "epsilon": 1}, "not both"),
        ({"look": 0, "phase_error": -1}, "phase_error="),
        ({"steering": np.ones(4), "pointing_error": 1}, "needs look="),
        ({"look": 0, "distance": 0}, "above 0"),
        ({"look": 0, "distance": 5, "set": "A2"}, "needs set A1"),
        ({"look": 90, "distance": 0.25}, "on a sensor"),
    ],
)
def test_what_cannot_be_guaranteed_is_refused(options, words):
    with pytest.raises(rabbench.InputError, match=words):
        rabbench.beamform(np.eye(4), **options)


def test_errors_that_leave_no_beamformer_are_named_as_the_cause():
    assert "Lower pointing_error=" in rabbench.beamform(np.eye(8), 0, pointing_error=20).reason
