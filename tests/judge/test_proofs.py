"""The maker and the checker of exact proofs: true claims pass, and no false or malformed one."""

import ast
import json
import math
import subprocess
import sys
from fractions import Fraction
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rabbench import Problem, Scene, UncertaintySet
from rabbench.judge import check_proof
from rabbench.judge.check_proof import Matrix, ProofError, check
from rabbench.judge.known import KnownValues
from rabbench.judge.proofs import prove
from rabbench.plugin import Target
from rabbench.strategies import problems
from tests.references import MEASURED, reference, two_sensor_a5

PROBLEMS = {
    **{name: Scene.narrowed(4).problem(name) for name in ("A1", "A2", "A3")},
    "gap": reference("gap-A4-01")[0],
    "none": two_sensor_a5(2.0),
}
OWN = [
    "A1 qmi",
    "A2 lmi",
    "A3 tightened-lmi",
    "gap qmi",
    "gap tightened-lmi",
    "gap lmi",
    "none qmi",
]
OTHERS = ["gap-A4-01.qmi", "paper-A3-snr10.tightened-lmi", "wide-sector-A2.qmi"]
INFEASIBLE = ["none qmi", "wide-sector-A2.qmi"]
BOUNDED = [name for name in OWN + OTHERS if name not in INFEASIBLE]


@cache
def text_of(name):
    if name in OWN:
        problem, target = name.split()
        return prove(PROBLEMS[problem], Target(target)).text
    if not MEASURED.is_dir():
        pytest.skip("the proofs of another maker are not beside this checkout")
    return (MEASURED / "proofs" / f"{name}.proof.json").read_text()


def proof_of(name):
    return json.loads(text_of(name))


def refusal(proof):
    with pytest.raises(ProofError) as refused:
        check(proof if isinstance(proof, str) else json.dumps(proof))
    return str(refused.value)


def scaled(array, factor):
    return {part: (factor * np.array(numbers)).tolist() for part, numbers in array.items()}


def assert_no_claim_past_the_value_passes(text):
    proof = json.loads(text)
    above, below = np.nextafter(proof["upper"], math.inf), np.nextafter(proof["lower"], 0)
    assert "in wedge" in refusal(proof | {"lower": above, "upper": 2 * above})
    assert "costs more" in refusal(proof | {"lower": below / 2, "upper": below})


@pytest.mark.parametrize("name", BOUNDED)
def test_a_true_claim_passes_and_is_printed_outwards(name):
    proof = proof_of(name)
    *_, least, _, most = check(text_of(name)).split()
    assert Fraction(least) <= Fraction(proof["lower"]) < Fraction(proof["upper"]) <= Fraction(most)
    assert float(most) / float(least) - 1 < 1e-8
    assert_no_claim_past_the_value_passes(text_of(name))


@pytest.mark.parametrize("name", OWN + OTHERS)
def test_every_wedge_is_needed(name):
    proof = proof_of(name)
    assert "wedges" in refusal(proof | {"wedges": proof["wedges"][:-1]})
    if len(proof["wedges"]) > 1 and proof["target"] == "qmi":
        assert "at an edge" in refusal(proof | {"wedges": proof["wedges"][-1:]})
        assert "at an edge" in refusal(proof | {"wedges": [proof["wedges"][0] | {"to": 1.0}]})


@pytest.mark.parametrize("name", BOUNDED)
@pytest.mark.parametrize(("factor", "fault"), [(1 + 1e-6, "costs more"), (1 - 1e-6, "below R")])
def test_another_covariance_makes_the_claim_false(name, factor, fault):
    proof = proof_of(name)
    proof["problem"]["covariance"] = scaled(proof["problem"]["covariance"], factor)
    assert fault in refusal(proof)


@pytest.mark.parametrize("name", INFEASIBLE)
def test_a_smaller_set_makes_infeasibility_false(name):
    assert "no beamformer" in check(text_of(name))
    proof = proof_of(name)
    factor = {"A2": 1e9, "A5": 0.8}[proof["problem"]["set"]]
    proof["problem"]["sector_matrix"] = scaled(proof["problem"]["sector_matrix"], factor)
    assert "at an edge" in refusal(proof)


@pytest.mark.parametrize(
    ("name", "target", "fault"),
    [
        ("gap qmi", "tightened-lmi", "cut"),
        ("gap qmi", "lmi", "c is negative"),
        ("gap tightened-lmi", "qmi", "one vector"),
        ("A2 lmi", "tightened-lmi", "cut"),
        ("gap tightened-lmi", "lmi", "c is negative"),
        ("none qmi", "tightened-lmi", "at an edge"),
        ("none qmi", "lmi", "c is negative"),
    ],
)
def test_a_proof_serves_no_other_target(name, target, fault):
    assert fault in refusal(proof_of(name) | {"target": target})


