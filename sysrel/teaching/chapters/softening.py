"""Figures of the chapter on softening frames under combined loads."""

from functools import cache
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from scipy.special import ndtri

import sysrel as sr

from ... import draw
from ..._checks import Array
from ...draw._style import BLACK, BLUE, GREEN, GREY, ORANGE, PURPLE, RED
from ...loads._pulse import largest_sums
from ...papers import rp1981_frame as frame
from .. import Explorer, Slider, figure

_LOOKS = [(BLUE, "-"), (RED, "--"), (GREEN, "-."), (PURPLE, ":"), (GREY, (0, (5, 1, 1, 1, 1, 1)))]
SHARP_PEAK = 0.002  # the mean peak strain of the variant with two peaks
_ROTATION = "leading rotation δ (rad)"


@figure(height=3.0)
def laws(fig: Figure) -> None:
    """The law of a hinge for several γ, and curves with random peaks."""
    left, right = fig.subplots(1, 2, sharey=True)
    strain = np.linspace(1e-6, 0.05, 300)
    for gamma, (colour, style) in zip((0.25, 0.75, 1.0), _LOOKS, strict=False):
        left.plot(100 * strain, frame.stress(strain, gamma=gamma), color=colour, ls=style, label=f"γ = {gamma:g}")
    space = sr.StandardSpace({"X": frame.STRENGTH, "Y": frame.PEAK_STRAIN}, frame.NEIGHBOURS)
    x = space.from_standard(np.random.default_rng(3).standard_normal((2, 6)))
    right.plot(100 * strain, frame.stress(strain[:, None], x["X"], x["Y"]), color=BLUE, lw=0.9)
    right.plot(100 * x["Y"], x["X"], "o", color=BLACK, ms=4, label="peaks (Y, X)")
    left.set(xlabel="strain ε (%)", ylabel="flange stress σ (N/mm²)", xlim=(0, 5), ylim=(0, 320), title="mean hinge")
    right.set(xlabel="strain ε (%)", xlim=(0, 5), title="six random hinges")
    left.legend(loc="lower center", ncols=2, fontsize=9, columnspacing=0.8, borderaxespad=0)
    right.legend()


@figure(height=4.6)
def modes(fig: Figure) -> None:
    """Figure 7: the sixteen mechanisms."""
    fig.set_layout_engine("none")
    axes = fig.subplots(4, 4, gridspec_kw={"left": 0.01, "right": 0.99, "bottom": 0.01, "top": 0.99})
    for ax, (number, mechanism) in zip(axes.flat, frame.mechanisms().items(), strict=True):
        draw.mechanism(mechanism, ax=ax)
        ax.text(0.5, 0.3, str(number), transform=ax.transAxes, ha="center", fontsize=11)


def _mean_hinges() -> dict[str, float]:
    return {
        f"{a}{k}": v.mean for k in frame.HINGES.values() for a, v in (("X", frame.STRENGTH), ("Y", frame.PEAK_STRAIN))
    }


def shares(mode: int, delta: Array, gamma: float = frame.GAMMA) -> dict[int, Array]:
    """Each mean hinge's term in the internal work of a mode, per unit of the leading rotation."""
    turns = frame.mechanisms()[mode].deformations
    a = {hinge: abs(turn) / max(map(abs, turns.values())) for hinge, turn in turns.items()}
    return {frame.HINGES[h]: a[h] * frame.law(h, a[h] * delta, _mean_hinges(), gamma) for h in a}


@figure(height=3.2)
def imposed_rotation(fig: Figure, mode: int) -> None:
    """Figure 3: a mechanism, and what its hinges contribute as it is pushed."""
    left, right = fig.subplots(1, 2, width_ratios=[1, 1.5])
    delta = np.linspace(1e-6, 0.13, 300)
    terms = shares(mode, delta)
    for (hinge, term), (colour, style) in zip(terms.items(), _LOOKS, strict=False):
        right.plot(delta, term, color=colour, ls=style, lw=1.4, label=f"hinge {hinge}")
        right.plot(delta[term.argmax()], term.max(), "o", color=colour, ms=4)
    plastic = sum(term.max() for term in terms.values())
    right.plot(delta, sum(terms.values()), color=BLACK, label="sum")
    right.axhline(plastic, color=GREY, ls="--", lw=1)
    right.text(0.002, plastic * 1.02, "plastic: sum of the peaks", fontsize=9, color=GREY)
    right.set(xlabel=_ROTATION, ylabel="work per unit δ (kNm)", xlim=(0, 0.13), ylim=(0, 1.12 * plastic))
    right.legend(loc="upper right", bbox_to_anchor=(1, 0.9), fontsize=9, labelspacing=0.2)
    draw.mechanism(frame.mechanisms()[mode], ax=left)


