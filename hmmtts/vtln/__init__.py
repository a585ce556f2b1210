"""Vocal tract length normalisation, from arrays to arrays.

Equations are numbered as in Saheer, Dines and Garner, "Vocal tract length normalization for
statistical parametric speech synthesis", IEEE TASLP 20(7), 2012.

Read the modules in its order:

    warping     the all-pass warp, its matrix on cepstra, and its Jacobian
    prior       a mixture of beta densities over warps
    settings    what is weighed and how: the paper's techniques T1 to T7
    auxiliary   the sufficient statistics, the auxiliary function, and Brent's search
    em          the EM algorithm, around any E-step

`hmmtts.estimate_warp` applies it to recordings. Only the names below are public.
"""

from hmmtts.vtln.auxiliary import RowStatistics, auxiliary_function, best_warp
from hmmtts.vtln.em import Warp, em_warp
from hmmtts.vtln.prior import fit_prior, log_prior
from hmmtts.vtln.settings import TECHNIQUES, WarpSettings
from hmmtts.vtln.warping import compose_warps, log_jacobian, warp_frequency, warping_matrix

__all__ = [
    "TECHNIQUES",
    "RowStatistics",
    "Warp",
    "WarpSettings",
    "auxiliary_function",
    "best_warp",
    "compose_warps",
    "em_warp",
    "fit_prior",
    "log_jacobian",
    "log_prior",
    "warp_frequency",
    "warping_matrix",
]
