"""β-unzipping: system failure defined as a given number of element failures."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal

import numpy as np

from .._checks import AccuracyWarning, Seed, as_array, as_count, as_generator, as_number, as_tolerance, warn
from .._results import Approximation, Probability, html_table, index_of, probability
from ..normal._correlation import MAX_MODES, correlation_of
from ..normal._cut_sets import log_any_set
from ..normal._multinormal import series, warn_if_missed
from ..systems._equivalent import equivalent_margin
from ._assembly import Assembly
from ._model import Structure, as_structure
from ._paths import MAX_PATHS, Route, Search

MAX_LEVEL = 100


@dataclass(frozen=True, repr=False)
class FailurePath(Approximation):
    """A sequence of element failures: a parallel system of their margins.

    Attributes
    ----------
    pf, beta : float
        Of all its margins failing; to about 1 % for three or more.
    elements : tuple of str
        The names, in order of failure.
    numbers : tuple of int
        Their numbers.
    indices : tuple of float
        Each element's index, given the failures before it.
    alpha : ndarray
        The normals of those margins, one a row.
    mechanism : bool
        Whether the structure can move freely at its end.
    """

    elements: tuple[str, ...]
    numbers: tuple[int, ...]
    indices: tuple[float, ...]
    alpha: np.ndarray = field(compare=False)
    mechanism: bool

    def _fields(self) -> dict[str, str]:
        return {"elements": " → ".join(self.elements), **super()._fields()}


@dataclass(frozen=True)
class Branch:
    """One failure in the failure tree.

    Attributes
    ----------
    element : str
    number : int
    beta : float
        The element's index, given the failures before it.
    branches : tuple of Branch
        The failures that follow it.
    path : FailurePath or None
        The path that ends here, if one does.
    """

    element: str
    number: int
    beta: float
    branches: tuple["Branch", ...]
    path: FailurePath | None


@dataclass(frozen=True, repr=False)
class UnzipResult(Probability):
    """The failure paths of a structure at one level, and the probability that any occurs.

    Attributes
    ----------
    pf, beta, error : float
        Of the union of the paths, integrated accurately.
    level : int or str
    paths : tuple of FailurePath
        The likeliest first.
    tree : tuple of Branch
        The same paths, joined where they start alike.
    pruned : float
        An upper bound on what the paths left out could add to `pf`. It is often far above their true
        effect; if it is not small beside `pf`, widen the windows and see whether `pf` moves.
    """

    level: int | str
    paths: tuple[FailurePath, ...]
    tree: tuple[Branch, ...]
    pruned: float

    @cached_property
    def equivalent(self) -> Approximation:
        """The classical estimate: each path replaced by its equivalent linear margin, and those put in series.

        It uses the 1000 likeliest paths at most.
        """
        possible = [path for path in self.paths if path.beta < math.inf][:MAX_MODES]
        if not possible or self.beta == -math.inf:
            return Approximation(self.pf, self.beta)
        margins = [
            equivalent_margin(p.indices, p.alpha, kind="parallel", rtol=1e-3 if len(possible) < 30 else 0.02)
            for p in possible
        ]
        total = series(
            [m.beta for m in margins],
            correlation_of(np.array([m.alpha for m in margins])),
            1e-3 if len(possible) < 30 else 0.01,
        )
        return Approximation(total.pf, total.beta)

    def _fields(self) -> dict[str, str]:
        return {
            "level": str(self.level),
            "pf": f"{self.pf:.2e}",
            "beta": f"{self.beta:.2f}",
            "paths": str(len(self.paths)),
            "pruned": f"{self.pruned:.0e}",
        }

    def _repr_html_(self) -> str:
        rows = [[" → ".join(p.elements), f"{p.beta:.2f}", "yes" if p.mechanism else "no"] for p in self.paths[:8]]
        return super()._repr_html_() + html_table(rows, head=["likeliest paths", "beta", "mechanism"])


def unzip(
    structure: Structure,
    level: int | Literal["mechanism"] = 2,
    *,
    window: float | Sequence[float] | None = None,
    negligible: float = 1e-3,
    paths: Iterable[Sequence[str | int]] | None = None,
    rtol: float = 1e-2,
    rng: Seed = None,
) -> UnzipResult:
    """Find a structure's likely sequences of failures by β-unzipping (Thoft-Christensen 2004).

    A failed element is replaced by fictitious loads equal to what it still carries, the structure
    is analysed again, and the elements with the lowest new indices are failed in their turn.

    Parameters
    ----------
    structure : Structure
    level : int or "mechanism", optional
        How many elements must fail, up to 100. Level 0 is the weakest element alone, and level 1
        any element. A path that forms a mechanism sooner ends there.
    window : float or sequence of float, optional
        Δβ for each level; the last value serves for all deeper ones. Only elements within it of the
        likeliest next failure's index are followed; ``math.inf`` follows all. The default is the paper's
        ``(3, 1)``, except that a branch outside is still followed if it is at least a tenth as likely as the
        likeliest complete path. Windows alone can lose most of the probability.
    negligible : float, optional
        Also drop a path that is less likely than this share of the likeliest complete one.
    paths : list of lists, optional
        Evaluate just these paths, of element names or numbers, in place of the search; `pruned` is then NaN.
    rtol, rng
        For the integration, as for `series`. A few paths are cheap, and get 1e-3 at least.

    Returns
    -------
    UnzipResult
        The search stops, with a warning, at 3000 paths.

    See Also
    --------
    collapse : The probability of plastic collapse, with no pruning.
    progressive : The same for brittle and mixed structures, by simulation.

    Notes
    -----
    Non-normal variables make each margin a first-order one, with one design point. Two strongly skewed
    loads on one element can make `pf` too low by a factor of two or three. With brittle elements it can
    be far too high, because a path counts even where another element would have broken first. Check
    either with `progressive`.

    Perfectly correlated elements count once, unless they leave different structures for the next level.
    A failed element never unloads. A span under uniform load fails at its likeliest place only. Where the
    peak of its moment wanders, that can lose a tenth of the probability, which neither
    `error` nor `pruned` shows.

    Examples
    --------
    >>> s = sr.Structure({"R": sr.Normal(100, 10), "P": sr.Normal(40, 8)})
    >>> s.node("A", 0, 0, support="fixed")
    >>> s.node("B", 6, 0, support="roller")
    >>> s.beam("girder", "A", "B", EA=1e6, EI=2e4, moment="R")
    >>> s.member_load("girder", "P", y=-1, at=0.5)
    >>> sr.unzip(s, level=2).paths[0]
    FailurePath(elements=girder@A → girder@0.5, pf=1.398e-06, beta=4.685)
    """
    assembly, rtol, generator = as_structure(structure), as_tolerance(rtol), as_generator(rng)
    if isinstance(level, str) and level != "mechanism":
        raise ValueError(f"level must be a whole number or 'mechanism'; got {level!r:.60}")
    depth = math.inf if level == "mechanism" else as_count(level, "level", least=0)
    if MAX_LEVEL < depth < math.inf:
        raise ValueError(f"level is {level}; the limit is {MAX_LEVEL}")
    windows = np.atleast_1d(as_array((3, 1) if window is None else window, "window"))
    if windows.ndim != 1 or not windows.size or windows.min() < 0:
        raise ValueError(f"window must be one number or one for each level, none negative; got {window!r:.60}")
    if not 0 <= (negligible := as_number(negligible, "negligible")) < 1:
        raise ValueError(f"negligible must be a share from 0 up to 1; got {negligible:g}")

    search = Search(assembly, generator)
    if paths is not None:
        for path in _as_paths(paths):
            search.follow(path)
        search.left_out = math.nan
    elif depth == 0:
        search.follow([search.intact.candidates().failures[0].element + 1])
    else:
        search.run(depth, windows.tolist(), negligible, rescue=0.1 if window is None else math.inf)
    if search.exhausted:
        warn(
            f"the search stopped at its limit with {len(search.routes)} paths, so pf may be too low; see pruned. "
            "Narrow the window, raise negligible, or use collapse or progressive",
            AccuracyWarning,
        )
    routes = sorted(search.routes, key=lambda route: -round(route.log_p, 9))
    total = _union(routes, rtol, generator)
    found = tuple(_describe(assembly, route) for route in routes)
    tree = _grow(list(zip(routes, found, strict=True)), 0)
    return UnzipResult(total.pf, total.beta, total.error, level, found, tree, min(search.left_out, 1.0))


def _as_paths(paths: Any) -> list[list[Any]]:
    given = list(paths) if isinstance(paths, Iterable) else []
    if not 0 < len(given) <= MAX_PATHS or any(
        isinstance(p, str) or not isinstance(p, Sequence) or not p for p in given
    ):
        raise ValueError(f"paths must be up to {MAX_PATHS} lists of elements, like [[7, 6], [7, 5]]; got {paths!r:.60}")
    return [list(path) for path in given]


def _union(routes: list[Route], rtol: float, rng: np.random.Generator) -> Probability:
    steps = {id(step): step for route in routes for step in route.steps}  # routes share their first steps
    if not steps:
        return probability(-math.inf, 0.0)
    place = {key: i for i, key in enumerate(steps)}
    beta, alpha = np.array([s.beta for s in steps.values()]), np.array([s.alpha for s in steps.values()])
    sets = [[place[id(step)] for step in route.steps] for route in routes]
    cheap = len(sets) <= (60 if max(map(len, sets)) == 1 else 12)
    log_pf, error = log_any_set(beta, alpha, sets, min(rtol, 1e-3) if cheap else rtol, rng, settle=rtol)
    warn_if_missed(error, rtol)
    return probability(log_pf, error)


def _describe(assembly: Assembly, route: Route) -> FailurePath:
    elements = [assembly.elements[step.failure.element] for step in route.steps]
    return FailurePath(
        math.exp(route.log_p),
        index_of(route.log_p),
        tuple(element.name for element in elements),
        tuple(element.number for element in elements),
        tuple(step.beta for step in route.steps),
        np.array([step.alpha for step in route.steps]),
        route.mechanism,
    )


def _grow(pairs: list[tuple[Route, FailurePath]], depth: int) -> tuple[Branch, ...]:
    groups: dict[Any, list[tuple[Route, FailurePath]]] = {}
    for route, path in pairs:
        if len(route.steps) > depth:
            groups.setdefault(route.steps[depth].failure, []).append((route, path))
    branches = []
    for group in groups.values():
        first = group[0][1]
        ending = next((path for _, path in group if len(path.elements) == depth + 1), None)
        branches.append(
            Branch(first.elements[depth], first.numbers[depth], first.indices[depth], _grow(group, depth + 1), ending)
        )
    return tuple(branches)
