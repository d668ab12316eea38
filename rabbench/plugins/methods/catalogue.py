"""The built-in methods."""

from rabbench.plugins.methods.loading import (
    DELAY_AND_SUM,
    GLC,
    LOADED,
    MVDR,
    TAPERED,
    WHITE_NOISE_GAIN,
)
from rabbench.plugins.methods.reconstruction import MAX_ENTROPY, RECONSTRUCTION
from rabbench.plugins.methods.split.methods import SPLIT, SPLIT_QMI
from rabbench.plugins.methods.subspace import EIGENSPACE
from rabbench.plugins.methods.worst_case import DCRCB, LITTLE_PRIOR, QMI, WORST_CASE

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
