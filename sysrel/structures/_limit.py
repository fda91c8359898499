"""Limit analysis for given values of the variables, by the two theorems of plasticity."""

from typing import Any

import numpy as np
from scipy import linalg, sparse
from scipy.optimize import linprog

from .._checks import Array, ConvergenceError
from ._assembly import Assembly
from ._mechanism import Motion, normalised


class LimitAnalysis:
    """Finds the governing mechanism by a linear programme, and proves safety much more cheaply.

    Attributes
    ----------
    programmes : int
        How many linear programmes have been solved.
    """

    def __init__(self, assembly: Assembly) -> None:
        self.assembly, self.programmes = assembly, 0
        sections = assembly.sections
        typical = (sections.capacity @ assembly.margins.typical).max(axis=0)
        self._force = float(np.median(typical[typical > 0])) if typical.any() else 1.0
        self._weight = 1 / np.maximum(typical, 1e-3 * self._force)
        # Self-stresses as seen at the sections, each in units of its capacity.
        # The restraint is not the cached one, so that it can be overwritten and freed.
        values, vectors = linalg.eigh(sections.restraint(assembly.geometric).T, overwrite_a=True)
        vectors = self._weight[:, None] * vectors[:, values > 1e-10]
        self._stresses = linalg.qr(vectors, mode="economic", overwrite_a=True)[0]
        self._single = self._stresses.astype(np.float32)
        # The work of the loads on a mechanism equals that of any forces that balance them.
        self._senses, self._rows = np.nonzero(sections.limited)
        self._signs = 1.0 - 2 * self._senses
        yielding = sections.rows[self._rows].T.multiply(self._signs)
        self._compatibility = sparse.hstack([yielding, -assembly.equilibrium.T], format="csr")
        self._capacity = sparse.csr_array(sections.capacity.reshape(2 * len(sections), -1))
        self._bounds = np.array([(0, np.inf)] * len(self._rows) + [(-np.inf, np.inf)] * len(assembly.dofs))

    def limits(self, x: Array) -> Array:
        """Return the capacities (sense, section, point); a negative one counts as none at all."""
        sections = self.assembly.sections
        capacity = (self._capacity @ x).reshape(2, len(sections), x.shape[1])
        return np.where(sections.limited[:, :, None], np.maximum(capacity, 1e-7 * self._force), np.inf)

    def governing(self, x: Array) -> tuple[float, Motion | None]:
        """Return the collapse load factor at one point, and its mechanism: least dissipation for unit work."""
        assembly, sections = self.assembly, self.assembly.sections
        work = np.concatenate([self._signs * (sections.direct @ x)[self._rows], assembly.loads @ x])
        if not (size := np.abs(work).max(initial=0)):
            return np.inf, None
        cost = np.zeros(len(work))
        cost[: len(self._rows)] = self.limits(x[:, None])[self._senses, self._rows, 0] / self._force
        matrix = sparse.vstack([self._compatibility, sparse.csr_array(work[None] / size)], format="csc")
        right = np.zeros(matrix.shape[0])
        right[-1] = 1
        self.programmes += 1
        result = linprog(cost, A_eq=matrix, b_eq=right, bounds=self._bounds, method="highs-ds")
        if result.status == 2:  # the loads do no work on any mechanism
            return np.inf, None
        if result.status:
            raise ConvergenceError(f"limit analysis failed ({result.message}); look for extreme capacities or lengths")
        theta: Any = np.bincount(self._rows, self._signs * result.x[: len(self._rows)], len(sections))
        return result.fun * self._force / size, normalised(assembly, Motion(theta, result.x[len(self._rows) :]))

    def proven_safe(self, x: Array, rounds: int = 300) -> np.ndarray:
        """Mark the points (width, m) for which forces were found that balance the loads within all capacities.

        Such forces prove safety, by the lower-bound theorem. They are sought for all points at once,
        by reflecting in turn in the capacities and in equilibrium (Douglas and Rachford's method).
        Where none exist, the iteration drifts along a mechanism, and the point is given up.
        """
        weight, basis = self._weight[:, None], self._single
        top, bottom = self.limits(x).astype(np.float32) * np.array([weight, -weight], np.float32)
        elastic = self.assembly.sections.elastic @ x * weight
        fixed = (elastic - self._stresses @ (self._stresses.T @ elastic)).astype(np.float32)
        guess, safe, open_ = elastic.astype(np.float32), np.zeros(x.shape[1], bool), np.arange(x.shape[1])
        gap = np.zeros_like(guess)
        for step in range(rounds):
            forces = fixed + basis @ (basis.T @ guess)
            if step % 4 == 0:
                # The allowance covers single precision, and is worth far less probability than the tolerance.
                found = ((forces <= top + 2e-5) & (forces >= bottom - 2e-5)).all(axis=0)
                safe[open_[found]] = True
                drift, gap = forces - guess - gap, forces - guess
                if step >= 8:
                    found |= _overloads(drift, forces, top, bottom)
                if found.any():
                    open_, left = open_[~found], np.flatnonzero(~found)
                    guess, forces, fixed, top, bottom, gap = (
                        a.take(left, axis=1) for a in (guess, forces, fixed, top, bottom, gap)
                    )
                if not open_.size:
                    break
                # Aiming a little inside the capacities ends the iteration sooner.
                shrink = np.float32(1 - 0.1 / (1 + step))
                high, low = top * shrink, bottom * shrink
            reflected = forces + forces - guess
            np.minimum(np.maximum(reflected, low, out=reflected), high, out=reflected)
            reflected -= forces
            guess += np.float32(1.6) * reflected
        return safe


def _overloads(theta: Array, forces: Array, top: Array, bottom: Array) -> np.ndarray:
    """Mark the mechanisms on which the forces do more work than the capacities can dissipate."""
    spare = np.where(theta > 0, top, bottom) - forces
    return np.einsum("ij,ij->j", theta, np.clip(spare, -1e3, 1e3)) < 0