@cache
def one_peak(gamma: float = frame.GAMMA) -> tuple[Array, sr.SofteningMode]:
    """Mode 15 in case Va, in many states."""
    states = np.linspace(0.005, 0.05, 16)
    found = frame.softening([15], gamma, states).form(frame.loading_cases()["Va"].X, frame.correlations())
    return states, found.modes[0]


@cache
def two_peaks() -> tuple[Array, sr.SofteningMode]:
    """Mode 5 in case II, for a variant with a left column three times as strong and hinges that peak at 0.2 %."""

    def law(hinge: str, rotation: Any, x: Any) -> Any:
        return frame.law(hinge, rotation, x) * (3 if hinge.startswith("left") else 1)

    X = frame.loading_cases()["II"].X | {f"Y{k}": sr.Normal(SHARP_PEAK, cov=0.1) for k in frame.HINGES.values()}
    states = np.linspace(0.0015, 0.0115, 21)
    return states, sr.Softening(frame.mechanisms()[5], law, states).form(X, frame.correlations()).modes[0]


def cosines(mode: sr.SofteningMode, case: str) -> dict[str, Array]:
    """The unit gradient of each state in the standardised variables themselves, which are correlated."""
    space = sr.StandardSpace(frame.loading_cases()[case].X, frame.correlations())
    gradient = np.linalg.solve(np.asarray(space._root), mode.state_alpha.T)
    return dict(zip(space.names, gradient / np.linalg.norm(gradient, axis=0), strict=True))


@figure(height=4.2)
def states(fig: Figure, delta: Array, mode: sr.SofteningMode, case: str, names: list[str]) -> None:
    """Figure 9: direction cosines and index against the imposed rotation."""
    top, bottom = fig.subplots(2, sharex=True)
    found = cosines(mode, case)
    for name, (colour, style) in zip(names, _LOOKS, strict=False):
        top.plot(delta, found[name], color=colour, ls=style, label=name)
    top.axhline(0, color=GREY, lw=0.6)
    top.set(ylabel="direction cosine", ylim=(-1, 1))
    fig.legend(loc="outside upper center", ncols=5)
    bottom.plot(delta, mode.state_beta, "o-", color=BLUE, ms=3, label="one state")
    bottom.axhline(mode.beta, color=ORANGE, ls="--", label="all states in parallel")
    bottom.set(xlabel=_ROTATION, ylabel="index β", xlim=(0, None))
    bottom.set_ylim(top=mode.beta + 0.35 * (mode.beta - mode.state_beta.min()))  # room for the legend
    bottom.legend(loc="upper center", ncols=2, borderaxespad=0.2)
    bottom.grid()


@figure(height=3.3)
def residual(fig: Figure, gamma: float = 0.25) -> str:
    """Mode 15 in case Va for one residual share γ."""
    left, right = fig.subplots(1, 2)
    fine = np.linspace(1e-6, 0.06, 200)
    left.plot(fine, sum(shares(15, fine, gamma).values()), color=BLUE)
    left.plot(fine, sum(shares(15, fine, 1.0).values()), color=GREEN, ls="-.")
    left.set(xlabel=_ROTATION, ylabel="mean work per unit δ (kNm)", xlim=(0, 0.06), ylim=(0, 2200))
    delta, mode = one_peak(gamma)
    truth, plastic = (-ndtri(frame.simulated("Va", g)[0]) for g in (gamma, 1.0))
    right.plot(delta, mode.state_beta, "o-", color=BLUE, ms=3, label="one state")
    right.axhline(mode.beta, color=ORANGE, ls="--", label="first order")
    right.axhline(truth, color=BLACK, label="simulated")
    right.axhline(plastic, color=GREEN, ls="-.", label="plastic")
    right.set(xlabel=_ROTATION, ylabel="index β", xlim=(0, 0.06), ylim=(2, 4.5))
    fig.legend(loc="outside upper center", ncols=4)
    return f"The simulated index is {truth:.2f}, against {plastic:.2f} for plastic hinges."


