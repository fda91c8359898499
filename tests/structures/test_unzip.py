import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from models import hanger, propped_cantilever, random_structure
from scipy import stats

import sysrel as sr
from sysrel.normal._trivariate import log_three
from sysrel.papers.frames import braced, portal, two_storey
from sysrel.structures import _paths


def test_an_update_equals_analysing_the_structure_without_the_bar():
    whole = random_structure(0, False)[0]
    less = whole._copy()
    for name in ("AF", "FC"):
        member = whole._members[name]
        whole._members[name] = type(member)(
            **vars(member) | {k: getattr(member, k)._replace(residual=0.0) for k in ("tension", "compression")}
        )
        del less._members[name]
    assert whole.analyse(["AF", "FC"]).beta == pytest.approx(less.analyse().beta)


def test_levels_of_a_ductile_hanger_against_simulation():
    s = hanger([sr.Normal(10, 2)] * 3, sr.Normal(24, 3))
    rng = np.random.default_rng(0)
    r, p = rng.normal(10, 2, (3, 400_000)), rng.normal(24, 3, 400_000)
    for level in (1, 2, 3):
        fails = np.zeros(len(p), bool)
        for order in itertools.permutations(range(3), level):
            fails |= np.all(
                [r[i] <= (p - r[list(order[:k])].sum(axis=0)) / (3 - k) for k, i in enumerate(order)], axis=0
            )
        assert sr.unzip(s, level).pf == pytest.approx(fails.mean(), rel=0.015)
    assert sr.unzip(s, 7).pf == sr.unzip(s, "mechanism").pf == pytest.approx(stats.norm.sf(6 / 21**0.5), rel=3e-3)


@pytest.mark.parametrize("frame", [False, True])
@pytest.mark.parametrize("level", [1, 2, 3])
def test_the_pruned_bound_covers_what_narrow_windows_leave_out(frame, level):
    s = random_structure(5, frame)[0]
    narrow, wide = sr.unzip(s, level, window=0.2), sr.unzip(s, level, window=np.inf, negligible=1e-4)
    assert 0.98 * narrow.pf <= wide.pf <= 1.02 * (narrow.pf + narrow.pruned)
    assert len(narrow.paths) <= len(wide.paths) and wide.pruned < 0.02 * wide.pf


def test_unzipping_to_mechanisms_comes_close_to_collapse():
    result = sr.unzip(portal(), "mechanism")
    assert all(path.mechanism for path in result.paths) and result.pf == pytest.approx(
        sr.collapse(portal()).pf, rel=0.06
    )


def test_the_default_search_rescues_likely_branches_that_the_windows_lose():
    everything = sr.unzip(braced(), 3, window=np.inf).pf
    assert sr.unzip(braced(), 3, window=(3, 1)).pf < 0.4 * everything
    assert sr.unzip(braced(), 3).pf == pytest.approx(everything, rel=0.05)


@pytest.mark.parametrize("spans", [(8, 3), (6, 6), (9, 2, 5)])
def test_a_hinge_that_would_have_to_turn_back_makes_no_mechanism(spans):
    s = sr.Structure({"R": sr.Normal(100, 10), "q": sr.Normal(1000 / max(spans) ** 2 * 0.8, cov=0.15)})
    for i, x in enumerate(np.cumsum([0, *spans])):
        s.node(i, x, 0, support="roller" if i else "pinned")
    for i in range(len(spans)):
        s.beam(f"s{i}", i, i + 1, EA=1e6, EI=2e4, moment="R")
        s.member_load(f"s{i}", "q", y=-1)
    truth = sr.collapse(s).pf
    assert sr.unzip(s, "mechanism").pf == pytest.approx(truth, rel=0.05)
    assert sr.combine_mechanisms(s).pf == pytest.approx(truth, rel=0.25)


