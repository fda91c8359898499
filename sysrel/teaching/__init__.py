"""What a chapter is made of: figures, explorers, tables and checks against the papers.

This subpackage needs matplotlib and ipywidgets. The modules in `sysrel.teaching.chapters`
hold the book's own figures; they change with the book and are not part of the public interface.
"""

from ._compare import Confirmed, Mismatch, Sampled, compare, quoted
from ._explorer import Explorer, Slider
from ._figure import figure
from ._gallery import gallery
from ._table import Table

__all__ = ["Confirmed", "Explorer", "Mismatch", "Sampled", "Slider", "Table", "compare", "figure", "gallery", "quoted"]
