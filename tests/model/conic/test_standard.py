"""Every form of a program, solved by one solver, gives the same answer in the program's terms."""

from dataclasses import replace

import numpy as np
import pytest

from rabbench import Scene
from rabbench.model.conic.cones import Cone, ConeKind, coordinates_of, layout_matrix, matrix_at
from rabbench.model.conic.residuals import residuals
from rabbench.plugin import Affine, Claim, Layout, Settings, relaxation_program, standard_form
from rabbench.plugins.choice import choose_backend
from tests.model.conic.test_residuals import PROGRAM
from tests.references import gaussian

PROBLEM = Scene.narrowed(4, snr_db=20).problem("A5")
RELAXATION = relaxation_program(PROBLEM.in_units_of(PROBLEM.mean_power), tightened=True)


def solved(backend, program, **options):
    return choose_backend(backend).plugin.solve(program, Settings(1e-9, options))


@pytest.mark.parametrize("layout", Layout)
def test_coordinates_keep_the_inner_product_and_every_layout_keeps_them_apart(layout):
    one, other = (it + it.conj().T for it in gaussian(np.random.default_rng(0), 2, 3, 3))
    cone = Cone(ConeKind.HERMITIAN, 3)
    x, y = coordinates_of(one, cone), coordinates_of(other, cone)
    assert x @ y == pytest.approx(np.vdot(one, other).real)
    assert matrix_at(x, cone) == pytest.approx(one)
    to_rows = layout_matrix((cone,), layout)
    assert (to_rows @ x) @ (to_rows @ y) == pytest.approx((1 if layout.is_complex else 2) * x @ y)


@pytest.mark.parametrize("backend", ["direct:clarabel", "direct:cvxopt"])
@pytest.mark.parametrize("dualised", [False, True])
def test_dualising_scaling_and_substituting_are_all_undone(backend, dualised):
    options = {"dualised": dualised, "cost_scale": 7.0, "constant_scale": 3.0}
    for program in (PROGRAM, RELAXATION):
        assert max(residuals(program, solved(backend, program, **options))) < 1e-6
    infeasible = replace(PROGRAM, inequalities={"cap": Affine({"t": -1.0}, constant=2.0)})
    assert solved(backend, infeasible, **options).claim == "infeasible"


def test_equalities_may_repeat_but_not_contradict():
    (name, row), *_ = PROGRAM.equalities.items()
    twice = replace(PROGRAM, equalities={name: row, "again": row})
    assert max(residuals(twice, solved("direct:cvxopt", twice))) < 1e-6
    clash = replace(PROGRAM, equalities={name: row, "other": replace(row, constant=-9.0)})
    assert solved("direct:cvxopt", clash).claim == "infeasible"


def test_a_solution_of_the_wrong_length_is_named():
    with pytest.raises(ValueError, match="x has 1 entries"):
        standard_form(PROGRAM).answer(Claim.SOLVED, [1.0])
