import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import quad, solve_ivp
from scipy.optimize import brentq
from scipy.stats import rayleigh

import sysrel as sr
from sysrel import margins

CRACK = {"initial": 0.5, "C": 3e-13, "m": 3}
UNIT = {"axial_capacity": 1, "moment_capacity": 1}


@pytest.mark.parametrize("m", [1, 3, 4.5, 12])
def test_the_equivalent_range_is_a_moment_of_twice_the_rayleigh_peaks(m):
    assert margins.equivalent_range(7, m=m) ** m == pytest.approx(rayleigh(scale=7).expect(lambda a: (2 * a) ** m))


def test_bandwidth_lowers_the_damage_to_wirsching_and_lights_floor():
    damage = margins.equivalent_range(1, m=3, bandwidth=np.linspace(0, 1, 9)) ** 3
    assert (np.diff(damage) < 0).all() and damage[-1] / damage[0] == pytest.approx(0.827)


def test_miners_sum_over_sampled_cycles_is_the_damage_of_the_equivalent_range():
    ranges = 2 * rayleigh(scale=7).ppf((np.arange(100_000) + 0.5) / 100_000)
    whole = margins.miner_damage(len(ranges), margins.equivalent_range(7, m=3), K=1e12, m=3)
    assert margins.miner_damage(1, ranges, K=1e12, m=3).sum() == pytest.approx(whole, rel=1e-3)


def test_a_wall_16_times_as_thick_has_half_the_fatigue_strength_and_a_thin_one_no_more():
    damage = margins.miner_damage(1e6, [100, 50, 100], K=1e12, m=3, thickness_ratio=[1, 16, 0.5])
    assert damage == pytest.approx(1)
    assert margins.miner_damage(1e6, 100, K=1e12, m=3, thickness_ratio=3, thickness_exponent=2) == pytest.approx(9)


def test_a_lognormal_fatigue_margin_has_its_closed_form_index():
    X = {"Z": sr.Lognormal(1, 0.3), "B": sr.Lognormal(1, 0.2), "K": sr.Lognormal(4e12, cov=0.5)}
    variance = np.log1p(np.array([0.3, 0.2, 0.5]) ** 2)
    exact = (np.log(4e12 / 1e8 / 15**3) - variance @ [1, -3, 1] / 2) / np.sqrt(variance @ [1, 9, 1])
    found = sr.form(lambda Z, B, K: Z - margins.miner_damage(1e8, 15 * B, K=K, m=3), X)
    assert found.beta == pytest.approx(exact, abs=1e-5)


@pytest.mark.parametrize("m", [1.5, 2, 2 + 1e-12, 3, 4])
def test_crack_size_solves_pariss_equation(m):
    C = 5e-7 / 140**m
    grown = solve_ivp(lambda _, a: C * (1.12 * 100 * np.sqrt(np.pi * a)) ** m, (0, 8e5), [0.5], rtol=1e-10, atol=0)
    assert margins.crack_size(8e5, 100, initial=0.5, C=C, m=m, geometry=1.12) == pytest.approx(grown.y[0, -1])


@settings(max_examples=40, deadline=None)
@given(st.floats(0.6, 100), st.floats(1, 5), st.floats(1, 300))
def test_size_and_life_are_inverses(size, m, stress):
    law = CRACK | {"m": m}
    assert margins.crack_size(margins.crack_life(size, stress, **law), stress, **law) == pytest.approx(size)


def test_a_geometry_function_is_integrated():
    def Y(a):
        return 1.1 + 2 * np.exp(-a / 2) + (a / 40) ** 2

    exact = [quad(lambda a: 1 / (3e-13 * (Y(a) * 100 * np.sqrt(np.pi * a)) ** 3), 0.5, end)[0] for end in (0.2, 30)]
    assert margins.crack_life([0.2, 30], 100, **CRACK, geometry=Y) == pytest.approx(exact)


def test_cracks_at_the_edges():
    life = margins.crack_life(1e300, 100, **CRACK)
    assert margins.crack_size(1.001 * life, 100, **CRACK) == np.inf
    assert margins.crack_size(1e9, 0, **CRACK) == 0.5
    assert margins.crack_life([0.4, 0.5, 0.6], 0, **CRACK).tolist() == [-np.inf, 0, np.inf]


def test_the_beam_column_formula_is_exact_for_first_yield_under_a_sine_load():
    # A pinned bar of unit length and stiffness, under a load whose linear moment is 0.3 sin(pi x).
    x, P = np.linspace(0, 1, 401)[1:-1], 6.0
    second = (np.eye(399, k=1) - 2 * np.eye(399) + np.eye(399, k=-1)) * 400**2
    w = np.linalg.solve(-second - P * np.eye(399), 0.3 * np.sin(np.pi * x))
    found = margins.beam_column(-P, -0.3, axial_capacity=20, moment_capacity=2, euler=margins.euler_load(1, 1))
    assert found == pytest.approx(P / 20 + (0.3 + P * w.max()) / 2, rel=1e-4)


