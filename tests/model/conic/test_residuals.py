from dataclasses import replace

import numpy as np
import pytest

from rabbench.model.conic.residuals import HOPELESS, residuals
from rabbench.plugin import Affine, Claim, ConicAnswer, ConicProgram, MatrixInequality, Sign

# Minimise t + tr(CX) subject to tI ⪰ C, tr X = 1 and t ≤ 5. C has the eigenvalues 1 and 3.
C = np.array([[2, 1j], [-1j, 2]])
EYE = np.eye(2, dtype=complex)
PROGRAM = ConicProgram(
    {"t": Sign.NONNEGATIVE},
    {"X": 2},
    Affine({"t": 1.0}, {"X": C}),
    equalities={"trace": Affine(matrices={"X": EYE}, constant=-1.0)},
    inequalities={"cap": Affine({"t": -1.0}, constant=5.0)},
    lmis={"top": MatrixInequality(-C, {"t": EYE})},
)
TOP = (C - EYE) / 2
ANSWER = ConicAnswer(
    Claim.SOLVED, {"t": 3.0, "X": EYE - TOP}, {"trace": 1.0, "cap": 0.0, "top": TOP}
)


def test_the_exact_answer_has_no_residual():
    assert max(residuals(PROGRAM, ANSWER)) < 1e-15


@pytest.mark.parametrize(
    ("side", "change", "shows_in"),
    [
        ("primal", {"t": 2.9}, "primal"),
        ("primal", {"t": 6.0}, "primal"),
        ("primal", {"t": 3.5}, "gap"),
        ("primal", {"X": EYE}, "primal"),
        ("primal", {"X": np.diag([1.5, -0.5]) + 0j}, "primal"),
        ("primal", {"X": np.array([[0.5, 0.5], [-0.5, 0.5]]) + 0j}, "primal"),
        ("dual", {"trace": 1.5}, "dual"),
        ("dual", {"cap": -0.5}, "dual"),
        ("dual", {"top": 2 * TOP}, "dual"),
        ("dual", {"top": TOP / 2}, "gap"),
        ("dual", {"top": TOP.conj()}, "gap"),
    ],
)
def test_each_kind_of_fault_shows(side, change, shows_in):
    answer = replace(ANSWER, **{side: getattr(ANSWER, side) | change})
    assert getattr(residuals(PROGRAM, answer), shows_in) > 0.01


@pytest.mark.parametrize(
    "primal", [{}, {"t": 3.0}, {"t": 3j, "X": EYE}, {"t": 3.0, "X": np.eye(3)}]
)
def test_a_misshapen_point_is_hopeless(primal):
    assert residuals(PROGRAM, replace(ANSWER, primal=primal)).primal == HOPELESS


def test_an_undeclared_value_hides_no_fault():
    answer = replace(ANSWER, primal={"t": 3.0, "X": np.diag([1.5, -0.5]) + 0j})
    answer = replace(answer, dual=ANSWER.dual | {"cap": -0.5})
    padded = replace(answer, primal=answer.primal | {"?": 1e30}, dual=answer.dual | {"?": 1e30})
    assert residuals(PROGRAM, padded) == residuals(PROGRAM, answer)
