"""The usual families of structural reliability, each set by its mean and standard deviation."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special, stats
from scipy.special import log_ndtr, ndtr, ndtri, ndtri_exp

from .._checks import as_array


class Variable:
    """What all random variables here can do. Every method takes arrays.

    Attributes
    ----------
    mean, sd : float
        Mean and standard deviation.

    Examples
    --------
    >>> load = sr.Gumbel(100, cov=0.2)
    >>> print(f"{load.from_standard(3.0):.1f}, {load.sf(300):.2e}")
    194.0, 1.51e-06
    >>> print(f"{load.to_standard(194):.2f}, {load.cdf(100):.3f}, {load.pdf(100):.4f}")
    3.00, 0.570, 0.0205
    """

    mean: Any
    sd: Any
    _discrete = False

    def from_standard(self, u: Any) -> Any:
        """Return the value with the same probability below it as the standard normal value `u`."""
        raise NotImplementedError

    def to_standard(self, x: Any) -> Any:
        """Return the standard normal value with the same probability below it as `x`."""
        raise NotImplementedError

    def cdf(self, x: ArrayLike) -> Any:
        """Return the probability of a value at or below `x`."""
        return ndtr(self.to_standard(x))

    def sf(self, x: ArrayLike) -> Any:
        """Return the probability of a value above `x`, accurately even where it is tiny."""
        return ndtr(-self.to_standard(x))

    def pdf(self, x: ArrayLike) -> Any:
        """Return the probability density at `x`."""
        return self._scipy().pdf(x)

    def _scipy(self) -> Any:
        raise NotImplementedError

    def _with_moments(self, mean: float, sd: float) -> "Variable":
        """Return the same kind of variable with other moments."""
        raise NotImplementedError


class _Family(Variable):
    _positive = False

    def __init__(self, mean: ArrayLike, sd: ArrayLike | None = None, *, cov: ArrayLike | None = None) -> None:
        family = type(self).__name__
        if (sd is None) == (cov is None):
            raise ValueError(f"{family} needs either a standard deviation sd or a coefficient of variation cov")
        self.mean = _parameter(mean, f"the mean of {family}", self._positive)
        if cov is not None:
            sd = _parameter(cov, f"cov of {family}", True) * abs(self.mean)
        self.sd = _parameter(sd, f"the standard deviation sd of {family}", True)
        self._prepare()

    def _prepare(self) -> None:
        """Find the family's own parameters."""

    def _with_moments(self, mean: float, sd: float) -> Variable:
        return type(self)(mean, sd)

    def __repr__(self) -> str:
        shown = (f"{v:g}" if np.ndim(v) == 0 else str(v) for v in (self.mean, self.sd))
        return f"{type(self).__name__}({', '.join(shown)})"


def _parameter(value: Any, name: str, positive: bool) -> Any:
    if type(value) in (int, float) and math.isfinite(value) and (value > 0 or not positive):
        return float(value)  # the usual case, kept quick
    array = as_array(value, name, finite=True)
    if positive and (array <= 0).any():
        hint = "; give a plain number for a constant" * bool(array.min() == 0 and "mean" not in name)
        raise ValueError(f"{name} must be positive; got {array.min():g}{hint}")
    return array if array.ndim else float(array)


def _log_exponential(u: Any) -> Any:
    """Return ``log(-log(ndtr(u)))``, from which all three extreme-value families follow."""
    u = np.asarray(u, float)
    with np.errstate(divide="ignore"):
        out = np.log(-log_ndtr(u))
    return np.where(u > 30, log_ndtr(-u), out)[()] if u.size and u.max() > 30 else out


def _from_log_exponential(w: Any) -> Any:
    """Invert `_log_exponential`."""
    with np.errstate(over="ignore"):
        return np.where(w < -40, -ndtri_exp(np.minimum(w, -40)), ndtri_exp(-np.exp(w)))[()]


def _log(x: Any) -> Any:
    with np.errstate(divide="ignore"):
        return np.log(np.maximum(x, 0.0))


class Normal(_Family):
    """A normal variable.

    Parameters
    ----------
    mean : float
        Its mean.
    sd : float, optional
        Its standard deviation.
    cov : float, optional
        Its coefficient of variation, ``sd / abs(mean)``, in place of `sd`.

    Examples
    --------
    >>> sr.Normal(200, cov=0.1)
    Normal(200, 20)
    """

    def from_standard(self, u: Any) -> Any:
        return self.mean + np.multiply(self.sd, u)

    def to_standard(self, x: Any) -> Any:
        return np.subtract(x, self.mean) / self.sd

    def _scipy(self) -> Any:
        return stats.norm(self.mean, self.sd)


class Lognormal(_Family):
    """A variable whose logarithm is normal. Takes its own mean and deviation, as `Normal` does.

    Examples
    --------
    >>> print(f"median {sr.Lognormal(200, 20).from_standard(0):.2f}")
    median 199.01
    """

    _positive = True

    def _prepare(self) -> None:
        variance = np.log1p((self.sd / self.mean) ** 2)
        self._centre, self._spread = np.log(self.mean) - variance / 2, variance**0.5

    def from_standard(self, u: Any) -> Any:
        return np.exp(self._centre + np.multiply(self._spread, u))

    def to_standard(self, x: Any) -> Any:
        return (_log(x) - self._centre) / self._spread

    def _scipy(self) -> Any:
        return stats.lognorm(self._spread, scale=np.exp(self._centre))


