"""One look for every figure. The colours are Okabe and Ito's, which colour-blind readers can tell apart."""

from typing import Any

from matplotlib import cycler  # type: ignore[attr-defined]

BLACK, BLUE, ORANGE, GREEN = "#000000", "#0072B2", "#E69F00", "#009E73"
RED, PURPLE, SKY, GREY = "#D55E00", "#CC79A7", "#56B4E9", "#6B6B6B"
INTACT_FILL, FAILED_FILL = "#DCECF7", "#FAE0CC"

WIDTH = 6.4  # inches; shown at 100 pixels to the inch

STYLE: dict[Any, Any] = {
    "axes.prop_cycle": cycler(color=[BLUE, RED, GREEN, ORANGE, PURPLE, SKY]),
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlesize": 11,
    "axes.titley": 1.0,  # searching for the title's place is slow
    "axes.axisbelow": True,
    "axes.formatter.use_mathtext": False,
    "figure.facecolor": "white",
    "axes.facecolor": "white",
    "font.family": "DejaVu Sans",
    "font.size": 11,
    "grid.color": "#E4E4E4",
    "legend.fontsize": 10,
    "legend.frameon": False,
    "lines.linewidth": 1.8,
    "mathtext.fontset": "dejavusans",
    "xtick.labelsize": 10,
    "ytick.labelsize": 10,
}


def plain(text: object) -> str:
    """Return a user's name for use in a plot label, where dollar signs would start a formula.

    Examples
    --------
    >>> print(plain("$5 or $6"))
    \\$5 or \\$6
    """
    return str(text).replace("$", r"\$")
