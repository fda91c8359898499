"""Table 3 of Rackwitz and Peintinger (1981): seven deformation states of one collapse mode.

The mode (number 15, under loading case Va) fails only if the frame is too weak in every state.
"""

import numpy as np

#: The imposed deformation of each state, in the table's unit of 1e-4.
STATES = np.arange(3, 10)
STATE_BETA = np.array([0.85, 3.75, 3.23, 2.82, 2.20, 1.42, 0.66])
#: As printed: slightly indefinite, and with 0.204 in one corner but 0.202 in the other.
STATE_CORR = np.array(
    [
        [1.000, 0.065, 0.070, 0.144, 0.148, 0.167, 0.204],
        [0.065, 1.000, 0.999, 0.981, 0.870, 0.802, 0.767],
        [0.070, 0.999, 1.000, 0.987, 0.878, 0.811, 0.775],
        [0.144, 0.981, 0.987, 1.000, 0.938, 0.888, 0.860],
        [0.148, 0.870, 0.878, 0.938, 1.000, 0.992, 0.980],
        [0.167, 0.802, 0.811, 0.888, 0.992, 1.000, 0.996],
        [0.202, 0.767, 0.775, 0.860, 0.980, 0.996, 1.000],
    ]
)
