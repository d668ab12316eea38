"""The built-in methods, in the order of the listings."""

from rabbench.plugins.methods import capon, guarded, reconstruction, split, worst_case

METHODS = (
    capon.DELAY_AND_SUM,
    capon.MVDR,
    capon.LOADED,
    capon.TAPERED,
    capon.WHITE_NOISE_GAIN,
    capon.EIGENSPACE,
    worst_case.WORST_CASE,
    worst_case.DCRCB,
    worst_case.LITTLE_PRIOR,
    capon.GLC,
    reconstruction.RECONSTRUCTION,
    reconstruction.MAX_ENTROPY,
    reconstruction.INTERSECTION,
    reconstruction.URGLQ,
    worst_case.QMI,
    split.SPLIT,
    split.SPLIT_QMI,
    guarded.GUARDED,
)
