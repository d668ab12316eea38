import shutil
import sys

import numpy as np
import pytest

from rabbench.model.conic.program import Affine, Claim, ConicProgram, MatrixInequality, Sign
from rabbench.model.conic.residuals import residuals
from rabbench.model.conic.sdpa import run_on_sdpa_file, sdpa_text
from rabbench.model.conic.standard import standard_form
from tests.model.conic.csdp import csdp, needs_csdp
from tests.model.conic.test_residuals import PROGRAM


def test_a_tiny_program_is_written_in_full():
    # Minimise 3X subject to X ≥ t and 2t = 4.
    one = np.ones((1, 1), complex)
    program = ConicProgram(
        {"t": Sign.FREE},
        {"X": 1},
        Affine(matrices={"X": 3 * one}),
        equalities={"fixed": Affine({"t": 2.0}, constant=-4.0)},
        lmis={"above": MatrixInequality(0 * one, {"t": -one}, {"X": 1.0})},
    )
    assert "".join(sdpa_text(program, ["hello"])).splitlines() == [
        *("* hello", "1", "1", "-2", "3.0"),
        *("0 1 1 1 2.0", "1 1 1 1 1.0", "1 1 2 2 1.0"),
    ]


@needs_csdp
def test_complex_data_keep_their_sign_and_two_equalities_are_eliminated(tmp_path):
    # The cheapest X ⪰ t·vvᴴ costs t·vᴴCv, and the equalities leave t = 2.
    rng = np.random.default_rng(0)
    root = rng.normal(size=(3, 3)) + 1j * rng.normal(size=(3, 3))
    cost, v = root @ root.conj().T, np.array([1, 2j, 1 - 1j])
    program = ConicProgram(
        {"t": Sign.NONNEGATIVE, "u": Sign.FREE, "spare": Sign.NONPOSITIVE},
        {"X": 3},
        Affine(matrices={"X": cost}),
        equalities={
            "sum": Affine({"t": 1.0, "u": 1.0, "spare": 1.0}, constant=-3.0),
            "difference": Affine({"t": 1.0, "u": -1.0}, constant=-1.0),
        },
        lmis={"above": MatrixInequality(0 * cost, {"t": -np.outer(v, v.conj())}, {"X": 1.0})},
    )
    (tmp_path / "a.dat-s").write_text("".join(sdpa_text(program)))
    assert csdp(tmp_path / "a.dat-s") == pytest.approx(
        [2 * np.vdot(v, cost @ v).real] * 2, rel=1e-6
    )


def test_a_program_that_the_writer_cannot_state_is_refused():
    with pytest.raises(ValueError, match="constant in the objective"):
        list(sdpa_text(ConicProgram({"t": Sign.FREE}, {}, Affine({"t": 1.0}, constant=1.0))))


def test_the_variables_come_in_the_order_that_the_manual_gives():
    cost = np.array([[1, 2 - 3j, 4 - 5j], [2 + 3j, 6, 7 - 8j], [4 + 5j, 7 + 8j, 9]])
    program = ConicProgram({"t": Sign.NONPOSITIVE}, {"W": 3}, Affine({"t": -10.0}, {"W": cost}))
    costs = np.array("".join(sdpa_text(program)).splitlines()[3].split(), float)
    root = np.sqrt(2)
    expected = [10, 1, 2 * root, 3 * root, 4 * root, 5 * root, 6, 7 * root, 8 * root, 9]
    assert costs == pytest.approx(expected)


@pytest.mark.parametrize("dualised", [False, True])
@pytest.mark.parametrize("solver", ["csdp", "sdpa"])
def test_the_solution_of_either_program_is_read_with_all_its_digits(solver, dualised):
    if not shutil.which(solver):
        pytest.skip(f"{solver} is not installed")
    form = standard_form(PROGRAM, equalities=False, dualised=dualised)
    run = run_on_sdpa_file(form, [solver, "problem.dat-s", "solution.txt"])
    assert max(residuals(PROGRAM, form.answer(Claim.SOLVED, run.x, run.y))) < 1e-6


def solution_read(text):
    """Of a form with one variable, a diagonal block of order 1, and a 2 × 2 block."""
    lmi = MatrixInequality(-np.ones((2, 2)), {"t": np.eye(2)})
    program = ConicProgram({"t": Sign.NONNEGATIVE}, {}, Affine({"t": 1.0}), lmis={"top": lmi})
    form = standard_form(program, equalities=False)
    run = run_on_sdpa_file(form, [sys.executable, "-S", "-c", ""], {"solution.txt": text})
    return [None if part is None else part.tolist() for part in (run.x, run.y)]


def test_a_solution_may_lack_either_part():
    assert solution_read("xVec =\r\n{+2.0e+00}\r\nyMat =\r\nNOPRINT\r\n") == [[2], None]
    assert solution_read("SDPA start at [noon]\n") == solution_read("") == [None, None]
    both = "xVec = \n{2}\nyMat = \n{\n{0}\n{ {1,2 },\n {2,4 } }\n}\n main loop time = 1"
    assert solution_read(both) == solution_read("2\n2 2 1 1 1\n2 2 1 2 2\n2 2 2 2 4")


@pytest.mark.parametrize(
    "text",
    [
        "Segmentation fault",
        "1 2",
        "2\n2 2 1",
        "2\n2 3 1 1 1",
        "2\n2 2 0 1 1",
        "2\n2 1 1 2 1",
        "xVec = {1, 2}",
        "xVec = {2}\nyMat = {\n{0}\n{ {1,2 },",
    ],
)
def test_a_damaged_solution_is_refused(text):
    with pytest.raises(ValueError, match="neither CSDP's format nor SDPA's"):
        solution_read(text)
