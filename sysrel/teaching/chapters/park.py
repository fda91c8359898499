"""Figures of the chapter on Park's rule."""

from collections.abc import Mapping, Sequence
from functools import cache
from itertools import product

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

import sysrel as sr

from ... import draw
from ..._checks import Array
from ...draw._style import BLACK, BLUE, GREY, RED
from ...papers.trusses import park_truss
from .. import Explorer, Slider, figure
from .mechanisms import gallery

#: The members of each storey of the 16-member truss. A floor belongs to the storeys above and below it.
STOREYS = {f"storey {k + 1}": [str(5 * k + i) for i in range(1, 7)] for k in range(3)}
#: The hinges of the portal's mechanisms, in the order of Park's table 1.
_HINGES = ("345", "246", "245", "346", "1267", "1357", "1367", "1257", "1457", "1467")
_CORRELATIONS = (0, 0.25, 0.5, 0.75, 0.9, 1)


def _hinges(portal: sr.Structure, found: sr.Mechanism) -> str:
    return "".join(sorted(str(portal.elements[name].number) for name in found.deformations))


def ten_modes(portal: sr.Structure) -> list[sr.Mechanism]:
    """Return the portal's mechanisms in Park's order."""
    # The search lists a margin once. A trace of extra strength in one column keeps mirror images apart.
    search = sr.combine_mechanisms(portal.strengthened("left", 1 + 1e-6), window=(9, 9, 0))
    found = {_hinges(portal, m): m for children in search.tree.values() for m in children}
    return [found[hinges] for hinges in _HINGES]


@figure(height=2.8)
def modes(fig: Figure, portal: sr.Structure, mechanisms: Sequence[sr.Mechanism]) -> None:
    """The portal's ten mechanisms."""
    titles = [f"mode {k}\nhinges {' '.join(_hinges(portal, m))}" for k, m in enumerate(mechanisms, 1)]
    gallery(fig, mechanisms, titles, 5)


@figure(height=3.4)
def verdict(fig: Figure, cases: Mapping[str, Sequence[float]]) -> None:
    """For each structure, the rule's probability beside the ductile and the brittle one."""
    ax = fig.subplots()
    rule, ductile, brittle = np.array(list(cases.values())).T
    rows = np.arange(len(cases))
    ax.hlines(rows, ductile, brittle, color=GREY, lw=1)
    ax.plot(ductile, rows, "o", color=BLACK, ms=8, label="accurate, ductile")
    ax.plot(brittle, rows, "s", color=BLACK, mfc="white", ms=8, label="accurate, brittle")
    ax.plot(rule, rows - 0.16, "v", color=RED, ms=9, label="Park's rule")
    ax.set(xscale="log", xlim=(1e-6, 1e-1), ylim=(len(cases) - 0.5, -0.6), xlabel="probability of collapse")
    ax.set_yticks(rows, list(cases))
    ax.grid(axis="x")
    fig.legend(loc="outside upper center", ncols=3)


def _log_probability(ax: Axes, low: int) -> None:
    powers = range(low, 0)
    ax.set(yscale="log", ylim=(10.0**low, 0.1), ylabel="probability of collapse")
    ax.set_yticks([10.0**k for k in powers], ["10⁻" + "⁰¹²³⁴⁵⁶⁷⁸⁹"[-k] for k in powers])
    ax.minorticks_off()


def _rule(truss: sr.Structure) -> sr.ParkResult:
    return sr.park(truss, STOREYS if truss.redundancy > 1 else None)


def _union(beta: Array, alpha: Array, rho: float) -> float:
    """The probability that any margin fails, once the yield stresses have the correlation `rho`."""
    corr = np.eye(alpha.shape[1])
    corr[:-1, :-1] += rho * (1 - corr[:-1, :-1])  # the last variable is the load
    covariance = alpha @ corr @ alpha.T
    sd = np.sqrt(np.diag(covariance))
    return sr.series(beta / sd, np.clip(covariance / np.outer(sd, sd), -1, 1), rtol=1e-2).pf


