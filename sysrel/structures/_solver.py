"""Sparse solution of equilibrium and compatibility together.

Forming a stiffness matrix would square the condition number, and then a slender or finely
divided structure could not be told from a mechanism.
"""

from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from .._checks import Array


class Solver:
    """Solves ``B q = load`` with ``B.T u = F q + strain``."""

    def __init__(self, equilibrium: Any, flexibility: Any) -> None:
        self._dofs, self._basics = equilibrium.shape
        self._unit = float(np.exp(np.log(flexibility.diagonal()).mean()))
        self._matrix = sparse.block_array(
            [[-flexibility / self._unit, equilibrium.T], [equilibrium, None]], format="csc"
        )
        self._factors = splu(self._matrix)

    def solve(self, load: Array, strain: Array) -> Array:
        """Return the basic forces above the displacements, one column for each case."""
        right = np.concatenate([strain / self._unit, load])
        out = self._factors.solve(right)
        out += self._factors.solve(right - self._matrix @ out)  # wins back the digits that pivoting lost
        out[self._basics :] *= self._unit
        return out

    def strained(self, strain: Array) -> Array:
        """Return the response to imposed deformations alone."""
        return self.solve(np.zeros((self._dofs, *strain.shape[1:])), strain)


def free_motion(equilibrium: Any) -> Array:
    """Return a motion that strains no member and involves every node that can move; zeros if there is none.

    Inverse iteration on a slightly regularised system converges to such motions.
    """
    dofs, basics = equilibrium.shape
    if not dofs:
        return np.zeros(0)
    tiny = 1e-11
    blocks = [[tiny * sparse.eye_array(basics), equilibrium.T], [equilibrium, -tiny * sparse.eye_array(dofs)]]
    factors = splu(sparse.block_array(blocks, format="csc"))
    motion = np.random.default_rng(0).normal(size=dofs)
    for _ in range(3):
        motion = factors.solve(np.concatenate([np.zeros(basics), motion]))[basics:]
        motion /= np.linalg.norm(motion)
    return motion if np.linalg.norm(equilibrium.T @ motion) < 1e-9 else np.zeros(dofs)
