"""A structure with some of its elements failed, found by rank-one updates of the intact one."""

import copy
from collections.abc import Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse
from scipy.special import log_ndtr, ndtr

from .._checks import Array
from ..component._form import find_tangent
from ..component._limit_state import LimitState
from ..component._search import STEP, NoSurface
from ..normal._bivariate import log_both
from ._assembly import Assembly
from ._parts import FORCES, Check

#: A restraint below this share of the section's own is no restraint.
FREE = 1e-11


class Failure(NamedTuple):
    """One way in which an element fails; `section` is -1 for a limit state of the user's."""

    element: int
    section: int
    sense: int  # 0 for a positive force, 1 for a negative one


class Step(NamedTuple):
    """A failure, with the tangent of its margin in the state before it."""

    failure: Failure
    beta: float
    alpha: Array


class Candidates(NamedTuple):
    """The failures that can come next, with the tangents of their margins."""

    failures: list[Failure]
    beta: Array
    alpha: Array
    rest: float = 0.0  # a bound on the probability of those too safe to list

    def step(self, k: int) -> Step:
        return Step(self.failures[k], float(self.beta[k]), self.alpha[k].copy())

    def log_bounds(self, steps: Sequence[Step]) -> Array:
        """Bound the log-probability of each failure together with the given ones, by pairs."""
        bounds = log_ndtr(-self.beta)
        matters = np.flatnonzero(self.beta < 12 + max(self.beta.min(initial=np.inf), 0))
        for step in sorted(steps, key=lambda s: -s.beta)[:4]:
            pair = log_both(step.beta, self.beta[matters], self.alpha[matters] @ step.alpha)
            bounds[matters] = np.minimum(bounds[matters], pair)
        return bounds


