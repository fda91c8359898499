"""Park's rule of thumb for the probability of collapse."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np
from scipy import linalg
from scipy.special import ndtr

from .._results import Approximation
from ._analysis import analyse
from ._assembly import Assembly
from ._input import known
from ._model import Structure, as_structure


@dataclass(frozen=True, repr=False)
class ParkResult(Approximation):
    """The answer of Park's rule.

    Attributes
    ----------
    pf, beta : float
        Those of the last of `elements`, in the intact structure.
    redundancy : int
        The number s of independent self-stresses that reach the failure elements.
    elements : tuple of str
        The s + 1 likeliest elements, which the rule takes for the governing mode.
    parts : dict
        The answer for each substructure; the other attributes are those of the worst.
    """

    redundancy: int
    elements: tuple[str, ...]
    parts: dict[str, "ParkResult"]

    def _fields(self) -> dict[str, str]:
        return {**super()._fields(), "redundancy": str(self.redundancy), "elements": ", ".join(self.elements)}


def park(structure: Structure, substructures: Mapping[str, Iterable[str]] | None = None) -> ParkResult:
    """Estimate collapse by Park's rule: with redundancy s, take the (s + 1)-th largest element probability.

    Parameters
    ----------
    structure : Structure
        Limit states of your own play no part.
    substructures : dict, optional
        Maps names to lists of members, such as the storeys of a tower. The rule is then applied to
        each, with the redundancy that its own members have, and the largest probability counts.

    Returns
    -------
    ParkResult
        The rule ignores redistribution, correlation and ductility. It is no bound, and can be off
        by a factor of ten or more either way; check it with `collapse` or `progressive`.

    Examples
    --------
    >>> s = sr.Structure({"R": sr.Normal(100, 10), "P": sr.Normal(40, 8)})
    >>> s.node("A", 0, 0, support="fixed")
    >>> s.node("B", 6, 0, support="roller")
    >>> s.beam("girder", "A", "B", EA=1e6, EI=2e4, moment="R")
    >>> s.member_load("girder", "P", y=-1, at=0.5)
    >>> sr.park(s)
    ParkResult(pf=2.867e-07, beta=5.000, redundancy=1, elements=girder@A, girder@0.5)
    """
    assembly = as_structure(structure)
    beta = analyse(assembly, []).beta
    if substructures is None:
        return _rule(assembly, beta, set(structure._members), "the structure")
    if (
        not isinstance(substructures, Mapping)
        or not substructures
        or any(isinstance(m, str) for m in substructures.values())
    ):
        raise ValueError(
            f"substructures must be a dictionary from names to lists of members; got {substructures!r:.60}"
        )
    parts = {}
    for name, members in substructures.items():
        what = f"substructure {name!r}"
        parts[name] = _rule(
            assembly, beta, {known(m, structure._members, f"{what} has the member") for m in members}, what
        )
    worst = min(parts.values(), key=lambda part: part.beta)
    return ParkResult(worst.pf, worst.beta, worst.redundancy, worst.elements, parts)


def _rule(assembly: Assembly, beta: dict[str, float], members: set[str], what: str) -> ParkResult:
    sections = assembly.sections
    rows = [i for i in sections.distinct if sections.elements[sections.element[i]].member in members]
    names = sorted(
        dict.fromkeys(sections.elements[sections.element[i]].name for i in rows), key=lambda n: round(beta[n], 9)
    )
    columns = [column for key, column in assembly.basics.items() if key[0] in members]
    redundancy = 0
    if rows:
        balance = np.vstack([assembly.equilibrium[:, columns].toarray(), np.zeros(len(columns))])
        seen = sections.rows[rows][:, columns] @ linalg.null_space(balance, rcond=1e-10)
        redundancy = int(np.linalg.matrix_rank(seen, tol=1e-8)) if seen.size else 0
    if len(names) <= redundancy:
        raise ValueError(
            f"{what} has redundancy {redundancy} but only {len(names)} failure elements, too few for the rule"
        )
    index = beta[names[redundancy]]
    return ParkResult(float(ndtr(-index)), index, redundancy, tuple(names[: redundancy + 1]), {})
