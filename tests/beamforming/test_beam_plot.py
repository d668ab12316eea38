import numpy as np

from rabbench.base.style import render
from rabbench.beamforming.beam_plot import beam_figure
from rabbench.beamforming.design.design import design_problem
from rabbench.beamforming.design.measurement import measure
from rabbench.beamforming.design.options import DesignOptions
from rabbench.model.arrays.spatial import SpatialArray, unit_vector
from tests.beamforming.files.samples import snapshots


def draw(data, **options):
    design = design_problem(measure(data), DesignOptions(**options))
    beams = {"$mine": design.problem.uncertainty.steering}
    return beam_figure(design.problem, design.pointing, beams, "costs $5 or $\\oops$")


def test_a_lines_pattern_peaks_at_the_look_and_its_spectrum_at_the_source():
    figure = draw(snapshots().conj(), look=20, conjugate=True)
    (axes,) = figure.axes
    pattern, spectrum = axes.lines[0].get_xydata(), axes.collections[0].get_paths()[0].vertices
    assert abs(pattern[pattern[:, 1].argmax(), 0] - 20) < 0.1
    assert abs(spectrum[spectrum[:, 1].argmax(), 0] + 30) < 1
    assert render(figure, "pdf") == render(draw(snapshots().conj(), look=20, conjugate=True), "pdf")


def test_the_sky_is_drawn_as_a_map():
    positions = np.random.default_rng(0).uniform(-2, 2, (12, 2))
    source = SpatialArray.of(positions, 1, 12).steering(120, 40)
    covariance = 10 * np.outer(source, source.conj()) + np.eye(12)
    figure = draw(covariance, look=(300, 60), set="A3", positions=positions, wavelength=1)
    for axes, direction in zip(figure.axes, [(120, 40), (300, 60)], strict=False):
        levels = axes.images[0].get_array()
        north, east = np.linspace(-1, 1, len(levels))[list(divmod(levels.argmax(), len(levels)))]
        np.testing.assert_allclose([east, north], unit_vector(*direction)[:2], atol=0.01)
    assert render(figure, "png").startswith(b"\x89PNG")
