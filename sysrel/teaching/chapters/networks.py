"""Figures of the chapter on activity networks."""

import warnings
from functools import cache

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from scipy.special import ndtr

import sysrel as sr

from ..._checks import Array
from ...draw._style import BLACK, BLUE, GREEN, GREY, ORANGE, RED
from ...papers.rg1981 import FOOTBRIDGE, ROAD, Family, Plan, build, controlled_at_half_time
from .. import Explorer, Slider, figure

_PLANS = {"footbridge": FOOTBRIDGE, "road": ROAD}


@cache
def network(plan: str, family: Family) -> sr.ActivityNetwork:
    """Return the footbridge or the road, with durations of one family."""
    return build(_PLANS[plan], family)


@cache
def sample(plan: str, family: Family) -> Array:
    """Return 200,000 sorted project durations."""
    return np.sort(network(plan, family).sample(200_000))


def counted(plan: str, family: Family, dates: Array | float) -> Array:
    """Return the share of the sampled projects that miss each date."""
    durations = sample(plan, family)
    return 1 - np.searchsorted(durations, dates) / len(durations)


def first_order(plan: str, family: Family, dates: Array | list[float]) -> Array:
    """Return the first-order probabilities of missing the dates, doubtful or not: the figures show how far off."""
    with warnings.catch_warnings(action="ignore", category=sr.AccuracyWarning):
        return np.array([network(plan, family).form(date, rtol=0.01).pf for date in dates])


def _tail_axes(ax: Axes, dates: Array, lowest: float, title: str = "") -> None:
    ax.set(xlabel="date $t$ (days)", yscale="log", xlim=(dates[0], dates[-1]), ylim=(lowest, 1.1), title=title)
    ax.grid()


@figure(height=4.0)
def methods(fig: Figure) -> None:
    """The footbridge's duration by every method, as a distribution function and as a tail."""
    net, dates = network("footbridge", sr.Normal), np.linspace(24, 48, 25)
    results = [net.form(date, rtol=0.003) for date in dates]
    margins = [(list(r.paths.values()), r.corr) for r in results]
    lower, upper = np.array([tuple(net.ditlevsen_bounds(date)) for date in dates]).T
    curves = [
        ("accurate", [r.pf for r in results], BLACK, "-"),
        ("the paper's method", [sr.hohenbichler(*m, kind="series").pf for m in margins], RED, "--"),
        ("independent paths", [sr.series(beta, 0).pf for beta, _ in margins], GREEN, ":"),
        ("PERT", [net.pert(date).pf for date in dates], ORANGE, "-."),
    ]
    left, right = fig.subplots(1, 2)
    for ax, start, sign in ((left, 1, -1), (right, 0, 1)):
        band = (start + sign * lower, start + sign * upper)
        ax.fill_between(dates, *band, color=BLUE, alpha=0.3, lw=0, label="Ditlevsen bounds")
        for name, pf, color, style in curves:
            ax.plot(dates, start + sign * np.array(pf), style, color=color, lw=1.5, label=name)
        sampled = start + sign * counted("footbridge", sr.Normal, dates[::2])
        ax.plot(dates[::2], sampled, "o", mfc="white", mec=BLACK, ms=4.5, label="simulation")
    left.set(xlabel="date $t$ (days)", ylabel="probability of finishing by $t$", xlim=(24, 44), ylim=(0, 1))
    left.grid()
    _tail_axes(right, dates[6:], 1e-4)
    right.set_ylabel("probability of being late")
    fig.legend(*left.get_legend_handles_labels(), loc="outside upper center", ncols=3)


@figure(height=3.3)
def merging(fig: Figure, n: int = 2, rho: float = 0.0) -> str:
    """The duration of `n` equal paths of 30 ± 4 days that merge."""
    ax, dates = fig.subplots(), np.linspace(18, 48, 121)
    # Given the shared variable the paths are independent, as in Dunnett and Sobel's formula.
    shared, weights = np.polynomial.hermite_e.hermegauss(120)
    each = ndtr(((dates[:, None] - 30) / 4 - np.sqrt(rho) * shared) / np.sqrt(1 - rho))
    done = each**n @ weights / weights.sum()
    on_time, safe = np.interp(30, dates, done), np.interp(0.9, done, dates)
    ax.plot(dates, done, color=BLACK, label="accurate")
    ax.plot(dates, ndtr((dates - 30) / 4), "-.", color=ORANGE, label="PERT")
    ax.axvline(30, color=GREY, ls=":", lw=1)
    ax.plot(30, on_time, "o", color=RED, clip_on=False)
    ax.set(xlabel="date (days)", ylabel="probability of finishing", xlim=(18, 48), ylim=(0, 1.02))
    ax.legend(loc="upper left")
    return f"The chance of finishing by day 30 is {on_time:#.2g}. To be 90 % sure, promise day {safe:.1f}."


