"""Weights count at any finite scale, and a masked entry is a missing one."""

from dataclasses import replace

import numpy as np
import pytest

import rabbench
from rabbench.beamforming.solving.solve import attempt
from rabbench.judge.assess import assess
from rabbench.judge.known import KnownValues
from rabbench.judge.sinr import loss_db
from rabbench.model.contracts.accuracy import Accuracy
from rabbench.plugin import Formulation, Outcome
from rabbench.plugins.choice import Contestant
from tests.judge.test_verdicts import PROBLEM, tampered
from tests.references import judged

# Each has a part of 1, so that at the largest scale its modulus is beyond the range of doubles.
WEIGHTS = np.array([1 + 1j, 0.5 + 1j, 0.5 + 1j, 1j, -0.25 + 1j])
SCALES = [2.0**-1072, 1e-310, 1e-200, 1e200, 1.7e308]


def as_a_baseline(weights):
    fixed = Formulation("fixed", lambda problem, solver: Outcome(weights=weights), kinds=())
    return assess(attempt(PROBLEM, Contestant(fixed), None, Accuracy.MEDIUM), KnownValues(PROBLEM))


def with_one_masked(values):
    return np.ma.array(values, mask=np.arange(np.size(values)).reshape(np.shape(values)) == 0)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("scale", SCALES)
def test_a_beamformer_is_rated_the_same_at_any_scale(scale):
    found, expected = as_a_baseline(scale * WEIGHTS), as_a_baseline(WEIGHTS)
    assert (found.verdict, found.status) == ("verified", "feasible")
    assert found.weights == pytest.approx(expected.weights, rel=1e-9)


@pytest.mark.filterwarnings("error")
def test_the_loss_is_the_same_at_any_scale():
    signal, interference = np.ones((5, 5), complex), PROBLEM.loaded_covariance
    losses = loss_db(np.outer([1.0, *SCALES], WEIGHTS), signal, interference)
    assert losses[0] > 0.1
    assert losses == pytest.approx(losses[0], rel=1e-9)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("scale", [1e-150, 3.0, 1e150, *SCALES])
def test_a_certificate_scales_with_the_weights_as_far_as_doubles_reach(scale):
    found, unscaled = (rabbench.certify(PROBLEM, it * WEIGHTS) for it in (scale, 1))
    expected = [unscaled.lower * scale * scale, unscaled.upper * scale * scale]
    assert [found.lower, found.upper] == pytest.approx(expected, rel=1e-9, abs=0)


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
@pytest.mark.parametrize("scale", SCALES)
def test_an_answer_to_the_qmi_that_is_far_from_gain_one_is_wrong_and_still_rated(scale):
    backend = tampered(lambda answer: replace(answer, weights=scale * WEIGHTS), "native")
    found = judged(PROBLEM, "qmi", backend)
    assert (found.verdict, found.status) == ("wrong", "feasible")
    assert np.isfinite([it for it in vars(found).values() if isinstance(it, float)]).all()


@pytest.mark.parametrize(
    ("mask", "verdict"), [(with_one_masked, "wrong"), (np.ma.array, "verified")]
)
def test_no_answer_is_verified_by_its_hidden_values(mask, verdict):
    def mask_weights(answer):
        return replace(answer, weights=mask(answer.weights))

    def mask_matrix(answer):
        return replace(answer, primal={**answer.primal, "W": mask(answer.primal["W"])})

    assert as_a_baseline(mask(WEIGHTS)).verdict == verdict
    assert judged(PROBLEM, "qmi", tampered(mask_weights, "native")).verdict == verdict
    assert judged(PROBLEM, "lmi", tampered(mask_matrix, "direct:cvxopt")).verdict == verdict


def test_masked_weights_are_no_weights_of_a_method_and_get_no_certificate():
    masked = with_one_masked(WEIGHTS)
    array = rabbench.LineArray(5)
    seen = rabbench.plugin.Observation(
        covariance=np.eye(5), steering=np.ones(5), noise_power=1, array=array, look=0, sector=None
    )
    assert rabbench.plugin.Method("masked", lambda seen, options: masked).weights(seen) is None
    with pytest.raises(rabbench.InputError, match="masked"):
        rabbench.certify(PROBLEM, masked)
