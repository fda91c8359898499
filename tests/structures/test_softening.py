import numpy as np
import pytest
from scipy.stats import norm

import sysrel as sr
from sysrel.papers import rp1981_frame as frame

X = {"R": sr.Normal(100, 10), "P": sr.Normal(40, 8)}
STATES = np.linspace(0.01, 0.04, 13)


def propped(**options):
    s = sr.Structure(X)
    s.node("A", 0, 0, support="fixed")
    s.node("B", 6, 0, support="roller")
    s.beam("girder", "A", "B", EA=1e6, EI=2e4, moment="R", **options)
    s.member_load("girder", "P", y=-1, at=0.5)
    return sr.collapse(s).mechanisms


def hill(rotation):
    return rotation / 0.02 * np.exp(1 - rotation / 0.02)


def law(hinge, rotation, x):
    return x["R"] * hill(rotation)


def test_a_law_of_fixed_shape_gives_the_closed_form():
    peak = np.max(hill(STATES) + hill(STATES / 2) / 2)
    expected = (100 * peak - 60) / np.hypot(10 * peak, 12)
    assert sr.Softening(propped(), law, STATES).form(X).beta == pytest.approx(expected, abs=2e-3)


def test_a_plastic_law_gives_plastic_collapse():
    s = frame.frame("WR")
    plastic = sr.collapse(s)
    result = sr.Softening(
        plastic.mechanisms, lambda hinge, _, x: frame.MODULI[k := hinge.partition("@")[0]] * x[k], [0.01]
    ).form(s._X)
    assert [m.beta for m in result.modes] == pytest.approx([m.beta for m in plastic.mechanisms], abs=1e-3)
    assert result.beta == pytest.approx(plastic.beta, abs=0.03)


def test_negative_moments_can_have_their_own_law():
    beam = sr.Softening(propped(), lambda *_: 100.0, [0.01], negative=lambda *_: 10.0)
    assert beam(P=40) == pytest.approx(100 + 10 / 2 - 1.5 * 40)


def test_bars_take_their_extension():
    s = sr.Structure(X)
    s.node("A", 0, 1, support="pinned")
    s.node("B", 0, 0, support=["x"])
    s.bar("tie", "A", "B", EA=1e5, tension="R")
    s.load("B", "P", y=-1)
    assert sr.Softening(sr.collapse(s).mechanisms, law, STATES)(R=100, P=40) == pytest.approx(60)


def test_a_law_written_for_numbers_serves():
    def plain(hinge, rotation, x):
        return x["R"] * (rotation / 0.02 if rotation < 0.02 else 0.02 / rotation)

    beam = sr.Softening(propped(), plain, STATES)
    simulated = sr.simulate(beam, X, cov=0.05)
    assert abs(beam.form(X).pf - simulated.pf) < simulated.error


def test_states_in_which_everything_has_broken_change_nothing():
    def snaps(hinge, rotation, x):
        return x["R"] * rotation / 0.02 * (rotation < 0.0201)

    variables = {"R": X["R"], "P": sr.Lognormal(40, 8)}
    twice, once = (sr.Softening(propped() * n, snaps, [0.01, 0.02, last]) for n, last in ((2, 0.1), (1, 0.021)))
    assert twice.form(variables).beta == pytest.approx(once.form(variables).beta, abs=0.01)


def test_the_scale_of_a_mechanism_does_not_matter():
    combined = frame.mechanisms()[13]
    assert max(map(abs, combined.deformations.values())) == pytest.approx(4)
    seen = []
    sr.Softening(combined, lambda _, rotation, x: seen.append(rotation.max()) or 0, [0.03])(D=1, S=1, WL=1)
    assert max(seen) == pytest.approx(0.03)