class State:
    """Basic forces above displacements are ``from_loads @ x[load_columns] + from_held @ held @ x``.

    Row k of `held` is the fictitious force that stands in for the k-th released section.

    Attributes
    ----------
    mechanism : bool
        Whether the last failure left a loaded part free to move; the forces then mean nothing.
    """

    def __init__(self, assembly: Assembly) -> None:
        self.assembly, self.failures, self.mechanism = assembly, tuple[Failure, ...](), False
        self.from_loads, self.from_held = assembly.response, np.zeros((len(assembly.response), 0))
        self.held = np.zeros((0, assembly.margins.width))
        self.gone = np.zeros(len(assembly.elements), bool)
        self._holders: tuple[str, ...] = ()  # the member of each row of `held`
        self._yielding = np.zeros(0)  # the sign of each row's force if it is ductile, and otherwise 0
        self._basics = len(assembly.basics)
        self._released: list[tuple[Array, Array, Array]] = []
        self._cache: dict[Any, Any] = {}  # shared with all states that follow from this one

    def after(self, failure: Failure) -> "State":
        """Return the state that one more failure leads to."""
        assembly, sections = self.assembly, self.assembly.sections
        state = copy.copy(self)
        state.__dict__.pop("section_loads", None)
        state.failures, state.gone = (*self.failures, failure), self.gone.copy()
        state.gone[failure.element] = True
        (_, i, sense), name = failure, assembly.elements[failure.element].member
        if name is None:
            state.mechanism = True
            return state
        member, own = assembly.model._members[name], assembly.owners == name
        if i >= 0:
            force = (1 - 2 * sense) * sections.residual[sense, i] * sections.capacity[sense, i]
            state.mechanism = not state._release(self._row(i), sections.direct[i], force, self._flow(failure))
            state._holders = (*self._holders, name)
            state.gone |= own & (not member.planes and not sections.residual[sense, i])  # a snapped bar is gone
            return state

        state.gone |= own
        state.held = np.where(np.equal(self._holders, name)[:, None], 0, self.held) if self._holders else self.held
        state.mechanism = bool(member.planes) and name in assembly.member_loads  # its load has lost its support
        state._yielding = np.where([holder == name for holder in self._holders], 0, self._yielding)
        nothing = np.zeros(assembly.margins.width)
        for column in (column for key, column in assembly.basics.items() if key[0] == name):
            if state._release(np.eye(1, self._basics, column)[0], nothing, nothing, 0):
                state._holders = (*state._holders, name)
            else:
                state.mechanism |= state._loaded(state.from_loads[column])
        return state

    def is_free(self, section: int) -> bool:
        """Tell whether statics alone fixes a section's force, so that its failure forms a mechanism."""
        return self._column(self._row(section), plain=True) is None

    def would_collapse(self, failure: Failure) -> bool:
        """Tell whether one more failure forms a mechanism, where possible without working out the state."""
        return self.is_free(failure.section) if failure.section >= 0 else self.after(failure).mechanism

    def is_idle(self, section: int) -> bool:
        """Tell whether only earlier failures set a section's force, as they do for a failed hinge's twin."""
        return bool(self.failures) and not self._loaded(self.section_loads[section]) and self.is_free(section)

    def reverses_a_hinge(self, failure: Failure) -> bool:
        """Tell whether a ductile failure would form a mechanism that turns an earlier one against its force.

        That one would unload, and nothing collapse. Every true mechanism is also reached without it.
        """
        if failure.section < 0 or not self._yielding.any() or not self._flow(failure):
            return False
        row = self._row(failure.section)
        against = self._flow(failure) * (row @ self.from_held[: self._basics]) * self._yielding
        return bool((against > 1e-9).any()) and self.is_free(failure.section)

    @cached_property
    def section_loads(self) -> Array:
        """The force at each section for a unit of each load variable."""
        sections = self.assembly.sections
        loads = sections.rows @ self.from_loads[: self._basics] + sections.direct[:, self.assembly.load_columns]
        return np.where(np.abs(loads) > 1e-12 * self.assembly.load_scale, loads, 0)

    def section_forces(self, rows: Any = slice(None)) -> Array:
        """Return the force at each section, or the given ones, in terms of x, fictitious loads included."""
        out = self._section_held()[rows] @ self.held
        out[:, self.assembly.load_columns] += self.section_loads[rows]
        return out

    def _section_held(self) -> Array:
        held = self.assembly.sections.rows @ self.from_held[: self._basics]
        return np.where(np.abs(held) > 1e-12, held, 0)

    def _normal_indices(self) -> Array:
        """Return every section's index in both senses without forming its margin, if all variables are normal."""
        sections, margins = self.assembly.sections, self.assembly.margins
        if "capacities" not in self._cache:
            sd = np.append([variable.sd for variable in margins.space._marginals.values()], 0)
            corr = np.eye(margins.width)
            if margins.space._root is not None:
                corr[:-1, :-1] = margins.space._root @ margins.space._root
            covariance = sd[:, None] * corr * sd
            own = [sparse.csr_array(capacity) for capacity in sections.capacity]
            self._cache["capacities"] = covariance, [(c, c.multiply(c @ covariance).sum(axis=1)) for c in own]
        covariance, capacities = self._cache["capacities"]
        # Every force is a combination of a few sources: the load variables and the fictitious loads.
        sources = np.vstack([np.eye(margins.width)[self.assembly.load_columns], self.held])
        weights, shared = np.hstack([self.section_loads, self._section_held()]), covariance @ sources.T
        mean, variance = weights @ (sources @ margins.typical), (weights @ (sources @ shared) * weights).sum(axis=1)
        out = []
        for sign, (capacity, own_variance) in zip((1, -1), capacities, strict=True):
            total = own_variance + variance - 2 * sign * (capacity @ shared * weights).sum(axis=1)
            out.append((capacity @ margins.typical - sign * mean) / np.sqrt(np.maximum(total, 1e-200)))
        return np.array(out)

    def response(self) -> Array:
        """Return basic forces above displacements in terms of x."""
        out = self.from_held @ self.held
        out[:, self.assembly.load_columns] += self.from_loads
        return out

    def member_forces(self, member: str) -> Array:
        """Return the forces that `FORCES` names, in terms of x and the user's units."""
        assembly, q = self.assembly, self.response()
        forms = [
            assembly.sections.combination(assembly.model._members[member], *w)
            for w in ((0.5, -1), (0, 0), (1, 0), (0, 1), (1, 1))
        ]
        forces = np.array([sum((share * q[k] for k, share in row.items()), direct) for row, direct in forms])
        return forces * np.array([1, *[assembly.size] * 4])[:, None]

    def candidates(self, limit: float = np.inf) -> Candidates:
        """Return each sense of each surviving element, at its likeliest place, lowest index first.

        In a large structure, those with an index above `limit` may be left out.
        """
        sections = self.assembly.sections
        possible, rest = sections.limited & ~self.gone[sections.element], 0.0
        if limit < np.inf and self.assembly.margins.normal and sections.direct.size > 50_000:
            indices = self._normal_indices()
            possible, rest = possible & (indices <= limit), float(ndtr(-indices[possible & (indices > limit)]).sum())
        senses, rows = np.nonzero(possible)
        margins = sections.capacity[senses, rows] - (1 - 2 * senses)[:, None] * self.section_forces(rows)
        beta, alpha = self.assembly.margins.tangents(margins)
        table = np.full(possible.shape, np.inf)
        table[senses, rows] = beta
        failed = [(f.sense, f.section) for f in self.failures if f.section >= 0]
        shadowed = sections.shadowed(table, failed)[senses, rows]
        order = np.lexsort((beta, shadowed))
        best = order[np.unique((2 * sections.group[rows] + senses)[order], return_index=True)[1]]
        failures = list(map(Failure, sections.element[rows[best]].tolist(), rows[best].tolist(), senses[best].tolist()))
        beta, alpha = np.where(shadowed[best], np.inf, beta[best]), alpha[best]
        for check in self.assembly.model._checks.values():
            if not self.gone[element := self.assembly.index[check.name]]:
                index, normal = self._check_tangent(check)
                failures.append(Failure(element, -1, 0))
                beta, alpha = np.append(beta, index), np.vstack([alpha, normal])
        order = np.argsort(beta.round(9), kind="stable")  # rounding noise must not break ties
        return Candidates([failures[i] for i in order], beta[order], alpha[order], rest)

    def _check_tangent(self, check: Check) -> tuple[float, Array]:
        margins = self.assembly.margins
        variables = [name for name in check.names if name in margins.space._all]
        wanted = [name for name in check.names if name not in variables]
        if not wanted and check.name in self._cache:
            return self._cache[check.name]
        forces = dict(zip(FORCES, self.member_forces(str(check.member)), strict=True)) if wanted else {}
        terms = {name: margins.named(forces[name]) for name in wanted}

        def g(**x: Any) -> Any:
            given = {name: sum(c * x.get(k, 1.0) for k, c in term.items()) for name, term in terms.items()}
            return check.g(**given, **{name: x[name] for name in variables})

        needed = list(dict.fromkeys([*variables, *(k for term in terms.values() for k in term if k != "1")]))
        state = LimitState(g, margins.space, f"limit state {check.name!r}", names=needed)
        try:
            tangent = find_tangent(state, STEP)
        except NoSurface as absent:  # a member in tension cannot buckle, say
            tangent = absent.tangent
        self._cache[check.name] = tangent.beta, state.normal(tangent)
        return self._cache[check.name]

    def _row(self, section: int) -> Array:
        rows, out = self.assembly.sections.rows, np.zeros(self._basics)
        part = slice(*rows.indptr[section : section + 2])
        out[rows.indices[part]] = rows.data[part]
        return out

    def _loaded(self, coefficients: Array) -> bool:
        return bool((np.abs(coefficients) > 1e-9 * self.assembly.load_scale).any())

    def _flow(self, failure: Failure) -> int:
        """Return the sign of a ductile failure's deformation; a brittle one may move either way, and gets 0."""
        return (1 - 2 * failure.sense) * int(self.assembly.sections.residual[failure.sense, failure.section] == 1)

    def _column(self, row: Array, plain: bool) -> Array | None:
        """Return the true or the plain (geometric) response that raises a section's force by 1; None if none can."""
        used = np.flatnonzero(row)
        if (key := (used.tobytes(), row[used].tobytes(), plain)) not in self._cache:
            solver = self.assembly.geometric if plain else self.assembly.elastic
            self._cache[key] = solver.strained(row)[: self._basics if plain else None]
        column = self._cache[key]
        for earlier, *columns in self._released:  # those forces must stay as they are
            column = column - columns[plain] * (earlier @ column[: self._basics])
        own = row[used] @ column[used]
        return None if plain and -own <= FREE * (row[used] @ row[used]) else column / own

    def _release(self, row: Array, direct: Array, force: Array, flow: int) -> bool:
        """Hold ``row @ q + direct @ x`` at ``force @ x``, if the rest of the structure can take up the difference."""
        if (plain := self._column(row, plain=True)) is None or (true := self._column(row, plain=False)) is None:
            return False
        unit, self._yielding = true[:, None], np.append(self._yielding, flow)
        self.from_loads = self.from_loads - unit * (
            row @ self.from_loads[: self._basics] + direct[self.assembly.load_columns]
        )
        self.from_held = np.hstack([self.from_held - unit * (row @ self.from_held[: self._basics]), unit])
        self.held = np.vstack([self.held, force])
        self._released = [*self._released, (row, true, plain)]
        return True
