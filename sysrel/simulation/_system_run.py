"""A simulation whose margin comes from named limit states and their logic."""

from collections.abc import Mapping

import numpy as np

from .._checks import AccuracyWarning, Array, warn
from ..component._limit_state import LimitState
from ..systems._logic import Logic
from ._run import NUMBERS, Progress, Run


class SystemRun(Run):
    """Evaluates a system's margin on `axes`, the coordinates that its limit states depend on."""

    def __init__(
        self,
        states: Mapping[str, LimitState],
        logic: Logic,
        cov: float,
        budget: int,
        rng: np.random.Generator,
        progress: Progress,
    ) -> None:
        self.states, self.logic, self.space = states, logic, next(iter(states.values())).space
        self.axes = np.array(sorted({int(i) for state in states.values() for i in state.axes}) or [0])
        batch = min(100_000, NUMBERS // max(len(self.space.names), len(states)))
        super().__init__(len(self.axes), batch, cov, budget, rng, progress)
        self._names = list(dict.fromkeys(name for state in states.values() for name in state.names))
        self._scales: dict[str, float] = {}
        self._undefined_at: Array | None = None
        for state in states.values():
            state.probe()

    @property
    def evaluations(self) -> int:
        return max(state.evaluations for state in self.states.values())

    def _evaluate(self, v: Array) -> Array:
        with np.errstate(all="ignore"):
            x = self.space._values(self.space._embed(v, self.axes), self._names)
        values = {name: np.clip(state.at(x, v.shape[1]), -1e150, 1e150) for name, state in self.states.items()}
        if not self._scales:  # limit states in different units must be made comparable
            self._scales = {name: _spread(value) for name, value in values.items()}
        values = {name: value / self._scales[name] for name, value in values.items()}
        if not any(np.isnan(value).any() for value in values.values()):
            return self.logic._margin(values)
        low, high = (
            self.logic._margin({k: np.nan_to_num(a, nan=s) for k, a in values.items()}) for s in (-1e300, 1e300)
        )
        undefined = (low <= 0) != (high <= 0)
        if undefined.any() and self._undefined_at is None:
            self._undefined_at = self.space._embed(v[:, undefined.argmax()], self.axes)
        return np.where(undefined, -np.inf, high)

    def _warn_of_doubts(self, interrupted: bool) -> None:
        super()._warn_of_doubts(interrupted)
        if self.undefined > self.cov / 3 and self._undefined_at is not None:
            x = list(self.space.from_standard(self._undefined_at).items())
            warn(
                f"{self.undefined:.0%} of pf comes from points where a limit state is undefined, which count as "
                f"failures; one is {', '.join(f'{name}={value:.4g}' for name, value in x[:10])}",
                AccuracyWarning,
            )


def _spread(values: Array) -> float:
    defined = values[~np.isnan(values)]
    spread = float(np.subtract(*np.percentile(defined, [84, 16]))) / 2 if defined.size else 0.0
    return spread if spread > 1e-100 else 1.0