def test_states_that_miss_the_peak_warn():
    with pytest.warns(sr.AccuracyWarning, match="add larger"):
        sr.Softening(propped(), law, [0.005, 0.01]).form(X)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: sr.Softening([], law, STATES), "mechanisms"),
        (lambda: sr.Softening(propped(), None, STATES), "law"),
        (lambda: sr.Softening(propped(), law, [0.02, 0.01]), "rising"),
        (lambda: sr.Softening(propped(), law, np.arange(1, 300)), "limits"),
        (lambda: sr.Softening(propped(interaction=0.1), law, STATES), "interaction"),
        (lambda: sr.Softening(propped(), law, STATES).form({"R": X["R"], "p": X["P"]}), "did you mean 'p'"),
        (lambda: sr.Softening(propped(), lambda *_: np.nan, STATES).form(X), "undefined"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_the_law_of_the_frame_is_the_printed_formula():
    e, k2 = np.array([1e-4, 0.002, 0.01, 0.02, 0.05]), 1 / 2.1e5
    k3, k4 = 1 / 240 - 6 / 5 * k2 / 0.01, k2 / (5 * 0.01**6 * 0.75)
    assert frame.stress(e) == pytest.approx((e + 0.25 * 240 * k4 * e**6) / (k2 + k3 * e + k4 * e**6))


def test_the_frame_is_sized_for_the_admissible_stress():
    assert list(frame.design_stresses().values()) == pytest.approx([160] * 3, abs=0.2)


def test_the_frame_by_fixed_points_agrees_with_simulate():
    result = sr.simulate(
        frame.softening([15, 16], states=frame.FINE_STATES), frame.loading_cases()["Va"].X, frame.correlations()
    )
    assert frame.simulated("Va")[-1] == pytest.approx(result.pf, rel=0.15)
    assert 0 < frame.first_order("Va").beta - norm.isf(result.pf) < 0.2


def test_the_life_of_a_weak_frame_agrees_with_load_histories():
    x = {f"{a}{k}": v for k in range(1, 8) for a, v in (("X", 140), ("Y", 0.01))} | {"D": 400, "S": 0, "WL": 0, "WR": 0}
    every = frame.softening(frame.MODES, states=frame.FINE_STATES)
    reserve = every.margins(**x).max(axis=1)
    work = np.array([reserve - every.margins(**x | {name: 1}).max(axis=1) for name in frame.LOADS])
    rng, years, rho = np.random.default_rng(1), 6000, frame.SNOW_WITH_WIND
    falls, snow = frame.LOADS["S"].history(years, rng)
    fatal = [falls[(snow[:, None] * work[0] >= reserve).any(axis=1)]]
    for k, name in enumerate(("WL", "WR"), 1):
        times, wind = frame.LOADS[name].history(years, rng)
        times, height = times[wind != 0], frame.LOADS[name].intensity
        lying, z = snow[np.searchsorted(falls, times, "right") - 1], height.to_standard(wind[wind != 0])
        z = np.where(lying != 0, rho * frame.LOADS["S"].intensity.to_standard(lying) + np.sqrt(1 - rho**2) * z, z)
        fatal.append(times[(lying[:, None] * work[0] + height.from_standard(z)[:, None] * work[k] >= reserve).any(1)])
    counted = len(np.unique(np.concatenate(fatal) // 2)) / (years / 2)
    assert counted > 0.1
    assert frame.fails_in_life(reserve[:, None], 2)[0] == pytest.approx(counted, rel=0.12)


def test_form_warns_when_a_random_peak_hides_the_failure_from_its_planes():
    def law(hinge, rotation, x):
        return x["R"] * rotation / x["t"] * np.exp(1 - rotation / x["t"])

    plastic = propped()
    beam = sr.Softening(plastic, law, np.geomspace(0.002, 0.2, 30))
    with pytest.warns(sr.AccuracyWarning, match="far too low"):
        found = beam.form(X | {"t": sr.Lognormal(0.02, cov=0.3)})
    assert found.beta > plastic[0].beta  # which cannot be true
    assert beam.form(X | {"t": sr.Lognormal(0.02, cov=0.02)}).beta < plastic[0].beta
