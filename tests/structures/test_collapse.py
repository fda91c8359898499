import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from models import hanger, propped_cantilever, random_structure
from oracles import crude
from scipy import linalg, stats

import sysrel as sr
from sysrel.structures._limit import LimitAnalysis


def every_mechanism(s, nodes, beams, bars):
    """Margins of all mechanisms, from the geometry alone: each leaves just one motion free."""
    free = [(n, k) for n in nodes if n not in "AE" for k in range(3 if beams else 2)]

    def row(*entries):
        out = np.zeros(len(free))
        for node, motion, value in entries:
            if (node, motion) in free:
                out[free.index((node, motion))] += value
        return out

    rigid, yielding = [], []
    for m in beams + bars:
        span = nodes[m[1]] - nodes[m[0]]
        (dx, dy), length = span, np.linalg.norm(span)
        stretch = row((m[1], 0, dx), (m[1], 1, dy), (m[0], 0, -dx), (m[0], 1, -dy)) / length
        chord = row((m[1], 0, -dy), (m[1], 1, dx), (m[0], 0, dy), (m[0], 1, -dx)) / length**2
        if m in beams:
            rigid.append(stretch)
            yielding += [(m, row((end, 2, 1)) - chord, 1.0) for end in m]
        else:
            yielding.append((m, stretch, 0.7))
    names, margins = list(s._X), []
    for closed in itertools.combinations(yielding, len(free) - 1 - len(rigid)):
        null = linalg.null_space(np.array(rigid + [r for _, r, _ in closed]))
        for u in (null[:, 0], -null[:, 0]) if null.shape[1] == 1 else ():
            margin = dict.fromkeys(names, 0.0) | {
                "H": -row(("B" if beams else "C", 0, 1)) @ u,
                "V": row(("C", 1, 1)) @ u,
            }
            for m, r, ratio in yielding:
                margin[m] += max(r @ u, -ratio * (r @ u))
            margins.append(list(margin.values()))
    return np.array(margins)


@pytest.mark.parametrize("frame", [False, True])
@settings(max_examples=6)
@given(st.integers(0, 10_000))
def test_collapse_agrees_with_full_enumeration(frame, seed):
    s, *geometry = random_structure(seed, frame)
    margins = every_mechanism(s, *geometry)
    mean, sd = np.array([(v.mean, v.sd) for v in s._X.values()]).T
    spread = np.linalg.norm(margins * sd, axis=1)
    beta, alpha = margins @ mean / spread, margins * sd / spread[:, None]
    truth, result = sr.series(beta, alpha @ alpha.T, 3e-3), sr.collapse(s)
    assert result.pf == pytest.approx(truth.pf, rel=0.012)
    assert result.mechanisms[0].beta == pytest.approx(beta.min())
    assert sr.combine_mechanisms(s, window=(9, 9, 2)).pf <= truth.pf * 1.005


@pytest.mark.parametrize("frame", [False, True])
@pytest.mark.parametrize(
    "change", [{"turn": 0.7}, {"metre": 1e3, "newton": 1e3}, {"metre": 1e-3}, {"shuffle": True}], ids=str
)
def test_results_do_not_depend_on_how_the_model_is_described(frame, change):
    first, second = random_structure(1, frame)[0], random_structure(1, frame, **change)[0]
    assert second.analyse().beta == pytest.approx(first.analyse().beta)
    assert second.load_factor() == pytest.approx(first.load_factor())
    assert sr.park(second).beta == pytest.approx(sr.park(first).beta)
    for method in (sr.collapse, sr.unzip):
        assert method(second).pf == pytest.approx(method(first).pf, rel=0.01)


@pytest.mark.parametrize("frame", [False, True])
def test_three_ways_to_the_collapse_load_agree(frame):
    s = random_structure(2, frame, family=sr.Lognormal)[0]
    limit = LimitAnalysis(s._assembly)
    x = s._assembly.margins.at(3 * np.random.default_rng(0).normal(size=(len(s._X), 80)))
    programme = np.array([limit.governing(point)[0] for point in x.T])
    assert s.load_factor(dict(zip(s._X, x, strict=False))) == pytest.approx(programme, rel=1e-7)
    safe = limit.proven_safe(x)
    assert (programme < 1).any() and (programme[safe] > 1).all() and safe[programme > 1.02].all()


def test_non_normal_variables_are_exact_and_not_first_order():
    s = hanger([sr.Gamma(10, 5)] * 4, 12.0)
    assert sr.collapse(s).pf == pytest.approx(stats.gamma.cdf(12, 16, scale=2.5), rel=0.015)


def test_a_load_that_changes_sign_collapses_both_ways():
    s = propped_cantilever({"R": sr.Normal(100, 10), "P": sr.Normal(0, 30)})
    assert sr.collapse(s).pf == pytest.approx(2 * stats.norm.sf(100 / np.hypot(10, 30)), rel=1e-3)
    assert sr.unzip(s, 1).pf > 1.9 * sr.unzip(s, 0).pf


def test_the_shares_and_mechanisms_describe_the_risk():
    s = random_structure(4, True)[0]
    result = sr.collapse(s.strengthened(["AB", "BC", "CD", "DE"], 0.3))
    beta, alpha = np.array([m.beta for m in result.mechanisms]), np.array([m.alpha for m in result.mechanisms])
    assert result.pf == pytest.approx(crude(beta, alpha, "series")[0], rel=0.03) and sum(
        result.shares
    ) == pytest.approx(1)
    assert sr.form(result.mechanisms[0], s._X).beta == pytest.approx(beta[0])


def test_structures_that_cannot_collapse_or_must():
    assert sr.collapse(hanger([sr.Uniform(10, 1)] * 2, sr.Uniform(5, 1))).pf == 0
    assert sr.collapse(hanger([10.0] * 2, sr.Uniform(50, 1))).pf == 1
    column = propped_cantilever()
    column._loads.clear()
    column.load("B", "P", x=-1)
    assert sr.collapse(column).pf == 0 and column.load_factor() == np.inf


def test_brittle_elements_are_refused_and_negative_capacities_flagged():
    with pytest.raises(ValueError, match="'g@A' is brittle.*progressive"):
        sr.collapse(propped_cantilever(brittle=True))
    with pytest.warns(sr.AccuracyWarning, match="lognormal"):
        sr.collapse(hanger([sr.Normal(10, 4)] * 3, 5.0))


def test_a_brittle_hanger_is_a_daniels_bundle():
    strengths = np.random.default_rng(0).uniform(1, 5, (5, 200))
    s = hanger([sr.Normal(1, 0.2)] * 5, 1.0, brittle=True)
    daniels = (np.sort(strengths, axis=0) * np.arange(5, 0, -1)[:, None]).max(axis=0)
    assert s.load_factor({f"R{i}": r for i, r in enumerate(strengths)}) == pytest.approx(daniels)
    result = sr.progressive(hanger([sr.Normal(1, 0.2)] * 5, 2.45, brittle=True))
    assert abs(result.pf - sr.daniels(5, sr.Normal(1, 0.2), 2.45).pf) <= result.error


def test_a_residual_share_adds_to_what_the_survivors_carry():
    s = hanger([sr.Normal(1, 0.2)] * 2, 1.0, residual=0.5)
    assert s.load_factor({"R0": [1, 1], "R1": [1.2, 3]}) == pytest.approx([2, 3.5])
