"""The parallel systems of Thoft-Christensen (2004), section 4."""

import numpy as np

#: Example 8: four elements, given by their indices and correlations.
FOUR_BETA = np.array([3.57, 3.41, 4.24, 5.48])
FOUR_CORR = np.array(
    [
        [1.00, 0.62, 0.91, 0.62],
        [0.62, 1.00, 0.58, 0.58],
        [0.91, 0.58, 1.00, 0.55],
        [0.62, 0.58, 0.55, 1.00],
    ]
)

#: Example 9: two margins in two variables, one margin a row.
PAIR_BETA = np.array([3.0, 3.5])
PAIR_ALPHA = np.array([[0.8, -0.6], [0.1, -0.995]])