class Gumbel(_Family):
    """The Gumbel distribution of largest values. Takes mean and deviation, as `Normal` does.

    Examples
    --------
    >>> print(f"{sr.Gumbel(100, 20).cdf(100):.3f}")
    0.570
    """

    def _prepare(self) -> None:
        self._scale = self.sd * math.sqrt(6) / math.pi
        self._mode = self.mean - np.euler_gamma * self._scale

    def from_standard(self, u: Any) -> Any:
        return self._mode - self._scale * _log_exponential(u)

    def to_standard(self, x: Any) -> Any:
        return _from_log_exponential(np.subtract(self._mode, x) / self._scale)

    def _scipy(self) -> Any:
        return stats.gumbel_r(self._mode, self._scale)


class _PowerOfExponential(_Family):
    """``scale * E**power`` for a standard exponential E: Weibull if the power is positive, else Fréchet."""

    _positive = True
    _sign = 1

    def _prepare(self) -> None:
        cov = self.sd / self.mean
        if np.min(cov) < 1e-4 or np.max(cov) > 100:
            raise ValueError(f"sd / mean of {type(self).__name__} must lie between 0.0001 and 100")
        # Newton's method on the root of log(1 + cov**2), which is nearly linear in the power.
        target = np.sqrt(np.log1p(cov**2))
        power = self._sign * target * math.sqrt(6) / math.pi
        power = np.maximum(power, -0.499999)
        for _ in range(60):
            value = np.sqrt(special.gammaln(1 + 2 * power) - 2 * special.gammaln(1 + power))
            step = (value - target) * value / (special.digamma(1 + 2 * power) - special.digamma(1 + power))
            power = power - step
            if np.max(np.abs(step)) < 1e-12:
                break
        self._power, self._scale = power, self.mean / special.gamma(1 + power)

    def from_standard(self, u: Any) -> Any:
        return self._scale * np.exp(self._power * _log_exponential(np.multiply(-self._sign, u)))

    def to_standard(self, x: Any) -> Any:
        return -self._sign * _from_log_exponential(_log(np.divide(x, self._scale)) / self._power)


class Weibull(_PowerOfExponential):
    """The Weibull distribution of smallest values, from zero. Takes mean and deviation, as `Normal` does.

    Examples
    --------
    >>> print(f"{sr.Weibull(1, 1).sf(2):.4f}")  # this one is the exponential distribution
    0.1353
    """

    def _scipy(self) -> Any:
        return stats.weibull_min(1 / self._power, scale=self._scale)


class Frechet(_PowerOfExponential):
    """The Fréchet distribution of largest values, from zero. Takes mean and deviation, as `Normal` does.

    Examples
    --------
    >>> bool(sr.Frechet(100, 20).sf(300) > sr.Gumbel(100, 20).sf(300))
    True
    """

    _sign = -1

    def _scipy(self) -> Any:
        return stats.invweibull(-1 / self._power, scale=self._scale)


class Gamma(_Family):
    """A gamma variable, from zero. Takes mean and deviation, as `Normal` does.

    Examples
    --------
    >>> print(f"{sr.Gamma(1, 1).sf(2):.4f}")
    0.1353
    """

    _positive = True

    def _prepare(self) -> None:
        self._shape, self._scale = (self.mean / self.sd) ** 2, self.sd**2 / self.mean

    def from_standard(self, u: Any) -> Any:
        u, shape = np.broadcast_arrays(np.asarray(u, float), self._shape)
        out, tail, high = np.empty(u.shape), np.asarray(ndtr(-np.abs(u))), u > 0
        out[high] = special.gammainccinv(shape[high], tail[high])
        out[~high] = special.gammaincinv(shape[~high], tail[~high])
        return out * self._scale

    def to_standard(self, x: Any) -> Any:
        x = np.maximum(x, 0.0) / self._scale
        return from_tails(special.gammainc(self._shape, x), special.gammaincc(self._shape, x))

    def _scipy(self) -> Any:
        return stats.gamma(self._shape, scale=self._scale)


class Uniform(_Family):
    """A uniform variable. Takes its mean and deviation, as `Normal` does, and not its two ends.

    Examples
    --------
    >>> sr.Uniform(0, 1).from_standard([-np.inf, np.inf]).round(3)
    array([-1.732,  1.732])
    """

    def _prepare(self) -> None:
        self._width = self.sd * math.sqrt(12)
        self._low, self._high = self.mean - self._width / 2, self.mean + self._width / 2

    def from_standard(self, u: Any) -> Any:
        inward = self._width * ndtr(-np.abs(u))
        return np.where(np.greater(u, 0), self._high - inward, self._low + inward)[()]

    def to_standard(self, x: Any) -> Any:
        x = np.clip(x, self._low, self._high)
        return from_tails((x - self._low) / self._width, (self._high - x) / self._width)

    def _scipy(self) -> Any:
        return stats.uniform(self._low, self._width)


def from_tails(below: Any, above: Any) -> Any:
    """Return the standard normal value from the smaller, and so more accurate, of two tails."""
    return np.where(below < above, ndtri(below), -ndtri(above))[()]
