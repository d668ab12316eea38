"""Array types, and Hermitian eigenproblems with as little call overhead as LAPACK allows."""

import numpy as np
from numpy.typing import NDArray

Real = NDArray[np.float64]
Complex = NDArray[np.complex128]