def test_the_quick_indices_of_a_large_structure_are_the_margins_own():
    s = sr.Structure(
        {"Rc": sr.Normal(135, 13), "Rb": sr.Normal(120, 9), "H": sr.Normal(55, 6), "V": sr.Normal(45, 4)}, 0.3
    )
    s.__dict__.update({k: v for k, v in vars(portal()).items() if k in ("_dims", "_nodes", "_members", "_loads")})
    state = s.analyse([7, 5])._state
    found = state.candidates()
    assert [state._normal_indices()[f.sense, f.section] for f in found.failures] == pytest.approx(found.beta)


def test_twin_hinges_count_once_and_do_not_form_a_path():
    s = sr.Structure({"R": sr.Normal(100, 10), "P": sr.Normal(40, 8)})
    for name, x, support in [("A", 0, "fixed"), ("M", 3, None), ("B", 6, "roller")]:
        s.node(name, x, 0, support=support)
    for m in ("AM", "MB"):
        s.beam(m, *m, EA=1e6, EI=2e4, moment="R")
    s.load("M", "P", y=-1)
    for method in (lambda t: sr.unzip(t, 1), lambda t: sr.unzip(t, 2, negligible=0), sr.park, sr.combine_mechanisms):
        assert method(s).pf == pytest.approx(method(propped_cantilever()).pf, rel=2e-3)


def test_the_tree_holds_the_paths():
    def walk(branches, start=()):
        for branch in branches:
            yield from [(*start, branch.element)] * (branch.path is not None)
            yield from walk(branch.branches, (*start, branch.element))

    result = sr.unzip(portal(), 3)
    assert sorted(walk(result.tree)) == sorted(path.elements for path in result.paths)
    assert result.equivalent.beta == pytest.approx(result.beta, abs=0.03)


def test_a_search_cut_short_warns_and_accounts_for_the_rest(monkeypatch):
    whole = sr.unzip(portal(), 2)
    monkeypatch.setattr(_paths, "MAX_PATHS", 1)
    with pytest.warns(sr.AccuracyWarning, match="limit"):
        part = sr.unzip(portal(), 2)
    assert part.pf < whole.pf <= part.pf + part.pruned


def test_a_result_outlives_changes_to_its_model():
    s = propped_cantilever()
    before = s.analyse()
    s.member_load("g", "P", y=-1, at=0.25)
    assert "g@0.25" in s.analyse().forces and "g@0.25" not in before.forces


@given(st.integers(0, 10_000))
def test_the_quick_trivariate_estimate(seed):
    rng = np.random.default_rng(seed)
    alpha = rng.normal(size=(3, 4)) + [2, 0, 0, 0]
    alpha /= np.linalg.norm(alpha, axis=1, keepdims=True)
    beta, corr = rng.uniform(-1, 4, 3), alpha @ alpha.T
    assert np.exp(log_three(beta[None], corr[None])[0]) == pytest.approx(sr.parallel(beta, corr).pf, rel=0.01, abs=0)


def test_the_fundamental_mechanisms_are_as_many_as_hinges_less_redundancy():
    frame = two_storey()
    found = sr.combine_mechanisms(frame, window=(0, 0, 0)).fundamental
    assert len(found) == len(frame.elements) - frame.redundancy
    assert sorted(len(m.deformations) for m in found) == [2, 2, 2, 3, 3, 3, 3, 4, 4, 6]
    assert found[1].margin == pytest.approx({"Rd": 4, "P1": -3.048})


@pytest.mark.parametrize(
    "call, cause",
    [
        (lambda s: sr.unzip(s, -1), "level"),
        (lambda s: sr.unzip(s, "collapse"), "level"),
        (lambda s: sr.unzip(s, window=-1), "window"),
        (lambda s: sr.unzip(s, paths=[1, 2]), "paths"),
        (lambda s: sr.unzip(s, paths=[[1, 2, 3]]), "mechanism before"),
        (lambda s: sr.unzip("frame"), "Structure"),
        (lambda s: sr.combine_mechanisms(s, window=1), "three numbers"),
        (lambda s: sr.park(s, {"top": ["G"]}), "did you mean 'g'"),
        (lambda s: sr.unzip(propped_cantilever(moment=None)), "no failure element"),
    ],
)
def test_bad_input_is_named(call, cause):
    with pytest.raises(ValueError, match=cause):
        call(propped_cantilever())
