"""Structural system reliability.

The public names are those listed here and in the ``__all__`` of `sysrel.draw`,
`sysrel.papers` and `sysrel.teaching`. Modules whose names start with an underscore are private.
"""

from ._checks import AccuracyWarning, RepairWarning
from ._results import Approximation, Bounds, Probability
from .normal._bivariate import bivariate_cdf
from .normal._bounds import ditlevsen_bounds, lambda_bounds, pairwise_bounds, simple_bounds
from .normal._equicorrelated import EqualCorrelation, average_correlation, ductile_bundle, equivalent_correlation
from .normal._hohenbichler import hohenbichler
from .normal._multinormal import parallel, series
from .normal._product import dunnett_sobel
from .systems._equivalent import LinearMargin, equivalent_margin

__all__ = [
    "AccuracyWarning",
    "Approximation",
    "Bounds",
    "EqualCorrelation",
    "LinearMargin",
    "Probability",
    "RepairWarning",
    "average_correlation",
    "bivariate_cdf",
    "ditlevsen_bounds",
    "ductile_bundle",
    "dunnett_sobel",
    "equivalent_correlation",
    "equivalent_margin",
    "hohenbichler",
    "lambda_bounds",
    "pairwise_bounds",
    "parallel",
    "series",
    "simple_bounds",
]