@cache
def correlated(members: int) -> tuple[float, Array, Array]:
    """Return the rule's answer, and those of ductile collapse and of first failure for each correlation."""
    truss = park_truss(members // 5)
    intact, found = truss.analyse(), sr.collapse(truss).mechanisms
    margins = [
        (np.array([m.beta for m in found]), np.array([m.alpha for m in found])),
        (np.array(list(intact.beta.values())), np.array(list(intact.alpha.values()))),
    ]
    ductile, first = (np.array([_union(*pair, rho) for rho in _CORRELATIONS]) for pair in margins)
    return _rule(truss).pf, ductile, first


@figure(height=3.2)
def one_batch(fig: Figure, members: int = 6, rho: float = 0) -> str:
    """Collapse against the correlation of the yield stresses, which the rule does not see."""
    rule, ductile, first = correlated(members)
    ax, k = fig.subplots(), _CORRELATIONS.index(rho)
    ax.axvline(rho, color=GREY, ls=":", lw=1)
    ax.plot(_CORRELATIONS, first, "s-", color=BLACK, mfc="white", ms=5, lw=1.1, label="brittle (first failure)")
    ax.plot(_CORRELATIONS, ductile, "o-", color=BLACK, ms=5, label="ductile")
    ax.axhline(rule, color=RED, ls="--", label="Park's rule")
    ax.set_xlabel("correlation of the yield stresses")
    _log_probability(ax, -4)
    ax.legend(loc="upper center", ncols=3)
    return f"The rule gives {rule:.1e}. Ductile: {ductile[k]:.1e}. Brittle: {first[k]:.1e}."


def one_batch_explorer() -> Explorer:
    """Make the members' steel more and more alike."""
    for members in (6, 16):  # so that no step has to wait for an analysis
        correlated(members)
    return Explorer(
        one_batch,
        alt="Probability of collapse against the correlation of the yield stresses. The rule is a level line. "
        "For six members the ductile and brittle curves both end on it; for sixteen, both end above it.",
        members=Slider("Members", [6, 16]),
        rho=Slider("Correlation", _CORRELATIONS),
    )


@cache
def resized(member: int, factor: float) -> tuple[sr.ParkResult, sr.CollapseResult]:
    """Return the rule's answer and the ductile one for the 16-member truss, with one capacity scaled."""
    if factor == 1 and member != 1:
        return resized(1, 1)
    truss = park_truss(3).strengthened(str(member), factor)
    return _rule(truss), sr.collapse(truss, rtol=0.1)


@figure(height=3.2)
def resize(fig: Figure, member: int = 1, factor: float = 1.2) -> str:
    """The likeliest mechanism and two probabilities, after one member's capacity is scaled."""
    rule, accurate = resized(member, factor)
    left, right = fig.subplots(1, 2)
    left.set_title("likeliest mechanism")
    draw.mechanism(accurate.mechanisms[0], ax=left)
    right.bar([0, 1], [rule.pf, accurate.pf], 0.55, color=[RED, BLACK])
    right.hlines([r.pf for r in resized(1, 1)], [-0.4, 0.6], [0.4, 1.4], color=BLUE, ls="--", label="original")
    _log_probability(right, -5)
    right.set_xticks([0, 1], ["Park's rule", "ductile"])
    right.legend(loc="upper left")
    likeliest = accurate.mechanisms[0]
    return (
        f"The rule picks members {' and '.join(rule.elements)}, with the index {rule.beta:.2f}. "
        f"The likeliest mechanism has {' and '.join(likeliest.deformations)}, with {likeliest.beta:.2f}."
    )


def resize_explorer() -> Explorer:
    """Strengthen or weaken one member of the 16-member truss."""
    members, factors = [1, 3, 5], [0.8, 1, 1.2]
    for change in product(members, factors):  # so that no step has to wait for an analysis
        resized(*change)
    return Explorer(
        resize,
        alt="Left, the truss's likeliest mechanism. Right, bars for the rule and for ductile collapse. "
        "Weakening member 5 raises the second bar steeply and leaves the first unchanged.",
        member=Slider("Member", members),
        factor=Slider("Strength factor", factors),
    )
