"""The built-in methods."""

from rabbench.methods.loading import DELAY_AND_SUM, GLC, LOADED, MVDR, TAPERED, WHITE_NOISE_GAIN
from rabbench.methods.reconstruction import MAX_ENTROPY, RECONSTRUCTION
from rabbench.methods.split.methods import SPLIT, SPLIT_QMI
from rabbench.methods.subspace import EIGENSPACE
from rabbench.methods.worst_case import DCRCB, LITTLE_PRIOR, QMI, WORST_CASE

METHODS = (
    DELAY_AND_SUM,
    MVDR,
    LOADED,
    TAPERED,
    WHITE_NOISE_GAIN,
    EIGENSPACE,
    WORST_CASE,
    DCRCB,
    LITTLE_PRIOR,
    GLC,
    RECONSTRUCTION,
    MAX_ENTROPY,
    QMI,
    SPLIT,
    SPLIT_QMI,
)
