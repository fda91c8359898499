"""Every explorer of the book behind one menu."""

import importlib
from collections.abc import Callable
from typing import Any

import ipywidgets

from ._explorer import Explorer
from .chapters import CHAPTERS


def explorers() -> dict[str, Callable[[], Explorer]]:
    """Return the function that makes each explorer, by a title that starts with its chapter's number."""
    found = {}
    for number, (module, title) in enumerate(CHAPTERS.items(), 1):
        figures = importlib.import_module(f"{__package__}.chapters.{module}")
        for name, make in vars(figures).items():
            if name.endswith("_explorer") and make.__module__ == figures.__name__:
                found[f"{number}. {title}: {make.__doc__.splitlines()[0].rstrip('.')}"] = make
    return found


def gallery() -> ipywidgets.VBox:
    """Return a menu of all the book's explorers, drawn large enough for a projector.

    Examples
    --------
    >>> from sysrel.teaching import gallery
    >>> menu = gallery().children[1]
    >>> menu.options[0].startswith("1. One element")
    True
    """
    makers = explorers()
    menu = ipywidgets.Dropdown(options=list(makers), description="Explorer", layout={"width": "98%"})
    stage = ipywidgets.Box(layout={"display": "block"})
    shown: dict[str, ipywidgets.VBox] = {}  # so that sliders stay where the teacher left them

    def show(_: Any = None) -> None:
        if menu.value not in shown:
            shown[menu.value] = makers[menu.value]().widget(large=True)
        stage.children = [shown[menu.value]]

    menu.observe(show, "value")
    show()
    style = ipywidgets.HTML(
        "<style>.sysrel-gallery {--jp-widgets-font-size: 21px; --jp-widgets-inline-height: 40px; margin: auto;"
        " --jp-widgets-inline-label-width: 100px; --jp-widgets-inline-width-tiny: 130px}"
        " .sysrel-gallery .widget-readout {min-width: 130px; max-width: 300px}"
        " .sysrel-gallery img {max-height: 68vh; object-fit: contain}</style>"
    )
    return ipywidgets.VBox([style, menu, stage], layout={"max_width": "1120px"}).add_class("sysrel-gallery")
