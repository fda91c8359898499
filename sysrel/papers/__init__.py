"""The papers' printed values, as data, and the models behind their examples.

Only the catalogue is public. The modules named after the papers serve the book's chapters,
and change with them.
"""

from ._catalogue import Item, Quantity, catalogue

__all__ = ["Item", "Quantity", "catalogue"]
