"""A plastic mechanism and its margin."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy.special import ndtr

from .._checks import Array
from .._results import Approximation
from ._assembly import Assembly
from ._margins import evaluate, formula


class Motion(NamedTuple):
    """Plastic deformations of the sections, and the displacements that go with them."""

    theta: Array
    u: Array


def margin_of(assembly: Assembly, theta: Array, u: Array) -> Array:
    """Return internal less external work in terms of x, for one motion or for rows of them."""
    sections = assembly.sections
    internal = np.maximum(theta, 0) @ sections.capacity[0] + np.maximum(-theta, 0) @ sections.capacity[1]
    return internal - external_work(assembly, theta, u)


def external_work(assembly: Assembly, theta: Array, u: Array) -> Array:
    """Return the work of the loads in terms of x."""
    return u @ assembly.loads + theta @ assembly.sections.direct


def normalised(assembly: Assembly, motion: Motion) -> Motion:
    """Scale a motion so that its largest rotation at a member's end, or else its largest extension, is 1."""
    sections, size = assembly.sections, np.abs(motion.theta)
    theta = np.where(size > 1e-9 * size.max(), motion.theta, 0)
    real = np.abs(theta) / sections.unit
    hinges = sections.plane >= 0
    scale = next(s for part in (hinges & (sections.at % 1 == 0), hinges, ~hinges) if (s := real[part].max(initial=0)))
    return Motion(theta / scale, motion.u / scale)


@dataclass(frozen=True, repr=False)
class Mechanism(Approximation):
    """A way for a structure to collapse plastically. Called with the variables by name, it returns its margin.

    Attributes
    ----------
    pf, beta : float
        Of this mechanism alone; first-order if variables are not normal.
    alpha : ndarray
        Its margin's unit normal, in the order of the random variables.
    label : str
        The fundamental mechanisms it combines, or its rank in a collapse analysis.
    """

    alpha: Array = field(compare=False)
    label: str
    _assembly: Assembly = field(compare=False)
    _motion: Motion = field(compare=False)

    @cached_property
    def margin(self) -> dict[str, float]:
        """Internal less external work, as coefficients by variable; ``"1"`` holds a constant term."""
        return self._assembly.margins.named(margin_of(self._assembly, *self._motion))

    @cached_property
    def work(self) -> dict[str, float]:
        """The external work alone, in the same form."""
        return self._assembly.margins.named(external_work(self._assembly, *self._motion))

    @cached_property
    def deformations(self) -> dict[str, float]:
        """The rotation of each active hinge and the extension of each yielding member, signed like their forces."""
        sections, out = self._assembly.sections, dict[str, float]()
        for i in np.flatnonzero(self._motion.theta):
            name = sections.elements[sections.element[i]].name
            out[name] = out.get(name, 0.0) + float(self._motion.theta[i] / sections.unit[i])
        return out

    @cached_property
    def displacements(self) -> dict[str, tuple[float, ...]]:
        """The motion of each node."""
        return self._assembly.node_motions(self._motion.u)

    def __call__(self, /, **x: Any) -> Any:
        return evaluate(self.margin, x)

    def _fields(self) -> dict[str, str]:
        return {"label": self.label, "beta": f"{self.beta:.3f}", "margin": formula(self.margin)}


def mechanism(assembly: Assembly, motion: Motion, beta: float, alpha: Array, label: str) -> Mechanism:
    """Wrap a motion whose tangent is known."""
    return Mechanism(float(ndtr(-beta)), float(beta), alpha, label, assembly, motion)


def require_ductile(assembly: Assembly, call: str) -> None:
    """Refuse a structure to which the theorems of plasticity do not apply."""
    sections = assembly.sections
    if not len(sections):
        raise ValueError(f"{call} needs members with capacities")
    for i in np.flatnonzero((sections.residual < 1).any(axis=0))[:1]:
        name = sections.elements[sections.element[i]].name
        raise ValueError(f"element {name!r} is brittle, but {call} is for ductile structures; use progressive")
