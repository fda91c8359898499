"""One definition, two renderings: live widgets in Jupyter, stored frames in the built book."""

import base64
import html
import io
import itertools
import json
import math
import os
from collections.abc import Iterable
from importlib.resources import files
from numbers import Real
from typing import Any

import ipywidgets
from PIL import Image

from ..draw._style import WIDTH
from ._figure import Plot
from ._frames import Frames

MAX_FRAMES = 500


class Slider:
    """One control of an `Explorer`.

    Parameters
    ----------
    label : str
        What the reader sees beside it.
    values : iterable
        Its positions: numbers or short texts.
    """

    def __init__(self, label: str, values: Iterable[Any]) -> None:
        self.label, self.values = label, list(values)
        self._texts = [f"{float(v):g}" if isinstance(v, Real) else str(v) for v in self.values]
        if len(set(self._texts)) < max(2, len(self._texts)):
            raise ValueError(f"slider {label!r} needs two or more values that read differently; got {self._texts}")


class Explorer:
    """A figure with sliders, which work with a kernel and, in the built book, without one.

    Parameters
    ----------
    plot : function decorated with `figure`
        Draws one state. Its default arguments are where the sliders start.
    alt : str
        Describes the picture for readers who cannot see it.
    **sliders : Slider
        One for each argument of `plot` to vary. The built book stores a frame for every
        combination, up to 500.

    Examples
    --------
    >>> from sysrel.teaching import Explorer, Slider, figure
    >>> @figure()
    ... def line(fig, slope=1):
    ...     fig.subplots().plot([0, 1], [0, slope])
    ...     return f"The line ends at {slope}."
    >>> Explorer(line, alt="A straight line.", slope=Slider("Slope", [0, 1, 2]))
    Explorer(line: slope=1)
    """

    def __init__(self, plot: Plot, /, *, alt: str, **sliders: Slider) -> None:
        if not isinstance(plot, Plot):
            raise ValueError("plot must be a function decorated with @figure()")
        if not sliders:
            raise ValueError("an explorer needs at least one slider")
        self._plot, self._alt, self._sliders = plot, alt, sliders
        self._start = tuple(self._default_position(name, slider) for name, slider in sliders.items())
        self._frames = Frames(plot)

    def _default_position(self, name: str, slider: Slider) -> int:
        parameter = self._plot.__signature__.parameters.get(name)
        if parameter is None:
            raise ValueError(f"{self._plot.__name__} has no argument {name!r}")
        default = parameter.default
        for position, value in enumerate(slider.values):
            numbers = isinstance(value, Real) and isinstance(default, Real)
            if math.isclose(value, default, abs_tol=1e-12) if numbers else value == default:
                return position
        raise ValueError(f"the default of {name!r} in {self._plot.__name__} must be one of its slider's values")

    def _frame(self, positions: tuple[int, ...]) -> tuple[Image.Image, str]:
        """Draw one state; return its image and its readout."""
        if self._frames.places is None and positions != self._start:
            self._frame(self._start)
        state = {name: slider.values[p] for (name, slider), p in zip(self._sliders.items(), positions, strict=True)}
        return self._frames.draw(state)

    def widget(self, large: bool = False) -> ipywidgets.VBox:
        """Return the live version, which draws each state when it is asked for; `large` suits a projector."""
        wide = {"width": "100%", "max_width": f"{(170 if large else 100) * WIDTH:.0f}px"}
        if large:
            self._frames = Frames(self._plot, dpi=170)
        controls = [
            ipywidgets.SelectionSlider(
                options=[(text, p) for p, text in enumerate(slider._texts)],
                value=start,
                description=slider.label,
                style={"description_width": "initial"},
                layout=wide | {"width": "98%"},
            )
            for slider, start in zip(self._sliders.values(), self._start, strict=True)
        ]
        # The image widget has no alt text, and a tooltip stops it from drawing; so screen readers get this.
        alt = ipywidgets.HTML(html.escape(self._alt), layout={"height": "1px", "margin": "0", "overflow": "hidden"})
        image = ipywidgets.Image(format="png", layout=wide)
        readout = ipywidgets.HTML(layout=wide)

        def redraw(_: Any = None) -> None:
            picture, text = self._frame(tuple(control.value for control in controls))
            image.value, readout.value = _png(picture, level=1), html.escape(text)

        for control in controls:
            control.observe(redraw, "value")
        redraw()
        return ipywidgets.VBox([*controls, alt, image, readout])

    def to_html(self) -> str:
        """Return the static version: every frame, and a script that switches between them."""
        sliders = list(self._sliders.values())
        count = math.prod(len(slider.values) for slider in sliders)
        if count > MAX_FRAMES:
            raise ValueError(f"the sliders have {count} combinations; a static page holds up to {MAX_FRAMES}")
        states = list(itertools.product(*(range(len(slider.values)) for slider in sliders)))
        frames, readouts = [], []
        for state in states:
            picture, text = self._frame(state)
            small = picture.quantize(128, method=Image.Quantize.FASTOCTREE)
            frames.append("data:image/png;base64," + base64.b64encode(_png(small, level=6)).decode())
            readouts.append(text)
        data = json.dumps({"labels": [slider._texts for slider in sliders], "frames": frames, "readouts": readouts})
        data = data.replace("<", r"\u003c")  # so that no text can close the script element
        controls = "".join(
            f"<label><span>{html.escape(slider.label)}</span>"
            f'<input type="range" min="0" max="{len(slider.values) - 1}" value="{start}" autocomplete="off" '
            f'aria-label="{html.escape(slider.label)}">'
            f'<span class="explorer-value">{html.escape(slider._texts[start])}</span></label>'
            for slider, start in zip(sliders, self._start, strict=True)
        )
        first = states.index(self._start)
        return (
            f'<div class="explorer"><div class="explorer-controls mathjax_ignore">{controls}</div>'
            f'<img alt="{html.escape(self._alt)}" src="{frames[first]}">'
            f'<p class="explorer-readout mathjax_ignore" aria-live="polite">{html.escape(readouts[first])}</p>'
            f'<script type="application/json">{data}</script>'
            f"<script>{files(__package__).joinpath('explorer.js').read_text()}</script></div>"
        )

    def __repr__(self) -> str:
        shown = (
            f"{name}={slider._texts[p]}" for (name, slider), p in zip(self._sliders.items(), self._start, strict=True)
        )
        return f"Explorer({self._plot.__name__}: {', '.join(shown)})"

    def _repr_mimebundle_(self, **_: Any) -> dict[str, Any]:
        if os.environ.get("SYSREL_STATIC"):  # set by the book build
            return {"text/html": self.to_html(), "text/plain": repr(self)}
        box = self.widget()
        # The readout goes into the text form, so that nbval checks the numbers behind the picture.
        return {**box._repr_mimebundle_(), "text/plain": f"{self!r}\n{html.unescape(box.children[-1].value)}".strip()}


def _png(picture: Image.Image, level: int) -> bytes:
    buffer = io.BytesIO()
    picture.save(buffer, "png", compress_level=level)
    return buffer.getvalue()
