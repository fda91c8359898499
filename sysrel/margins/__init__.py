"""Fatigue, stability and tubular joints: formulas to call inside a limit state.

Every function takes numbers or arrays, which broadcast, in any consistent units. Axial force is
positive in tension, as in `Structure`. A *utilisation* is 0 without load and 1 at failure, so
its margin is ``Z - utilisation``, with Z a model uncertainty near 1.

A single number outside its range, such as a negative stiffness, raises ValueError. In an array
it gives NaN at that entry alone, so that one far-out sample does not end a simulation.

Examples
--------
>>> X = {"Z": sr.Lognormal(1, 0.3), "K": sr.Lognormal(4e12, cov=0.5)}
>>> def g(Z, K):
...     return Z - sr.margins.miner_damage(1e8, sr.margins.equivalent_range(6, m=3), K=K, m=3)
>>> print(f"{sr.form(g, X).beta:.2f}")
2.99
"""

from ._fatigue import crack_life, crack_size, equivalent_range, miner_damage
from ._joints import Tube, punching, punching_capacity, tube, tube_yield
from ._stability import beam_column, euler_load, lattice_load

__all__ = [
    "Tube",
    "beam_column",
    "crack_life",
    "crack_size",
    "equivalent_range",
    "euler_load",
    "lattice_load",
    "miner_damage",
    "punching",
    "punching_capacity",
    "tube",
    "tube_yield",
]
