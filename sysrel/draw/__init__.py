"""Drawings in the book's style. This subpackage needs matplotlib."""

from ._blocks import block_diagram
from ._normal_space import NormalPlane
from ._picture import Picture
from ._trees import event_tree, fault_tree

__all__ = ["NormalPlane", "Picture", "block_diagram", "event_tree", "fault_tree"]
