import json
import re

import pytest

from sysrel.teaching import Explorer, Slider, figure


@figure(height=2)
def line(fig, slope=1.0, colour="red"):
    fig.subplots().plot([0, 1], [0, slope], color=colour)
    fig.axes[0].set_ylim(0, 3)
    return f"</script>{slope} {colour}"


def make():
    return Explorer(line, alt='A "line"', slope=Slider("<b>Slope", [0, 1, 2]), colour=Slider("Colour", ["blue", "red"]))


def test_the_live_picture_follows_its_sliders_from_the_defaults():
    slope, colour, alt, image, readout = make().widget().children
    assert alt.value == "A &quot;line&quot;" and image.tooltip is None
    assert (slope.label, colour.label) == ("1", "red")
    first = bytes(image.value)
    slope.label = "2"
    assert bytes(image.value) != first and readout.value == "&lt;/script&gt;2 red"
    slope.label = "1"
    assert len(image.value) == pytest.approx(len(first), rel=0.02)


def test_the_static_page_has_every_frame_in_slider_order_and_text_stays_text():
    page = make().to_html()
    data = json.loads(re.search(r'application/json">(.*?)</script>', page)[1])
    assert [text[9:] for text in data["readouts"]][:3] == ["0 blue", "0 red", "1 blue"]
    assert len(set(data["frames"])) == 6 and f'src="{data["frames"][3]}"' in page
    assert "<b>" not in page and page.count("</script>") == 2 and 'alt="A &quot;line&quot;"' in page


def test_the_book_build_gets_frames_and_jupyter_gets_widgets(monkeypatch):
    monkeypatch.delenv("SYSREL_STATIC", raising=False)
    assert "application/vnd.jupyter.widget-view+json" in make()._repr_mimebundle_()
    monkeypatch.setenv("SYSREL_STATIC", "1")
    assert 'class="explorer"' in make()._repr_mimebundle_()["text/html"]


@pytest.mark.parametrize(
    "call, cause",
    [
        (lambda: Explorer(line, alt="", slope=Slider("s", [2, 3])), "default of 'slope'"),
        (lambda: Explorer(line, alt="", slop=Slider("s", [1, 2])), "no argument 'slop'"),
        (lambda: Explorer(line, alt="", slope=Slider("s", range(501))).to_html(), "up to 500"),
        (lambda: Slider("s", [1]), "two or more"),
    ],
)
def test_bad_definitions_are_named(call, cause):
    with pytest.raises(ValueError, match=cause):
        call()
