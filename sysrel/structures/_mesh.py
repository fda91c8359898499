"""A structure with its beams divided into segments, and the eigenproblem of its buckling."""

from typing import Any, NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import ArpackError, LinearOperator, eigsh

from .._checks import Array, ConvergenceError
from ._assembly import Assembly
from ._input import cross_axes
from ._parts import Member
from ._solver import Solver

_DENSE = 200  # deformations, up to which full matrices are quicker
# Three Gauss points integrate a squared slope times a linear force exactly.
_POINTS, _WEIGHTS = 0.5 + np.sqrt(0.15) * np.array([-1, 0, 1]), np.array([5, 8, 5]) / 18


class _Bending(NamedTuple):
    """The segments of one beam in one plane. Each row is in terms of the displacements."""

    strains: Any
    flexibility: Array
    slopes: Any  # from the chord, at the Gauss points
    bow: Any  # the deflection from the chord, at the ends of the segments


class Mesh:
    """The structure's own displacements, followed by the bows and rotations inside its beams.

    As in `Assembly`, rotations are stored times the structure's size. The strains are chosen so
    that their flexibility is diagonal, and no stiffness matrix is ever formed.
    """

    def __init__(self, assembly: Assembly, segments: int) -> None:
        self._assembly, members = assembly, list(assembly.model._members.values())
        self._cuts = {m.name: _cuts(assembly, m, segments if m.planes else 1) for m in members}
        inside = sum(len(m.planes) * (2 * len(self._cuts[m.name]) - 2 - sum(m.rigid)) for m in members)
        self._used = len(assembly.dofs)
        self._width = self._used + inside
        self._own = sparse.csr_array(assembly.equilibrium.T @ sparse.eye_array(self._used, self._width))
        straight = [column for key, column in assembly.basics.items() if key[1] in ("N", "T")]
        strains, flexibility = [self._own[straight]], [assembly.flexibility.diagonal()[straight]]
        slopes, losses = [], []
        self._bows: dict[str, list[tuple[Array, Any]]] = {m.name: [] for m in members}
        for m in members:
            loss = self._losses(m)
            normals = [plane.normal for plane in m.planes] or cross_axes(m.axis, None, assembly.model._dims, m.name)
            for p, normal in enumerate(normals):
                tilt = self._tilt(m, normal, len(loss))
                if m.planes:
                    bending = self._bending(m, p)
                    strains.append(bending.strains)
                    flexibility.append(bending.flexibility)
                    self._bows[m.name].append((normal, bending.bow))
                    tilt = tilt + bending.slopes
                slopes.append(tilt)
                losses.append(loss)
        self._slopes, self._loss = sparse.vstack(slopes, format="csr"), np.vstack(losses)
        self._root = np.sqrt(np.concatenate(flexibility))
        self._solver = Solver(sparse.vstack(strains, format="csr").T, sparse.diags_array(self._root**2, format="csr"))
        self._dense = self._slopes @ self._moved(np.eye(len(self._root))) if len(self._root) <= _DENSE else None

    def utilisation(self, sizes: Array) -> float:
        """Return the reciprocal of the buckling factor; 0 if there is none."""
        loss = self._loss @ sizes
        if not (loss > 1e-12 * np.abs(loss).max()).any():
            return 0.0
        return self._largest(loss, vector=False)[0]

    def shapes(self, sizes: Array) -> dict[str, Array]:
        """Return each member's cuts beside their displacements in the first mode."""
        u = self._moved(self._largest(self._loss @ sizes, vector=True)[1])[:, 0]
        dims, nodes, out = self._assembly.model._dims, self._assembly.node_motions(u), {}
        for name, m in self._assembly.model._members.items():
            at = self._cuts[name][:, None]
            move = (1 - at) * nodes[m.start][:dims] + at * nodes[m.end][:dims]
            out[name] = np.hstack([at, sum((np.outer(bow @ u, n[:dims]) for n, bow in self._bows[name]), move)])
        return out

    def _moved(self, y: Array) -> Array:
        """Return the displacements for strains scaled so that their energy is ½ y·y."""
        return self._solver.strained(self._root[:, None] * y)[len(self._root) :]

    def _largest(self, loss: Array, *, vector: bool) -> tuple[float, Array]:
        if self._dense is not None:
            matrix = self._dense.T @ (loss[:, None] * self._dense)
            values, vectors = np.linalg.eigh(matrix) if vector else (np.linalg.eigvalsh(matrix), matrix)
            return float(values[-1]) if values[-1] > -1e-12 * values[0] else 0.0, vectors[:, -1:]

        def product(y: Array) -> Array:  # by reciprocity, the forces under a load are the transpose of `_moved`
            y = y.reshape(-1, 1)
            load = self._slopes.T @ (loss[:, None] * (self._slopes @ self._moved(y)))
            return self._root * self._solver.solve(load, np.zeros_like(y))[: len(y), 0]

        start = np.random.default_rng(0).normal(size=len(self._root))
        scale = np.linalg.norm(product(start)) / np.linalg.norm(start)
        if not scale:
            return 0.0, start[:, None]
        # The shift lets the search settle on an eigenvalue of zero as well.
        operator = LinearOperator((len(start),) * 2, lambda y: product(y) / scale + y.ravel(), dtype=float)
        try:
            values, vectors = eigsh(operator, 1, which="LA", v0=start, ncv=30, tol=1e-9, maxiter=100)
        except ArpackError:
            raise ConvergenceError(
                "the search found no buckling mode, because tension far outweighs compression under these loads. "
                "Model slender ties as bars, or use fewer segments."
            ) from None
        return float(scale * (values[0] - 1)) if values[0] > 1 + 1e-9 else 0.0, vectors

    def _losses(self, m: Member) -> Array:
        """Return compression times length at each Gauss point, for a unit of each load variable."""
        assembly, cuts = self._assembly, self._cuts[m.name]
        places = (cuts[:-1, None] + np.diff(cuts)[:, None] * _POINTS).ravel()
        force = np.tile(assembly.response[assembly.basics[m.name, "N"]], (len(places), 1))
        if m.name in assembly.member_loads:
            force += [assembly.sections.combination(m, at, -1)[1][assembly.load_columns] for at in places.tolist()]
        force[np.abs(force) <= 1e-12 * assembly.load_scale] = 0
        return -force * m.length * np.outer(np.diff(cuts), _WEIGHTS).reshape(-1, 1)

    def _tilt(self, m: Member, normal: Array, count: int) -> Any:
        """Return `count` equal rows that give the rotation of the member's chord."""
        dofs = self._assembly.dofs
        ends = [(node, k, sign) for node, sign in ((m.start, -1), (m.end, 1)) for k in range(3) if (node, k) in dofs]
        values, columns = [sign * normal[k] / m.length for _, k, sign in ends], [dofs[node, k] for node, k, _ in ends]
        return sparse.csr_array(
            (np.tile(values, count), np.tile(np.array(columns, int), count), len(ends) * np.arange(count + 1)),
            shape=(count, self._width),
        )

    def _fresh(self, count: int) -> Any:
        """Return the rows that pick the next unused unknowns."""
        self._used += count
        return sparse.eye_array(count, self._width, k=self._used - count, format="csr")

    def _bending(self, m: Member, p: int) -> _Bending:
        assembly, size = self._assembly, self._assembly.size
        lengths = m.length * np.diff(self._cuts[m.name])
        n = len(lengths)
        # New unknowns: a rotation from the chord at every cut but the rigid ends, and a bow at every inner one.
        turn = [self._fresh(n + 1 - sum(m.rigid))]
        if m.rigid[0]:
            turn.insert(0, -self._own[[assembly.basics[m.name, p, 0]]])
        if m.rigid[1]:
            turn.append(self._own[[assembly.basics[m.name, p, 1]]])
        turns, bow = (
            sparse.vstack(turn, format="csr"),
            sparse.eye_array(n + 1, n - 1, k=-1, format="csr") @ self._fresh(n - 1),
        )
        chord = sparse.diags_array(size / lengths) @ (bow[1:] - bow[:-1])
        even, odd = turns[1:] - turns[:-1], turns[1:] + turns[:-1] - 2 * chord  # a uniform moment, and a shear force
        bend = lengths / m.planes[p].EI
        give = bend / 3 + 4 / (m.GA * lengths)
        wave = sparse.diags_array(bend / give) @ odd
        shapes = np.column_stack([np.ones(3), _POINTS - 0.5, _POINTS**2 - _POINTS + 1 / 6]) / size
        slopes = sum(sparse.kron(part, shapes[:, [k]], format="csr") for k, part in enumerate((chord, even, wave)))
        return _Bending(sparse.vstack([even, odd], format="csr"), size**2 * np.append(bend, give), slopes, bow)


def force_steps(assembly: Assembly, m: Member) -> list[float]:
    """Return a member's ends and the places where its axial force jumps."""
    loads = assembly.member_loads.get(m.name, [])
    jumps = [w.at for w in loads if w.at is not None and abs(w.vector @ m.axis) > 1e-9 * np.linalg.norm(w.vector)]
    return sorted({0.0, 1.0, *(round(at, 6) for at in jumps)})


def _cuts(assembly: Assembly, m: Member, segments: int) -> Array:
    stops = force_steps(assembly, m)
    return np.interp(np.arange(segments * (len(stops) - 1) + 1) / segments, np.arange(len(stops)), stops)
