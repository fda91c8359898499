"""Drawing one plot again and again, quickly."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

from ..draw._picture import styled
from ..draw._style import WIDTH
from ._figure import Plot

_BACKGROUNDS = 8


class Frames:
    """Draws states of a plot on one canvas, in the layout of the first state drawn.

    Most of matplotlib's time goes on layout, ticks and their labels. These rarely change when a
    slider moves, so they are drawn once and kept as a background.
    """

    def __init__(self, plot: Plot, dpi: int = 125) -> None:
        self._plot = plot
        self.places: list[Any] | None = None
        self._backgrounds: dict[Any, Any] = {}
        with styled():
            self._canvas = FigureCanvasAgg(Figure(figsize=(WIDTH, plot.height), dpi=dpi))

    def draw(self, state: dict[str, Any]) -> tuple[Image.Image, str]:
        """Return the picture of one state, and its readout."""
        canvas, fig = self._canvas, self._canvas.figure
        with styled(), self._scratch():
            fig.set_layout_engine("constrained")
            readout = self._plot.paint(fig, **state) or ""
            if self.places is None or len(self.places) != len(fig.axes):
                fig.get_layout_engine().execute(fig)  # type: ignore[union-attr]
                self.places = self.places or [ax.get_position(original=True) for ax in fig.axes]
            else:
                for ax, place in zip(fig.axes, self.places, strict=True):
                    ax.set_position(place)
            fig.set_layout_engine("none")
            self._draw_background()
            fig.draw(canvas.get_renderer())
        return Image.frombuffer("RGBA", canvas.get_width_height(), canvas.buffer_rgba()).convert("RGB"), readout

    @contextmanager
    def _scratch(self) -> Iterator[None]:
        """Empty the figure afterwards, and free its artists while they are young.

        Left to age, they would set off a full garbage collection every few frames: a visible stutter.
        """
        fig, collecting = self._canvas.figure, gc.isenabled()
        gc.disable()
        try:
            yield
        finally:
            while fig.axes:  # removing them is quicker than clearing them
                fig.delaxes(fig.axes[0])
            fig.clear()
            if collecting:
                gc.collect(1)
                gc.enable()

    def _draw_background(self) -> None:
        """Paint the blank figure with its ticks, grids and axis labels, and hide those from the draw that follows."""
        canvas, fig, renderer = self._canvas, self._canvas.figure, self._canvas.get_renderer()
        axes: list[Any] = list(fig.axes)
        axes = [ax for ax in axes if ax.axison and ax.get_visible() and not ax.get_axes_locator()]
        for ax in axes:
            ax.apply_aspect()
        key = tuple((ax.get_position().bounds, ax.get_facecolor(), _look(ax.xaxis), _look(ax.yaxis)) for ax in axes)
        parts = [fig.patch, *(part for ax in axes for part in (ax.patch, ax.xaxis, ax.yaxis))]
        if key in self._backgrounds:
            canvas.restore_region(self._backgrounds[key])
        else:
            fig.patch.set_visible(True)
            for part in parts:
                part.draw(renderer)
            if len(self._backgrounds) == _BACKGROUNDS:
                self._backgrounds.clear()
            self._backgrounds[key] = canvas.copy_from_bbox(fig.bbox)
        for part in parts:
            part.set_visible(False)


def _look(axis: Any) -> tuple[Any, ...]:
    """Return what decides how an axis looks, without making its ticks."""
    ticks, limits = axis.get_majorticklocs(), tuple(axis.get_view_interval())
    labels = axis.get_major_formatter().format_ticks(ticks)
    style = repr(axis.get_tick_params()), repr(axis.label.get_color()), axis.get_visible()
    return limits, axis.get_scale(), tuple(ticks), tuple(labels), axis.get_label_text(), style