VECTOR = {"real": [1.0] * 6, "imag": [0.0] * 6}


@pytest.mark.parametrize(
    ("name", "path", "change", "fault"),
    [
        ("gap qmi", "target", "QMI", "target is unknown"),
        ("gap qmi", "problem.set", ["A4"], "set is unknown"),
        ("gap qmi", "problem.set", "A1", "has no sector_matrix"),
        ("gap qmi", "problem.scale", 2, "unknown key 'scale'"),
        ("gap qmi", "problem", [], "not a JSON object"),
        ("gap qmi", "upper", math.inf, "not a finite number"),
        ("gap qmi", "problem.loading", math.nan, "not a finite number"),
        ("gap qmi", "problem.eta2", 10**400, "not a finite number"),
        ("gap qmi", "point.s", True, "not a finite number"),
        ("gap qmi", "wedges.0.norm", "6", "not a finite number"),
        ("gap qmi", "problem.eta1", 6, "0 < L <= U"),
        ("gap qmi", "problem.eta2", -1, "0 < L <= U"),
        ("gap qmi", "problem.epsilon", -1, "epsilon is negative"),
        ("gap qmi", "problem.steering.real", lambda it: [*it, 0.0], "length N"),
        ("gap qmi", "point.vectors.0.imag", lambda it: it[:-1], "length N"),
        ("gap qmi", "wedges.0.plane.1.real", lambda it: [*it, 0.0], "length N"),
        ("gap qmi", "problem.covariance.imag", lambda it: [*it, it[0]], "length N"),
        ("gap qmi", "problem.sector_matrix.real.5", lambda it: [*it, 0.0], "length N"),
        ("gap qmi", "problem.covariance.imag.2.2", 1e-300, "Hermitian"),
        ("gap qmi", "problem.sector_matrix.real.0.1", lambda it: np.nextafter(it, 9), "Hermitian"),
        ("gap qmi", "lower", None, "not a finite number"),
        ("gap qmi", "upper", None, "not a finite number"),
        ("gap qmi", "lower", 0, "0 < lower <= upper"),
        ("gap qmi", "point", None, "point is not"),
        ("gap qmi", "point.s", -1e-300, "s is negative"),
        ("gap qmi", "point.mu", -1e-300, "mu is negative"),
        ("A1 qmi", "point.s", 1e-300, "no sector"),
        ("A2 lmi", "point.mu", 1e-300, "no ball"),
        ("gap qmi", "point.y", -1e3, "n is not positive"),
        ("gap qmi", "point.vectors.0", lambda it: scaled(it, 0.999), "not above M"),
        ("gap qmi", "wedges", [], "no wedges"),
        ("gap qmi", "wedges.1.to", 0.0, "before the start"),
        ("A1 qmi", "wedges.0.to", 2.0, "beyond 1"),
        ("gap qmi", "wedges.0.plane", lambda it: [it[0], scaled(it[0], 2)], "independent"),
        ("gap qmi", "wedges.0.plane", lambda it: [*it, VECTOR], "two vectors"),
        ("none qmi", "point", {}, "has a point"),
        ("none qmi", "problem.covariance.real", [[1.0]], "fewer than 2"),
        ("none qmi", "wedges.0.vectors", [{"real": [0, 0], "imag": [0, 0]}], "has vectors"),
    ],
)
def test_the_form_is_checked(name, path, change, fault):
    part = proof = proof_of(name)
    *way, last = (int(key) if key.isdigit() else key for key in path.split("."))
    for key in way:
        part = part[key]
    part[last] = change(part[last]) if callable(change) else change
    assert fault in refusal(proof)


@pytest.mark.parametrize("text", ["", "[]", "{}", "[" * 100_000])
def test_what_is_no_proof_is_refused(text):
    assert refusal(text)


def test_a_repeated_key_cannot_show_one_claim_and_prove_another():
    assert "repeated" in refusal('{"lower": 1e9, ' + text_of("A1 qmi")[1:])


def with_each_part_as(junk, part):
    yield junk
    if isinstance(part, dict):
        for key, value in part.items():
            yield from (part | {key: it} for it in with_each_part_as(junk, value))
    elif isinstance(part, list) and part:
        yield from ([it, *part[1:]] for it in with_each_part_as(junk, part[0]))


@pytest.mark.parametrize("junk", [None, False, "four", [], {}, [[]], math.nan])
def test_junk_in_any_place_is_refused(junk):
    assert all(map(refusal, with_each_part_as(junk, proof_of("A1 qmi"))))


