import itertools
import math

import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import sysrel as sr

NAMES = "abcde"
STATES = [{n for n, down in zip(NAMES, bits, strict=True) if down} for bits in itertools.product((0, 1), repeat=5)]
P = dict(zip(NAMES, (0.1, 1e-9, 0.5, 0.99, 0.02), strict=True))


def gates(parts):
    return st.lists(parts, min_size=1, max_size=4).flatmap(
        lambda p: st.integers(1, len(p)).map(lambda k: sr.at_least(k, *p))
    )


logics = gates(st.recursive(st.sampled_from([*NAMES, "~a", "~b"]), gates, max_leaves=6))


def occurs(event, failed):
    if isinstance(event, str):
        return (event.lstrip("~") in failed) != event.startswith("~")
    return sum(occurs(part, failed) for part in event.parts) >= event.k


@given(logics)
def test_every_description_agrees_with_the_truth_table(logic):
    cuts, paths = logic.cut_sets(), logic.path_sets()
    for failed in STATES:
        truth = occurs(logic, failed)
        assert logic.fails(failed & set(logic.components)) == truth != occurs(~logic, failed)
        assert any(all(occurs(x, failed) for x in cut) for cut in cuts) == truth
        assert any(not any(occurs(x, failed) for x in path) for path in paths) != truth
    assert not any(set(a) < set(b) for a in cuts for b in cuts)


@given(logics)
def test_the_probability_is_the_sum_over_states(logic):
    total = sum(
        math.prod(P[n] if n in failed else 1 - P[n] for n in NAMES) for failed in STATES if occurs(logic, failed)
    )
    assert logic.probability(P) == pytest.approx(total, rel=1e-12, abs=0)


def test_a_large_vote_needs_no_expansion():
    vote = sr.at_least(30, *map(str, range(100)))
    assert vote.probability(0.01) == pytest.approx(stats.binom.sf(29, 100, 0.01), rel=1e-10, abs=0)
    with pytest.raises(ValueError, match="5000"):
        vote.cut_sets()


def test_the_sequences_of_an_event_tree_share_out_the_initiator():
    tree = sr.EventTree(
        "a", {"First": sr.any_of("b", "c"), "Second": sr.all_of("c", "e")}, {"x": "SS", "y": "SF", "z": "F-"}
    )
    assert sum(tree.event(name).probability(P) for name in "xyz") == pytest.approx(P["a"])
    assert tree.event("y").cut_sets() == []  # the second barrier cannot fail without the first


@pytest.mark.parametrize(
    "call, cause",
    [
        (lambda: sr.any_of(), "at least one"),
        (lambda: sr.all_of("a", 3), "a part"),
        (lambda: sr.at_least(3, "a", "b"), "only 2"),
        (lambda: sr.any_of("a", "b").probability({"a": 0.1}), "'b'"),
        (lambda: sr.any_of("a").probability(1.5), "probability"),
        (lambda: sr.any_of("a").fails(["A"]), "'A'"),
        (lambda: sr.System({"a": abs}, cut_sets=[["a", "b"]]), "'b'"),
        (lambda: sr.System({"a": abs}, cut_sets=["a"]), "lists of names"),
        (lambda: sr.System({"a": abs}), "either logic or cut_sets"),
        (lambda: sr.System.series({"~a": abs}), "start with"),
        (lambda: sr.EventTree("a", {"One": "b"}, {"x": "S"}), "both S and F of 'One'"),
    ],
)
def test_bad_input_is_named(call, cause):
    with pytest.raises(ValueError, match=cause):
        call()
