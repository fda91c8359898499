"""The small result objects that most calls return, and how they show in a notebook."""

import html
import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from scipy.special import ndtr, ndtri, ndtri_exp


def html_table(rows: Iterable[Sequence[str]], *, head: Sequence[str] = ()) -> str:
    """Return a table whose first column names the rows. Everything in it is escaped."""

    def cells(tag: str, texts: Sequence[str], scope: str = "") -> str:
        start = f'<{tag} scope="{scope}">' if scope else f"<{tag}>"
        return "".join(f"{start}{html.escape(text)}</{tag}>" for text in texts)

    top = f"<thead><tr>{cells('th', head, 'col')}</tr></thead>" if head else ""
    body = "".join(f"<tr>{cells('th', row[:1], 'row')}{cells('td', row[1:])}</tr>" for row in rows)
    # The second class keeps MathJax away from names that contain a dollar sign.
    return f'<div class="sysrel mathjax_ignore"><table>{top}<tbody>{body}</tbody></table></div>'


class Shown:
    """Gives a result its text and HTML forms from one list of fields."""

    def _fields(self) -> dict[str, str]:
        raise NotImplementedError

    def __repr__(self) -> str:
        return f"{type(self).__name__}({', '.join(f'{k}={v}' for k, v in self._fields().items())})"

    def _repr_html_(self) -> str:
        return html_table(self._fields().items())


def index_of(log_pf: float) -> float:
    """Return the reliability index of a probability given by its logarithm."""
    return 0.0 - float(ndtri_exp(min(log_pf, 0.0))) if log_pf > -5e7 else math.inf  # beyond that it is rounding


@dataclass(frozen=True, repr=False)
class Probability(Shown):
    """A failure probability with its numerical error.

    Attributes
    ----------
    pf : float
        The probability of failure.
    beta : float
        The reliability index, ``-ndtri(pf)``. It stays finite where `pf` underflows to 0.
    error : float
        The numerical error of `pf`: about three standard errors where points were sampled.
        It says nothing about errors in the input.
    """

    pf: float
    beta: float
    error: float

    def _fields(self) -> dict[str, str]:
        # Below the digits shown, the size of the error is noise that differs between machines.
        error = f"{self.error:.0e}" if self.error > 1e-6 * self.pf else "negligible"
        return {"pf": f"{self.pf:.3e}", "beta": f"{self.beta:.3f}", "error": error}


@dataclass(frozen=True, repr=False)
class Approximation(Shown):
    """The answer of a classical method, which carries no error estimate.

    Attributes
    ----------
    pf : float
        The approximate probability of failure.
    beta : float
        The matching reliability index.
    """

    pf: float
    beta: float

    def _fields(self) -> dict[str, str]:
        return {"pf": f"{self.pf:.3e}", "beta": f"{self.beta:.3f}"}


@dataclass(frozen=True, repr=False)
class Bounds(Shown):
    """Limits on a failure probability; unpacks as ``lower, upper``.

    Attributes
    ----------
    lower, upper : float
        The smallest and largest probability of failure that the method allows.
    """

    lower: float
    upper: float

    @property
    def beta(self) -> tuple[float, float]:
        """The limits as reliability indices, the smaller first."""
        return 0.0 - float(ndtri(self.upper)), 0.0 - float(ndtri(self.lower))

    def __iter__(self) -> Iterator[float]:
        return iter((self.lower, self.upper))

    def _fields(self) -> dict[str, str]:
        low, high = self.beta
        return {"lower": f"{self.lower:.3e}", "upper": f"{self.upper:.3e}", "beta": f"{low:.3f} to {high:.3f}"}


def probability(log_pf: float, relative_error: float) -> Probability:
    """Build the result from the logarithm that the integrators work with."""
    pf = math.exp(min(log_pf, 0.0))
    return Probability(pf, index_of(log_pf), float(pf * relative_error))


def ordered_bounds(lower: float, upper: float) -> Bounds:
    """Return bounds within [0, 1] that rounding has not crossed."""
    upper = min(max(float(upper), 0.0), 1.0)
    return Bounds(min(max(float(lower), 0.0), upper), upper)


def from_index(beta: float) -> Approximation:
    """Return the approximation with this reliability index."""
    return Approximation(float(ndtr(-beta)), float(beta))


def approximation(log_pf: Any) -> Approximation:
    """Return the approximation whose probability has this logarithm."""
    return Approximation(math.exp(min(log_pf, 0)), index_of(float(log_pf)))