@pytest.mark.parametrize(
    "utilisation", [margins.tube_yield, margins.punching, lambda *a, **k: margins.beam_column(*a, **k, euler=2)]
)
def test_a_utilisation_is_0_unloaded_1_at_either_capacity_and_never_turns_back(utilisation):
    assert utilisation([0, -1, 0, 0], [0, 0, 1, -1], **UNIT) == pytest.approx([0, 1, 1, 1])
    rising = utilisation(-np.linspace(0, 9, 200), 0.2, **UNIT)
    assert (rising[1:] >= rising[:-1]).all()


def test_form_finds_the_beam_column_limit_when_its_first_step_passes_the_euler_load():
    def g(P):
        return 1 - margins.beam_column(-P, 0.02, axial_capacity=3, moment_capacity=1, euler=1)

    exact = (brentq(g, 0, 0.999) - 0.4) / 0.15
    assert sr.form(g, {"P": sr.Normal(0.4, 0.15)}).beta == pytest.approx(exact, abs=1e-4)


@pytest.mark.parametrize(("ratio", "bow"), [(1, 0.1), (0.4, 0.5), (3, 0.02), (1e-4, 1)])
def test_the_lattice_buckles_where_the_chords_tangent_stiffness_says(ratio, bow):
    def shortening(share):  # of a bowed chord, from the length of its sine wave
        return share + bow**2 / 4 * ((1 - share) ** -2 - 1)

    share = margins.lattice_load(50 * ratio, 50, bow) / 50
    assert share == pytest.approx(ratio * 2e-6 / (shortening(share + 1e-6) - shortening(share - 1e-6)), rel=1e-6)


def test_a_perfect_lattice_takes_the_smaller_load():
    assert margins.lattice_load([30, 50, 80], 50, 0) == pytest.approx([30, 50, 50])


def test_a_tube_and_its_yield_curve_agree_with_a_sum_over_fibres():
    angle = (np.arange(4000) + 0.5) * np.pi / 2000
    y, area = 499.5 * np.cos(angle), np.pi * 999 / 4000
    section = margins.tube(1000, 1)
    fibres = (4000 * area, area * y @ y, area * y @ y / 500, area * np.abs(y).sum())
    assert section == pytest.approx(fibres, rel=1e-5)
    for axis in (-400, 100, 450):
        stress = area * np.sign(y - axis)
        capacities = {"axial_capacity": section.area, "moment_capacity": section.plastic_modulus}
        assert margins.tube_yield(stress.sum(), stress @ y, **capacities) == pytest.approx(1, abs=2e-3)


def test_a_square_brace_punches_when_its_whole_perimeter_yields_in_shear():
    shear = 300 / np.sqrt(3) * 20
    lever = quad(lambda t: 200 * abs(np.cos(t)) * 200, 0, 2 * np.pi)[0]
    found = margins.punching_capacity(300, chord_thickness=20, brace_diameter=400)
    assert found == pytest.approx((shear * np.pi * 400, shear * lever))


def test_an_inclined_brace_is_near_the_shear_on_its_elliptical_footprint():
    perimeter = quad(lambda t: 200 * np.hypot(np.sqrt(2) * np.sin(t), np.cos(t)), 0, 2 * np.pi)[0]
    force, _ = margins.punching_capacity(300, chord_thickness=20, brace_diameter=400, degrees=45)
    assert force * np.sqrt(0.5) == pytest.approx(300 / np.sqrt(3) * 20 * perimeter, rel=0.01)


def test_one_bad_sample_spoils_only_its_own_entry():
    bad = np.array([1.0, -1.0])
    results = [
        margins.euler_load(bad, 1),
        margins.beam_column(-0.5, 0.1, **UNIT, euler=margins.euler_load(bad, 1)),
        margins.lattice_load(bad, 1, 0.1),
        margins.crack_size(1, 1, initial=bad, C=1e-9, m=3),
        margins.crack_life(2, 1, initial=bad, C=1e-9, m=3),
        margins.miner_damage(1, margins.equivalent_range(bad, m=3), K=1, m=3),
        margins.tube(1, 0.1 * bad).area,
    ]
    assert np.isnan(results).tolist() == [[False, True]] * len(results)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: margins.euler_load(-1, 2), "EI must be positive"),
        (lambda: margins.euler_load("stiff", 2), "EI must hold real numbers"),
        (lambda: margins.miner_damage(-1, 2, K=1, m=3), "cycles must be 0 or more"),
        (lambda: margins.equivalent_range(1, m=3, bandwidth=2), "bandwidth must be from 0 to 1"),
        (lambda: margins.equivalent_range(1, m=30, bandwidth=0.5), "m must be from 2 to 10"),
        (lambda: margins.crack_size(1, 1, **CRACK, geometry=np.sqrt), "crack_life takes a function"),
        (lambda: margins.crack_life(np.inf, 1, **CRACK), "size must be positive and finite"),
        (lambda: margins.tube(20, 500), "thickness / diameter"),
        (lambda: margins.punching_capacity(1, chord_thickness=1, brace_diameter=9, degrees=0.78), "from 30 to 90"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(ValueError, match=message):
        call()
