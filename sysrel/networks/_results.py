"""What the analyses of an activity network return."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import islice
from typing import Any

import numpy as np

from .._checks import Array
from .._results import Probability, Shown, html_table


def _top(values: Mapping[Any, float], head: list[str]) -> str:
    rows = [[k if isinstance(k, str) else " → ".join(k), f"{v:z.2f}"] for k, v in islice(values.items(), 10)]
    return html_table(rows + [[f"and {len(values) - 10} more", ""]] * (len(values) > 10), head=head)


@dataclass(frozen=True, repr=False)
class NetworkResult(Probability):
    """The probability of missing a date, from `ActivityNetwork.form`.

    Attributes
    ----------
    pf, beta : float
        The probability that the project is late, and its index.
    error : float
        If all paths were listed, the error of the integral plus a rough second-order estimate
        of the error of linearising. Otherwise three standard errors of the simulation.
    paths : dict
        The index of each listed path, the smallest first. A path is a tuple of names.
    corr : ndarray
        The correlations of their margins, in that order.
    first_order : float
        The first-order probability that a listed path is late.
    unlisted : int
        The number of paths that were not listed. If it is 0, `pf` equals `first_order`.
    """

    paths: dict[tuple[str, ...], float]
    corr: Array = field(compare=False)
    first_order: float
    unlisted: int

    @property
    def left_out(self) -> float:
        """What the unlisted paths, and the curvature of the listed ones, were found to add."""
        return self.pf - self.first_order

    def _fields(self) -> dict[str, str]:
        shown = {**super()._fields(), "paths": str(len(self.paths))}
        if not self.unlisted:
            return shown
        unlisted = str(self.unlisted) if self.unlisted < 1e15 else f"about 1e{math.log10(self.unlisted):.0f}"
        return {**shown, "unlisted": unlisted, "left_out": f"{self.left_out:.1e}"}

    def _repr_html_(self) -> str:
        return super()._repr_html_() + _top(self.paths, ["path", "beta"])


@dataclass(frozen=True, repr=False)
class Criticality(Shown):
    """The chances of being critical, from `ActivityNetwork.criticality`.

    Attributes
    ----------
    activities : dict
        The probability that each activity lies on a longest path, the largest first.
    paths : dict
        The probability that each listed path is a longest one, the largest first.
        Where constant or discrete durations can tie, these add up to more than 1.
    left_out : float
        The probability that none of the listed paths is a longest one.
    error : float
        Three standard errors of any of these probabilities, at most.
    """

    activities: dict[str, float]
    paths: dict[tuple[str, ...], float]
    left_out: float
    error: float

    def _fields(self) -> dict[str, str]:
        return {
            "paths": str(len(self.paths)),
            "likeliest": f"{max(self.paths.values()):.2f}",
            "left_out": f"{self.left_out:.2f}",
            "error": f"{self.error:.0e}",
        }

    def _repr_html_(self) -> str:
        tables = _top(self.paths, ["path", "critical"]) + _top(self.activities, ["activity", "critical"])
        return super()._repr_html_() + tables


@dataclass(frozen=True, repr=False)
class Production(Shown):
    """The volume finished by a date, from `ActivityNetwork.production`.

    Attributes
    ----------
    mean, sd : float or ndarray
        Its mean and standard deviation, shaped like the dates.
    error : float or ndarray
        Three standard errors of the mean.
    """

    mean: Any
    sd: Any
    error: Any

    def _fields(self) -> dict[str, str]:
        def text(values: Any, digits: int) -> str:
            return np.array2string(np.asarray(values), threshold=8, formatter={"all": lambda v: f"{v:.{digits}g}"})

        return {"mean": text(self.mean, 4), "sd": text(self.sd, 3), "error": text(self.error, 1)}
