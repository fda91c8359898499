"""Drawings in the book's style. This subpackage needs matplotlib."""

from ._blocks import block_diagram
from ._failure_tree import failure_tree
from ._network import network_diagram
from ._normal_space import NormalPlane
from ._picture import Picture
from ._structure import mechanism, structure
from ._trees import event_tree, fault_tree

__all__ = [
    "NormalPlane",
    "Picture",
    "block_diagram",
    "event_tree",
    "failure_tree",
    "fault_tree",
    "mechanism",
    "network_diagram",
    "structure",
]
