import numpy as np
import pytest

from rabbench.model.conic.program import Affine, ConicProgram, MatrixInequality, Sign
from rabbench.model.conic.sdpa import sdpa_text
from tests.model.conic.csdp import csdp, needs_csdp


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