def merging_explorer() -> Explorer:
    """Add parallel paths to a project."""
    return Explorer(
        merging,
        alt="The distribution function of the project's duration moves to the right of PERT's as paths are added, "
        "and back towards it as they become correlated.",
        n=Slider("Paths n", [1, 2, 3, 5, 10]),
        rho=Slider("Correlation ρ", [0.0, 0.5, 0.9]),
    )


def _progress(seed: int, mean: float, sd: float, control: tuple[float, ...] = ()) -> tuple[Array, Array]:
    """Simulate one activity's share of work done, until it is finished."""
    step = 0.05
    shocks = sd / mean**1.5 * np.sqrt(step) * np.random.default_rng(seed).standard_normal(1000)
    done, rate, checks = [0.0], 1 / mean, {round(time / step) for time in control}
    for k, shock in enumerate(shocks):
        if k in checks:
            rate = (1 - done[-1]) / (mean - k * step)
        done.append(min(done[-1] + rate * step + shock, 1.0))
        if done[-1] == 1:
            break
    return np.linspace(0, step * (len(done) - 1), len(done)), np.array(done)


@figure(height=3.9)
def brownian(fig: Figure, mean: float, sd: float) -> None:
    """Histories of production, and above them the density of the time at which they finish."""
    top, ax = fig.subplots(2, 1, sharex=True, height_ratios=(1, 2.2))
    times = np.linspace(0, 2 * mean, 201)
    top.plot(times, sr.FirstPassage(mean, sd).pdf(times), color=BLACK)
    top.set(ylabel="density\n(1/day)", ylim=(0, None))
    for seed in range(6):
        time, done = _progress(seed, mean, sd)
        ax.plot(time, done, color=BLUE, lw=0.8, alpha=0.8, label="six histories" if not seed else None)
        ax.plot(time[-1], 1, "o", color=BLUE, ms=5)
    ax.plot([0, mean], [0, 1], "--", color=RED, label="mean progress")
    ax.axhline(1, color=GREY, lw=1)
    ax.set(xlabel="time (days)", ylabel="share of the work done", xlim=(0, 2 * mean), ylim=(-0.1, 1.06))
    ax.legend(loc="lower right")


@figure(height=3.2)
def steering(fig: Figure, mean: float, sd: float, control: tuple[float, ...]) -> None:
    """One unlucky history, left alone and controlled."""
    ax = fig.subplots()
    seed = max(range(12), key=lambda s: len(_progress(s, mean, sd)[0]))
    time, done = _progress(seed, mean, sd, control)
    ax.plot(*_progress(seed, mean, sd), color=GREY, lw=0.8, label="left alone")
    ax.plot(time, done, color=BLUE, lw=1.8, label="controlled")
    for start in (0, *control):
        reached = np.interp(start, time, done)
        label = None if start else "plan, and new plans"
        ax.plot([start, mean], [reached, 1], "o--", color=RED, lw=1.1, ms=5, label=label)
    for k, start in enumerate(control, 1):
        ax.axvline(start, color=GREY, ls=":", lw=1)
        ax.text(start + 0.2, 0.9, f"$t_{k}$")
    ax.axhline(1, color=GREY, lw=1)
    ax.text(mean, 1.04, "target $T^*$", ha="center")
    ax.set(xlabel="time (days)", ylabel="share of the work done", xlim=(0, None), ylim=(-0.15, 1.14))
    ax.legend(loc="lower right")


