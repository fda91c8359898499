"""The exact probability of a logic whose components are independent."""

from collections import Counter
from collections.abc import Mapping
from typing import Any

import numpy as np

from .._checks import Array

_MAX_WORK = 500_000
Node = Any  # True, False, a literal, or (k, parts)


def independent_probability(logic: Any, p: Mapping[str, Array]) -> Any:
    """Add up disjoint cases, so that only positive terms occur.

    Parts that share no component combine directly. A shared component is first fixed as
    failed and as surviving (Shannon's expansion), until none is left.
    """
    known: dict[Node, tuple[Any, Any]] = {}
    work = 0

    def solve(node: Node) -> tuple[Any, Any]:
        """Return the probabilities that the node occurs and that it does not."""
        nonlocal work
        if isinstance(node, bool):
            return float(node), float(not node)
        if isinstance(node, str):
            q = p[node.removeprefix("~")]
            return (1 - q, q) if node[0] == "~" else (q, 1 - q)
        if node not in known:
            names = [_names(part) for part in node[1]]
            work += sum(map(len, names))
            if work > _MAX_WORK:
                raise ValueError("the logic shares too many components between its gates to be summed; use simulate")
            name, uses = Counter(n for group in names for n in group).most_common(1)[0]
            if uses > 1:
                failed, intact = solve(_fix(node, name, True)), solve(_fix(node, name, False))
                known[node] = tuple(p[name] * a + (1 - p[name]) * b for a, b in zip(failed, intact, strict=True))
            else:
                known[node] = _at_least(node[0], [solve(part) for part in node[1]])
        return known[node]

    try:
        answer = solve(logic._fold(lambda leaf: leaf, lambda gate, parts: (gate.k, tuple(parts))))[0]
    except RecursionError:
        raise ValueError("the logic shares too many components between its gates to be summed; use simulate") from None
    return answer if np.ndim(answer) else float(answer)


def _at_least(k: int, parts: list[tuple[Any, Any]]) -> tuple[Any, Any]:
    if 2 * k > len(parts) + 1:  # counting the other outcome takes fewer steps
        return _at_least(len(parts) - k + 1, [(no, yes) for yes, no in parts])[::-1]
    exactly, enough = [1.0] + [0.0] * (k - 1), 0.0
    for yes, no in parts:
        enough = enough + exactly[-1] * yes
        exactly = [same * no + fewer * yes for same, fewer in zip(exactly, [0.0, *exactly], strict=False)]
    return enough, sum(exactly)


def _names(node: Node) -> dict[str, None]:
    if isinstance(node, str):
        return {node.removeprefix("~"): None}
    return {name: None for part in node[1] for name in _names(part)}


def _fix(node: Node, name: str, failed: bool) -> Node:
    if isinstance(node, str):
        return failed != (node[0] == "~") if node.removeprefix("~") == name else node
    parts = [_fix(part, name, failed) for part in node[1]]
    k, open_parts = node[0] - parts.count(True), tuple(part for part in parts if not isinstance(part, bool))
    if k <= 0 or k > len(open_parts):
        return k <= 0
    return open_parts[0] if len(open_parts) == 1 else (k, open_parts)
