"""Unzipping at mechanism level: combining fundamental mechanisms (Thoft-Christensen 2004, section 5.5)."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.optimize import nnls

from .._checks import AccuracyWarning, Array, Seed, as_array, as_generator, as_tolerance, warn
from .._results import Probability, html_table
from ..normal._correlation import correlation_of
from ..normal._multinormal import series
from ._assembly import Assembly
from ._fundamental import does_work, fundamental_motions
from ._margins import formula
from ._mechanism import Mechanism, Motion, margin_of, mechanism, require_ductile
from ._model import Structure, as_structure

MAX_ROW = 200


@dataclass(frozen=True, repr=False)
class CombinationResult(Probability):
    """The mechanisms that a search by combination found, and the probability that a significant one occurs.

    Attributes
    ----------
    pf, beta, error : float
        Of the significant mechanisms in series. Since others are left out, `pf` is too low.
    fundamental : tuple of Mechanism
        Labelled from 1: the real ones by rising index, then the joint mechanisms.
    tree : dict
        Maps the label of each mechanism found to the mechanisms combined from it; ``""`` to the starting ones.
    mechanisms : tuple of Mechanism
        The significant ones, by rising index.
    """

    fundamental: tuple[Mechanism, ...]
    tree: dict[str, tuple[Mechanism, ...]]
    mechanisms: tuple[Mechanism, ...]

    def _fields(self) -> dict[str, str]:
        return {"pf": f"{self.pf:.2e}", "beta": f"{self.beta:.2f}", "mechanisms": str(len(self.mechanisms))}

    def _repr_html_(self) -> str:
        rows = [[m.label, f"{m.beta:.2f}", formula(m.margin)] for m in self.mechanisms[:12]]
        return super()._repr_html_() + html_table(rows, head=["mechanism", "beta", "margin"])


class _Node(NamedTuple):
    mechanism: Mechanism
    used: frozenset[int]
    parent: str


def combine_mechanisms(
    structure: Structure,
    *,
    window: Sequence[float] = (0.5, 1.2, 1.0),
    multipliers: Sequence[float] | None = None,
    rtol: float = 1e-3,
    rng: Seed = None,
) -> CombinationResult:
    """Find a ductile structure's significant mechanisms by combining its fundamental ones.

    Parameters
    ----------
    structure : Structure
        With up to 1000 failure elements. Limit states of your own play no part.
    window : (float, float, float), optional
        The paper's ε₁, ε₂ and ε₃: how far above the lowest index a mechanism may lie to start
        the search, to stay in it (among those combined from one parent), and to be significant.
    multipliers : sequence of float, optional
        The sizes by which a fundamental mechanism may be added or subtracted, such as ``[1]`` or
        ``[1, 2, 3]``. By default, whichever sizes close a hinge.
    rtol, rng
        For the integration, as for `series`.

    Returns
    -------
    CombinationResult
        A row of the tree keeps its 200 likeliest mechanisms at most, with a warning.

    See Also
    --------
    collapse : Finds mechanisms by limit analysis, and checks what it missed.

    Notes
    -----
    Three rules that the paper leaves unsaid are needed to get its results: only mechanisms that
    share a hinge are combined; a margin already found is not added again; and a margin that is
    a positive sum of other significant ones is dropped, since it adds no probability.

    Examples
    --------
    >>> s = sr.Structure({"R": sr.Normal(100, 10), "P": sr.Normal(40, 8)})
    >>> s.node("A", 0, 0, support="fixed")
    >>> s.node("B", 6, 0, support="roller")
    >>> s.beam("girder", "A", "B", EA=1e6, EI=2e4, moment="R")
    >>> s.member_load("girder", "P", y=-1, at=0.5)
    >>> sr.combine_mechanisms(s).mechanisms
    (Mechanism(label=1, beta=4.685, margin=3 R − 3 P),)
    """
    assembly, rtol, generator = as_structure(structure), as_tolerance(rtol), as_generator(rng)
    require_ductile(assembly, "combine_mechanisms")
    windows = as_array(window, "window")
    if windows.shape != (3,) or windows.min() < 0:
        raise ValueError(f"window must be three numbers, none negative; got {window!r:.60}")
    sizes = None if multipliers is None else np.abs(as_array(multipliers, "multipliers", finite=True)).ravel()
    if sizes is not None and not (sizes.size and sizes.all()):
        raise ValueError(f"multipliers must be one or more sizes, none zero; got {multipliers!r:.60}")

    fundamental, real = _fundamental(assembly)
    if not real:
        raise ValueError("the loads do no work on any mechanism; give the members that carry them capacities")
    row = [
        _Node(m, frozenset([k]), "")
        for k, m in enumerate(fundamental[:real])
        if m.beta <= fundamental[0].beta + windows[0]
    ]
    seen, nodes, crowded = {_key(node.mechanism) for node in row}, list(row), False
    while row:
        fresh = []
        for parent in row:
            for child in _offspring(assembly, parent, fundamental, sizes, windows[1]):
                if (key := _key(child.mechanism)) not in seen:
                    seen.add(key)
                    fresh.append(child)
        crowded |= len(fresh) > MAX_ROW
        row = sorted(fresh, key=lambda node: node.mechanism.beta)[:MAX_ROW] if len(fresh) > MAX_ROW else fresh
        nodes += row
    if crowded:
        warn(f"rows of the tree were cut to {MAX_ROW} mechanisms; narrow the window, or use collapse", AccuracyWarning)

    tree: dict[str, tuple[Mechanism, ...]] = {}
    for node in nodes:
        tree[node.parent] = (*tree.get(node.parent, ()), node.mechanism)
    ranked = sorted((node.mechanism for node in nodes), key=lambda m: round(m.beta, 9))
    significant = _essential(assembly, [m for m in ranked if m.beta <= ranked[0].beta + windows[2]][:1000])
    corr = correlation_of(np.array([m.alpha for m in significant]))
    total = series([m.beta for m in significant], corr, rtol, generator)
    return CombinationResult(total.pf, total.beta, total.error, tuple(fundamental), tree, tuple(significant))


def _key(m: Mechanism) -> bytes:
    return (np.append(m.alpha, m.beta).round(7) + 0.0).tobytes()


def _indices(assembly: Assembly, theta: Array, u: Array) -> tuple[Array, Array]:
    """Return the tangents of some motions; one that needs an unlimited section to yield never occurs."""
    beta, alpha = assembly.margins.tangents(margin_of(assembly, theta, u))
    limited = assembly.sections.limited
    return np.where((((theta > 0) & ~limited[0]) | ((theta < 0) & ~limited[1])).any(axis=1), np.inf, beta), alpha


def _fundamental(assembly: Assembly) -> tuple[list[Mechanism], int]:
    """Return the labelled fundamental mechanisms, and how many of them are real."""
    motions = fundamental_motions(assembly)
    if not motions:
        return [], 0
    theta, u = map(np.array, zip(*motions, strict=True))
    (beta, alpha), real = _indices(assembly, theta, u), does_work(assembly, theta, u)
    order = np.lexsort((np.where(real, beta.round(9), 0), ~real))
    return [mechanism(assembly, motions[i], beta[i], alpha[i], str(k)) for k, i in enumerate(order, 1)], int(real.sum())


def _offspring(
    assembly: Assembly, parent: _Node, fundamental: list[Mechanism], sizes: Array | None, window: float
) -> list[_Node]:
    """Combine a mechanism with each unused fundamental one by its best multiplier, and keep the lowest."""
    own, trials = parent.mechanism._motion, []
    for k, other in enumerate(fundamental):
        shared = (own.theta != 0) & (other._motion.theta != 0)
        if k not in parent.used and shared.any():
            closing = -own.theta[shared] / other._motion.theta[shared]
            factors = (
                np.append(sizes, -sizes)
                if sizes is not None
                else closing[np.unique(closing.round(9), return_index=True)[1]]
            )
            trials += [(k, factor) for factor in factors]
    if not trials:
        return []
    theta = own.theta + np.array([factor * fundamental[k]._motion.theta for k, factor in trials])
    u = own.u + np.array([factor * fundamental[k]._motion.u for k, factor in trials])
    theta[np.abs(theta) < 1e-8 * np.abs(own.theta).max()] = 0
    beta, alpha = _indices(assembly, theta, u)
    beta[~does_work(assembly, theta, u)] = np.inf
    best: dict[int, int] = {}
    for i in np.argsort(beta.round(9), kind="stable"):
        if beta[i] < np.inf and beta[i] <= beta.min() + window:
            best.setdefault(trials[i][0], i)
    children = []
    for k, i in sorted(best.items()):
        factor = trials[i][1]
        label = f"{parent.mechanism.label}{'+' if factor > 0 else '−'}" + f"{abs(factor):.3g}×{k + 1}".removeprefix(
            "1×"
        )
        child = mechanism(assembly, Motion(theta[i], u[i]), beta[i], alpha[i], label)
        children.append(_Node(child, parent.used | {k}, parent.mechanism.label))
    return children


def _essential(assembly: Assembly, mechanisms: list[Mechanism]) -> list[Mechanism]:
    """Drop each margin that is a positive sum of the others."""
    rows = np.array([margin_of(assembly, *m._motion) for m in mechanisms])
    rows /= np.maximum(np.abs(rows).max(axis=0), 1e-300)
    rows = np.where(np.abs(rows) > 1e-10, rows, 0)
    keep = np.ones(len(rows), bool)
    for i in range(len(rows) - 1, -1, -1):
        keep[i] = False
        keep[i] = not keep.any() or nnls(rows[keep].T, rows[i], maxiter=50 * len(rows))[1] > 1e-8 * np.linalg.norm(
            rows[i]
        )
    return [m for m, kept in zip(mechanisms, keep, strict=True) if kept]