def residual_explorer() -> Explorer:
    """Let the hinges keep more of their strength."""
    gammas = [0, 0.25, 0.5, 0.75, 0.9]
    for gamma in gammas:  # fill the caches now, so that the slider only draws
        one_peak(gamma)
        frame.simulated("Va", gamma)
    return Explorer(
        residual,
        alt="The mean resistance and the index of each state against rotation. A larger residual share lifts the "
        "falling branches, but the peaks hardly move and stay below the plastic values.",
        gamma=Slider("Residual share γ", gammas),
    )


@figure(height=3.6)
def histories(fig: Figure, loads: dict[str, sr.PulseProcess], period: float, level: float) -> None:
    """A history of each load, and of their sum."""
    axes = fig.subplots(len(loads) + 1, sharex=True, height_ratios=[1] * len(loads) + [1.7])
    rng = np.random.default_rng(2)
    drawn = [load.history(period, rng) for load in loads.values()]
    times = np.unique(np.concatenate([t for t, _ in drawn]))
    rows = [values[np.searchsorted(t, times, side="right") - 1] for t, values in drawn]
    for ax, name, row, colour in zip(axes, [*loads, "sum"], [*rows, sum(rows)], (BLUE, RED, BLACK), strict=True):
        ax.stairs(row, np.append(times, period), color=colour, lw=1.1)
        ax.set(ylabel=f"{name}\n(kN)", xlim=(0, period), ylim=(0, None))
    axes[-1].axhline(level, color=GREY, ls="--", lw=1)
    axes[-1].set(xlabel="time (years)", ylim=(0, 1.4 * level))


_LEVELS = np.linspace(35, 70, 15)
_RULES = {"crossing bound": "crossing", "Wen": "coincidence", "Turkstra": "turkstra"}


def two_loads(days: float) -> list[sr.PulseProcess]:
    """The snow and wind of the chapter's small example, with snow that lies for `days`."""
    return [sr.PulseProcess(sr.Normal(20, 6), 1, days / 365), sr.PulseProcess(sr.Normal(15, 5), 4, 1 / 365)]


@cache
def lifetime_maxima(days: float) -> Array:
    """The largest sum in each of 3000 lives of 50 years."""
    rng = np.random.default_rng(0)
    return np.concatenate([largest_sums(two_loads(days), 50, 1000, rng) for _ in range(3)])


@cache
def _curve(days: float, method: Any) -> list[float]:
    return [sr.combine_loads(level, two_loads(days), 50, method=method).pf for level in _LEVELS]


@figure()
def rules(fig: Figure, days: float = 30) -> str:
    """Three rules for the largest sum in 50 years, beside simulated lives."""
    ax = fig.subplots()
    found = {}
    largest = np.sort(lifetime_maxima(days))[:-20]  # the last few are noise
    ax.semilogy(largest, 1 - np.arange(len(largest)) / (len(largest) + 20), color=BLACK, label="simulated lives")
    for (name, method), look in zip(_RULES.items(), [(RED, "--"), (BLUE, ":"), (GREEN, "-.")], strict=True):
        found[name] = _curve(days, method)
        ax.semilogy(_LEVELS, found[name], color=look[0], ls=look[1], label=name)
    ax.set(xlabel="resistance (kN)", ylabel="probability of failure in 50 years", xlim=(35, 70), ylim=(1e-4, 1.5))
    ax.grid()
    fig.legend(loc="outside upper center", ncols=4)
    ratio = found["crossing bound"][-5] / found["Turkstra"][-5]
    return f"At {_LEVELS[-5]:g} kN the upper bound is {ratio:.1f} times Turkstra's value."


def rules_explorer() -> Explorer:
    """Let the snow lie longer."""
    durations = [1, 7, 30, 120, 365]
    for days in durations:  # fill the caches now, so that the slider only draws
        lifetime_maxima(days)
        for method in _RULES.values():
            _curve(days, method)
    return Explorer(
        rules,
        alt="Probability of failure against resistance. The crossing bound and Wen's estimate follow the simulated "
        "curve at small probabilities. Turkstra's rule lies well below it.",
        days=Slider("Days that snow lies", durations),
    )