@figure(height=3.7)
def families(fig: Figure) -> None:
    """The footbridge with three families of durations, and the error of linearising one of them."""
    left, right = fig.subplots(1, 2, sharey=True)
    dates = np.linspace(28, 52, 9)
    kinds = [("normal", sr.Normal, GREEN, "-."), ("lognormal", sr.Lognormal, RED, "--")]
    for name, family, color, style in [*kinds, ("first passage", sr.FirstPassage, BLUE, ":")]:
        pf = first_order("footbridge", family, dates)
        left.plot(dates, pf, style, color=color, label=name)
        if family is sr.Lognormal:
            right.plot(dates, pf, style, color=color, label="first order")
    right.plot(dates, counted("footbridge", sr.Lognormal, dates), color=BLACK, label="simulation")
    for ax, title in ((left, "first order"), (right, "lognormal durations")):
        _tail_axes(ax, dates, 1e-4, title)
        ax.legend(loc="lower left")
    left.set_ylabel("probability of being late")


@cache
def _free_tail(cov: float) -> Array:
    return sr.FirstPassage(20, cov=cov).sf(np.linspace(10, 50, 81))


@figure(height=3.3)
def control_effect(fig: Figure, time: int = 10, cov: float = 0.3) -> str:
    """The tail of a 20-day activity with one control, beside the tail without."""
    ax, times = fig.subplots(), np.linspace(10, 50, 81)
    free, steered = _free_tail(cov), sr.FirstPassage(20, cov=cov, control=time).sf(times)
    ax.plot(times, free, "--", color=BLUE, label="left alone")
    ax.plot(times, steered, color=BLACK, label="controlled")
    ax.set(xlabel="duration (days)", ylabel="probability of taking longer", xlim=(10, 50), ylim=(1e-4, 1.1))
    ax.set_yscale("log")
    ax.set_yticks([1, 0.1, 0.01, 0.001, 0.0001], ["1", "0.1", "0.01", "0.001", "0.0001"])
    ax.minorticks_off()
    ax.grid()
    ax.legend(loc="lower left")
    a, b = np.searchsorted(times, [25, 40])
    return (
        f"Longer than 25 days: {free[a]:.3f} left alone, {steered[a]:.3f} controlled. "
        f"Longer than 40 days: {free[b]:#.2g} and {steered[b]:#.2g}."
    )


def control_explorer() -> Explorer:
    """Move the day of control."""
    return Explorer(
        control_effect,
        alt="The probability of exceeding a duration, on a logarithmic scale. With control the curve drops sooner "
        "after day 20, but then flattens and crosses the curve without control.",
        time=Slider("Control on day", [2, 6, 10, 14, 18]),
        cov=Slider("Coefficient of variation", [0.15, 0.3, 0.45]),
    )


def critical_deviations(plan: Plan) -> list[float]:
    """Return the standard deviations of the paths that are longest at the mean durations."""
    paths = np.array([np.isin(list(plan), path) for path in build(plan).form(0, rtol=0.1).paths])
    mean, sd = np.array([row[:2] for row in plan.values()]).T
    return sorted(np.sqrt(paths @ sd**2)[paths @ mean == (paths @ mean).max()])


@figure(height=3.9)
def road(fig: Figure) -> None:
    """The road's duration without and with control."""
    axes, dates = fig.subplots(1, 2, sharey=True), np.linspace(65, 105, 11)
    fine, planned = np.linspace(65, 105, 81), network("road", sr.Normal).schedule()["open"][1]
    cases = (("without control", sr.FirstPassage), ("with control at half time", controlled_at_half_time))
    for ax, (title, family) in zip(axes, cases, strict=True):
        ax.plot(fine, counted("road", family, fine), color=BLACK, label="simulation")
        ax.plot(dates, first_order("road", family, dates), "--", color=RED, label="first order")
        _tail_axes(ax, dates, 1e-3, title)
    spreads = critical_deviations(ROAD)
    band = [ndtr((planned - fine) / sd) for sd in (spreads[0], spreads[-1])]
    shaded = axes[0].fill_between(fine, *band, color=ORANGE, alpha=0.4, lw=0, label="PERT, any critical path")
    axes[1].plot(fine, counted("road", sr.FirstPassage, fine), ":", color=GREY, label="simulation without control")
    axes[0].set_ylabel("probability of being late")
    fig.legend(handles=[*axes[1].lines, shaded], loc="outside upper center", ncols=2)
