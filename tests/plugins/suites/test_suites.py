from itertools import pairwise

import numpy as np
import pytest
from scipy.signal import find_peaks

from rabbench.harness.results.fingerprints import digest
from rabbench.harness.running.solvers.selection import select
from rabbench.judge.known import KnownValues
from rabbench.model.contracts.formulation import Target
from rabbench.model.problems.uncertainty import SET_NAMES
from rabbench.spectral.boundary import Boundary
from rabbench.spectral.frame import Frame

# (version, problems, their fingerprint). Changing a suite means raising its version.
PUBLISHED = {
    "quick": (1, 6, "7e83bc2b8a0b053d"),
    "paper": (1, 30, "71e3c1a7c1169aef"),
    "hard": (1, 24, "e60b91122b39c188"),
    "scaling": (1, 40, "8f2a74dc0c62538b"),
    "conditioning": (1, 28, "42ca2e43985a3812"),
}


def cases(suite):
    return {item.case.name: item.case for item in select(suite=suite)}


@pytest.mark.parametrize("suite", PUBLISHED)
def test_a_suite_is_what_its_version_was(suite):
    chosen = select(suite=suite)
    found = digest([(item.case.name, item.fingerprint) for item in chosen])
    assert (chosen[0].suite_version, len(chosen), found) == PUBLISHED[suite]
    assert not any(item.twins for item in chosen)
    assert {item.case.set for item in chosen} == {*SET_NAMES[3 * (suite == "hard") :]}


def test_no_two_suites_share_a_problem_so_that_they_can_share_a_folder():
    fingerprints = [item.fingerprint for suite in PUBLISHED for item in select(suite=suite)]
    assert len(set(fingerprints)) == len(fingerprints)


def test_a_recipe_gives_what_this_generator_always_gave():
    """If this fails, stored recipes have changed their meaning: raise GENERATOR."""
    problem = cases("paper")["paper-A5-snr10-t100"].build()
    assert KnownValues(problem)[Target.QMI].upper == pytest.approx(12.97478369, rel=1e-8)


def test_the_rank_two_problems_have_a_gap():
    for case in [*cases("hard").values(), cases("quick")["quick-A5-rank-two"]]:
        known = KnownValues(case.build())
        assert 1.005 < known[Target.QMI].lower / known[Target.TIGHTENED_LMI].upper < 3, case.name


def test_those_named_so_have_two_local_optima():
    for name, case in cases("hard").items():
        frame = Frame.of(case.build())
        curve = map(Boundary(frame.uncertainty).at, np.linspace(0, 1, 201))
        beamformers = [
            frame.weights(edge.multipliers, frame.cheapest(edge.multipliers)) for edge in curve
        ]
        merits = np.array([0 if w is None else 1 / frame.output_power(w) for w in beamformers])
        peaks, _ = find_peaks(np.pad(merits, 1), prominence=0.005 * merits.max())
        assert len(peaks) == (2 if name.endswith("two-optima") else 1), name


def test_only_those_named_so_are_infeasible():
    optima = {
        name: KnownValues(case.build())[Target.QMI] for name, case in cases("conditioning").items()
    }
    for name, optimum in optima.items():
        assert optimum.is_infeasible == name.startswith("infeasible"), name
        if name.startswith("nearly"):
            assert optimum.upper > 50 * optima["fixed-norm-A3"].upper, name


def test_scaling_doubles_from_8_to_1024_and_keeps_a_beamformer():
    ladder = [case for case in cases("scaling").values() if case.set == "A2"]
    assert (ladder[0].sensors, ladder[-1].sensors) == (8, 1024)
    assert all(large.sensors == 2 * small.sensors for small, large in pairwise(ladder))
    assert not any(KnownValues(case.build())[Target.QMI].is_infeasible for case in ladder[:4])
