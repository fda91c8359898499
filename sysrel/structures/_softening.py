"""Mechanisms whose hinges follow any moment-rotation law (Rackwitz and Peintinger 1981, section 3)."""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr

from .._checks import (
    AccuracyWarning,
    Array,
    ConvergenceError,
    Seed,
    as_array,
    as_generator,
    as_tolerance,
    unknown_name,
    warn,
)
from .._results import Probability, html_table
from ..component._form import find_tangent
from ..component._limit_state import LimitState
from ..component._search import STEP, NoSurface
from ..normal._correlation import correlation_of
from ..normal._multinormal import parallel, series
from ..systems._equivalent import equivalent_margin
from ..variables._space import StandardSpace
from ._margins import evaluate
from ._mechanism import Mechanism

Law = Callable[[str, Any, Mapping[str, Any]], Any]
MAX_STATES, MAX_MECHANISMS = 200, 1000
_GROSS = 4  # a factor on the probability that no mild curvature explains


@dataclass(frozen=True, repr=False)
class SofteningMode(Probability):
    """One mechanism, as a parallel system of linearised deformation states.

    Attributes
    ----------
    pf, beta, error : float
        That the mechanism is too weak in every state.
    state_beta : ndarray
        The first-order index of each state.
    state_alpha : ndarray
        The unit normal of each state, one a row, in the order of the random variables.
    """

    state_beta: Array = field(compare=False)
    state_alpha: Array = field(compare=False)

    @property
    def corr(self) -> Array:
        """The correlations of the states."""
        return correlation_of(self.state_alpha)


@dataclass(frozen=True, repr=False)
class SofteningResult(Probability):
    """The first-order probability that any of the softening mechanisms occurs.

    Attributes
    ----------
    pf, beta, error : float
        `error` is that of the integration alone, not of the linearisation.
    modes : tuple of SofteningMode
        In the order of the mechanisms.
    """

    modes: tuple[SofteningMode, ...]

    def _repr_html_(self) -> str:
        order = sorted(range(len(self.modes)), key=lambda i: self.modes[i].beta)[:10]
        rows = [[f"modes[{i}]", f"{self.modes[i].beta:.2f}", f"{self.modes[i].state_beta.max():.2f}"] for i in order]
        return super()._repr_html_() + html_table(rows, head=["mechanism", "beta", "safest state"])


class _Pattern(NamedTuple):
    """A mechanism's deformations and external work, for a unit of its leading deformation."""

    deformations: dict[str, float]
    work: dict[str, float]


def _pattern(mechanism: Mechanism) -> _Pattern:
    assembly, moves = mechanism._assembly, mechanism.deformations
    elements = [assembly.elements[assembly.index[name]] for name in moves]
    for element in elements:
        if element.kind == "hinge" and assembly.model._members[str(element.member)].interaction:
            raise ValueError(f"member {element.member!r} has an interaction, which a law cannot describe")
    leading = [e for e in elements if e.kind == "hinge"] or elements
    scale = max(abs(moves[e.name]) for e in leading)
    return _Pattern({k: v / scale for k, v in moves.items()}, {k: v / scale for k, v in mechanism.work.items()})