def test_n_is_taken_at_its_least_between_the_norm_bounds():
    parts = UncertaintySet("A1", 2, 2, np.ones(4), 0.3)
    proof = json.loads(prove(Problem(np.diag([1, 2, 4, 30]), parts), Target.QMI).text)
    point, problem = proof["point"], proof["problem"]
    least_at = -2 * point["y"] / point["mu"] - 4 + problem["epsilon"]
    assert 4.01 - problem["eta1"] < least_at < 3.99 + problem["eta2"]
    assert_no_claim_past_the_value_passes(json.dumps(proof))


@pytest.mark.parametrize("length", [1e-200, 5e-324, 1e300])
def test_no_plane_is_so_short_or_long_that_it_passes_a_false_claim(length):
    # r + κ < 0 here, where max(r + κ, 0) is a plain 0 and would start a float.
    parts = UncertaintySet("A4", 1, 1, np.ones(2), 3.5, np.diag([0.0, 2.0]), 1.0)
    proof = json.loads(prove(Problem(np.eye(2), parts), Target.QMI).text)
    plane = [{"real": row, "imag": [0.0, 0.0]} for row in (length * np.eye(2)).tolist()]
    wedges = [{"to": 1.0, "norm": 1.0, "vectors": [], "plane": plane}]
    claim = {"lower": None, "upper": None, "point": None, "wedges": wedges}
    assert "at an edge" in refusal(proof | claim)


def test_a_norm_outside_its_bounds_earns_nothing():
    proof = proof_of("A1 qmi")
    proof["wedges"][0] |= {"norm": 0.0, "vectors": []}
    assert "at an edge" in refusal(proof)


@pytest.mark.parametrize("seed", range(5))
def test_definiteness_is_decided_far_below_double_precision(seed):
    real, imag = np.random.default_rng(seed).integers(-99, 99, (2, 6, 5)).tolist()
    factor = Matrix.of(*([list(map(Fraction, row)) for row in part] for part in (real, imag)))
    singular, identity = factor @ factor.H, Matrix(np.eye(12, dtype=int).tolist(), 1)
    hair = Fraction(1, 10**60) * identity
    assert [it.is_definite() for it in (singular + hair, singular)] == [True, False]
    assert not any(it.is_definite() for it in (singular - hair, hair - identity))


def test_the_checker_stands_alone_and_trusts_no_assert(tmp_path):
    tree = list(ast.walk(ast.parse(Path(check_proof.__file__).read_bytes())))
    assert not any(isinstance(node, ast.Assert) for node in tree)
    assert not any(isinstance(getattr(node, "value", None), float) for node in tree)
    (tmp_path / "true").write_text(text_of("A1 qmi"))
    (tmp_path / "false").write_text(json.dumps(proof_of("A1 qmi") | {"wedges": []}))
    for files, status in [("true", 0), ("false true", 1), ("absent", 1), (".", 1), ("", 2)]:
        command = [sys.executable, "-O", "-I", "-S", check_proof.__file__, *files.split()]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
        assert (done.returncode, done.stderr) == (status, "")
        assert ("'true': proved: the qmi" in done.stdout) == ("true" in files)


@settings(max_examples=40, derandomize=True, deadline=None, database=None)
@given(problems(max_sensors=5, extreme=False), st.sampled_from(Target))
def test_the_checker_passes_what_the_maker_makes_and_nothing_past_it(problem, target):
    proof, known = prove(problem, target), KnownValues(problem)[target]
    assert ("infeasible" in check(proof.text)) == known.is_infeasible
    assert max(proof.lower, known.lower) <= min(proof.upper, known.upper)
    if not known.is_infeasible:
        assert proof.upper <= proof.lower * (1 + 1e-8)
        assert_no_claim_past_the_value_passes(proof.text)


def test_a_plain_lmi_is_proved_where_its_optimum_is_at_the_kink_of_n():
    # At y = 0 the norm that n takes jumps from L = 0.1 to U = 8.
    parts = UncertaintySet("A3", 1.9, 6, sector_matrix=np.diag([1.0, 0.05]), threshold=0.5)
    proof = prove(Problem(np.diag([1, 0.5]), parts), Target.LMI)
    assert proof[:2] == pytest.approx([(1 + 0.5 * 0.05) / 0.5] * 2, rel=1e-9)


@pytest.mark.parametrize("name", ["huge-ball-A1", "white-A4", "scaled-A3", "fixed-norm-A1"])
def test_awkward_problems_are_proved(name):
    problem, _ = reference(name)
    proof = prove(problem, Target.QMI)
    assert proof[:2] == pytest.approx(KnownValues(problem)[Target.QMI], rel=1e-8, abs=0)
