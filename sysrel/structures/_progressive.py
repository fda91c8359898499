"""Simulation of progressive failure."""

from concurrent.futures import Executor
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._checks import Seed
from ..simulation._run import Progress, SimulationResult
from ..simulation._simulate import simulate
from ._collapse import warn_of_own_limit_states
from ._model import Structure, as_structure


@dataclass(frozen=True)
class _Reserve:
    """The collapse load factor less 1; a class, so that worker processes can be sent it."""

    structure: Structure

    def __call__(self, /, **x: Any) -> Any:
        defined = np.all(np.broadcast_arrays(*map(np.isfinite, x.values())), axis=0)
        if not np.all(defined):  # SciPy's far tails can be infinite
            x = {name: value if np.isfinite(value).all() else np.where(defined, value, 0) for name, value in x.items()}
        return np.where(defined, np.minimum(self.structure.load_factor(x), 1e6) - 1, np.nan)


def progressive(
    structure: Structure,
    *,
    cov: float = 0.03,
    rng: Seed = None,
    max_evaluations: int = 10_000_000,
    executor: Executor | None = None,
    progress: Progress = True,
) -> SimulationResult:
    """Simulate the collapse of a brittle, ductile or mixed structure, failure by failure.

    Each sample is loaded in proportion until it forms a mechanism; see `Structure.load_factor`.

    Parameters
    ----------
    structure : Structure
        With up to 6000 sections, as for `collapse`.
    cov, rng, max_evaluations, executor, progress
        As for `simulate`.

    Returns
    -------
    SimulationResult
        For a ductile structure, `collapse` gives the same probability more quickly.

    Examples
    --------
    >>> s = sr.Structure({"R": sr.Normal(100, 10), "P": sr.Normal(40, 8)})
    >>> s.node("A", 0, 0, support="fixed")
    >>> s.node("B", 6, 0, support="roller")
    >>> s.beam("girder", "A", "B", EA=1e6, EI=2e4, moment="R", brittle=True)
    >>> s.member_load("girder", "P", y=-1, at=0.5)
    >>> print(f"{sr.progressive(s).beta:.1f}")  # the first break brings it down
    4.1
    """
    assembly = as_structure(structure)
    warn_of_own_limit_states(assembly, "progressive")
    structure.load_factor()  # refuses an oversized model at once
    options: dict[str, Any] = {"max_evaluations": max_evaluations, "executor": executor, "progress": progress}
    return simulate(_Reserve(structure), structure._X, structure._corr, cov, rng, **options)
