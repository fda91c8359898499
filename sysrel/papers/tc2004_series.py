"""The series systems of Thoft-Christensen (2004), section 3."""

import numpy as np

#: Example 7: five elements with a common index.
FIVE_BETA = np.full(5, 3.5)
FIVE_CORR = np.array(
    [
        [1.0, 0.8, 0.6, 0.0, 0.0],
        [0.8, 1.0, 0.4, 0.0, 0.0],
        [0.6, 0.4, 1.0, 0.1, 0.2],
        [0.0, 0.0, 0.1, 1.0, 0.7],
        [0.0, 0.0, 0.2, 0.7, 1.0],
    ]
)
