"""The tubular K-joint of Thoft-Christensen (2004), section 6.1.

The four indices and their correlations are printed, and so are the forms of the margins.
All dimensions, forces and variables are stand-ins, not fitted to the printed indices. Units are MN, m and MPa.
"""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np

import sysrel as sr

SIGNIFICANT = {"fatigue II": 3.62, "punching II": 4.10, "buckling II": 4.58, "fatigue I": 4.69}
CORR = np.array([[1, 0, 0, 0.86], [0, 1, 0.82, 0], [0, 0.82, 1, 0], [0.86, 0, 0, 1]])


class Section(NamedTuple):
    """A critical section. Its forces are those of the mean permanent load G and the mean storm W."""

    diameter: float
    thickness: float
    effective_length: float
    permanent_axial: float
    storm_axial: float
    storm_moment: float
    hot_spot_sd: float | None = None


DEGREES, E, CYCLES = 45.0, 210e3, 8e7
SECTIONS = {
    "I": Section(0.7, 0.030, 12, 0, 4.0, 0.3, hot_spot_sd=3.5),
    "II": Section(0.7, 0.030, 12, 0, -4.0, 0.5, hot_spot_sd=4.0),
    "III": Section(1.4, 0.036, 20, -12, 0, -0.4),
    "IV": Section(1.4, 0.036, 20, -12, -4.0 * np.sqrt(2), -0.4),
}
CHORD = SECTIONS["III"]

X = {
    "G": sr.Normal(1, 0.08),
    "W": sr.Gumbel(1, 0.2),
    "fy": sr.Lognormal(380, cov=0.07),
    "ThetaY": sr.Lognormal(1, 0.05),
    "ThetaP": sr.Lognormal(1, 0.1),
    "ThetaN": sr.Lognormal(1, 0.2),
    "ThetaM": sr.Lognormal(1, 0.2),
    "ThetaB": sr.Lognormal(1, 0.1),
    "ThetaF_I": sr.Lognormal(1, 0.3),
    "ThetaF_II": sr.Lognormal(1, 0.3),
    "B": sr.Lognormal(1, 0.2),
    "K": sr.Lognormal(4e12, cov=0.5),
    "q": sr.Normal(0.75, 0.15),
}


def _forces(s: Section, G: Any, W: Any) -> tuple[Any, Any]:
    return s.permanent_axial * G + s.storm_axial * W, s.storm_moment * W


def _yielding(s: Section, G: Any, W: Any, fy: Any, ThetaY: Any) -> Any:
    tube = sr.margins.tube(s.diameter, s.thickness)
    force, moment = fy * tube.area, fy * tube.plastic_modulus
    return ThetaY - sr.margins.tube_yield(*_forces(s, G, W), axial_capacity=force, moment_capacity=moment)


def _punching(s: Section, G: Any, W: Any, fy: Any, ThetaP: Any, ThetaN: Any, ThetaM: Any) -> Any:
    force, moment = sr.margins.punching_capacity(
        fy, chord_thickness=CHORD.thickness, brace_diameter=s.diameter, degrees=DEGREES
    )
    return ThetaP - sr.margins.punching(
        *_forces(s, G, W), axial_capacity=ThetaN * force, moment_capacity=ThetaM * moment
    )


def _buckling(s: Section, G: Any, W: Any, fy: Any, ThetaB: Any) -> Any:
    tube = sr.margins.tube(s.diameter, s.thickness)
    squash, euler = fy * tube.area, sr.margins.euler_load(E * tube.inertia, s.effective_length)
    force, moment = 1 / np.hypot(1 / squash, 1 / euler), fy * tube.elastic_modulus  # a simple column curve
    return ThetaB - sr.margins.beam_column(*_forces(s, G, W), axial_capacity=force, moment_capacity=moment)


def _damage(s: Section, B: Any, K: Any, q: Any) -> Any:
    stress = sr.margins.equivalent_range(B * s.hot_spot_sd, m=3)
    return sr.margins.miner_damage(
        CYCLES, stress, K=K, m=3, thickness_ratio=CHORD.thickness / 0.032, thickness_exponent=q
    )


def limit_states() -> dict[str, Callable[..., Any]]:
    """The twelve failure elements of the stand-in joint, in the variables `X`."""
    kinds: list[tuple[str, Callable[..., Any], list[str]]] = [
        ("yielding", _yielding, list(SECTIONS)),
        ("punching", _punching, ["I", "II"]),
        ("buckling", _buckling, list(SECTIONS)),
    ]
    return {f"{kind} {place}": partial(g, SECTIONS[place]) for kind, g, places in kinds for place in places} | {
        "fatigue I": lambda ThetaF_I, B, K, q: ThetaF_I - _damage(SECTIONS["I"], B, K, q),
        "fatigue II": lambda ThetaF_II, B, K, q: ThetaF_II - _damage(SECTIONS["II"], B, K, q),
    }
