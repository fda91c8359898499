"""Drawings in the book's style. This subpackage needs matplotlib."""

from ._normal_space import NormalPlane
from ._picture import Picture

__all__ = ["NormalPlane", "Picture"]