class Softening:
    """Collapse mechanisms whose hinges and bars follow a force-deformation law of your own.

    A mechanism is pushed through a list of states, and holds if it can carry the loads in any one.
    The structure fails if any mechanism does not hold. Called with the variables by name, this
    object returns that margin, so it can be given to `simulate` as a limit state.

    Parameters
    ----------
    mechanisms : Mechanism or list of Mechanism
        From `collapse` or `combine_mechanisms`; up to 1000. Their plastic capacities play no further part.
    law : callable
        ``law(element, deformation, x)`` returns the moment or axial force with which the named element
        resists a rotation or change of length. Both are positive. ``x`` maps names to the variables' values.
    states : (m,) array_like
        Up to 200 rising values of each mechanism's largest hinge rotation, or of its largest extension
        if it has no hinge. They should bracket the peak. Leaving out a state errs on the safe side.
    negative : callable, optional
        The law for negative moments and for compression, if it differs.

    Attributes
    ----------
    mechanisms : tuple of Mechanism
    states : ndarray

    Notes
    -----
    Members are rigid between the hinges, and displacements small. Softening penalises mechanisms whose
    hinges turn by different amounts, so include more than those that govern plastic collapse.

    Examples
    --------
    >>> X = {"R": sr.Normal(100, 10), "P": sr.Normal(40, 8)}
    >>> s = sr.Structure(X)
    >>> s.node("A", 0, 0, support="fixed")
    >>> s.node("B", 6, 0, support="roller")
    >>> s.beam("girder", "A", "B", EA=1e6, EI=2e4, moment="R")
    >>> s.member_load("girder", "P", y=-1, at=0.5)
    >>> def law(hinge, rotation, x):  # peaks at a rotation of 0.02
    ...     return x["R"] * rotation / 0.02 * np.exp(1 - rotation / 0.02)
    >>> plastic = sr.collapse(s)
    >>> beam = sr.Softening(plastic.mechanisms, law, np.linspace(0.01, 0.04, 7))
    >>> print(f"plastic {plastic.beta:.2f}, softening {beam.form(X).beta:.2f}")
    plastic 4.69, softening 4.44
    >>> print(beam.margins(R=100, P=40)[0].round())
    [49. 71. 81. 83. 79. 72. 64.]
    """

    def __init__(
        self, mechanisms: Mechanism | Iterable[Mechanism], law: Law, states: ArrayLike, *, negative: Law | None = None
    ) -> None:
        self.mechanisms = tuple(mechanisms) if isinstance(mechanisms, Iterable) else (mechanisms,)
        if not self.mechanisms or not all(isinstance(m, Mechanism) for m in self.mechanisms):
            raise ValueError(f"mechanisms must be like collapse(s).mechanisms, and not empty; got {mechanisms!r:.60}")
        self.states = np.atleast_1d(as_array(states, "states", finite=True))
        if self.states.ndim > 1 or not self.states.size or self.states[0] <= 0 or (np.diff(self.states) <= 0).any():
            raise ValueError(f"states must be a rising list of positive deformations; got {states!r:.60}")
        if len(self.states) > MAX_STATES or len(self.mechanisms) > MAX_MECHANISMS:
            raise ValueError(f"the limits are {MAX_STATES} states and {MAX_MECHANISMS} mechanisms")
        self._laws = (law, law if negative is None else negative)
        for name, function in zip(("law", "negative"), self._laws, strict=True):
            if not callable(function):
                raise ValueError(f"{name} must be a function of (element, deformation, x); got {function!r:.60}")
        self._patterns = [_pattern(m) for m in self.mechanisms]

    def margins(self, /, **x: Any) -> Array:
        """Return internal less external work per unit of the largest deformation, by mechanism, state and point."""
        return np.array([self._margins(p, x, {}) for p in self._patterns])

    def __call__(self, /, **x: Any) -> Any:
        known: dict[Any, Any] = {}  # mechanisms share hinges and rotations
        return np.min([self._margins(p, x, known).max(axis=0) for p in self._patterns], axis=0)

    def form(self, X: Mapping[str, Any], corr: Any = None, *, rtol: float = 1e-2, rng: Seed = None) -> SofteningResult:
        """Linearise every state, and join the states in parallel and the mechanisms in series.

        Parameters
        ----------
        X, corr
            As for `form`: the loads of the structure, and whatever the law needs.
        rtol, rng
            For the integration, as for `series`.

        Returns
        -------
        SofteningResult
            In the series system, each mechanism is replaced by its equivalent margin.

        Notes
        -----
        Near a peak a state can fail in two ways, by hinges that peak too early or too late, and one
        tangent plane sees only one. The result can err to either side, so check it with `simulate`.
        If the deformation at the peak is random, the index can be one or two units too high. A small
        sample looks for that, and gives an `AccuracyWarning`.
        """
        space, rtol, generator = StandardSpace(X, corr), as_tolerance(rtol), as_generator(rng)
        medians = self.margins(**space.from_standard(np.zeros(len(space.names))))
        if not np.isfinite(medians).all():
            raise ValueError("law is undefined in some state when the variables are at their medians")
        if len(self.states) > 1:
            for end, inner, side in ((0, 1, "smaller"), (-1, -2, "larger")):
                best = (medians[:, end] == medians.max(axis=1)) & (
                    medians[:, end] - medians[:, inner] > 0.01 * np.abs(medians[:, end])
                )
                for i in np.flatnonzero(best)[:1]:
                    warn(f"the peak of mechanisms[{i}] may lie outside the states; add {side} ones", AccuracyWarning)
        modes = tuple(self._mode(i, space, rtol, generator) for i in range(len(self.mechanisms)))
        worst, summed = min(modes, key=lambda mode: mode.beta), sum(mode.pf for mode in modes)
        for i, mode in enumerate(modes):
            self._check_gain(i, mode, summed, space)
        # Direction is costly, and matters only for the modes that add to the probability.
        weighty = [mode for mode in modes if mode.pf > 0.1 * rtol * worst.pf / len(modes)]
        if len(weighty) < 2 or worst.beta < -5:
            return SofteningResult(
                worst.pf, worst.beta, worst.error + sum(m.pf for m in modes if m is not worst), modes
            )
        normals = [
            equivalent_margin(m.state_beta, m.state_alpha, kind="parallel", rtol=0.05, rng=generator).alpha
            for m in weighty
        ]
        total = series([m.beta for m in weighty], correlation_of(np.array(normals)), rtol, generator)
        return SofteningResult(total.pf, total.beta, total.error + math.hypot(*(m.error for m in modes)), modes)

    def _mode(self, i: int, space: StandardSpace, rtol: float, rng: np.random.Generator) -> SofteningMode:
        beta, alpha = np.zeros(len(self.states)), np.zeros((len(self.states), len(space.names)))
        for j, deformation in enumerate(self.states.tolist()):
            g, name = partial(self._state, self._patterns[i], deformation), f"mechanisms[{i}] at {deformation:g}"
            state = LimitState(g, space, name, names=list(space._all))
            try:
                tangent = find_tangent(state, STEP)
                beta[j], alpha[j] = tangent.beta, state.normal(tangent)
            except NoSurface as error:
                beta[j], alpha[j, 0] = error.beta, 1.0
            except ConvergenceError:
                raise ConvergenceError(
                    f"the search found no design point of {name}. Smooth the corners of the law, leave that "
                    "state out, or give this object to simulate, which needs no design point."
                ) from None
        found = parallel(beta, correlation_of(alpha), rtol, rng)
        return SofteningMode(found.pf, found.beta, found.error, beta, alpha)

    def _check_gain(self, i: int, mode: SofteningMode, pf: float, space: StandardSpace) -> None:
        """Sample a mode that owes its safety to the angles between its planes; warn if it far exceeds pf."""
        k = mode.state_beta.argmax()
        if not 0 < mode.state_beta[k] < 30 or ndtr(-mode.state_beta[k]) < _GROSS * pf:
            return

        def envelope(**x: Any) -> Any:
            return self._margins(self._patterns[i], x, {}).max(axis=0)

        centre = -mode.state_beta[k] * mode.state_alpha[k]
        u = centre[:, None] + np.random.default_rng(0).standard_normal((len(centre), 2000))
        with np.errstate(all="ignore"):
            fails = LimitState(envelope, space, names=list(space._all)).on_own_axes(u) <= 0
        weights = fails * np.exp(centre @ centre / 2 - centre @ u)
        if weights.mean() - weights.std() / math.sqrt(len(weights)) > _GROSS * pf:
            warn(
                f"sampling shows that the tangent planes of mechanisms[{i}] make pf far too low; "
                "give this object to simulate",
                AccuracyWarning,
            )

    def _state(self, pattern: _Pattern, deformation: float, /, **x: Any) -> Any:
        turns = pattern.deformations.items()
        return sum(abs(a) * self._laws[a < 0](e, abs(a) * deformation, x) for e, a in turns) - _work(pattern, x)

    def _margins(self, pattern: _Pattern, x: dict[str, Any], known: dict[Any, Any]) -> Array:
        shape = np.broadcast_shapes(*map(np.shape, x.values()))
        total = np.zeros((len(self.states), *shape)) - _work(pattern, x)
        for element, a in pattern.deformations.items():
            if (key := (element, round(a, 12))) not in known:
                law, sizes = self._laws[a < 0], abs(a) * self.states
                try:
                    known[key] = law(element, sizes.reshape(-1, *[1] * len(shape)), x)
                except (TypeError, ValueError):  # it may take one deformation at a time
                    known[key] = np.array([np.broadcast_to(law(element, d, x), shape) for d in sizes.tolist()])
            total += abs(a) * known[key]
        return total

    def __repr__(self) -> str:
        return f"Softening({len(self.mechanisms)} mechanisms, {len(self.states)} states)"


def _work(pattern: _Pattern, x: Mapping[str, Any]) -> Any:
    for name in pattern.work.keys() - x.keys() - {"1"}:
        raise unknown_name(name, x, "the structure has the load")
    return evaluate(pattern.work, x)
