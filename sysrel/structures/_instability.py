"""Elastic instability of a whole structure, from its geometric stiffness.

Axial forces N take ½ ∫ -N w'² ds from the strain energy of a displacement w across the members.
The largest ratio of that loss to the strain energy is the *utilisation*: the reciprocal of the
multiple of the loads at which the structure buckles.
"""

import inspect
import keyword
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from scipy.optimize import brentq

from .._checks import Array, as_count, unknown_name
from ._input import as_amount
from ._mesh import Mesh, force_steps
from ._model import Structure
from ._parts import Amount

MAX_SEGMENTS = 20_000


class Instability:
    """The loads at which a structure buckles elastically, as a whole or in any of its beams.

    The axial forces come from a linear analysis of the intact structure, and rise in proportion
    until its stiffness vanishes. Later changes to the structure have no effect here.

    Parameters
    ----------
    structure : Structure
        Its capacities play no part.
    segments : int, optional
        Each beam is divided into this many, as is each stretch between point loads along its axis;
        20000 in all at most. The buckling load errs on the high side. The default keeps that below
        0.1 % for a column under a constant force. Double it as a check if shear strain is large,
        a slender beam is in high tension, or only a short part of a beam is in compression.

    Notes
    -----
    This is an upper limit on the real capacity. It leaves out yielding, imperfections, the change
    of shape before buckling (so the snap-through of a shallow arch), and torsional and
    lateral-torsional buckling. Loads keep their direction. A bar has no bending stiffness, so it
    can tilt but not bow: make it a beam with ``release="both"`` to include its own buckling.

    Examples
    --------
    >>> X = {"P": sr.Gumbel(1000, cov=0.2), "Z": sr.Lognormal(1, 0.1)}
    >>> s = sr.Structure(X)
    >>> s.node("foot", 0, 0, support="fixed")
    >>> s.node("top", 0, 5)
    >>> s.beam("mast", "foot", "top", EA=1e6, EI=2e4)
    >>> s.load("top", "P", y=-1)
    >>> buckling = sr.Instability(s)
    >>> print(f"{buckling.load_factor():.3f}, {sr.margins.euler_load(2e4, 10) / 1000:.3f}")
    1.974, 1.974
    >>> print(f"beta = {sr.form(buckling.limit_state(stiffness='Z'), X).beta:.2f}")
    beta = 2.85
    >>> print(abs(buckling.mode()["mast"][::4, 1]).round(2))  # the sway at foot, middle and top
    [0.   0.29 1.  ]
    """

    def __init__(self, structure: Structure, *, segments: int = 8) -> None:
        if not isinstance(structure, Structure):
            raise ValueError(f"structure must be a Structure; got {structure!r:.60}")
        self._structure, self._segments = structure._copy(), as_count(segments, "segments", least=2)
        assembly = structure._assembly
        count = sum(
            (len(force_steps(assembly, m)) - 1) * self._segments for m in structure._members.values() if m.planes
        )
        if count > MAX_SEGMENTS:
            raise ValueError(f"the beams would have {count} segments; the limit is {MAX_SEGMENTS}")
        if not structure._loads:
            raise ValueError("the structure has no load")
        self._assembly, self._mesh = assembly.checked(), Mesh(assembly, self._segments)
        names = (*assembly.margins.space.names, None)
        self._loads = [names[column] for column in assembly.load_columns]  # None for the fixed loads

    def load_factor(self, values: Mapping[str, Any] | None = None) -> Any:
        """Return the multiple of all loads at which the structure buckles; infinite if it never does.

        `values` gives numbers or arrays for some of the variables; the others are at their means.
        """
        with np.errstate(divide="ignore"):
            factors = 1 / self._utilisation(self._sizes(values))
        return factors if factors.ndim else float(factors)

    def limit_state(self, stiffness: Any = 1.0) -> Callable[..., Any]:
        """Return the margin ``stiffness - 1 / load_factor``, for `form`, `simulate` or `Structure.limit_state`.

        `stiffness` multiplies every stiffness in the structure, and so stands for the scatter of
        the modulus and the error of the model. It is a variable's name, ``(factor, name)`` or a number.

        The margin always describes the intact structure, so give it to `unzip` at level 1 only:
        beyond that, it does not see the stiffness that earlier failures take away.
        """
        amount = as_amount(stiffness, self._assembly.margins.space, "stiffness")
        if amount.factor <= 0:
            raise ValueError(f"stiffness must be positive; got {stiffness!r:.60}")
        return _Margin(self, amount)

    def limit_curve(self, first: str, second: str, values: Mapping[str, Any] | None = None, *, rays: int = 72) -> Array:
        """Trace the pairs of two loads at which the structure buckles, by raising them in fixed proportions.

        Parameters
        ----------
        first, second : str
            Two variables that load the structure.
        values : dict, optional
            Numbers for the other loads, which stay fixed; by default at their means.
        rays : int, optional
            The number of proportions, all round the origin; up to 10000.

        Returns
        -------
        (rays, 2) ndarray
            The points, anticlockwise from the positive `first` axis; NaN on a ray that never buckles.
            The region within is convex, so the polygon through them errs on the safe side.

        Examples
        --------
        >>> s = sr.Structure({"G": sr.Normal(500, 50), "Q": sr.Gumbel(300, 90)})
        >>> s.node("foot", 0, 0, support="fixed")
        >>> s.node("top", 0, 5)
        >>> s.beam("mast", "foot", "top", EA=1e6, EI=2e4)
        >>> s.load("top", "G", y=-1)
        >>> s.load("top", "Q", y=-2)
        >>> points = sr.Instability(s).limit_curve("G", "Q", rays=4)
        >>> print(f"G alone {points[0, 0]:.0f}, Q alone {points[1, 1]:.0f}")
        G alone 1974, Q alone 987
        """
        for name in (first, second):
            if name is None or name not in self._loads:
                raise unknown_name(name, list(filter(None, self._loads)), "the limit curve needs the load variable")
        if first == second:
            raise ValueError(f"the limit curve needs two different loads; got {first!r} twice")
        rays = as_count(rays, "rays", least=4, most=10_000)
        pair, rest = [self._loads.index(first), self._loads.index(second)], self._one_case(values)
        rest[pair] = 0
        if self._utilisation(rest) >= 1:
            raise ValueError(f"the other loads buckle the structure without {first!r} and {second!r}")
        # Each load is measured by its own effect, so that the rays spread evenly in any units.
        axes = np.eye(len(rest))[:, pair]
        effect = np.maximum(self._utilisation(axes), self._utilisation(-axes))
        angles = 2 * np.pi * np.arange(rays) / rays
        directions = axes / np.where(effect > 0, effect, 1) @ np.round([np.cos(angles), np.sin(angles)], 14)
        rates, help_of_rest = self._utilisation(directions), self._utilisation(-rest)
        points = np.full((rays, 2), np.nan)
        for k in np.flatnonzero(rates):
            reach, ray = (1 + help_of_rest) / rates[k], directions[:, k]  # by convexity, not short of the limit
            if rest.any():
                reach = brentq(lambda t, ray=ray: self._utilisation(rest + t * ray) - 1, 0, 1.01 * reach, rtol=1e-9)
            points[k] = reach * ray[pair]
        return points

    def mode(self, values: Mapping[str, Any] | None = None) -> dict[str, Array]:
        """Return the shape in which the structure buckles, at the means or the given `values`.

        Each member has an array with a row for each end of a segment: its place along the member,
        from 0 to 1, and its displacement in x, y and, in space, z. The largest displacement is 1.
        """
        sizes = self._one_case(values)
        if not self._utilisation(sizes):
            raise ValueError("the structure does not buckle under any multiple of these loads")
        shapes = self._mesh.shapes(sizes)
        moves = np.concatenate([shape[:, 1:] for shape in shapes.values()]).ravel()
        largest = moves[np.argmax(np.abs(moves) > (1 - 1e-6) * np.abs(moves).max())]  # the first of equals
        for shape in shapes.values():
            shape[:, 1:] /= largest
        return shapes

    def __repr__(self) -> str:
        return f"Instability(load_factor={self.load_factor():.4g})"

    def __reduce__(self) -> tuple[Any, ...]:
        return _rebuild, (self._structure, self._segments)  # factorisations cannot be pickled

    def _sizes(self, values: Mapping[str, Any] | None) -> Array:
        return self._assembly.margins.values(values)[self._assembly.load_columns]

    def _one_case(self, values: Mapping[str, Any] | None) -> Array:
        return self._assembly.margins.one_case(values)[self._assembly.load_columns]

    def _utilisation(self, sizes: Array) -> Array:
        """Return it for sizes (loads, ...). It is proportional to them, so each direction is solved once."""
        cases = sizes.reshape(len(sizes), -1)
        scale, out = np.abs(cases).max(axis=0), np.full(cases.shape[1], np.nan)
        sound = np.isfinite(scale)
        directions, index = np.unique((cases[:, sound] / np.where(scale, scale, 1)[sound]), axis=1, return_inverse=True)
        out[sound] = scale[sound] * np.array([self._mesh.utilisation(d) for d in directions.T])[index.ravel()]
        return out.reshape(sizes.shape[1:])


def _rebuild(structure: Structure, segments: int) -> Instability:
    return Instability(structure, segments=segments)


class _Margin:
    """A limit state that asks for the loads and the stiffness by name."""

    def __init__(self, source: Instability, stiffness: Amount) -> None:
        self._source, self._stiffness = source, stiffness
        names = [name for name in dict.fromkeys([*source._loads, stiffness.variable]) if name is not None]
        if all(name.isidentifier() and not keyword.iskeyword(name) for name in names):  # or else it takes them all
            self.__signature__ = inspect.Signature(
                [inspect.Parameter(n, inspect.Parameter.KEYWORD_ONLY) for n in names]
            )

    def __call__(self, /, **x: Any) -> Any:
        factor, variable = self._stiffness
        sizes = np.array(
            np.broadcast_arrays(*(1.0 if name is None else x[name] for name in self._source._loads)), float
        )
        return factor * (1.0 if variable is None else x[variable]) - self._source._utilisation(sizes)
