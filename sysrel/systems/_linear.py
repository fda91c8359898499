"""Systems of linear normal margins with any logic."""

import inspect
import math
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from .._checks import Array, Seed, as_generator, as_tolerance
from .._results import Bounds, Probability, ordered_bounds, probability
from ..normal._bivariate import log_joint_matrix
from ..normal._correlation import as_indices, correlation_of, factor
from ..normal._cut_sets import log_any_set, log_cut_sets
from ..normal._multinormal import parallel, series, warn_if_missed
from ..normal._union import first_failure_limits
from ..variables._nataf import pearson_matrix
from ._equivalent import LinearMargin, as_normals, equivalent_margin
from ._logic import Event, Logic, component, opposite
from ._system import resolve_logic

MAX_PAIRED = 200
_SETTLE = 1e-2


class LinearSystem:
    """Named margins ``alpha @ U + beta`` joined by a logic. `form` makes one from a `System`.

    Parameters
    ----------
    beta : dict
        Maps each component's name to its reliability index.
    logic, cut_sets
        As for `System`.
    corr : float, (n, n) array_like or dict, optional
        Correlations of the margins, in the order of `beta` or by pairs of names.
    alpha : (n, k) array_like, optional
        In place of `corr`: the margins' unit normals.

    Attributes
    ----------
    names : tuple of str
    beta, alpha : ndarray
        In the order of `names`. Given `corr`, `alpha` is one of the many sets of normals that produce it.
    logic : Logic

    Examples
    --------
    >>> system = sr.LinearSystem({"a": 3.0, "b": 2.0, "c": 2.0}, sr.any_of("a", sr.all_of("b", "c")), corr=0.5)
    >>> print(f"{system.probability().pf:.4f}")
    0.0052
    >>> system.cut_set_bounds()
    Bounds(lower=5.180e-03, upper=5.180e-03, beta=2.564 to 2.564)
    >>> system.path_set_bounds()
    Bounds(lower=5.588e-04, upper=2.364e-02, beta=1.984 to 3.259)
    >>> print(f"{system.modes()['b', 'c'].pf:.4f}, share {system.shares()['b', 'c']:.1f}")
    0.0041, share 0.8
    >>> print(f"{system.equivalent_margin().beta:.2f}")
    2.57
    """

    def __init__(
        self,
        beta: Mapping[str, float],
        logic: "Event | None" = None,
        *,
        cut_sets: Iterable[Iterable[str]] | None = None,
        corr: Any = None,
        alpha: Any = None,
    ) -> None:
        if not isinstance(beta, Mapping):
            raise ValueError(f"beta must be a dictionary from names to reliability indices; got {beta!r:.60}")
        if (corr is None) == (alpha is None):
            raise ValueError("give either corr or alpha, to say how the margins depend on each other")
        self.logic = resolve_logic(list(beta), logic, cut_sets)
        self.names, self.beta = tuple(beta), as_indices(list(beta.values()))
        self.alpha = factor(pearson_matrix(corr, list(beta), {})) if alpha is None else as_normals(alpha, len(beta))
        self._place = {name: i for i, name in enumerate(self.names)}

    @property
    def corr(self) -> Array:
        """The correlation matrix of the margins."""
        return correlation_of(self.alpha)

    def probability(self, rtol: float | None = None, rng: Seed = None) -> Probability:
        """Return the probability that the system fails; `rtol` and `rng` are as for `series`.

        The work grows with the number of cut sets, of which there may be 5000, and not exponentially.
        By default `rtol` is 1e-3, but a large system settles for what a few seconds' work gives,
        if that is better than 1e-2.
        """
        settle = _SETTLE if rtol is None else 0.0
        rtol, generator = as_tolerance(1e-3 if rtol is None else rtol), as_generator(rng)
        log_pf, error = log_any_set(*self._numbered(self._cut_sets), rtol, generator, settle)
        warn_if_missed(error, max(rtol, settle))
        return probability(log_pf, error)

    def modes(self, rtol: float = 1e-3, rng: Seed = None) -> dict[tuple[str, ...], Probability]:
        """Return the probability of each minimal cut set on its own."""
        return {s: parallel(*self._indices(s), rtol, rng) for s in self._cut_sets}

    def shares(self, rng: Seed = None) -> dict[tuple[str, ...], float]:
        """Return each minimal cut set's share of the failure probability, largest first, to about 0.01.

        Where several cut sets occur together they split that probability equally, so the shares add up to 1.
        """
        shares = dict.fromkeys(self._cut_sets, 0.0)
        if certain := [s for s, left in self._live.items() if not left]:
            shares |= dict.fromkeys(certain, 1 / len(certain))
        elif self._live:
            parts = log_cut_sets(*self._numbered(self._live.values()), 5e-3, as_generator(rng), _SETTLE)[2]
            shares |= zip(self._live, parts.tolist(), strict=True)
        return dict(sorted(shares.items(), key=lambda item: -float(f"{item[1]:.1e}")))

    def equivalent_margin(self, *, dominant: bool = False, rtol: float = 1e-3, rng: Seed = None) -> LinearMargin:
        """Approximate the system by replacing each gate, from the bottom up, by its equivalent margin.

        This gives equations 33 and 34 of Rackwitz and Peintinger (1981) when `dominant` is true;
        see the function `equivalent_margin`. A k-out-of-n gate is first expanded into its combinations.
        `rtol` and `rng` are as for `series`, and apply to each gate.
        """

        def join(parts: Sequence[tuple[float, Array]], kind: Any) -> tuple[float, Array]:
            beta, alpha = map(np.array, zip(*parts, strict=True))
            try:
                margin = equivalent_margin(beta, alpha, kind=kind, dominant=dominant, rtol=rtol, rng=rng)
            except ValueError as error:  # a gate that never or always fails has no margin, but the system may
                whole = (series if kind == "series" else parallel)(beta, correlation_of(alpha), rtol, rng)
                if math.isfinite(whole.beta):
                    raise
                last[:] = [error]
                return whole.beta, alpha[0]
            last[:] = [margin]
            return margin.beta, margin.alpha

        def gate(logic: Logic, parts: list[tuple[float, Array]]) -> tuple[float, Array]:
            if logic.k in (1, len(parts)):
                return join(parts, "series" if logic.k == 1 else "parallel")
            choices = Logic(logic.k, tuple(map(str, range(len(parts))))).cut_sets()
            return join([join([parts[int(i)] for i in chosen], "parallel") for chosen in choices], "series")

        last: list[LinearMargin | ValueError] = []
        self.logic._fold(lambda literal: tuple(x[0] for x in self._margins([literal])), gate)
        if isinstance(last[0], ValueError):
            raise last[0]
        return last[0]

    def cut_set_bounds(self, *, pairwise: bool = False, integrate: Callable[..., Any] = parallel) -> Bounds:
        """Apply Ditlevsen's bounds to the cut sets (Rackwitz and Peintinger 1981, equation 35).

        Parameters
        ----------
        pairwise : bool, optional
            Replace the probability of two cut sets together by that of their least likely pair of
            components (equation 36). This is cheaper and gives a weaker lower bound; the upper
            bound is then the plain sum.
        integrate : callable, optional
            ``integrate(beta, corr).pf`` gives the probability of an intersection. The bounds are
            as accurate as it is. There may be up to 200 cut sets.
        """
        try:
            inspect.signature(integrate).bind("beta", "corr")
        except TypeError:
            raise ValueError(
                "integrate must take just beta and corr, like partial(hohenbichler, kind='parallel')"
            ) from None
        if len(self._cut_sets) > MAX_PAIRED:
            raise ValueError(f"the system has {len(self._cut_sets)} cut sets; the limit for bounds is {MAX_PAIRED}")
        if not self._cut_sets:
            return ordered_bounds(0.0, 0.0)
        alone = np.array([integrate(*self._indices(s)).pf for s in self._cut_sets])
        sets = [self._cut_sets[i] for i in np.argsort(-alone, kind="stable")]
        joint = np.diag(-np.sort(-alone))
        for i, j in zip(*np.tril_indices(len(sets), -1), strict=True):
            if pairwise:
                pairs = log_joint_matrix(*self._indices(sets[i] + sets[j]))
                joint[i, j] = math.exp(pairs[: len(sets[i]), len(sets[i]) :].min())
            else:
                joint[i, j] = integrate(*self._indices(list(dict.fromkeys(sets[i] + sets[j])))).pf
        low, high = first_failure_limits(joint)
        return ordered_bounds(low.sum(), alone.sum() if pairwise else high.sum())

    def path_set_bounds(self) -> Bounds:
        """Bracket the system as series systems in parallel (Rackwitz and Peintinger 1981, equation 37).

        Every path set must be broken, so the least likely break is an upper bound. Their product
        is a lower bound if no correlation is negative; otherwise Boole's inequality serves.
        """
        paths = self.logic.path_sets()
        broken = np.array([series(*self._indices(path)).pf for path in paths])
        literals = sorted({literal for path in paths for literal in path})
        positive = not literals or self._indices(literals)[1].min() > -1e-12
        return ordered_bounds(broken.prod() if positive else 1 - (1 - broken).sum(), broken.min(initial=1))

    @cached_property
    def _cut_sets(self) -> list[tuple[str, ...]]:
        return self.logic.cut_sets()

    @cached_property
    def _live(self) -> dict[tuple[str, ...], list[str]]:
        """The cut sets that can occur, each without its certain events."""
        index = dict(zip(self.names, self.beta, strict=True))
        index |= {opposite(name): -value for name, value in index.items()}
        possible = (s for s in self._cut_sets if all(index[literal] < math.inf for literal in s))
        return {s: [literal for literal in s if index[literal] > -math.inf] for s in possible}

    def _margins(self, literals: Sequence[str]) -> tuple[Array, Array]:
        """Return indices and normals; a survival is the failure of the margin turned round."""
        places = [self._place[component(literal)] for literal in literals]
        sign = np.array([-1.0 if literal[0] == "~" else 1.0 for literal in literals])
        return sign * self.beta[places], sign[:, None] * self.alpha[places]

    def _indices(self, literals: Sequence[str]) -> tuple[Array, Array]:
        beta, alpha = self._margins(literals)
        return beta, correlation_of(alpha)

    def _numbered(self, sets: Collection[Sequence[str]]) -> tuple[Array, Array, list[list[int]]]:
        """Return the margins that the sets involve, and the sets as places among them."""
        place = {literal: i for i, literal in enumerate(dict.fromkeys(x for s in sets for x in s))}
        return *self._margins(list(place)), [[place[literal] for literal in s] for s in sets]

    def __repr__(self) -> str:
        return f"LinearSystem({self.logic!r})"
