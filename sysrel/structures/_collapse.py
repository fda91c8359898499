"""The probability of plastic collapse over all mechanisms."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import log_ndtr, ndtr, ndtri

from .._checks import AccuracyWarning, Array, Seed, as_generator, as_tolerance, warn
from .._results import Probability, Shown, html_table
from ..normal._correlation import correlation_of
from ..normal._multinormal import log_system
from ._assembly import Assembly
from ._catalogue import Catalogue
from ._margins import formula
from ._mechanism import Mechanism, mechanism, require_ductile
from ._model import Structure, as_structure

_ROUNDS = 8


@dataclass(frozen=True, repr=False)
class Evidence(Shown):
    """What the last, fresh samples showed about the mechanisms that were not found.

    Attributes
    ----------
    samples : int
        Points that no known mechanism failed, most of them close to failure. Each was
        proved safe by a set of forces, or put through limit analysis.
    misses : int
        How many of them collapsed all the same.
    missed : float
        The probability that these stand for. It is included in ``pf``.
    found : int
        The number of mechanisms known.
    programmes : int
        The number of linear programmes solved.
    """

    samples: int
    misses: int
    missed: float
    found: int
    programmes: int

    def _fields(self) -> dict[str, str]:
        return {"samples": str(self.samples), "misses": str(self.misses), "missed": f"{self.missed:.1e}"}


@dataclass(frozen=True, repr=False)
class CollapseResult(Probability):
    """The probability of plastic collapse, and the mechanisms that matter.

    Attributes
    ----------
    pf, beta, error : float
        Over all mechanisms. `error` covers both the integration and the mechanisms not found,
        but not the spacing of hinges under a uniform load; see `collapse`.
    mechanisms : tuple of Mechanism
        By rising index, down to a millionth of the likeliest one's probability.
    shares : tuple of float
        Each one's share of the risk, to about 0.01; mechanisms that occur together split it equally.
    evidence : Evidence
    """

    mechanisms: tuple[Mechanism, ...]
    shares: tuple[float, ...]
    evidence: Evidence

    def _fields(self) -> dict[str, str]:
        return {"pf": f"{self.pf:.2e}", "beta": f"{self.beta:.2f}"}

    def _repr_html_(self) -> str:
        rows = [[m.label, f"{m.beta:.2f}", formula(m.margin)] for m in self.mechanisms[:5]]
        return super()._repr_html_() + html_table(rows, head=["likeliest mechanisms", "beta", "margin"])


class _Mean(NamedTuple):
    value: float
    error: float


def collapse(structure: Structure, rtol: float = 1e-2, rng: Seed = None) -> CollapseResult:
    """Return the probability that a ductile structure collapses, by any mechanism.

    Mechanisms are found by limit analysis at scattered points and at the design points of those
    already known. Fresh samples then measure the probability of collapse by mechanisms still
    unknown, and the search goes on until that is negligible.

    Parameters
    ----------
    structure : Structure
        With ductile elements only, and up to 6000 sections: one for each hinge or bar,
        and 19 for a span under uniform load.
    rtol : float, optional
        Wanted relative error of the probability, from 0.001 to 0.5.
    rng : int or numpy.random.Generator, optional
        Without it, a call always gives the same answer.

    Returns
    -------
    CollapseResult
        Non-normal variables are treated exactly in ``pf``; only the indices of single mechanisms are first-order.

    Notes
    -----
    This is rigid-plastic theory with small displacements: it knows nothing of buckling, of
    limited rotation capacity or of second-order effects, and stiffness plays no part.

    Under a uniform load, hinges form only at twentieths of the span. That can make the collapse load
    up to 0.5 % too high, which is several per cent of a small probability. A node at the hinge's
    true place, or any node that shortens the span, reduces it.

    Examples
    --------
    >>> s = sr.Structure({"R": sr.Normal(100, 10), "P": sr.Normal(40, 8)})
    >>> s.node("A", 0, 0, support="fixed")
    >>> s.node("B", 6, 0, support="roller")
    >>> s.beam("girder", "A", "B", EA=1e6, EI=2e4, moment="R")
    >>> s.member_load("girder", "P", y=-1, at=0.5)
    >>> sr.collapse(s).mechanisms[0]
    Mechanism(label=1, beta=4.685, margin=3 R − 3 P)
    """
    assembly, rtol, generator = as_structure(structure), as_tolerance(rtol, least=1e-3), as_generator(rng)
    require_ductile(assembly, "collapse")
    warn_of_own_limit_states(assembly, "collapse")
    for part in (assembly.sections.elastic, *assembly.sections.capacity):
        assembly.margins.check_smooth(part)
    known = Catalogue(assembly, generator)
    known.explore()
    if not known.motions or not math.isfinite(known.beta.min()):
        certain = bool(known.motions) and known.beta.min() < 0
        evidence = Evidence(0, 0, 0.0, len(known.motions), known.limit.programmes)
        found = _mechanisms(known, np.flatnonzero(known.beta < 0))
        return CollapseResult(
            float(certain),
            -math.inf if certain else math.inf,
            0.0,
            found,
            (1 / max(len(found), 1),) * len(found),
            evidence,
        )

    size = int(np.clip(40 / rtol, 1000, 20_000))
    for attempt in range(_ROUNDS):
        known.cover()
        rough = _known_part(known, 0.05)[0]
        before = len(known.motions)
        missed, samples, misses, complete = _missed_part(
            known, size, before, rtol * rough.value, attempt == _ROUNDS - 1
        )
        if complete and missed.error <= 0.7 * rtol * rough.value:
            break
        known.improve(before)
        size = min(2 * size, 100_000) if complete and missed.value < rtol * rough.value else size
    main, shares = _known_part(known, rtol / 2, before)
    pf, error = min(main.value + missed.value, 1.0), math.hypot(main.error, missed.error)
    if error > 1.05 * rtol * pf:
        warn(
            f"the analysis stopped at a relative error of {error / pf:.1e}, above rtol={rtol:g}",
            AccuracyWarning,
        )
    _warn_of_negative_capacities(assembly, pf * rtol)
    order = np.argsort(known.beta[:before].round(9), kind="stable")
    order = order[log_ndtr(-known.beta[order]) > log_ndtr(-known.beta.min()) - math.log(1e6)]
    evidence = Evidence(samples, misses, missed.value, len(known.motions), known.limit.programmes)
    beta = 0.0 - float(ndtri(pf)) if pf else float(known.beta.min())
    return CollapseResult(pf, beta, error, _mechanisms(known, order), tuple(shares[order].tolist()), evidence)


def _mechanisms(known: Catalogue, order: np.ndarray) -> tuple[Mechanism, ...]:
    return tuple(
        mechanism(known.assembly, known.motions[i], known.beta[i], known.alpha[i], str(k))
        for k, i in enumerate(order, 1)
    )


def _known_part(known: Catalogue, rtol: float, count: int | None = None) -> tuple[_Mean, Array]:
    """Return the probability that one of the first `count` mechanisms occurs, and each one's share."""
    margins, rows = known.assembly.margins, known.margins[:count]
    exact = margins.normal and len(rows) <= 60
    scale = max(float(ndtr(-known.beta.min())), 1e-300)
    done, sums, shares = 0, np.zeros(2), np.zeros(len(rows))
    while True:
        u, weights = known.draw(4000, len(rows), inside=True)
        fails = rows @ margins.at(u) <= 0
        weights = weights * fails.any(axis=0) / scale
        done += len(weights)
        sums += np.array([weights.sum(), weights @ weights])
        shares += fails @ (weights / np.maximum(fails.sum(axis=0), 1))
        mean = sums[0] / done
        error = 3 * math.sqrt(max(sums[1] / done - mean**2, 0) / done)
        if (done >= 20_000 or rtol >= 0.05) and (exact or error <= rtol * mean or done >= 2e7):
            break
    shares /= max(shares.sum(), 1e-300)
    if not exact or rtol >= 0.05:
        return _Mean(mean * scale, error * scale), shares
    log_pf, relative = log_system(
        known.beta[: len(rows)], correlation_of(known.alpha[: len(rows)]), True, min(rtol, 1e-3), known.rng
    )
    return _Mean(math.exp(log_pf), relative * math.exp(log_pf)), shares


