"""The fundamental mechanisms of a structure, from its geometry."""

import numpy as np
from scipy import linalg

from .._checks import Array
from ._assembly import Assembly
from ._mechanism import Motion, external_work, normalised

MAX_ELEMENTS = 1000


def fundamental_motions(assembly: Assembly) -> list[Motion]:
    """Return a basis of all mechanisms: beam, joint and sway mechanisms, each with few hinges.

    A mechanism satisfies ``equilibrium.T @ u == rows.T @ θ``. The three kinds come from
    freeing, in turn, no node, the nodes' rotations, and everything.
    """
    sections = assembly.sections
    if len(sections.elements) > MAX_ELEMENTS:
        raise ValueError(
            f"the structure has {len(sections.elements)} elements; the limit is {MAX_ELEMENTS}. Use collapse"
        )
    used = sections.distinct
    matrix = np.hstack([sections.rows[used].T.toarray(), -assembly.equilibrium.T.toarray()])
    plastic = np.arange(matrix.shape[1]) < len(used)
    turning = np.concatenate([np.zeros(len(used), bool), [k > 2 for _, k in assembly.dofs]]).astype(bool)
    inside = np.zeros(len(plastic))
    inside[plastic] = (sections.plane[used] >= 0) & (sections.at[used] % 1 > 0)

    free, motions = np.ones(len(plastic), bool), []
    stages = (
        (plastic, plastic + 1e3 * inside),
        (plastic | turning, turning + 1e-3 * plastic),
        (free.copy(), 1.0 * plastic),
    )
    for allowed, preference in stages:
        columns = np.flatnonzero(allowed & free)
        basis, pivots = _sparse_null_space(matrix[:, columns], preference[columns])
        free[columns[pivots]] = False  # later mechanisms must not repeat these
        for vector, pivot in zip(basis, columns[pivots], strict=True):
            whole, theta = np.zeros(len(plastic)), np.zeros(len(sections))
            whole[columns] = -vector if turning[pivot] else vector  # a joint turns clockwise
            theta[used] = whole[plastic]
            motions.append(_oriented(assembly, normalised(assembly, Motion(theta, whole[~plastic]))))
    return motions


def does_work(assembly: Assembly, theta: Array, u: Array) -> np.ndarray:
    """Tell real mechanisms from joint mechanisms, on which the loads do no work."""
    work = np.abs(external_work(assembly, theta, u)[..., assembly.load_columns])
    return (work > 1e-9 * assembly.load_scale * np.abs(theta).max(axis=-1, keepdims=True)).any(axis=-1)


def _oriented(assembly: Assembly, motion: Motion) -> Motion:
    backwards = does_work(assembly, *motion) and external_work(assembly, *motion) @ assembly.margins.typical < 0
    return Motion(-motion.theta, -motion.u) if backwards else motion


def _sparse_null_space(matrix: Array, preference: np.ndarray) -> tuple[Array, np.ndarray]:
    """Return rows that span the null space, each 1 at its own pivot and 0 at the others'."""
    null = linalg.null_space(matrix, rcond=1e-10).T if matrix.size else np.zeros((0, matrix.shape[1]))
    if not len(null):
        return null, np.zeros(0, int)
    ties = 1 - 1e-7 * np.arange(null.shape[1])  # so that rounding does not choose between equal columns
    pivots = np.sort(linalg.qr(null * preference * ties, mode="r", pivoting=True)[1][: len(null)])
    basis = linalg.solve(null[:, pivots], null)
    return np.where(np.abs(basis) > 1e-10, basis, 0), pivots
