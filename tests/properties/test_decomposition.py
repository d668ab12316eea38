import numpy as np
import pytest

from rabbench.base.linalg import hermitian_part
from rabbench.properties.paper.decomposition import decompose, matching_vector
from rabbench.properties.sampling import gaussian


def matrices(size, rank):
    rng = np.random.default_rng([size, rank])
    factor = gaussian(rng, size, rank)
    return factor @ factor.conj().T, *(hermitian_part(gaussian(rng, size, size)) for _ in "AB")


@pytest.mark.parametrize(("size", "rank"), [(2, 1), (2, 2), (5, 3), (24, 24)])
@pytest.mark.parametrize("forms", ["general", "equal", "zero and identity"])
def test_decomposition_levels_both_forms(size, rank, forms):
    matrix, first, second = matrices(size, rank)
    if forms != "general":
        first, second = (first, first) if forms == "equal" else (0 * first, np.eye(size))
    columns = decompose(matrix, first, second)
    assert columns.shape == (size, rank)
    np.testing.assert_allclose(columns @ columns.conj().T, matrix, atol=1e-12)
    for form in (first, second):
        values = np.diag(columns.conj().T @ form @ columns)
        np.testing.assert_allclose(values, np.trace(form @ matrix) / rank, atol=1e-11)


def test_rounding_does_not_count_towards_the_rank():
    for vector in gaussian(np.random.default_rng(0), 3000, 2):
        assert decompose(np.outer(vector, vector.conj()), np.eye(2), np.eye(2)).shape == (2, 1)


def test_one_vector_matches_three_forms():
    matrix, *forms = matrices(6, 4)
    vector = matching_vector(matrix, *forms)
    for form in (np.eye(6), *forms):
        assert vector.conj() @ form @ vector == pytest.approx(np.trace(form @ matrix))