def _missed_part(known: Catalogue, size: int, count: int, allowed: float, final: bool) -> tuple[_Mean, int, int, bool]:
    """Estimate the probability of collapse outside the first `count` mechanisms, learning from each miss.

    Stops early, and says so, once it is plain that too much is missing.
    """
    margins, batch = known.assembly.margins, 1000
    samples, drawn, found, typical = 0, 0, [], []
    while drawn < size:
        u, weights = known.draw(batch, count, inside=False)
        x = margins.at(u)
        outside = (known.margins[:count] @ x > 0).all(axis=0) & np.isfinite(x).all(axis=0)
        x, weights = x[:, outside], weights[outside]
        found += weights[known.collapses(x)].tolist()
        typical += weights.tolist()
        samples, drawn = samples + len(weights), drawn + batch
        if not final and len(found) >= 20 and sum(found) / drawn > 2 * allowed:
            break
    # Even with no miss, a sample of the usual weight could have been one.
    unseen = float(np.median(typical)) if typical else 0.0
    error = 3 * math.hypot(*found, unseen) / drawn
    return _Mean(sum(found) / drawn, error), samples, len(found), drawn >= size


def warn_of_own_limit_states(assembly: Assembly, call: str) -> None:
    """Say that the user's own limit states are left out."""
    if assembly.model._checks:
        name = next(iter(assembly.model._checks))
        warn(f"{call} leaves out limit states of your own, such as {name!r}; unzip includes them", AccuracyWarning)


def _warn_of_negative_capacities(assembly: Assembly, allowed: float) -> None:
    """A margin lets a capacity go below zero, where a real one stops; say so if that could matter."""
    for j in np.flatnonzero(assembly.sections.capacity[:, :, :-1].any(axis=(0, 1))):
        name = assembly.margins.space.names[j]
        variable = assembly.margins.space._marginals.get(name)
        if variable and assembly.margins.typical[j] > 0 and variable.cdf(0.0) > 10 * allowed > 0:
            warn(
                f"the capacity {name!r} is negative with probability {variable.cdf(0.0):.1e}, which is not small "
                "beside pf; model it as lognormal",
                AccuracyWarning,
            )
            return
