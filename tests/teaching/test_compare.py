import numpy as np
import pytest

from sysrel.papers._catalogue import parse_item
from sysrel.teaching import Confirmed, Mismatch, Sampled, Table, compare, quoted
from sysrel.teaching._compare import compare_item


def item(status="reproduced", columns=(), **value):
    fields = {"place": "table 1", "what": "a test", "status": status, "columns": columns}
    return parse_item("TC2004-test", 1, {**fields, "values": {"x": {"label": "<x>", **value}}})


@pytest.mark.parametrize(
    "printed, good, bad", [("3.85", 3.8451, 3.8449), ("0.21e-7", 2.14e-8, 2.16e-8), ("120", 120.4, 121)]
)
def test_the_tolerance_is_half_a_unit_of_the_last_printed_digit(printed, good, bad):
    assert "matches" in repr(compare_item(item(printed=printed), {"x": good}))
    for wrong in (bad, np.nan):
        with pytest.raises(Mismatch, match="is printed"):
            compare_item(item(printed=printed), {"x": wrong})


def test_a_difference_needs_two_methods_that_both_give_the_pinned_value():
    differing = item("differs", printed="1.0", accurate="1.23", cause="A slip.")
    assert "A slip." in repr(compare_item(differing, {"x": Confirmed(1.231, 1.229)}))
    with pytest.raises(ValueError, match="Confirmed"):
        compare_item(differing, {"x": 1.23})
    for pair in [(1.23, 1.25), (1.0, 1.23)]:
        with pytest.raises(Mismatch, match="pinned"):
            compare_item(differing, {"x": Confirmed(*pair)})


def test_a_recorded_difference_that_is_none_is_refused():
    with pytest.raises(Mismatch, match="comes out"):
        compare_item(item("differs", printed="1.2", accurate="1.23", cause="?"), {"x": Confirmed(1.23, 1.23)})


def test_only_a_simulated_value_gets_a_statistical_tolerance():
    assert "matches" in repr(compare_item(item(printed="25.0", sampled=True), {"x": Sampled(26.4, 0.7)}))
    with pytest.raises(Mismatch):
        compare_item(item(printed="25.0", sampled=True), {"x": Sampled(27.4, 0.7)})
    with pytest.raises(ValueError, match="widened"):
        compare_item(item(printed="25.0"), {"x": Sampled(26.4, 0.7)})


def test_every_cell_of_a_table_is_checked():
    table = item(columns=["a", "b", "c"], printed=["1.0", "", "3.0"])
    assert "&lt;x&gt;" in compare_item(table, {"x": [1, 99, 3]})._repr_html_()
    with pytest.raises(Mismatch, match="x, c"):
        compare_item(table, {"x": [1, 2, 4]})


def test_no_printed_value_can_be_left_out():
    with pytest.raises(ValueError, match="needs the values"):
        compare("TC2004-ex7", rho=0.28)


@pytest.mark.parametrize(
    "status, value", [("reproduced", {"accurate": "2", "cause": "?"}), ("differs", {}), ("redrawn", {})]
)
def test_a_status_must_agree_with_the_values(status, value):
    with pytest.raises(ValueError, match="contradict"):
        item(status, printed="1", **value)


def test_a_quoted_number_must_round_to_its_text():
    with pytest.raises(Mismatch, match="says 3.15"):
        quoted(("2.72", np.e), ("3.15", np.pi))


def test_table_text_stays_text():
    shown = Table(["<i>"], [["<script>"]], caption="<u>", notes=["<a>"])._repr_html_()
    assert not any(tag in shown for tag in ("<i>", "<script>", "<u>", "<a>"))
